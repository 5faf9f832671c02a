"""Builds a long table from a grid and its layout."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from ledger.facts.close import Column
from ledger.intake.delivery import ReadOptions
from ledger.intake.files.cells import Cells, EncodedCells
from ledger.intake.files.grid import Block, Grid, check_shape
from ledger.intake.report import Gravity, Report, abridged, counted, quoted
from ledger.intake.tables.descriptions import unit_remarks
from ledger.intake.tables.layout import Layout
from ledger.intake.tables.non_data_rows import Footer, empty_rows, repeated_headers
from ledger.intake.tables.schema import DATES, IDENTIFIERS, Schema
from ledger.intake.tables.table import Origin, Table
from ledger.intake.values.dates import could_be_date
from ledger.intake.values.numbers import is_number

_TIME_OF_DAY = re.compile(r"\d\d?:\d\d")


def assemble(
    grid: Grid,
    block: Block,
    layout: Layout,
    schema: Schema,
    options: ReadOptions,
    report: Report,
    known: Callable[[str], bool],
    titles: Sequence[int] = (),
) -> Table:
    """`block` holds the rows below the header, of which `titles` are no data."""
    header = layout.header
    height = len(block.columns[0]) if block.columns else 0
    lacking = len(header.headings) - len(block.columns)
    columns = [*block.columns, *[EncodedCells.filled("", height)] * lacking]
    check_shape(grid.name, height, len(columns))
    start = header.end + grid.first_row
    noun = "row" if grid.first_row else "record"
    origin = Origin(grid.name, noun, np.arange(start, start + height, dtype=np.int32))
    title = [" ".join(filter(None, row)) for row in grid.top[: header.first] if any(row)]
    table = Table(
        options,
        report,
        origin,
        columns={},
        headings={},
        unused=[],
        title=[*title, *grid.title],
        label=grid.label,
        decimal_point=grid.decimal_point,
    )
    table.note(f"read as {grid.form}")
    if title:
        table.note(f"passed over {counted(len(title), 'title row')}")

    _warn_of_header(table, layout, schema)
    keep = _data_rows(table, columns, layout, known, titles)
    if not keep.all():
        rows = np.flatnonzero(keep)
        table, columns = table.take(rows), [cells.take(rows) for cells in columns]
    _check_widths(table, columns, layout, None if block.widths is None else block.widths[keep])
    table.columns = {column: columns[at] for column, at in layout.single.items()}
    table.headings = {column: header.headings[at] or column for column, at in layout.single.items()}
    table.unused = [(header.headings[at], columns[at]) for at in layout.unused()]
    return _unpivoted(table, columns, layout, schema) if layout.per_name else table


def _warn_of_header(table: Table, layout: Layout, schema: Schema) -> None:
    header = layout.header
    named = [at for by_name in layout.per_name.values() for at in by_name.values()]
    if units := unit_remarks(
        header.remarks, named, table.options.currency, of_rates=schema.is_name is not None
    ):
        table.warn("a row of units in the header was not applied; check the values", units)
    if unclear := [quoted(cell) for cell in dict.fromkeys(header.unclear)]:
        table.warn(
            "passed over a second header row; check that it changes nothing", abridged(unclear)
        )
    if layout.guessed_close:
        table.warn(
            "by their values, the columns are the open, high, low and close of one security; "
            "if another is the close, name it with --column close=HEADING",
            f"took {quoted(header.headings[layout.single['close']])}",
        )


def _data_rows(
    table: Table,
    columns: Sequence[Cells],
    layout: Layout,
    known: Callable[[str], bool],
    titles: Sequence[int],
) -> Column:
    keep: Column = ~empty_rows(columns)
    if inner := [row for row in titles if keep[row]]:
        keep[inner] = False
        table.note(f"passed over the titles in row {abridged(table.origin.rows[inner].tolist())}")
    keep[repeated_headers(columns, layout.header.headings)] = False
    footer = Footer(columns, layout.first_of(DATES), layout.first_of(IDENTIFIERS), known)
    remarks = []
    for row in footer.rows(np.flatnonzero(keep)):
        keep[row] = False
        cells = footer.cells(row)
        if footer.is_unlabelled(cells):
            figures = abridged([*cells.values()], 3)
            detail = f"row {table.origin.rows[row]} has {figures}"
            table.warn("left out a last row with no date or name", detail, Gravity.LEFT_OUT)
        else:
            remarks.append(f"{table.origin.rows[row]} {quoted(next(iter(cells.values())))}")
    if remarks:
        table.note(f"left out the footer: row {abridged(remarks, 3)}")
    if (dated := layout.first_of(DATES)) is not None and len(keep) > 1:
        # A history that is fetched during a session may begin with the latest trade.
        first, second = columns[dated][0], columns[dated][1]
        if _TIME_OF_DAY.fullmatch(first) and could_be_date(second):
            keep[0] = False
            detail = f"row {table.origin.rows[0]} has {first}"
            table.warn("left out a first row with a time but no day", detail, Gravity.LEFT_OUT)
    return keep


def _check_widths(
    table: Table, columns: Sequence[Cells], layout: Layout, widths: Column | None
) -> None:
    """A separator too many or too few moves every later cell under the wrong heading."""
    rows = (layout.header.headings, *layout.header.remarks)
    headed = [at for row in rows for at, heading in enumerate(row) if heading]
    width = max([*headed, *layout.single.values()], default=0) + 1
    if _lacks_last_heading(table, columns, layout, width):
        table.warn(f"left out column {width + 1}, which has no heading", "", Gravity.LEFT_OUT)
        columns = columns[:width]
    for at, cells in enumerate(columns[width:], width):
        stray = np.flatnonzero(~cells.blank() & ~table.bad)
        table.fault(stray, f"#{at + 1}", _stray_cause(cells))
    if widths is not None and len(short := table.origin.rows[widths < width]):
        cause = "cells are missing from {}, and were taken to be the last ones, and empty"
        numbers = abridged(short.tolist(), 5)
        table.report.warn(table.name, cause, numbers, count=len(short), noun="row")


def _lacks_last_heading(table: Table, columns: Sequence[Cells], layout: Layout, width: int) -> bool:
    """Whether every row has one more figure, after a column that is not used.

    In a file with commas between its cells, that figure could be the decimals of another.
    """
    if table.decimal_point or len(columns) != width + 1 or len(table) < 2:
        return False
    spare = width - 1 in (*layout.unused(), layout.single.get("other_price"))
    return spare and all(map(is_number, columns[width].encoded().texts))


def _stray_cause(cells: Cells) -> Callable[[int], str]:
    return lambda row: (
        f"{quoted(cells[row])} stands beyond the last heading; "
        "put a value that holds the separator in quotation marks"
    )


def _unpivoted(table: Table, columns: Sequence[Cells], layout: Layout, schema: Schema) -> Table:
    """From a column for each name to a row for each name and day."""
    height = len(table)
    names = list(dict.fromkeys(name for by_name in layout.per_name.values() for name in by_name))
    rows = np.tile(np.arange(height, dtype=np.int32), len(names))
    table.columns = {column: cells.encoded() for column, cells in table.columns.items()}
    long = table.take(rows)
    long.bad |= table.bad[rows]
    long.wide_names = EncodedCells(names, np.repeat(np.arange(len(names), dtype=np.int32), height))
    long.columns[schema.wide_names] = long.wide_names
    long.per_name = [schema.wide_names, *layout.per_name]
    long.headings[schema.wide_names] = ""
    empty = EncodedCells.filled("", height)
    for column, by_name in layout.per_name.items():
        parts = [columns[by_name[name]] if name in by_name else empty for name in names]
        long.columns[column] = parts[0].followed_by(parts[1:])
        first = next(iter(by_name.values()))
        long.headings[column] = layout.header.headings[first] if layout.header.names[first] else ""
    if "date" in layout.per_name:  # Blocks with dates of their own end in different rows.
        long.ignored |= empty_rows([long.columns[column] for column in layout.per_name])
    long.note(f"a column for each of {abridged(names, 5)}")
    return long
