"""Measures of past prices."""

from bisect import bisect_right
from datetime import date
from decimal import Decimal
from itertools import pairwise

from ledger.arithmetic import ZERO
from ledger.calculation.prices.pricing import Quote
from ledger.market.feed import DAY
from ledger.review.fields.history import CompanyHistory, MissingValue
from ledger.rulebook.schema.days import add_months

_SESSIONS_A_YEAR = 252


def volatility(history: CompanyHistory, day: date, months: int, currency: str | None) -> Decimal:
    """The sample standard deviation of the returns from close to close, for a year.

    Each return is measured from the close before as adjusted for all actions since, so neither a
    split nor a dividend counts as a move.
    """
    pricing, ex_dates = history.pricing, sorted(action.ex_date for action in history.actions)
    returns = []
    for old, new in pairwise(_quotes(history, add_months(day, -months), day)):
        if bisect_right(ex_dates, old.day) < bisect_right(ex_dates, new.day):
            old = pricing.at_open(history.name_on(new.day), old.day, new.day)._replace(day=old.day)
        before, after = (
            pricing.convert(quote, quote.day, currency or new.currency) for quote in (old, new)
        )
        if before:
            returns.append(after / before - 1)
    if len(returns) < 2:
        raise MissingValue("three closes")
    mean = sum(returns, ZERO) / len(returns)
    variance = sum(((change - mean) ** 2 for change in returns), ZERO) / (len(returns) - 1)
    return (variance * _SESSIONS_A_YEAR).sqrt()


def average_price(history: CompanyHistory, day: date, months: int, currency: str) -> Decimal:
    """The mean close in today's shares, at each day's exchange rate."""
    quotes = _quotes(history, add_months(day, -months) + DAY, day)
    if not quotes:
        raise MissingValue("a close")
    convert = history.pricing.convert
    prices = (
        convert(quote, quote.day, currency) / history.splits(quote.day, day) for quote in quotes
    )
    return sum(prices, ZERO) / len(quotes)


def months_since(first: date, day: date) -> Decimal:
    """Whole months."""
    months = (day.year - first.year) * 12 + day.month - first.month
    return Decimal(months - (add_months(first, months) > day))


def first_close(history: CompanyHistory, day: date) -> date:
    days, _ = history.series(date.min, day)
    if not days:
        raise MissingValue("first_traded")
    return date.fromordinal(days[0])


def _quotes(history: CompanyHistory, start: date, end: date) -> list[Quote]:
    currency = history.pricing.master.currency
    return [
        Quote(close, currency(history.name_on(day), day), day)
        for day, close, _ in history.closes(start, end)
    ]
