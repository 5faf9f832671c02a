"""The current closes at a position, as columns."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

import numpy as np

from ledger.aggregates.closes import ClosesRecorded, unpacked
from ledger.aggregates.market import FactsCorrected, stream_of
from ledger.facts.change import Change
from ledger.facts.close import Close, CloseTable, Column
from ledger.replay.record.facts import FactVersion
from ledger.store.entry import Header
from ledger.store.view import View

_STREAM = stream_of("prices")


def closes(view: View, start: date = date.min, end: date = date.max) -> CloseTable:
    return _Cells(view, start, end).current()[0]


def traced_closes(view: View, start: date, end: date) -> tuple[CloseTable, Column]:
    """The closes, and the position of the event that each comes from."""
    cells = _Cells(view, start, end)
    table, rows = cells.current()
    return table, cells.positions[rows]


def close_history(view: View, day: date) -> dict[str, list[FactVersion]]:
    """Every version of each security's close on one day, oldest first."""
    cells = _Cells(view, day, day)
    rows = np.flatnonzero(cells.table.day == day.toordinal())
    rows = rows[np.argsort(cells.positions[rows], kind="stable")]
    headers = {header.position: header for header in cells.headers}
    versions: dict[str, list[FactVersion]] = {}
    for close, position in zip(cells.table.take(rows).facts(), cells.positions[rows], strict=True):
        correction = cells.corrections.get(position)
        if close.close or correction:
            version = FactVersion(close if close.close else None, headers[position], correction)
            versions.setdefault(close.security, []).append(version)
    return versions


def last_day_with_closes(view: View, today: date) -> date | None:
    """The newest delivery usually has it, so the search starts there and then widens."""
    newest = view.headers(ClosesRecorded, newest_first=True, limit=1)
    recent = min(newest[0].last_day or today, today) if newest else None
    for start in filter(None, [recent, recent and recent - timedelta(14), date.min]):
        if len(table := closes(view, start, today)):
            return date.fromordinal(int(table.day.max()))
    return None


class _Cells:
    """Every recorded or corrected cell in a range of days. An absent or withdrawn close is 0."""

    def __init__(self, view: View, start: date, end: date) -> None:
        self._range = start.toordinal(), end.toordinal()
        recorded = view.bodies(ClosesRecorded, start=start, end=end)
        self.headers = [header for header, _ in recorded]
        self.table, self._sizes = unpacked([body for _, body in recorded])
        self._recorded = len(self.table)
        self.corrections: dict[int, int] = {}
        changes: list[Change] = []
        for header, event in view.events(FactsCorrected, stream=_STREAM, start=start, end=end):
            self.corrections[header.position] = event.correction
            self.headers.append(header)
            self._sizes.append(len(event.changes))
            changes += event.changes
        if changes:
            self.table = self.table.extended(CloseTable.of([_cell(change) for change in changes]))

    @property
    def positions(self) -> Column:
        return np.repeat([header.position for header in self.headers], self._sizes)

    def current(self) -> tuple[CloseTable, Column | slice]:
        """The closes that no later event replaced, and their rows."""
        table, (first, last) = self.table, self._range
        keep = (table.digits != 0) & (table.day >= first) & (table.day <= last)
        if contested := _shared_days(self.headers):
            says = table.digits != 0
            says[self._recorded :] = True
            rows = np.flatnonzero(says & np.isin(table.day, contested))
            cells = table.day[rows] * np.int64(len(table.names)) + table.security[rows]
            order = np.lexsort((self.positions[rows], cells))
            keep[rows[order[:-1]][cells[order[:-1]] == cells[order[1:]]]] = False
        return (table, slice(None)) if keep.all() else (table.take(keep), keep)


def _cell(change: Change) -> Close:
    close = change.fact
    assert isinstance(close, Close)
    return close if change.new else close.model_copy(update={"close": Decimal(0)})


def _shared_days(headers: Sequence[Header]) -> list[int]:
    """The days, as ordinals, that more than one event covers."""
    shared: list[int] = []
    reached = 0
    for first, last in sorted(
        (header.first_day.toordinal(), header.last_day.toordinal())
        for header in headers
        if header.first_day and header.last_day
    ):
        if first <= reached:
            start = max(first, shared[-1] + 1) if shared else first
            shared += range(start, min(last, reached) + 1)
        reached = max(reached, last)
    return shared
