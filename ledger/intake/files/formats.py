"""Tells a file's format by its content, whatever its name says."""

import re

from ledger.errors import BadInput
from ledger.intake.delivery import ReadOptions
from ledger.intake.files.delimited import delimited_grid
from ledger.intake.files.encoding import decode
from ledger.intake.files.grid import Grid
from ledger.intake.files.headerless import headerless_grid
from ledger.intake.files.json_records import json_grids
from ledger.intake.files.source import ZIP, Source
from ledger.intake.report import Gravity, Report, quoted

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[\]{"])')
_MARKUP = re.compile(rb"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)
_CONTENT = re.compile(rb"\S")


def grids(source: Source, options: ReadOptions, report: Report) -> list[Grid]:
    """The tables that a file holds: one, unless it is a workbook or JSON."""
    if source.data.startswith((*ZIP, _OLD_WORKBOOK)):
        from ledger.intake.files.workbook import workbook_grids

        return list(workbook_grids(source, options.sheet, report))
    if source.data.startswith(b"PAR1"):
        from ledger.intake.files.frames import parquet_grid

        return [parquet_grid(source)]
    if grid := headerless_grid(source, report):
        return [grid]
    text = decode(source, options.encoding)
    if not _CONTENT.search(text.utf8):
        raise BadInput(f"{source.name} is empty; check the export or download that made it")
    if _MARKUP.match(text.utf8):
        raise BadInput(f"{source.name} is a web page or XML, not a table; fetch it as CSV or xlsx")
    if text.guessed_word:
        cause = f"it is not UTF-8 and was read as {text.encoding}"
        remedy = f"if {quoted(text.guessed_word)} is misspelt, name the code page with --encoding"
        report.warn(source.name, cause, remedy, Gravity.SLIGHT)
    if _JSON.match(text.utf8):
        return json_grids(source, text.utf8)
    return [headerless_grid(Source(source.name, text.utf8), report) or delimited_grid(source, text)]
