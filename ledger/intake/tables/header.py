"""Finds the header among a grid's first rows.

The header is the row with the most headings that we know, and the rows above it are titles. Rows
between it and the data that repeat it in other words, or give units, belong to it. A file
with several securities may also name them in its header, in one of three ways:

- stacked, with a row of securities above or below the row of fields;
- flattened, with both in one heading, such as `Close_A`;
- side by side, where each security has a block with its own dates.
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from ledger.errors import BadInput
from ledger.intake.files.grid import Grid
from ledger.intake.tables import descriptions
from ledger.intake.tables.price_bars import is_like_a_code
from ledger.intake.tables.schema import DATES, IDENTIFIERS, Schema
from ledger.intake.tables.side_by_side import blocks_in, names_above, names_beside
from ledger.intake.values.dates import could_be_date, is_plain_date, looks_like_date
from ledger.intake.values.numbers import is_number
from ledger.intake.values.pairs import is_series_key
from ledger.intake.values.vocabulary import HeadingMatch, folded, is_heading

_PAIRED = re.compile(r"""\(['"](.*)['"], ['"](.*)['"]\)""")
_JOINTS = re.compile(r"[._\s]")
_WEIGHED_COLUMNS = 60


@dataclass(frozen=True)
class Header:
    first: int
    """Rows above this one are titles."""
    end: int
    """Rows from this one on are data."""
    headings: list[str]
    names: list[str]
    """For each column, the security that it belongs to, if the header says so."""
    remarks: Sequence[Sequence[str]] = ()
    """Rows around it that describe the columns, each under a label such as "Currency"."""
    unclear: Sequence[str] = ()
    """What its other rows say of the values, and what was not understood."""


class _Score(NamedTuple):
    """How much a row looks like a header."""

    known_headings: int
    filled_cells: int


class _Joined(NamedTuple):
    """The two parts of a heading such as `Close_A`."""

    field: str
    name: str


class HeaderFinder:
    def __init__(
        self, grid: Grid, schema: Schema, overrides: Mapping[str, str], known: Callable[[str], bool]
    ) -> None:
        self._known = known
        self._matches: dict[str, HeadingMatch | None] = {}
        self._name, self._schema, self._overrides = grid.name, schema, overrides
        top = grid.top if grid.first_row else grid.top[:1]
        self._rows = {number: list(row) for number, row in enumerate(top) if any(row)}

    def header(self) -> Header | None:
        if not self._rows:
            return None
        if described := self._above_descriptions():
            return described
        # A title may use a heading's word, but it stands alone in its row.
        filled = {number: sum(map(bool, row)) for number, row in self._rows.items()}
        least = min(2, max(filled.values()))
        scores = {
            number: self._score(row)
            for number, row in self._rows.items()
            if filled[number] >= least
        }
        best = max(scores, key=scores.__getitem__)
        if not scores[best].known_headings:
            best = self._above_first_date()
        header = (self._side_by_side(best) or self._stacked(best)) if self._schema.series else None
        if header is None and (described := self._among_descriptions(best)):
            return described
        if header is None:
            best = self._over_the_dates(best)
            header = Header(best, best + 1, *self._flattened(self._rows[best]))
        return self._with_lower_rows(header)

    def _over_the_dates(self, best: int) -> int:
        """A title such as `Index Level:, Price` gives way to a row that heads the dates."""
        if any(self._column_of(cell) in DATES for cell in self._rows[best]):
            return best
        for (number, row), below in pairwise(self._rows.items()):
            if number <= best:
                continue
            dated = [at for at, cell in enumerate(row[:3]) if self._column_of(cell) in DATES]
            if any(is_plain_date(cell) for at in dated for cell in below[1][at : at + 1]):
                return number
            if sum(map(bool, row)) > 2 and any(map(is_number, row)):
                break
        return best

    def _among_descriptions(self, best: int) -> Header | None:
        """Of several labelled rows above a column for each name, the one that has the names."""
        fields = set(map(self._column_of, self._rows[best][1:_WEIGHED_COLUMNS]))
        if not self._schema.wide_values or fields & set(self._schema.series):
            return None
        end = next((at for at, row in self._rows.items() if at > best and is_plain_date(row[0])), 0)
        block = descriptions.block_above(self._rows, end, self._column_of)
        if len(block) < 2 or best not in block:
            return None
        first = max(block, key=lambda number: self._naming(block[number], number == best))
        remarks = [row for number, row in block.items() if number != first]
        headings, names = descriptions.series_in(["date", *block[first][1:]], self._known)
        unclear = [
            cell
            for number, row in block.items()
            if number != first and folded(row[0]) in ("", "type") and not self._schema.is_name
            if number > first or len(set(row[1:])) < len(row) - 1
            for cell in descriptions.unclear_cells(row[1:], ["close"] * len(row), self._column_of)
        ]
        return Header(min(block), end, headings, names, remarks, unclear)

    def _naming(self, row: list[str], is_best: bool) -> tuple[int, bool, bool, bool, bool]:
        """How well a row would serve to name the columns."""
        is_name, label = self._schema.is_name or self._known, self._column_of(row[0])
        known = sum(map(is_name, filter(None, row[1:_WEIGHED_COLUMNS])))
        coded = (label in DATES or not row[0]) and all(map(is_like_a_code, row[1:]))
        return (
            known,
            label in IDENTIFIERS[:-1],
            coded and len(set(row)) == len(row),
            label in IDENTIFIERS,
            is_best,
        )

    def _with_lower_rows(self, header: Header) -> Header:
        columns = [self._column_of(heading) for heading in header.headings]
        wide = self._schema.wide_values == "close" and not set(columns) & set(self._schema.series)
        figures = (*self._schema.series, "amount", "shares", "weight")
        values = [
            column if column in figures else "close" if wide and not column else ""
            for column in columns
        ]
        for number, row in self._rows.items():
            if number < header.end:
                continue
            if not descriptions.is_lower_header(row, columns, self._schema):
                break
            where = f"{self._name}, row {number + 1}"
            headings = descriptions.with_units(
                header.headings, row, self._schema, self._column_of, where
            )
            same = zip(row, header.headings, headings, strict=False)
            rest = [cell if before == after else "" for cell, before, after in same]
            unclear = descriptions.unclear_cells(rest, values, self._column_of)
            header = replace(
                header, end=number + 1, headings=headings, unclear=[*header.unclear, *unclear]
            )
        return header

    def _above_descriptions(self) -> Header | None:
        """A row of series keys, with rows that describe the series between it and the first day."""
        first, keys = next(iter(self._rows.items()))
        if keys[0] or not any(map(is_series_key, keys[:2])):
            return None
        dated = (number for number, row in self._rows.items() if could_be_date(row[0]))
        return Header(first, next(dated, first + 1), keys, [""] * len(keys))

    def _match(self, heading: str) -> HeadingMatch | None:
        if heading not in self._matches:
            self._matches[heading] = self._schema.match(heading, self._overrides)
        return self._matches[heading]

    def _column_of(self, heading: str) -> str:
        return found.column if (found := self._match(heading)) else ""

    def _score(self, row: list[str]) -> _Score:
        """A header has the most known headings. A row with a date in it is a title or data."""
        if any(map(looks_like_date, row[:3])):
            return _Score(0, 0)
        cells = list(dict.fromkeys(row))[:_WEIGHED_COLUMNS]
        matches = [found for cell in cells if (found := self._match(cell))]
        columns = {column for column, _ in matches}
        # Of the rows of a stacked header, the one that names the values counts.
        bonus = bool(columns & set(self._schema.series)) + sum(rank < 0 for _, rank in matches)
        return _Score(len(columns) + bonus, sum(map(bool, row)))

    def _above_first_date(self) -> int:
        numbers = list(self._rows)
        dated = (at for at, row in enumerate(self._rows.values()) if looks_like_date(row[0]))
        if first := next(dated, 0):
            return numbers[first - 1]
        return max(numbers, key=lambda number: sum(map(bool, self._rows[number])))

    def _side_by_side(self, at: int) -> Header | None:
        fields = self._rows[at]
        if not (blocks := blocks_in(fields, self._column_of)):
            return None
        headings, names = list(fields), [""] * len(fields)
        if self._schema.wide_values and (beside := names_beside(fields, blocks, self._column_of)):
            names_by_row = {at: beside}
            for _, column in blocks:
                headings[column] = self._schema.wide_values
        else:
            above = ((number, row) for number, row in self._rows.items() if number < at)
            names_by_row = {
                number: found
                for number, row in above
                if (found := names_above(row, blocks, self._column_of))
            }
        if len(names_by_row) != 1:
            raise BadInput(
                f"{self._name}, row {at + 1}: {len(blocks)} blocks stand side by side, each with "
                "its own dates; keep one row above them, with a name over each block"
            )
        first, found = names_by_row.popitem()
        for block, name in zip(blocks, found, strict=True):
            for column in block:
                names[column] = name
        return Header(first, at + 1, headings, names)

    def _stacked(self, at: int) -> Header | None:
        """A row of fields and a row of securities, in either order, then perhaps a row that only
        names the date column."""
        fields = self._rows[at]
        columns = list(map(self._column_of, fields))
        values = [
            index for index, column in enumerate(columns) if index and column in self._schema.series
        ]
        if not values or set(IDENTIFIERS) & set(columns):
            return None
        repeated = len({fields[index] for index in values}) < len(values)
        for other in (at + 1, at - 1, *([at - 2] if repeated else [])):
            row = [*self._rows.get(other, []), *[""] * len(fields)][: len(fields)]
            if not self._names_securities(row, fields, repeated, below=other > at):
                continue
            header = self._stack(fields, row, min(at, other), max(at, other) + 1, other < at)
            if all(header.names[index] for index in values):
                return header
        return None

    def _stack(
        self, fields: list[str], row: list[str], first: int, end: int, above: bool
    ) -> Header:
        label = self._rows.get(end, [""])
        if label[0] and not any(label[1:]) and not could_be_date(label[0]):
            end += 1
        # The first column holds the dates, unless it only numbers the rows and the next says so.
        dated = int(any(self._is_date(cells[1]) for cells in (fields, row)))
        fields, row = ([""] * (dated + 1) + cells[dated + 1 :] for cells in (fields, row))
        spanned = zip(_filled_right(fields), fields, row, strict=True)
        headings = [wide if name else own for wide, own, name in spanned]
        headings[dated] = "date"
        return Header(first, end, headings, _filled_right(row) if above else row)

    def _is_date(self, heading: str) -> bool:
        match = self._match(heading)
        return match is not None and match.column == "date" and not heading.isupper()

    def _names_securities(
        self, row: list[str], fields: list[str], repeated: bool, below: bool
    ) -> bool:
        names = [cell for cell in row[1:] if cell and not self._is_date(cell)]
        label = self._match(row[0])
        if not names or (row[0] and not is_heading(row[0])):
            return False
        if label and label.column in IDENTIFIERS:
            return True
        if all(map(self._match, names)):
            return False
        if all(map(is_number, names)) and not all(map(str.isdigit, names)):
            return False
        one_name = (
            (below or not row[0]) and len(set(names)) == 1 and len(names) == len(fields) - 1 > 1
        )
        return repeated or one_name

    def _flattened(self, row: list[str]) -> tuple[list[str], list[str]]:
        """Headings that join field and security: `('Close', 'A')`, `Close_A` or `A.Close`."""
        plain = row, [""] * len(row)
        columns = {found.column for cell in row if (found := self._match(cell))}
        if not self._schema.series or columns & {*self._schema.series, *IDENTIFIERS}:
            return plain
        parts = [self._split(cell) for cell in row]
        fields = Counter(field for field, name in parts if name)
        wanted = any(self._column_of(field) in self._schema.series for field in fields)
        if not wanted or fields.total() < sum(map(bool, row)) / 2:
            return plain
        return [field for field, _ in parts], [name for _, name in parts]

    def _split(self, heading: str) -> _Joined:
        """At the place that leaves the longest known field. The name is empty if there is none."""
        if paired := _PAIRED.fullmatch(heading):
            choices = [_Joined(paired[1], paired[2]), _Joined(paired[2], paired[1])]
        else:
            cuts = [
                _Joined(heading[: joint.start()], heading[joint.end() :])
                for joint in _JOINTS.finditer(heading)
            ]
            choices = [*cuts[-4:], *cuts[:4], *(_Joined(right, left) for left, right in cuts[-4:])]
            choices = [cut for cut in choices if cut.name.isupper() or cut.name.isdigit()]
        known = [choice for choice in choices if self._match(choice.field)]
        if not known or self._match(heading):
            return _Joined(heading, "")
        return max(known, key=lambda choice: len(choice.field))


def _filled_right(cells: Sequence[str]) -> list[str]:
    """A heading over several columns, as merged cells leave it, stands only in the first."""
    filled: list[str] = []
    for cell in cells:
        filled.append(cell or (filled[-1] if filled else ""))
    return filled
