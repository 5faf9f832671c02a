"""Joins the closes of a delivery's tables into one, with one close for each day and security."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ledger.errors import SHOWN_PROBLEMS
from ledger.facts.close import NO_VOLUME, CloseTable, Column
from ledger.intake.delivery import Row
from ledger.intake.files.cells import EncodedCells
from ledger.intake.kinds.reader import contradiction
from ledger.intake.report import AFTER_ALL_ROWS, Report
from ledger.intake.tables.table import Origin


@dataclass(frozen=True)
class TableCloses:
    """The closes of one table, and where they came from."""

    closes: CloseTable
    origin: Origin

    @classmethod
    def of(cls, closes: CloseTable, origin: Origin, kept: Column) -> "TableCloses":
        if not kept.all():
            closes, origin = closes.take(kept), replace(origin, rows=origin.rows[kept])
        used = EncodedCells(closes.names, closes.security).encoded()
        return cls(replace(closes, names=used.texts, security=used.codes), origin)


def merge(parts: Sequence[TableCloses], report: Report) -> CloseTable:
    closes = _joined([part.closes for part in parts])
    keys = closes.day * len(closes.names) + closes.security
    if (keys[1:] > keys[:-1]).all():
        return closes
    keys.sort()
    if (keys[1:] > keys[:-1]).all():
        return closes
    return _without_repeats(parts, closes, keys, report)


def _without_repeats(
    parts: Sequence[TableCloses], closes: CloseTable, keys: Column, report: Report
) -> CloseTable:
    """Keep one close for each of the sorted keys, and report a repeat that differs from it."""
    # Of equal closes, one with a volume comes first and stands for all.
    order = np.lexsort((closes.volume == NO_VOLUME, closes.security, closes.day))
    starts = np.concatenate([[True], keys[1:] > keys[:-1]])
    repeats = order[~starts]
    first = order[starts][np.cumsum(starts)[~starts] - 1]
    same = (closes.digits[repeats] == closes.digits[first]) & (
        closes.places[repeats] == closes.places[first]
    )
    same &= (closes.volume[repeats] == closes.volume[first]) | (closes.volume[repeats] == NO_VOLUME)
    for pair in np.column_stack([repeats, first])[~same][:SHOWN_PROBLEMS].tolist():
        here, there = (_row_at(parts, closes, row) for row in pair)
        report.problem(contradiction(here, there, report), row=AFTER_ALL_ROWS)
    report.more_problems(int((~same).sum()) - SHOWN_PROBLEMS)
    report.notes.append(f"{len(repeats):,} of the closes repeat another and count once")
    return closes.take(order[starts])


def _joined(tables: Sequence[CloseTable]) -> CloseTable:
    if not tables:
        return CloseTable.of([])
    names = sorted({name for table in tables for name in table.names})
    codes = {name: code for code, name in enumerate(names)}
    parts = [
        (
            np.array([codes[name] for name in table.names], np.int64)[table.security],
            *(table.day, table.digits, table.places, table.volume),
        )
        for table in tables
    ]
    columns = parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
    return CloseTable(names, *columns)


def _row_at(parts: Sequence[TableCloses], closes: CloseTable, row: int) -> Row:
    (close,) = closes.take(slice(row, row + 1)).facts()
    for part in parts:
        if row < len(part.closes):
            break
        row -= len(part.closes)
    return Row(close, part.origin.of(row))
