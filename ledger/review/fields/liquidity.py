"""Measures of trading, worked out from closes and volumes."""

from collections import Counter
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.arithmetic import ZERO
from ledger.market.feed import DAY
from ledger.review.fields.history import CompanyHistory, MissingValue
from ledger.rulebook.schema.days import add_months


class Trade(NamedTuple):
    day: date
    close: Decimal
    volume: int


def average_traded_value(
    history: CompanyHistory, day: date, months: int = 3, currency: str = "USD"
) -> Decimal:
    """Close times volume at each day's exchange rate, averaged over the sessions."""
    trades = _trades(history, start := add_months(day, -months) + DAY, day)
    securities, rate = history.pricing.market.securities, history.pricing.converter.rate
    value = ZERO
    for traded, close, volume in trades:
        if volume:
            own = securities.currency(history.name_on(traded), traded)
            value += close * volume * rate(own, currency, traded)
    return value / _sessions(history, [trade.day for trade in trades], start, day)


def sessions_traded(history: CompanyHistory, day: date, months: int) -> Decimal:
    """The part of the sessions that have a close, other than one with a volume of 0."""
    closes = history.closes(start := add_months(day, -months) + DAY, day)
    if not closes:
        return ZERO
    traded = sum(volume != 0 for _, _, volume in closes)
    return Decimal(traded) / _sessions(history, [close[0] for close in closes], start, day)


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
    trades = _trades(history, start := add_months(day, -6) + DAY, day)
    sessions = _sessions(history, [trade.day for trade in trades], start, day)
    return Decimal(22 * sum(trade.volume for trade in trades)) / sessions


def _trades(history: CompanyHistory, start: date, end: date) -> list[Trade]:
    closes = history.closes(start, end)
    if all(volume is None for _, _, volume in closes):
        raise MissingValue("volumes")
    return [Trade(day, close, volume or 0) for day, close, volume in closes]


def _sessions(history: CompanyHistory, quoted: list[date], start: date, end: date) -> int:
    """The sessions of a period, with or without a close. A new listing's begin with its first."""
    sessions = history.pricing.market.calendars.days(_calendar(history, end), start, end)
    if sessions and sessions[0] < quoted[0] and not history.has_close_before(start):
        sessions = [session for session in sessions if session >= quoted[0]]
    return len({*sessions, *quoted})


def _month_completed(history: CompanyHistory, day: date) -> date:
    """The end of the last month that has no business day left."""
    calendar = history.pricing.rules.on(day).calendar
    month_end = add_months(day.replace(day=1), 1) - DAY
    if history.pricing.market.calendars.days(calendar, day + DAY, month_end):
        return day.replace(day=1) - DAY
    return day


def _calendar(history: CompanyHistory, day: date) -> tuple[str, ...]:
    own = history.pricing.market.calendar_of(history.security, day)
    return (own,) if own else history.pricing.rules.on(day).calendar
