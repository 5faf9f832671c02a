"""The fields that screens, ranks and weights may name."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool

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

Measure = Literal["market_cap", "traded_value", "volatility", "sessions_traded", "age"]
DERIVATIONS = ("one_minus", "inverse", "product", "ratio", "company_sum", "measure")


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
    inverse: str | None = None
    """The field is 1 divided by another."""
    ratio: Names = ()
    """The field is the first of two others divided by the second."""
    company_sum: str | None = None
    """The field is another's sum over the share classes of the security's company."""
    measure: Measure | None = None
    """The field is worked out from the security's closes and volumes."""
    months: Annotated[int, Field(ge=1, le=120)] | None = None
    """How far a measure looks back."""
    currency: Annotated[str, Field(pattern=r"^[A-Z]{3}$")] | None = None
    """That of a measure; by default the index's, and for volatility the security's own."""
    max_age: Annotated[int, Field(ge=0)] | None = None
    """A supplied value counts for this many calendar days after its date."""
    fallback: str | None = None
    """The field that stands in where this one has no value."""
    default: StrictBool | Figure | str | None = None
    """The value where there is no other. A flag's is false."""
    floor: Figure | None = None
    """Lower values count as this one."""

    @property
    def operands(self) -> tuple[str, ...]:
        single = filter(None, (self.one_minus, self.inverse, self.company_sum))
        return *single, *self.product, *self.ratio
