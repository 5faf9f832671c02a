"""Large columns held by pyarrow, with no Python object per cell.

Arrays reach numpy through their buffers, because pyarrow's own conversions import pandas.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from ledger.facts.close import Column
from ledger.intake import limits
from ledger.intake.files.cells import (
    Cells,
    EncodedCells,
    StoredNumber,
    cell_text,
    trim,
    trimmed_cells,
)
from ledger.intake.files.grid import Block, cell_too_long, check_cells, check_shape

_INT64_DIGITS = 18
_ENOUGH_SAMPLES = 200
_FITS_EITHER_MARK = r"^([1-9]\d{0,2}[.,]\d{3}|\d*)$"


def _numpy(array: Any, dtype: type = np.int32) -> Column:
    if not len(array):
        return np.zeros(0, dtype)
    if dtype is bool:
        return _numpy(array.cast(pa.uint8()), np.uint8).view(bool)
    values: Column = np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))
    return values[array.offset :]


def _positions(rows: Column) -> Any:
    buffer = pa.py_buffer(np.ascontiguousarray(rows, np.int64))
    return pa.Array.from_buffers(pa.int64(), len(rows), [None, buffer])


def encoded_cells(array: Any) -> EncodedCells:
    """From a chunked array of any flat type. One that is a dictionary already has no nulls."""
    if not pa.types.is_dictionary(array.type):
        array = array.dictionary_encode(null_encoding="encode")
    chunks = array.unify_dictionaries().chunks
    if not chunks:
        return EncodedCells.of([])
    texts = [cell_text(value) for value in chunks[0].dictionary.to_pylist()]
    return trimmed_cells(texts, np.concatenate([_numpy(chunk.indices) for chunk in chunks]))


@dataclass(frozen=True)
class ArrowCells(Cells):
    """A column that is likely to hold numbers, nearly all different."""

    array: Any
    """Chunked strings, trimmed and without nulls."""
    stored_as_numbers: bool = False

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, row: int) -> str:
        return trim(self.array[row].as_py())

    def take(self, rows: Column) -> "ArrowCells":
        # Taking copies all chunks into one, however few the rows, so cut out their span first.
        first, last = (int(rows.min()), int(rows.max())) if len(rows) else (0, -1)
        span = self.array[first : last + 1]
        return ArrowCells(
            span.take(_positions(rows - first)) if len(rows) else span, self.stored_as_numbers
        )

    def encoded(self) -> EncodedCells:
        cells = encoded_cells(self.array)
        if not self.stored_as_numbers:
            return cells
        return EncodedCells(
            [StoredNumber(text) if "." in text else text for text in cells.texts], cells.codes
        )

    def blank(self) -> Column:
        parts = [_numpy(pc.binary_length(chunk)) == 0 for chunk in self.array.chunks]
        return np.concatenate([np.zeros(0, bool), *parts])

    def followed_by(self, others: Sequence[Cells]) -> Cells:
        alike = [
            part
            for part in others
            if isinstance(part, ArrowCells) and part.stored_as_numbers == self.stored_as_numbers
        ]
        if len(alike) < len(others):
            return super().followed_by(others)
        chunks = [chunk for part in (self, *alike) for chunk in part.array.chunks]
        return ArrowCells(pa.chunked_array(chunks, pa.string()), self.stored_as_numbers)

    def number_samples(self) -> Sequence[str]:
        decisive: dict[str, None] = {}
        ambiguous: list[str] = []
        for chunk in [] if self.stored_as_numbers else self.array.chunks:
            marked = chunk.filter(pc.invert(pc.ascii_is_decimal(chunk)))
            undecided = pc.match_substring_regex(marked, _FITS_EITHER_MARK)
            ambiguous += marked.filter(undecided).unique()[:2].to_pylist()
            decisive |= dict.fromkeys(
                marked.filter(pc.invert(undecided)).unique()[:1000].to_pylist()
            )
            if len(decisive) >= _ENOUGH_SAMPLES:
                break
        return [*decisive, *ambiguous]

    def plain_numbers(self, mark: str) -> tuple[Column, Column, Column]:
        digits, places, plain = super().plain_numbers(mark)
        mark = "." if self.stored_as_numbers else mark
        start = 0
        for chunk in self.array.chunks:
            rows = slice(start, start + len(chunk))
            bare = pc.replace_substring(chunk, mark, "", max_replacements=1)
            length = _numpy(pc.binary_length(bare))
            good = _numpy(pc.ascii_is_decimal(bare), bool) & (length <= _INT64_DIGITS)
            if not good.all():
                bare = bare.take(_positions(np.flatnonzero(good)))
            point = _numpy(pc.find_substring(chunk, mark))
            digits[rows][good] = _numpy(bare.cast(pa.int64()), np.int64)
            places[rows] = np.where(good & (point >= 0), length - point, 0)
            plain[rows] = good
            start += len(chunk)
        return digits, places, plain


def text_cells(name: str, array: Any, stored_as_numbers: bool = False) -> ArrowCells:
    if (pc.max(pc.binary_length(array)).as_py() or 0) > limits.MAX_CELL_LENGTH:
        raise cell_too_long(name)
    return ArrowCells(array, stored_as_numbers)


def read_csv(
    name: str, data: bytes, separator: str, top: Sequence[Sequence[str]], skipped: int
) -> Block | None:
    """The rows after the first `skipped`, or None unless each is one line of the same width."""
    sample = [row for row in top[skipped:] if row]
    quotes = b'"' in data
    if not sample or (quotes and (separator + ' "').encode() in data):
        return None
    if any("\n" in cell for row in top for cell in row):
        return None
    types = {
        str(number): pa.string() if _is_numeric(cell) else pa.dictionary(pa.int32(), pa.string())
        for number, cell in enumerate(sample[0])
    }
    check_shape(name, 1, len(types))
    block_size = limits.MIB * (2 if len(types) < 50 else 32)
    try:
        table = csv.read_csv(
            pa.BufferReader(data),
            csv.ReadOptions(column_names=list(types), skip_rows=skipped, block_size=block_size),
            csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=types, check_utf8=False),
        )
    except MemoryError:
        raise
    except pa.ArrowException:
        return None
    lines = skipped + table.num_rows
    if quotes and (data.count(b'"') % 2 or lines != data.count(b"\n") + (data[-1:] != b"\n")):
        return None
    check_shape(name, table.num_rows, table.num_columns)
    padded = b" " in data
    columns = [_csv_cells(name, column, padded) for column in table.columns]
    del table
    pa.default_memory_pool().release_unused()
    return Block(columns)


def _is_numeric(cell: str) -> bool:
    return not cell or cell.replace(".", "", 1).replace(",", "", 1).isdigit()


def _csv_cells(name: str, array: Any, padded: bool) -> Cells:
    if array.type == pa.string():
        return text_cells(name, pc.ascii_trim_whitespace(array) if padded else array)
    cells = encoded_cells(array)
    check_cells(name, cells)
    return cells
