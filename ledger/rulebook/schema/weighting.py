"""How members are weighted, and how the weights come into the index."""

from typing import Annotated, Literal

from pydantic import Field

from ledger.rulebook.schema.screens import Condition
from ledger.rulebook.schema.table import Count, Table, Weight

Redistribution = Literal["pro-rata", "equal-parts"]


class Ladder(Table):
    """Caps by rank."""

    caps: Annotated[tuple[Weight, ...], Field(min_length=1)]
    """For rank 1, 2 and so on. The last one holds for all lower ranks."""
    among: Condition | None = None
    """Only these members are ranked; the others take the last cap."""
    others: Literal["last-cap", "last-weight"] = "last-cap"
    """With `last-weight`, those others also weigh no more than the member on the last rung."""
    raise_per_vacancy: Weight | None = None
    """Added to each cap for every member short of `selection.minimum`."""


class ConditionalCap(Table):
    """A cap for the members that meet a condition."""

    when: Condition
    cap: Weight
    fallback: Weight | None = None
    """Takes the place of `cap` if the caps do not reach 100%."""


class CappingStep(Table):
    """A weight above `trigger` is brought to `target`. By default that is each member's own."""

    trigger: Weight
    target: Weight
    by: str | None = None
    """Members with one value of this field count as one."""
    largest: Count | None = None
    """The weight is that of this many of the largest together."""
    those_above: Weight | None = None
    """The weight is that of all above this one together."""


class Weighting(Table):
    """Target weights. Where several caps apply to a member, the lowest counts."""

    scheme: Literal["equal", "field", "rank", "blend", "inherited"] = "equal"
    field: str | None = None
    """For `field`: weights are in proportion to it."""
    ranks: tuple[Weight, ...] = ()
    """For `rank`: the weights of rank 1, 2 and so on."""
    blend: dict[str, Weight] = Field(default_factory=dict)
    """For `blend`: fields, and the part of the index that is weighted by each."""
    equal_by: str | None = None
    """For `equal`: the members with one value of this field share one equal weight."""
    split_by: str | None = None
    """They share it in proportion to this field; by default equally."""
    market_caps: Literal["supplied", "at-close"] = "supplied"
    """Whether a market cap that was supplied before the weighting day counts as it is."""
    cap: Weight | None = None
    cap_by: str | None = None
    """`cap` holds for the sum of the members with one value of this field."""
    group_caps: dict[str, Weight] = Field(default_factory=dict)
    """Fields, and the cap on the sum of the members with one value of each."""
    floor: Weight | None = None
    """The least weight of a member."""
    steps: dict[str, CappingStep] = Field(default_factory=dict)
    """In the order of the text, after the other limits."""
    ladder: Ladder | None = None
    caps: dict[str, ConditionalCap] = Field(default_factory=dict)
    redistribution: Redistribution = "pro-rata"
    """How weight above a cap, or that of a leaver without a successor, goes to the others."""

    @property
    def factors(self) -> tuple[str, ...]:
        """The fields that weights are in proportion to."""
        return (self.field,) if self.field else tuple(self.blend)

    @property
    def needs(self) -> tuple[str, ...]:
        """The fields without which a security cannot be weighted."""
        groups = self.equal_by, self.cap_by, *(step.by for step in self.steps.values())
        return *self.factors, *filter(None, (self.split_by, *groups)), *self.group_caps

    @property
    def joint_limits(self) -> list[str]:
        """The keys in use that do more than cap each member by itself."""
        return [key for key in ("cap_by", "group_caps", "floor", "steps") if getattr(self, key)]


class Implementation(Table):
    """How target weights become shares."""

    method: Literal["weights", "shares", "cap-factors", "drift"] = "weights"
    """`weights` turns them into shares at the adjustment close. `shares` fixes the shares on the
    weighting day. `cap-factors` fixes shares outstanding, free floats and cap factors then.
    `drift` shares out the leavers' weights as they stand at the adjustment close."""
    days: Annotated[int, Field(ge=1, le=60)] = 1
    """The weights move to their targets in equal steps over this many days."""
