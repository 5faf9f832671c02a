"""Day rules, such as "ten business days before the last one of the month"."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from itertools import islice
from typing import Annotated, Literal, get_args

from pydantic import Field

from ledger.errors import CannotCalculate
from ledger.rulebook.schema.table import Names, Table

Weekday = Literal["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
IsOpen = Callable[[Sequence[str], date], bool]
Months = Annotated[tuple[Annotated[int, Field(ge=1, le=12)], ...], Field(min_length=1)]

_WEEKDAYS: tuple[str, ...] = get_args(Weekday)
_ORDINALS = {"first": 1, "second": 2, "third": 3, "fourth": 4, "last": 31}
_STEPS = ("selection", "weighting", "adjustment")
_FURTHEST = 800
DAY_PATTERN = (
    rf"^(({'|'.join(_ORDINALS)}|([1-9]|[12][0-9]|3[01])(st|nd|rd|th)) "
    rf"(business day|day|{'|'.join(_WEEKDAYS)})|({'|'.join(_STEPS)}) day)$"
)


class DayRule(Table):
    """A day, found from a review's month. The keys apply in this order."""

    day: Annotated[str, Field(pattern=DAY_PATTERN)]
    """Such as "last business day", "6th business day", "second Friday" or "15th day"; or else
    the review's "selection day", "weighting day" or "adjustment day"."""
    month: Annotated[int, Field(ge=-12, le=12)] = 0
    """Months from the review's: -1 is the month before."""
    preceding: Weekday | None = None
    """Go back to this day of the week."""
    offset: Annotated[int, Field(ge=-250, le=250)] = 0
    """Business days later, or earlier if negative."""
    calendar: Names = ()
    """Whose business days are counted; by default the index's."""
    roll: Annotated[int, Field(ge=-10, le=10)] = 0
    """If the result is no calculation day: 1 takes the next one, 2 the second, -1 the last."""

    @property
    def follows(self) -> str | None:
        """The review's other day that this one is counted from."""
        step = self.day.split()[0]
        return step if step in _STEPS else None


class Quarters(DayRule):
    """The days on which tests over past quarters read their values."""

    months: Months


class DayFinder:
    """Applies day rules to the calendars of one index."""

    def __init__(self, is_open: IsOpen, calculation_days: Sequence[str]) -> None:
        self._is_open, self._calculation_days = is_open, calculation_days

    def find(self, rule: DayRule, month: date, origin: date | None = None) -> date:
        """The rule's day for a month, or counted from `origin` if it follows another day."""
        business_days = rule.calendar or self._calculation_days
        day = origin or self._in_month(rule.day, add_months(month, rule.month), business_days)
        if rule.preceding:
            day -= timedelta((day.weekday() - _WEEKDAYS.index(rule.preceding) - 1) % 7 + 1)
        return self.rolled(self._shifted(business_days, day, rule.offset), rule.roll)

    def rolled(self, day: date, roll: int) -> date:
        if not roll or self._is_open(self._calculation_days, day):
            return day
        return self._shifted(self._calculation_days, day, roll)

    def _in_month(self, words: str, month: date, business_days: Sequence[str]) -> date:
        ordinal, unit = words.split(" ", 1)
        days = list(days_of(month))
        if unit == "business day":
            days = [day for day in days if self._is_open(business_days, day)]
        elif unit != "day":
            days = [day for day in days if _WEEKDAYS[day.weekday()] == unit]
        if not days:
            raise CannotCalculate(f"{', '.join(business_days)} has no open day in {month:%Y-%m}")
        return days[: _ORDINALS.get(ordinal) or int(ordinal[:-2])][-1]

    def _shifted(self, calendars: Sequence[str], day: date, count: int) -> date:
        if not count:
            return day
        days = (day + timedelta(offset if count > 0 else -offset) for offset in range(1, _FURTHEST))
        open_days = (candidate for candidate in days if self._is_open(calendars, candidate))
        found = next(islice(open_days, abs(count) - 1, None), None)
        if found is None:
            raise CannotCalculate(f"{', '.join(calendars)} has too few open days around {day}")
        return found


def add_months(day: date, count: int) -> date:
    """The same day of another month, or that month's last if it is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + count, 12)
    last = date(year + (month + 1) // 12, (month + 1) % 12 + 1, 1) - timedelta(1)
    return last.replace(day=min(day.day, last.day))


def days_of(month: date) -> Iterator[date]:
    first = month.replace(day=1)
    return (first + timedelta(offset) for offset in range((add_months(first, 1) - first).days))


def months_before(month: date, months: Sequence[int]) -> Iterator[date]:
    """The first days of these months of the year, going back from the one before `month`."""
    month = month.replace(day=1)
    while True:
        month = add_months(month, -1)
        if month.month in months:
            yield month
