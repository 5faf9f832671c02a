"""The time between an announcement and its effect."""

from datetime import date

from ledger.calculation.prices.pricing import Pricing
from ledger.market.feed import DAY


def short_notice(
    pricing: Pricing, period: str | None, announced: date, effective: date
) -> str | None:
    """How the notice falls short of a period such as "2 trading days", if it does."""
    if period is None:
        return None
    given = (effective - announced).days
    if "trading" in period:
        calendar = pricing.rules.on(effective).calendar
        given = len(pricing.market.calendars.days(calendar, announced + DAY, effective))
    asked, unit = period.split(" ", 1)
    if given >= int(asked):
        return None
    return f"notice of {max(given, 0)} {unit}, where the rule book asks for {asked}"
