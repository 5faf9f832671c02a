"""Spreadsheets: a grid for each visible sheet."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO
from itertools import accumulate
from zipfile import ZipFile

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ledger.errors import BadInput
from ledger.intake import limits
from ledger.intake.files.cells import cell_text
from ledger.intake.files.grid import Block, Grid, block_of, check_shape, too_many, top_of
from ledger.intake.files.source import ARCHIVE_FAULTS, ZIP, Source
from ledger.intake.report import Gravity, Report

_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,9})(\d{1,12})["']""")
_ROW = re.compile(rb"<(?:\w+:)?row[ >]")
_CELL_TAGS = (b"<c ", b"<c>", b":c ")
_FAILED = re.compile(rb"<v>(#(?:DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!))</v>")


def workbook_grids(source: Source, wanted: str | None, report: Report) -> Iterator[Grid]:
    try:
        if source.data.startswith(ZIP):
            _inspect(source, report)
        book = CalamineWorkbook.from_filelike(BytesIO(source.data))
        for sheet in book.sheets_metadata:
            shown = sheet.visible == SheetVisibleEnum.Visible or wanted
            if shown and sheet.typ == SheetTypeEnum.WorkSheet:
                values = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                rows = [[_text(value) for value in row] for row in values]
                yield _grid(source, sheet.name, rows, alone=len(book.sheet_names) == 1)
    except (CalamineError, *ARCHIVE_FAULTS) as error:
        raise BadInput(
            f"{source.name} cannot be read as a workbook ({error}); "
            "save it again as xlsx or CSV, with no password"
        ) from None


def _text(value: object) -> str:
    # A spreadsheet shows and promises 15 digits; the rest is binary noise.
    return cell_text(float(f"{value:.15g}") if isinstance(value, float) else value)


def _grid(source: Source, sheet: str, rows: list[list[str]], alone: bool) -> Grid:
    name = source.name if alone else f"{source.name}, sheet '{sheet}'"

    def below(skipped: int) -> Block:
        return block_of(name, rows[skipped:])

    label = source.stem if alone else sheet
    return Grid(name, "a workbook", top_of(name, rows), below, label, sheet)


def _inspect(source: Source, report: Report) -> None:
    """Look for what loading would hide or not survive.

    A failed formula loads as an empty cell, and a sheet loads as a full rectangle, so that one
    far-off cell could ask for all the memory.
    """
    archive = ZipFile(BytesIO(source.data))
    if "xl/workbook.xml" not in archive.namelist():
        raise BadInput(f"{source.name} is not an xlsx workbook; save it as xlsx or CSV")
    for member in (name for name in archive.namelist() if "sheet" in name):
        # Counting is many times faster than measuring, so an overfull sheet is refused at once.
        counts = accumulate(map(_count_cells, _chunks(archive, member)))
        if any(count > limits.MAX_SHEET_CELLS for count in counts):
            raise too_many(source.name, limits.MAX_SHEET_CELLS, "cells")
        extent = _Extent()
        for chunk in _chunks(archive, member):
            extent.widen(chunk)
            check_shape(source.name, extent.rows, extent.columns, limits.MAX_SHEET_CELLS)
            if failed := _FAILED.search(chunk):
                cause = f"cells with errors such as {failed[1].decode()} are read as empty"
                report.warn(source.name, cause, gravity=Gravity.LEFT_OUT)


def _chunks(archive: ZipFile, member: str) -> Iterator[bytes]:
    """Pieces of XML that end after a whole cell, or at least after a whole tag."""
    rest = b""
    with archive.open(member) as stream:
        while chunk := stream.read(limits.MIB):
            chunk = rest + chunk
            end = next((at for tag in (b"c>", b">") if (at := chunk.rfind(tag) + len(tag)) > 1), 0)
            chunk, rest = (chunk[:end], chunk[end:]) if end else (chunk, b"")
            yield chunk
    yield rest


def _count_cells(xml: bytes) -> int:
    return sum(map(xml.count, _CELL_TAGS))


@dataclass
class _Extent:
    """How far a sheet reaches. A cell may say where it stands, or just follow the one before."""

    rows: int = 0
    columns: int = 0
    _rows_seen: int = 0
    _cells_in_row: int = 0

    def widen(self, xml: bytes) -> None:
        places = _CELL.findall(xml)
        first, *later = map(_count_cells, _ROW.split(xml))
        widths = [self._cells_in_row + first, *later]
        self._rows_seen, self._cells_in_row = self._rows_seen + len(later), widths[-1]
        self.rows = max(self.rows, self._rows_seen, *map(int, {row for _, row in places}))
        letters = {column for column, _ in places}
        self.columns = max(self.columns, *widths, *map(_column_number, letters))


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number
