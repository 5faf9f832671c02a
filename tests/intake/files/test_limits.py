"""Each limit holds in each layout. The limits are shrunk, so that the files can be small."""

import json
import re
import zipfile
from io import BytesIO

import pandas as pd
import pytest

from ledger.intake import limits
from tests.intake.files.test_containers import workbook, zipped

HEAD = ["date", "A", "B"]
ROWS = [[f"2020-01-{day:02}", 1, 2] for day in range(1, 11)]
CSV = "".join(",".join(map(str, row)) + "\n" for row in [HEAD, *ROWS])


def without_places(book):
    """A sheet need not say where each of its cells stands."""
    archive = zipfile.ZipFile(BytesIO(book))
    parts = {name: archive.read(name) for name in archive.namelist()}
    return zipped(**{name: re.sub(rb' r="\w+"', b"", xml) for name, xml in parts.items()})


TEXTS = {
    "csv": lambda: CSV,
    "short rows": lambda: CSV.replace(",1,2", ",1"),
    "dataframe": lambda: pd.DataFrame(ROWS, columns=HEAD),
    "parquet": lambda: pd.DataFrame(ROWS, columns=HEAD).to_parquet(),
}
SHEETS = {
    "xlsx": lambda: workbook(S=[HEAD, *ROWS]),
    "xlsx without places": lambda: without_places(workbook(S=[HEAD, *ROWS])),
    "json rows": lambda: json.dumps([HEAD, *ROWS]),
    "json short rows": lambda: json.dumps([HEAD, *(row[:2] for row in ROWS)]),
    "json split": lambda: json.dumps({"columns": HEAD, "data": ROWS}),
    "json columns": lambda: json.dumps(dict(zip(HEAD, zip(*ROWS, strict=True), strict=True))),
    "json by date": lambda: json.dumps({day: {"A": a, "B": b} for day, a, b in ROWS}),
    "json lines": lambda: "\n".join(json.dumps(dict(zip(HEAD, row, strict=True))) for row in ROWS),
}


@pytest.mark.parametrize("layout", TEXTS | SHEETS)
def test_rows_columns_and_cells_are_limited(desk, monkeypatch, layout):
    content = (TEXTS | SHEETS)[layout]()
    cells = "MAX_CELLS" if layout in TEXTS else "MAX_SHEET_CELLS"
    for name, limit, what in (
        ("MAX_ROWS", 9, "rows"),
        ("MAX_COLUMNS", 2, "columns"),
        (cells, 29, "cells"),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(limits, name, limit)
            assert f"more than the limit of {limit} {what}" in desk.refusal("prices", content)
    monkeypatch.setattr(limits, cells, 40)
    assert len(desk.closes(content)) >= 10


def test_commas_within_json_texts_are_no_cells(desk, monkeypatch):
    monkeypatch.setattr(limits, "MAX_SHEET_CELLS", 10)
    record = {"date": "2020-01-02", "security": "A", "close": 1, "note": '\\",' * 20}
    assert desk.closes(json.dumps([record])) == ["2020-01-02 A 1"]


def test_a_long_row_far_down_and_a_long_title_are_refused(desk, monkeypatch, either_path):
    monkeypatch.setattr(limits, "MAX_ROW_LENGTH", 50)
    monkeypatch.setattr(limits, "MAX_CELL_LENGTH", 30)
    text = "date,A,B\n" + "2020-01-02,1,2\n" * 120 + f"2020-01-03,{'1' * 25},{'2' * 25}\n"
    assert "limit of 50 characters" in desk.refusal("prices", text)
    assert "limit of 30 characters" in desk.refusal("prices", "x" * 40 + "\n" + CSV)


def test_files_in_nested_archives_and_tables_in_a_file_are_counted(desk, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ARCHIVE_FILES", 3)
    monkeypatch.setattr(limits, "MAX_TABLES", 2)
    inner = zipped(a=CSV, b=CSV)
    assert "limit of 3 files" in desk.refusal("prices", zipped(a=inner, b=inner))
    assert "limit of 2 tables" in desk.refusal("prices", "A\nDate,Close\n2020-01-02,1\n\n" * 3)


def test_want_of_memory_is_a_refusal(desk, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr("ledger.intake.files.delimited.block_of", exhausted)
    assert "needs more memory than there is; split it" in desk.refusal("prices", CSV)
