"""Holds a delivery of closes against the record by whole columns, since they come by the million.

Most are plainly new or plainly known. Only those that differ from the record, are withdrawn or have
a past in some correction are sorted one by one, like any other fact.
"""

from collections.abc import Sequence

import numpy as np

from ledger.application.imports.comparison import Comparison, PastValues, check_size
from ledger.facts.close import NO_VOLUME, Close, CloseTable, Column
from ledger.intake.delivery import Row


def compare_closes(
    result: Comparison,
    table: CloseTable,
    withdrawals: Sequence[Row],
    recorded: CloseTable,
    past: PastValues,
) -> None:
    if not len(recorded) and not past.values and not withdrawals:
        result.closes = table
        return
    first_withdrawal = len(table)
    if withdrawals:
        gone = [row.fact for row in withdrawals if isinstance(row.fact, Close)]
        table = table.extended(CloseTable.of(gone))
    codes = {name: number for number, name in enumerate(table.names)}
    cells = table.cells(codes)
    shared, old = on_record(cells, recorded.cells(codes), recorded)
    known, differs = np.zeros((2, len(table)), dtype=bool)
    known[shared], differs[shared] = _known_or_differing(old, table.take(shared))

    earlier = CloseTable.of([fact for fact in past.facts if isinstance(fact, Close)])
    singly = differs | (np.isin(cells, earlier.cells(codes)) & ~known)
    singly[first_withdrawal:], known[first_withdrawal:] = True, False
    check_size(int(singly.sum()))
    current = {close.key: close for close in old.take(singly[shared]).facts()}
    for row, close in zip(np.flatnonzero(singly).tolist(), table.take(singly).facts(), strict=True):
        result.add(Row(close, "", withdrawn=row >= first_withdrawal), current.get(close.key), past)

    result.known += int(known.sum())
    added = CloseTable.of([fact for fact in result.new if isinstance(fact, Close)])
    result.closes, result.new = table.take(~singly & ~known).extended(added), []


def on_record(
    cells: Column, recorded_cells: Column, recorded: CloseTable
) -> tuple[Column, CloseTable]:
    """Which of the cells have a close on record, and those closes in the same order."""
    order = np.argsort(recorded_cells, kind="stable")
    places = np.searchsorted(recorded_cells[order], cells)
    found = np.append(recorded_cells[order], -1)[places] == cells
    return found, recorded.take(order[places[found]])


def _known_or_differing(old: CloseTable, new: CloseTable) -> tuple[Column, Column]:
    """A row that is neither only fills in the volume."""
    same_close = (old.digits == new.digits) & (old.places == new.places)
    known = same_close & ((new.volume == NO_VOLUME) | (new.volume == old.volume))
    return known, ~known & ~(same_close & (old.volume == NO_VOLUME))
