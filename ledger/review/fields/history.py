"""What a review knows of a security's past."""

from datetime import date

from ledger.calculation.prices.pricing import Pricing
from ledger.market.securities.company import Company


class MissingValue(Exception):
    """A field has no value. The arguments name it, and whatever it would be derived from."""

    def __str__(self) -> str:
        field, *sources = self.args
        return f"lacks {field}" + (f" (for want of {sources[-1]})" if sources else "")


class CompanyHistory(Company):
    """A company from the security master, with the prices of the index that reviews it."""

    def __init__(self, security: str, day: date, pricing: Pricing) -> None:
        super().__init__(pricing.master, security, day)
        self.pricing = pricing
