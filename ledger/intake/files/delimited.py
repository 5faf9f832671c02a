"""Text with a comma, semicolon, tab or bar between its cells."""

import csv
import re
from collections.abc import Iterator
from io import BytesIO, StringIO, TextIOWrapper
from itertools import islice

from ledger.errors import BadInput
from ledger.intake import limits
from ledger.intake.files.encoding import Text
from ledger.intake.files.grid import (
    TOP_ROWS,
    Block,
    Grid,
    block_of,
    cell_too_long,
    check_lines,
    top_of,
)
from ledger.intake.files.source import Source
from ledger.intake.values.vocabulary import is_heading

BULK_BYTES = 3 * limits.MIB
"""From this size on, loading pyarrow pays."""

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_DECLARED = re.compile(rb'"?sep=([\t;|,])"?\s*?[\r\n]', re.IGNORECASE)


def delimited_grid(source: Source, text: Text) -> Grid:
    name, data = source.name, text.utf8
    declared = _DECLARED.match(data)
    separator = declared[1].decode() if declared else _separator(name, data)
    top = top_of(name, _rows(name, data, separator))
    check_lines(name, data, max([1, *map(len, top)]))

    def below(skipped: int) -> Block:
        if len(data) >= BULK_BYTES:
            _check_row_lengths(name, data)
            from ledger.intake.files.arrow import read_csv

            if block := read_csv(name, data, separator, top, skipped):
                return block
        return block_of(name, islice(_rows(name, data, separator), skipped, None))

    form = f"{text.encoding} text with {_SEPARATORS[separator]}"
    return Grid(name, form, top, below, source.stem, decimal_point=separator == ",")


def _separator(name: str, data: bytes) -> str:
    """The one that brings out the most known headings, and then the one that splits most rows."""
    sample = "".join(islice(_lines(name, data), TOP_ROWS // 2))

    def score(separator: str) -> tuple[int, int]:
        if separator not in sample:
            return 0, 0
        rows = []
        try:
            for row in csv.reader(StringIO(sample), delimiter=separator, skipinitialspace=True):
                rows += [row[:40]] if len(row) > 1 else []
        except csv.Error:
            pass  # Reported, with its row, when the file is read.
        return max((sum(map(is_heading, row)) for row in rows), default=0), len(rows)

    scores = {separator: score(separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best][1] else ","


def _lines(name: str, data: bytes) -> Iterator[str]:
    stream = TextIOWrapper(BytesIO(data), "utf-8")
    while line := stream.readline(limits.MAX_ROW_LENGTH + 1):
        if len(line) > limits.MAX_ROW_LENGTH:
            raise _row_too_long(name)
        yield line


def _check_row_lengths(name: str, data: bytes) -> None:
    """Leaps from one line end to the last within reach, so it looks at few of the bytes."""
    start, reach = 0, limits.MAX_ROW_LENGTH
    while start + reach < len(data):
        end = max(data.rfind(mark, start, start + reach) for mark in (b"\n", b"\r"))
        if end < 0:  # A character may take four bytes.
            line = re.split(rb"[\r\n]", data[start : start + 4 * reach + 4], maxsplit=1)[0]
            if len(line.decode(errors="ignore")) >= reach:
                raise _row_too_long(name)
            end = start + len(line)
        start = end + 1


def _row_too_long(name: str) -> BadInput:
    return BadInput(
        f"{name}: a row is longer than the limit of {limits.MAX_ROW_LENGTH:,} characters; "
        "check that this is the right file"
    )


def _rows(name: str, data: bytes, separator: str) -> Iterator[list[str]]:
    # Only strict reading notices an open quote that swallows the rows after it, but it stumbles
    # over spaces after a closing one.
    padding = re.compile(rf'(?<!")" +(?={re.escape(separator)}|$)')
    lines = (padding.sub('"', line) if '" ' in line else line for line in _lines(name, data))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    done = 0
    try:
        for row in reader:
            yield row
            done += 1
    except csv.Error as error:
        where = f"{name}, row {done + 1}"
        if "field limit" in str(error):
            raise cell_too_long(where) from None
        raise BadInput(
            f"{where}: a quotation mark is out of place or never closed; "
            'inside a quoted cell, write it twice ("")'
        ) from None
