"""The fields that screens, ranks and weights may name."""

from pydantic import StrictBool

from ledger.facts.reference import STANDARD_FIELDS, FieldType
from ledger.rulebook.schema.days import DayRule
from ledger.rulebook.schema.table import Figure, Names, Table

DETAILS = ("country", "exchange", "currency")
"""Fields that come from the security's listing."""

BUILT_IN: dict[str, FieldType] = {
    **STANDARD_FIELDS,
    **dict.fromkeys(DETAILS, "text"),
    "price": "number",
    "volume_per_22_days": "number",
}


class FieldRule(Table):
    """A field of the rule book's own, or how it reads a built-in one."""

    type: FieldType | None = None
    """A number, unless the field is built in."""
    as_of: DayRule | None = None
    """Values dated after this day are not read."""
    one_minus: str | None = None
    """The field is 1 less another."""
    product: Names = ()
    """The field is the product of others."""
    fallback: str | None = None
    """The field that stands in where this one has no value."""
    default: StrictBool | Figure | str | None = None
    """The value where there is no other. A flag's is false."""
    floor: Figure | None = None
    """Lower values count as this one."""

    @property
    def operands(self) -> tuple[str, ...]:
        return (self.one_minus,) if self.one_minus else self.product
