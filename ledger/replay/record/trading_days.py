"""Trading days from `exchange_calendars`. The ledger asks once, and keeps the answer as a fact."""

from datetime import date
from functools import cache
from importlib.metadata import version
from typing import NamedTuple

from ledger.facts.calendar import CalendarYears
from ledger.market.calendars import WEEKDAYS

# Building a calendar costs much the same for one year as for thirty.
_USUAL_YEARS = 2005, 2035


class _Sessions(NamedTuple):
    years: range
    open: frozenset[date]
    short: frozenset[date]


def is_exchange(calendar: str) -> bool:
    import exchange_calendars

    return calendar in exchange_calendars.get_calendar_names(include_aliases=True)


def exchange_year(calendar: str, year: int) -> CalendarYears | None:
    """A year of an exchange, or of weekdays for any other name. None if the library lacks it."""
    if not is_exchange(calendar):
        return weekdays_year(calendar, year)
    first, last = _USUAL_YEARS
    if not 1900 <= year <= 2200:
        return None
    sessions = _sessions(calendar, min(first, year - year % 20), max(last, year - year % 20 + 19))
    if year not in sessions.years:
        return None
    ordinals = range(date(year, 1, 1).toordinal(), date(year + 1, 1, 1).toordinal())
    days = list(map(date.fromordinal, ordinals))
    return CalendarYears(
        calendar=calendar,
        first_year=year,
        last_year=year,
        source=_source(),
        closed=tuple(day for day in days if day.weekday() < 5 and day not in sessions.open),
        open=tuple(day for day in days if day.weekday() >= 5 and day in sessions.open),
        short=tuple(day for day in days if day in sessions.short),
    )


def weekdays_year(calendar: str, year: int) -> CalendarYears:
    return CalendarYears(calendar=calendar, first_year=year, last_year=year, source=WEEKDAYS)


@cache
def _source() -> str:
    return f"exchange_calendars {version('exchange_calendars')}"


@cache
def _sessions(calendar: str, first: int, last: int) -> _Sessions:
    from exchange_calendars.calendar_utils import global_calendar_dispatcher as dispatcher

    # The bounds are on the class, and the library has no public way to a class by name.
    kind = dispatcher._calendar_factories[dispatcher.resolve_alias(calendar)]
    start, end = date(first, 1, 1), date(last, 12, 31)
    if (bound := kind.bound_min()) is not None:
        start = max(start, bound.date())
    if (bound := kind.bound_max()) is not None:
        end = min(end, bound.date())
    built = kind(start=start.isoformat(), end=end.isoformat())
    return _Sessions(
        range(start.year, end.year + 1),
        frozenset(built.sessions.date),
        frozenset(built.early_closes.date),
    )
