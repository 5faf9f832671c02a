"""Formats with no header, which are given one: COTAHIST quotes and PTAX bulletins."""

import re
from collections.abc import Callable, Iterator
from io import BytesIO, TextIOWrapper
from itertools import islice

from ledger.errors import BadInput
from ledger.intake.files.grid import Block, Grid, block_of, check_lines, top_of
from ledger.intake.files.source import Source
from ledger.intake.report import Gravity, Report, counted

_QUOTES = re.compile(rb"00COTAHIST|01\d{10}[A-Z0-9 ]{12}\d{3}[^,;\t\r\n]{218}[\r\n]")
_RECORD_LENGTH = 245
_SPOT_MARKET = "010"
_BEFORE_THE_REAL = ("CR$", "CZ$", "NCZ$")

_BULLETIN = re.compile(rb"\s*[\d/]{7,10};\d{1,3};[AB];[A-Z]{3};")
_BULLETIN_CELLS = 8


def headerless_grid(source: Source, report: Report) -> Grid | None:
    if _QUOTES.match(source.data):
        form = f"COTAHIST fixed width, spot market ({_SPOT_MARKET}) only"
        return _grid(source, form, lambda: _quotes(source, report))
    if _BULLETIN.match(source.data.removeprefix(b"\xef\xbb\xbf")):
        return _grid(source, "a PTAX bulletin, at the ask", lambda: _bulletin(source))
    return None


def _grid(source: Source, form: str, rows: Callable[[], Iterator[list[str]]]) -> Grid:
    def below(skipped: int) -> Block:
        return block_of(source.name, islice(rows(), skipped, None))

    top = top_of(source.name, islice(rows(), 1))
    check_lines(source.name, source.data, len(top[0]))
    return Grid(source.name, form, top, below, first_row=0, decimal_point=True)


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    stream = TextIOWrapper(BytesIO(source.data.removeprefix(b"\xef\xbb\xbf")), "latin-1")
    lines = iter(lambda: stream.readline(4 * _RECORD_LENGTH), "")
    return enumerate((line.rstrip("\n\x1a") for line in lines), 1)


def _quotes(source: Source, report: Report) -> Iterator[list[str]]:
    """Records that are left out give empty rows, so that rows keep their numbers."""
    yield ["date", "ticker", "close", "volume", "currency", "quote factor"]
    records, others, outdated, stated = 0, 0, 0, None
    for number, line in _lines(source):
        kind = line[:2]
        if kind == "99" and line[31:42].isdecimal():
            stated = int(line[31:42])
        elif line.strip() and kind != "00":
            if kind != "01" or len(line) != _RECORD_LENGTH:
                raise BadInput(
                    f"{source.name}, row {number}: this is no quote record of {_RECORD_LENGTH} "
                    "characters, so the file is damaged or cut short; fetch it again"
                )
            records += 1
            if line[24:27] != _SPOT_MARKET:
                others += 1
            elif line[52:56].strip().upper() in _BEFORE_THE_REAL:
                outdated += 1
            else:
                close = f"{line[108:119]}.{line[119:121]}"
                yield [line[2:10], line[12:24], close, line[152:170], line[52:56], line[210:217]]
                continue
        yield []
    if others:
        report.notes.append(
            f"{source.name}: left out {counted(others, 'record')} of odd lots, options and "
            "other markets"
        )
    if outdated:
        cause = "left out {} in currencies before the real"
        report.warn(source.name, cause, "", Gravity.LEFT_OUT, outdated, "quote")
    if stated not in (records, records + 2):
        claim = "has no trailer" if stated is None else f"its trailer counts {stated:,} records"
        detail = f"it holds {counted(records, 'quote')} but {claim}"
        report.warn(source.name, "it may be incomplete", detail, Gravity.LEFT_OUT)


def _bulletin(source: Source) -> Iterator[list[str]]:
    """Day, code, type, currency, bid and ask in reais, then bid and ask against the dollar."""
    yield ["date", "base", "quote", "rate"]
    for number, line in _lines(source):
        cells = [cell.strip() for cell in line.rstrip("; ").split(";")]
        if not any(cells):
            yield []
            continue
        if len(cells) != _BULLETIN_CELLS:
            raise BadInput(
                f"{source.name}, row {number}: a PTAX row has {_BULLETIN_CELLS} cells, not "
                f"{len(cells)}; fetch the file again"
            )
        day = cells[0].replace("/", "").zfill(8)
        yield [f"{day[4:]}-{day[2:4]}-{day[:2]}", cells[3], "BRL", cells[5].replace(",", ".")]
