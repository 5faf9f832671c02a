"""A grid is what every file format comes down to: rows and columns of text.

Its first rows are read at once, so that the header can be found among them. The rest is read only
when it is known where the header ends, and then by columns.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest

import numpy as np

from ledger.errors import BadInput
from ledger.facts.close import Column
from ledger.intake import limits
from ledger.intake.files.cells import Cells, EncodedCells, Encoder, trim

TOP_ROWS = 100
"""How far down a header may stand."""

_BATCH_CELLS = 200_000


@dataclass(frozen=True)
class Block:
    """The rows below a header, as columns."""

    columns: Sequence[Cells]
    widths: Column | None = None
    """How many cells each row had, where rows may differ."""


@dataclass(frozen=True)
class Grid:
    name: str
    """For messages."""
    form: str
    """The file format, in words."""
    top: Sequence[Sequence[str]]
    """The first rows, in which the header is sought."""
    below: Callable[[int], Block]
    """Reads the rest of the rows, given how many to skip."""
    label: str = ""
    """The name of the file or sheet, which may be that of a security."""
    sheet: str = ""
    """What `--sheet` calls it, in a file that may hold several."""
    first_row: int = 1
    """The number of the first row. It is 0 where the header is no row of the file."""
    decimal_point: bool = False
    """The format's own numbers have a decimal point, so `1.234` alone is not ambiguous."""
    title: Sequence[str] = field(default_factory=list)
    """What the file says about the table, outside it."""


def top_of(name: str, rows: Iterable[Sequence[str]]) -> list[list[str]]:
    top = []
    for row in islice(rows, TOP_ROWS):
        check_shape(name, 1, len(row))
        if max(map(len, row), default=0) > limits.MAX_CELL_LENGTH:
            raise cell_too_long(name)
        top.append([trim(cell) for cell in row])
    return top


def block_of(name: str, rows: Iterable[Sequence[str]]) -> Block:
    """Turn rows into columns a batch at a time, so that only distinct texts stay in memory."""
    encoders: list[Encoder] = []
    batches: list[list[Column]] = []
    widths: list[Column] = [np.zeros(0, np.int32)]
    height = 0
    stream = iter(rows)
    while batch := list(islice(stream, _BATCH_CELLS // (len(encoders) or 2000) + 1)):
        widths.append(np.fromiter(map(len, batch), np.int32))
        width = max(int(widths[-1].max()), len(encoders))
        check_shape(name, height + len(batch), width)
        while len(encoders) < width:
            encoders.append(Encoder())
            batches.append([np.repeat(encoders[-1].encode([""]), height)])
        columns = zip_longest(*batch, [""] * width, fillvalue="")
        for encoder, codes, column in zip(encoders, batches, columns, strict=True):
            codes.append(encoder.encode(column[:-1]))
        height += len(batch)
    cells = [encoder.cells(codes) for encoder, codes in zip(encoders, batches, strict=True)]
    for column_cells in cells:
        check_cells(name, column_cells)
    return Block(cells, np.concatenate(widths))


def check_shape(name: str, rows: int, columns: int, cells: int | None = None) -> None:
    for size, limit, what in (
        (rows, limits.MAX_ROWS, "rows"),
        (columns, limits.MAX_COLUMNS, "columns"),
        (rows * columns, cells or limits.MAX_CELLS, "cells"),
    ):
        if size > limit:
            raise too_many(name, limit, what)


def too_many(name: str, limit: int, what: str) -> BadInput:
    return BadInput(f"{name} has more than the limit of {limit:,} {what}; split it")


def check_lines(name: str, data: bytes, columns: int) -> None:
    """Text is measured by its lines before it is split, which takes far more time and memory."""
    if len(data) > min(limits.MAX_ROWS, limits.MAX_CELLS // columns):
        lines = data.count(b"\n") or data.count(b"\r")
        check_shape(name, lines - data.endswith((b"\n", b"\r")), columns)


def check_cells(name: str, cells: EncodedCells) -> None:
    if max(map(len, cells.texts), default=0) > limits.MAX_CELL_LENGTH:
        raise cell_too_long(name)


def cell_too_long(name: str) -> BadInput:
    return BadInput(
        f"{name}: a cell is longer than the limit of {limits.MAX_CELL_LENGTH:,} characters; "
        "look for a quotation mark that is never closed"
    )
