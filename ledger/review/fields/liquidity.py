"""Measures of trading, worked out from closes and volumes."""

from collections import Counter
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.arithmetic import ZERO
from ledger.market.feed import DAY
from ledger.review.fields.exchanges import calendar_of
from ledger.review.fields.history import CompanyHistory, MissingValue
from ledger.rulebook.schema.days import add_months


class Trade(NamedTuple):
    day: date
    close: Decimal
    volume: int


def average_traded_value(history: CompanyHistory, day: date) -> Decimal:
    """Close times volume in USD, averaged over the sessions of the last three months."""
    trades = _trades(history, add_months(day, -3) + DAY, day)
    securities, rate = history.pricing.market.securities, history.pricing.converter.rate
    value = ZERO
    for traded, close, volume in trades:
        if volume:
            currency = securities.currency(history.name_on(traded), traded)
            value += close * volume * rate(currency, "USD", traded)
    return value / _sessions(history, trades, day)


def least_monthly_volume(history: CompanyHistory, day: date) -> Decimal:
    """The fewest shares traded in any of the last six completed calendar months."""
    end = _month_completed(history, day)
    months = [add_months(end, -back).replace(day=1) for back in range(6)]
    volumes: Counter[int] = Counter()
    for traded, _, volume in _trades(history, months[-1], end):
        volumes[traded.month] += volume
    return Decimal(min(volumes[month.month] for month in months))


def volume_per_22_days(history: CompanyHistory, day: date) -> Decimal:
    """Shares traded in 22 sessions, on average over the last six months."""
    trades = _trades(history, add_months(day, -6) + DAY, day)
    return Decimal(22 * sum(trade.volume for trade in trades)) / _sessions(history, trades, day)


def _trades(history: CompanyHistory, start: date, end: date) -> list[Trade]:
    closes = history.closes(start, end)
    if all(volume is None for _, _, volume in closes):
        raise MissingValue("volumes")
    return [Trade(day, close, volume or 0) for day, close, volume in closes]


def _sessions(history: CompanyHistory, trades: list[Trade], day: date) -> int:
    """The sessions since the first close. One without a close counts, with nothing traded."""
    sessions = history.pricing.market.calendars.days(_calendar(history, day), trades[0].day, day)
    return len({*sessions, *(trade.day for trade in trades)})


def _month_completed(history: CompanyHistory, day: date) -> date:
    """The end of the last month that has no business day left."""
    calendar = history.pricing.rules.on(day).calendar
    month_end = add_months(day.replace(day=1), 1) - DAY
    if history.pricing.market.calendars.days(calendar, day + DAY, month_end):
        return day.replace(day=1) - DAY
    return day


def _calendar(history: CompanyHistory, day: date) -> tuple[str, ...]:
    own = calendar_of(history.security, day, history.pricing.market)
    return (own,) if own else history.pricing.rules.on(day).calendar
