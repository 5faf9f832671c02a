"""The tests that make a universe out of all listed securities."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool

from ledger.rulebook.schema.days import DayRule
from ledger.rulebook.schema.table import Count, Figure, Names, Table

BOUNDS = ("at_least", "above", "at_most", "below")
CHOICES = ("equals", "one_of", "none_of")


class Limits(Table):
    """What a value must be. It has to meet every limit that is given."""

    at_least: Figure | None = None
    above: Figure | None = None
    at_most: Figure | None = None
    below: Figure | None = None
    equals: StrictBool | str | None = None
    """A flag or a text. Texts are compared without regard to case."""
    one_of: Names | None = None
    none_of: Names | None = None
    quarters: Annotated[int, Field(ge=1, le=40)] | None = None
    """The test is made for this many quarters, the current one first."""
    passes: Count | None = None
    """In how many of those quarters it must hold; by default in all."""


class Condition(Limits):
    """Limits on one field."""

    field: str
    members: Limits | None = None
    """Limits for members, in place of all the others. They keep `quarters`."""

    def limits(self, member: bool) -> Limits:
        if not member or self.members is None:
            return self
        return self.members.model_copy(update={"quarters": self.members.quarters or self.quarters})


class Alert(Table):
    """When the number of candidates beyond a screen's limit is reported to the committee."""

    fewer_than: Count | None = None
    more_than: Count | None = None


class Screen(Condition):
    """A condition that candidates must meet, or several of which they must meet one."""

    field: str = ""
    any_of: dict[str, Condition] = Field(default_factory=dict)
    """In place of `field`."""
    applies_to: Literal["all", "members", "newcomers"] = "all"
    at_start: bool = True
    """Whether the first members must pass it."""
    if_missing: Literal["exclude", "stop"] = "exclude"
    """What a candidate without the value does: fail the screen, or stop the review."""
    alert: Alert | None = None

    @property
    def conditions(self) -> list[Condition]:
        return list(self.any_of.values()) or [self]


class FastTrack(Table):
    """Other screens for a new listing, at one full review."""

    listed_by: DayRule
    """It must have been trading by this day, and not by that of the full review before."""
    screens: dict[str, Screen]
    """Each takes the place of the screen with its name."""
    applies_to: Literal["newcomers", "all"] = "newcomers"
    """`all` includes a spin-off that is a member already."""


class ShareClasses(Table):
    """One share class and one listing for each company."""

    by: str = "free_float_market_cap_usd"
    """The class with the largest value qualifies."""
    margin: Annotated[Figure, Field(ge=0)] | None = None
    """Another class replaces a member if it is larger by at least this much."""
    listing_by: str = "adv_3m_usd"
    """Among the listings of one class, that with the largest value qualifies."""
