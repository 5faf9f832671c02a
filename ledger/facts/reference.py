"""Reference data: what screens and weights read about a security."""

from datetime import date
from typing import Literal

from ledger.facts.record import Fact

UNSET = "unset"

FieldType = Literal["number", "flag", "text", "date"]

STANDARD_FIELDS: dict[str, FieldType] = {
    "market_cap_usd": "number",
    "free_float_market_cap_usd": "number",
    "adv_3m_usd": "number",
    "min_monthly_volume_6m": "number",
    "dividend_yield": "number",
    "indicated_yield": "number",
    "yield_tax_rate": "number",
    "dividend_cut": "number",
    "quarters_since_distribution_held": "number",
    "shares_outstanding": "number",
    "free_float": "number",
    "revenue_ttm": "number",
    "security_type": "text",
    "company": "text",
    "share_class": "text",
    "listing_country": "text",
    "market_class": "text",
    "taxed_as": "text",
    "first_traded": "date",
    "foreign_restricted": "flag",
    "pending_acquisition": "flag",
    "negative_dividend_outlook": "flag",
    "general_partner": "flag",
}
"""Fields that every rule book may name. It declares any others itself."""


class ReferenceValue(Fact):
    """One field's value from a day on, until a later value or `unset`.

    Values are text in one spelling: plain decimals, ISO dates, `true` and `false`. The rule book
    that reads a field gives it its type.
    """

    kind: Literal["reference"] = "reference"
    day: date
    security: str
    field: str
    value: str

    @property
    def key(self) -> tuple[date, str, str]:
        return self.day, self.security, self.field

    @property
    def days(self) -> tuple[date, date]:
        return self.day, self.day

    @property
    def subject(self) -> str:
        return f"{self.field} of {self.security} from {self.day}"

    @property
    def content(self) -> str:
        return self.value

    @property
    def about(self) -> frozenset[str]:
        return frozenset([self.security])
