"""The calculator's facts, read from the log."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property

from ledger.aggregates.market import CalendarRecorded
from ledger.errors import CannotCalculate
from ledger.facts.action import Action
from ledger.facts.calendar import CalendarYears, Holiday
from ledger.facts.close import CloseTable
from ledger.facts.fixing import Fixing
from ledger.facts.interest import InterestRate
from ledger.facts.reference import ReferenceValue
from ledger.facts.security import Security
from ledger.facts.tax import TaxRate
from ledger.market.calendars import WEEKDAYS
from ledger.replay.record import trading_days
from ledger.replay.record.closes import closes
from ledger.replay.record.facts import current
from ledger.store.view import View


def calendar_stream(calendar: str) -> str:
    return f"calendar:{calendar}"


class LogFeed:
    def __init__(self, view: View) -> None:
        self._view = view
        self._recorded: dict[str, list[CalendarYears]] = {}
        self.borrowed: dict[tuple[str, int], CalendarYears] = {}
        """Years that the log lacks and the library gave. Whoever publishes must record them."""
        self.links: set[frozenset[str]] = set()
        """The two securities of each rename, merger and spin-off that has been read."""

    def securities(self) -> Sequence[Security]:
        return current(self._view, "securities")

    def closes(self, start: date, end: date) -> CloseTable:
        return closes(self._view, start, end)

    def fixings(self, start: date, end: date) -> Sequence[Fixing]:
        return current(self._view, "fx", start, end)

    def actions(self, start: date, end: date) -> Sequence[Action]:
        actions: list[Action] = current(self._view, "actions", start, end)
        self.links.update(action.about for action in actions if action.other)
        return actions

    def taxes(self) -> Sequence[TaxRate]:
        return current(self._view, "taxes")

    def reference(self, end: date) -> Sequence[ReferenceValue]:
        return current(self._view, "reference", end=end)

    def rates(self, start: date, end: date) -> Sequence[InterestRate]:
        return current(self._view, "rates", start, end)

    def holidays(self) -> Sequence[Holiday]:
        return self._holidays

    def calendar_year(self, calendar: str, year: int) -> CalendarYears:
        if years := self.recorded_year(calendar, year) or self.borrowed.get((calendar, year)):
            return years
        years = trading_days.exchange_year(calendar, year)
        if years is None:
            if not any(
                (holiday.calendar, holiday.day.year) == (calendar, year)
                for holiday in self._holidays
            ):
                raise CannotCalculate(
                    f"the trading days of {calendar} in {year} are not known; "
                    "import that year's holidays"
                )
            years = trading_days.weekdays_year(calendar, year)
        self.borrowed[calendar, year] = years
        return years

    def recorded_year(self, calendar: str, year: int) -> CalendarYears | None:
        if calendar not in self._recorded:
            events = self._view.events(CalendarRecorded, stream=calendar_stream(calendar))
            self._recorded[calendar] = [event.years for _, event in events]
        runs = self._recorded[calendar]
        return next((run for run in runs if run.first_year <= year <= run.last_year), None)

    def is_calendar(self, name: str) -> bool:
        imported = any(holiday.calendar == name for holiday in self._holidays)
        return name == WEEKDAYS or imported or trading_days.is_exchange(name)

    @cached_property
    def _holidays(self) -> Sequence[Holiday]:
        return current(self._view, "holidays")
