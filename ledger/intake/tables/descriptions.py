"""Rows beside a header that describe its columns: other names for them, codes and units.

Name,       ALPHA PLC,  BETA PLC          Date,        Close,   Volume
Code,       AAA(P),     BBB(P)            Datum,       Schluss, Stücke
Currency,   GBX,        GBX               ,            EUR,     thousands
2024-03-14, 152.4,      880.5             2024-03-14,  10.5,    120
"""

import re
from collections.abc import Callable, Mapping, Sequence

from ledger.errors import BadInput
from ledger.intake.report import abridged, quoted
from ledger.intake.tables.schema import DATES, IDENTIFIERS, Schema
from ledger.intake.tables.side_by_side import ColumnOf
from ledger.intake.values.dates import could_be_date
from ledger.intake.values.numbers import is_number
from ledger.intake.values.vocabulary import folded, is_heading, mentions, words
from ledger.intake.values.words import CURRENCY_SIGN, is_missing

_DATATYPE = re.compile(r"(?P<name>[^()\s]+)\((?P<type>[A-Z]{1,4})(?:#[A-Z])?\)")
_DATATYPES = {"UP": "unadjusted price", "P": "adjusted price"}
"""Datastream puts one of these, or that of another figure, after a security's code."""
_UNIT_LABELS = ("currency", "unit", "units", "multiplier", "unitmultiplier")


def block_above(
    rows: Mapping[int, list[str]], end: int, column_of: ColumnOf
) -> dict[int, list[str]]:
    """The rows right above the first day that have a label and say something of the columns."""
    block: dict[int, list[str]] = {}
    for number in sorted((number for number in rows if number < end), reverse=True):
        label, *cells = rows[number]
        labelled = folded(label) in words("descriptions") or column_of(label) in DATES
        if not any(cells) or not (labelled or (not label and not any(map(is_number, cells)))):
            break
        block[number] = rows[number]
    return dict(sorted(block.items()))


def series_in(row: list[str], known: Callable[[str], bool]) -> tuple[list[str], list[str]]:
    """The headings, and the security of each where a heading gives the kind of figure too."""
    typed = [None if known(cell) else _DATATYPE.fullmatch(cell) for cell in row]
    headings = [
        _DATATYPES.get(found["type"], found[0]) if found else cell
        for cell, found in zip(row, typed, strict=True)
    ]
    return headings, [found["name"] if found else "" for found in typed]


def unit_remarks(
    remarks: Sequence[Sequence[str]], columns: Sequence[int], currency: str | None, of_rates: bool
) -> str:
    """The rows that give these columns a unit. A rate's heading has told its currency already."""
    found = []
    for row in (row for row in remarks if folded(row[0]) in _UNIT_LABELS):
        cells = dict.fromkeys(
            row[at] for at in columns if at < len(row) and row[at] not in ("", "1", currency)
        )
        if units := [quoted(cell) for cell in cells if not of_rates or mentions(cell, "scales")]:
            found.append(f"{quoted(row[0])} has {abridged(units)}")
    return ", ".join(found)


def unclear_cells(row: Sequence[str], columns: Sequence[str], column_of: ColumnOf) -> list[str]:
    """The cells over columns of values that are not just another word for them."""
    return [
        cell
        for cell, column in zip(row, columns, strict=False)
        if cell and column and column_of(cell) != column and not mentions(cell, "plain_types")
    ]


def is_lower_header(row: Sequence[str], columns: Sequence[str], schema: Schema) -> bool:
    """Whether a row right below the header is still no data. An unclear one is data."""
    cells = [cell for cell in row if cell]
    if any(could_be_date(cell) or is_missing(cell) for cell in cells):
        return False
    if any(is_number(cell) and not cell.lstrip("'").startswith("000") for cell in cells):
        return False
    by_column = {column: cell for column, cell in zip(columns, row, strict=False) if column}
    dated = next((column for column in DATES if column in columns), None)
    if dated is None:
        again = {found.column for cell in by_column.values() if (found := schema.match(cell, {}))}
        return len(again) > 1 and again == by_column.keys() and bool(again & set(IDENTIFIERS))
    if by_column.get(dated):
        return is_heading(by_column[dated]) and len(cells) > 1
    if len(cells) == 1 and schema.series and len(columns) > 3 and " " in cells[0]:
        return True
    return not any(
        by_column.get(column) for column in (*IDENTIFIERS, "id", "type", "base", "pair", "status")
    )


def with_units(
    headings: Sequence[str], row: Sequence[str], schema: Schema, column_of: ColumnOf, where: str
) -> list[str]:
    """Put each unit into its heading. One that cannot count would change every value."""
    joined = list(headings)
    for at, (heading, unit) in enumerate(zip(headings, row, strict=False)):
        column = column_of(heading)
        is_unit = mentions(unit, "scales") or re.fullmatch(f"%|{CURRENCY_SIGN}", unit)
        if not is_unit or is_heading(unit) or (column and column not in (*schema.series, "weight")):
            continue
        if column and column_of(f"{heading} ({unit})") == column:
            joined[at] = f"{heading} ({unit})"
        elif column or (
            schema.wide_values and not set(map(column_of, headings)) & set(schema.series)
        ):
            raise BadInput(
                f"{where}: this row of units or second header gives {quoted(heading)} in "
                f"{quoted(unit)}; remove it, and check that the values are in plain units"
            )
    return joined
