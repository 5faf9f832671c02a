"""Splits the rows below a header where another table begins, with a title or header of its own.

A header that is only repeated, as in files joined end to end, begins no new table. One does if it
differs, or if its title may give the rows below it another day or security.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ledger.facts.close import Column
from ledger.intake import limits
from ledger.intake.files.cells import EncodedCells
from ledger.intake.files.grid import TOP_ROWS, Block, Grid, too_many
from ledger.intake.tables.layout import Layout
from ledger.intake.tables.non_data_rows import empty_rows, repeated_headers
from ledger.intake.tables.schema import DATES, IDENTIFIERS, Schema
from ledger.intake.values.dates import could_be_date, dates_in, is_plain_date
from ledger.intake.values.numbers import is_number
from ledger.intake.values.vocabulary import folded, is_heading
from ledger.intake.values.words import is_missing

_LONGEST_TITLE = 15


@dataclass(frozen=True)
class Sections:
    first: Block
    others: list[Grid]
    passed_over: list[int]
    """Rows of `first` that are titles within it."""


def split(
    grid: Grid, block: Block, layout: Layout, schema: Schema, known: Callable[[str], bool]
) -> Sections:
    if not grid.first_row or not block.columns or len(block.columns[0]) < 2:
        return Sections(block, [], [])
    finder = _StartFinder(grid, block, layout, schema, known)
    starts: list[int] = []
    titles: list[int] = []
    for start, header in finder.starts():
        if finder.continues(start, header) and not starts:
            titles += range(start, header)
            continue
        starts.append(start)
        if len(starts) >= limits.MAX_TABLES:
            raise too_many(grid.name, limits.MAX_TABLES, "tables")
    if not starts:
        return Sections(block, [], titles)
    spans = pairwise([*starts, len(block.columns[0])])
    others = [_section(grid, block, layout.header.end, *span) for span in spans]
    return Sections(_rows(block, 0, starts[0]), others, titles)


def _rows(block: Block, start: int, end: int) -> Block:
    rows = np.arange(start, end)
    widths = None if block.widths is None else block.widths[rows]
    return Block([cells.take(rows).encoded() for cells in block.columns], widths)


def _cells(block: Block, row: int) -> list[str]:
    return [cells[row] for cells in block.columns]


def _section(grid: Grid, block: Block, offset: int, start: int, end: int) -> Grid:
    return replace(
        grid,
        top=[_cells(block, row) for row in range(start, min(end, start + TOP_ROWS // 4))],
        below=lambda skipped: _rows(block, min(start + skipped, end), end),
        first_row=grid.first_row + offset + start,
    )


class _StartFinder:
    def __init__(
        self, grid: Grid, block: Block, layout: Layout, schema: Schema, known: Callable[[str], bool]
    ) -> None:
        self._block, self._layout, self._schema, self._known = block, layout, schema, known
        self._dated, self._named = layout.first_of(DATES), layout.first_of(IDENTIFIERS)
        self._labels = {row[0] for row in grid.top[: layout.header.first] if row and row[0]}
        self._empty = empty_rows(block.columns)
        self._same = np.zeros(len(self._empty), bool)
        if len(layout.header.headings) <= len(block.columns):
            self._same[repeated_headers(block.columns, layout.header.headings)] = True

    def starts(self) -> Iterator[tuple[int, int]]:
        """The first title row and the header row of each table after the first."""
        floor, differs = 1, False
        for row in self._candidates().tolist():
            if row > floor - 1 and (self._same[row] or self._is_header(row)):
                start = self._title_start(row, floor)
                if start < row or not self._same[row] or differs:
                    yield start, row
                floor, differs = row + 2, not self._same[row]

    def continues(self, start: int, header: int) -> bool:
        """Whether the same header stands under a title that can change nothing."""
        title = " ".join(cell for row in range(start, header) for cell in _cells(self._block, row))
        named = self._named is not None or bool(self._layout.per_name)
        dated = self._dated is not None or not dates_in(title)
        return bool(self._same[header]) and named and dated

    def _candidates(self) -> Column:
        """Rows with a heading where a day or a name should be, or with no day after a gap."""
        suspect = self._same.copy()
        after_gap = np.concatenate([[False], self._empty[:-1]]) & ~self._empty
        for at in {0, self._dated or 0, self._named or 0} & set(range(len(self._block.columns))):
            if isinstance(cells := self._block.columns[at], EncodedCells):
                suspect |= cells.where(
                    [_is_word(text) and is_heading(text) for text in cells.texts]
                )
        if self._dated is not None and self._dated < len(self._block.columns) and after_gap.any():
            rows = np.flatnonzero(after_gap)
            days = self._block.columns[self._dated].take(rows).encoded()
            after_gap[rows] = days.where([not could_be_date(text) for text in days.texts])
        # A header has no figures, which rules out a ticker such as LOW in all its rows at once.
        rows = np.flatnonzero(suspect | after_gap)
        for column in self._block.columns:
            cells = column.take(rows).encoded()
            rows = rows[cells.where([not text or self._may_head(text) for text in cells.texts])]
        return rows

    def _may_head(self, text: str) -> bool:
        is_name = self._schema.is_name or self._known
        return _is_word(text) or bool(is_name(text)) or text in self._layout.header.headings

    def _is_header(self, row: int) -> bool:
        cells = _cells(self._block, row)
        filled = [cell for cell in cells if cell]
        if len(filled) < 2 or row + 1 == len(self._empty):
            return False
        matches = (self._schema.match(cell, {}) for cell in filled[:60] if not self._known(cell))
        columns = {found.column for found in matches if found}
        below = _cells(self._block, row + 1)
        figures = any(is_number(cell) or is_plain_date(cell) for cell in below)
        if len(columns) > 1 and (
            figures or len(columns & self._layout.single.keys()) == len(filled)
        ):
            return bool(columns & {*DATES, *IDENTIFIERS})
        if self._dated is None or self._dated >= len(cells):
            return False
        if folded(cells[self._dated]) == folded(self._layout.header.headings[self._dated]):
            return bool(cells[self._dated])
        return bool(self._empty[row - 1]) and self._has_no_days(row)

    def _has_no_days(self, header: int) -> bool:
        """Whether figures follow, but no row that could belong to the first table."""
        rows = [_cells(self._block, row) for row in range(len(self._empty))[header:][:5]]
        dated = any(could_be_date(row[self._dated or 0]) for row in rows)
        return not dated and any(is_number(cell) for row in rows for cell in row)

    def _title_start(self, header: int, floor: int) -> int:
        start = header
        while start > max(floor, header - _LONGEST_TITLE) and self._is_title(start - 1):
            start -= 1
        filled = np.flatnonzero(~self._empty[start:header])
        return start + int(filled[0]) if len(filled) else header

    def _is_title(self, row: int) -> bool:
        """An unclear row stays with the table above, to be read or refused there."""
        label, *rest = [cell for cell in _cells(self._block, row) if cell] or [""]
        if not label or (label in self._labels and len(rest) < 2):
            return True
        if could_be_date(label) or len(rest) > 1:
            return False
        if rest:
            worded = " " in label or label.endswith(":") or is_heading(label)
            return worded and not self._known(label) and not is_number(rest[0])
        return self._dated is not None or self._empty[row - 1] or " " in label


def _is_word(text: str) -> bool:
    return not (is_missing(text) or text[0].isdigit() or is_number(text) or could_be_date(text))


def table_above(grid: Grid, layout: Layout, schema: Schema) -> int | None:
    """The row of a header among the titles, if a table of this kind seems to begin there."""
    rows: Sequence[Sequence[str]] = grid.top[: layout.header.first]
    for number, (row, below) in enumerate(pairwise(rows)):
        found = {match.column for cell in row[:60] if (match := schema.match(cell, {}))}
        fits = len(found) > 1 and all(found & set(choices) for choices in schema.needs)
        if fits and all(map(_is_word, filter(None, row))) and any(map(is_number, below)):
            return number + grid.first_row
    return None
