"""Trading days: when each exchange is open, open for short hours, or closed."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

from ledger.errors import CannotCalculate
from ledger.market.feed import DAY, Feed

WEEKDAYS = "weekdays"
_LONGEST_CLOSURE = 400

Session = Literal["closed", "short", "open"]


class Calendars:
    """Every calendar, as recorded and amended. Where several are named, all must be open."""

    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._years: dict[tuple[str, int], dict[date, Session]] = {}
        self._amended: dict[str, dict[date, Session]] = {}
        self.furthest = date.min
        """The latest day that anyone has asked about. No later holiday can have mattered."""
        for holiday in feed.holidays():
            session: Session = "short" if holiday.short else "open" if holiday.open else "closed"
            self._amended.setdefault(holiday.calendar, {})[holiday.day] = session

    def session(self, calendar: str, day: date) -> Session:
        if day > self.furthest:
            self.furthest = day
        unusual = self._years.get((calendar, day.year))
        if unusual is None:
            unusual = self._years[calendar, day.year] = self._unusual_days(calendar, day.year)
        return unusual.get(day) or ("open" if day.weekday() < 5 else "closed")

    def is_open(self, calendars: Sequence[str], day: date) -> bool:
        return all(self.session(calendar, day) != "closed" for calendar in calendars)

    def is_likely_open(self, calendars: Sequence[str], day: date) -> bool:
        """Like `is_open`, but a year whose holidays are not known yet trades on weekdays."""
        try:
            return self.is_open(calendars, day)
        except CannotCalculate:
            return day.weekday() < 5

    def days(self, calendars: Sequence[str], start: date, end: date) -> list[date]:
        """The open days from `start` through `end`."""
        days = list(map(date.fromordinal, range(start.toordinal(), end.toordinal() + 1)))
        for calendar in calendars:
            days = [day for day in days if self.session(calendar, day) != "closed"]
        return days

    def shift(self, calendars: Sequence[str], day: date, count: int) -> date:
        """The nth open day after a day, or before it if `count` is negative."""
        step = DAY if count > 0 else -DAY
        for _ in range(abs(count)):
            days = (day + step * distance for distance in range(1, _LONGEST_CLOSURE))
            found = next((other for other in days if self.is_open(calendars, other)), None)
            if found is None:
                raise CannotCalculate(f"{', '.join(calendars)}: no open day for a year from {day}")
            day = found
        return day

    def _unusual_days(self, calendar: str, year: int) -> dict[date, Session]:
        days: dict[date, Session] = {}
        if calendar != WEEKDAYS:
            try:
                years = self._feed.calendar_year(calendar, year)
            except CannotCalculate:
                # A holiday on any of its days would make the year known.
                self.furthest = max(self.furthest, date(year, 12, 31))
                raise
            days.update(dict.fromkeys(years.open, "open"))
            days.update(dict.fromkeys(years.short, "short"))
            days.update(dict.fromkeys(years.closed, "closed"))
        return days | self._amended.get(calendar, {})
