"""Where a market gets its facts, and the windows of days through which it reads them."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta
from typing import Generic, Protocol, TypeVar

from ledger.errors import LeftOut
from ledger.facts.action import Action
from ledger.facts.calendar import CalendarYears, Holiday
from ledger.facts.close import CloseTable
from ledger.facts.fixing import Fixing
from ledger.facts.interest import InterestRate
from ledger.facts.reference import ReferenceValue
from ledger.facts.security import Security
from ledger.facts.tax import TaxRate

T = TypeVar("T")

DAY = timedelta(days=1)


class Feed(Protocol):
    """The facts as known at one position, corrections applied. Ranges include both ends."""

    def securities(self) -> Sequence[Security]: ...

    def closes(self, start: date, end: date) -> CloseTable: ...

    def fixings(self, start: date, end: date) -> Sequence[Fixing]: ...

    def actions(self, start: date, end: date) -> Sequence[Action]: ...

    def taxes(self) -> Sequence[TaxRate]: ...

    def reference(self, end: date) -> Sequence[ReferenceValue]: ...

    def rates(self, start: date, end: date) -> Sequence[InterestRate]: ...

    def holidays(self) -> Sequence[Holiday]: ...

    def calendar_year(self, calendar: str, year: int) -> CalendarYears:
        """A run of years that holds this one."""


class Window(Generic[T]):
    """Facts of a range of days that grows on demand, so a daily run never reads old history."""

    def __init__(self, load: Callable[[date, date], T]) -> None:
        self._load = load
        self.start, self.end = date.max, date.min

    def covering(self, start: date, end: date, horizon: date = date.min) -> T:
        """The facts of at least these days. If it has to read, it reads on to `horizon`."""
        if start < self.start or end > self.end:
            self._read(start, end, start, horizon)
        return self._facts

    def widen(self) -> bool:
        """Reach further back, unless the window already holds all the past."""
        if self.start == date.min:
            return False
        span = max(self.end - self.start, 30 * DAY)
        earliest = self.start - 3 * span if span.days < 1000 else date.min
        self._read(self.start - DAY, self.end, earliest, self.end)
        return True

    def _read(self, start: date, end: date, earliest: date, latest: date) -> None:
        """Read from `start` to `end`, and on to `earliest` and `latest` to save reading again.

        An audit pack ends where its maker stopped reading, so the days beyond may be missing.
        """
        start, end = min(start, self.start), max(end, self.end)
        earliest, latest = min(earliest, start), max(latest, end)
        while True:
            try:
                self._facts = self._load(earliest, latest)
                break
            except LeftOut as absent:
                if absent.days and end < absent.days[0] <= latest:
                    latest = absent.days[0] - DAY
                elif absent.days and earliest <= absent.days[1] < start:
                    earliest = absent.days[1] + DAY
                else:
                    raise
        self.start, self.end = earliest, latest
