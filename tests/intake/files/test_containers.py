import gzip
import io
import json
import subprocess
import sys
import zipfile
from datetime import date, datetime
from decimal import Decimal
from hashlib import sha256

import openpyxl
import pandas as pd
import pytest

CSV = "date,security,close\n2020-01-02,NA,1.234\n2020-01-03,0700,20\n"
CLOSES = ["2020-01-02 NA 1.234", "2020-01-03 0700 20"]
ROWS = [
    ["date", "security", "close"],
    [date(2020, 1, 2), "NA", 1.234],
    [datetime.fromisoformat("2020-01-03T17:30"), "0700", 20],
]


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def frame():
    days = pd.to_datetime(["2020-01-02", "2020-01-03"])
    return pd.DataFrame({"date": days, "security": ["NA", "0700"], "close": [1.234, 20]})


FORMS = {
    "gzip": lambda: gzip.compress(CSV.encode()),
    "zip": lambda: zipped(**{"a/p.csv": CSV, "__MACOSX/._p.csv": "x", "README.txt": "Hello"}),
    "xlsx": lambda: workbook(Notes=[["Closes for January"]], Data=ROWS),
    "xlsx in a zip": lambda: zipped(**{"p.xlsx": workbook(Data=ROWS)}),
    "parquet": lambda: frame().to_parquet(),
    "parquet with an index": lambda: frame().set_index(["date", "security"]).to_parquet(),
    "json lines": lambda: frame().to_json(orient="records", lines=True, date_format="iso"),
    "json under a key": lambda: json.dumps(
        {"page": {"n": 1}, "rows": json.loads(frame().to_json(orient="records", date_format="iso"))}
    ),
    "json columns": lambda: (
        frame().astype({"date": str}).pipe(lambda table: json.dumps(table.to_dict("list")))
    ),
    "json unix time": lambda: (
        '[{"date": 1577923200000, "security": "NA", "close": 1.234},'
        '{"date": 1578009600000, "security": "0700", "close": 20.0}]'
    ),
    **{
        f"json by {orient}": lambda orient=orient: frame().to_json(orient=orient, date_format="iso")
        for orient in ("records", "columns", "index", "split", "table")
    },
    "dataframe": frame,
    "dataframe of categories": lambda: frame().astype({"security": "category"}).assign(x=None),
    "dataframe of objects": lambda: pd.DataFrame(
        [[date(2020, 1, 2), "NA", Decimal("1.2340")], ["2020-01-03", "0700", 20]], columns=ROWS[0]
    ),
    "dataframe in single precision": lambda: frame().astype({"close": "float32"}),
    "dataframe in a time zone": lambda: frame().set_index("date").tz_localize("Asia/Tokyo"),
    "wide dataframe": lambda: frame().pivot(index="date", columns="security", values="close"),
    "wide dataframe with a bare index": lambda: FORMS["wide dataframe"]().rename_axis(None),
    "dataframe with two header rows": lambda: frame().pivot(index="date", columns="security"),
    "parquet with two header rows": lambda: FORMS["dataframe with two header rows"]().to_parquet(),
    "parquet with a bare index": lambda: FORMS["wide dataframe with a bare index"]().to_parquet(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_container_gives_the_same_closes(desk, form):
    assert desk.closes(FORMS[form]()) == CLOSES


def test_standard_input_is_read(desk, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CSV.encode())))
    assert desk.closes("-") == CLOSES
    assert desk.delivery.digests == [("standard input", sha256(CSV.encode()).hexdigest())]


def test_the_digest_is_of_the_file_as_delivered(desk):
    packed = gzip.compress(CSV.encode())
    assert desk.read("prices", packed).digests == [("file.csv", sha256(packed).hexdigest())]


def test_each_file_in_a_zip_may_be_one_security(desk):
    archive = zipped(**{"A.csv": "Date,Close\n2020-01-02,1", "b.csv": "Date,Close\n2020-01-02,2"})
    assert desk.closes(archive) == ["2020-01-02 A 1", "2020-01-02 B 2"]


def test_json_keeps_every_digit(desk):
    text = '{"date": "2020-01-02", "security": "A", "close": 0.12345678901234567890123}'
    assert desk.closes(text) == ["2020-01-02 A 0.12345678901234567890123"]


def test_json_records_by_date_are_read(desk):
    text = '{"Meta": {"1. Note": "x"}, "Series": {"2020-01-02": {"4. close": "7.50"}}}'
    assert desk.closes(text, security="A") == ["2020-01-02 A 7.5"]


def test_a_stored_number_keeps_its_point_under_a_decimal_comma(desk):
    rows = [ROWS[0], ["2020-01-02", "A", 1.234], ["2020-01-02", "B", "1.234"]]
    assert desk.closes(workbook(S=rows), decimal=",") == ["2020-01-02 A 1.234", "2020-01-02 B 1234"]


def test_a_failed_formula_gets_a_warning(desk):
    assert desk.closes(workbook(S=[*ROWS, ["2020-01-06", "A", "#DIV/0!"]])) == CLOSES
    assert "errors such as #DIV/0! are read as empty" in desk.warnings


def test_two_sheets_that_both_fit_need_a_choice(desk):
    book = workbook(Old=[ROWS[0], ["2020-01-02", "A", 5]], New=ROWS)
    assert "pick one with --sheet" in desk.refusal("prices", book)
    assert desk.closes(book, sheet="new") == CLOSES
    assert "no sheet 'Nev' (did you mean 'New'?)" in desk.refusal("prices", book, sheet="Nev")


def test_a_sheet_for_each_known_security_is_read_whole(desk):
    book = workbook(
        **{name: [["date", "close"], ["2020-01-02", close]] for name, close in (("A", 1), ("B", 2))}
    )
    assert desk.closes(book) == ["2020-01-02 A 1", "2020-01-02 B 2"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (gzip.compress(CSV.encode())[:-9], "damaged, cut short"),
        (zipped(a=CSV)[:-30], "damaged, cut short"),
        (b"PAR1 and no more", "cannot be read as Parquet"),
        (b"\xd0\xcf\x11\xe0 and no more", "cannot be read as a workbook"),
        (b'[{"date": "2020-01-02", "close"', "JSON is broken or cut short"),
        (b'[{"close": 1, "close": 2}]', "'close' stands twice"),
        (b"[" * 100_000, "nests too deeply"),
        (b"<!DOCTYPE html><p>Sign in</p>", "is a web page"),
        (bytes(range(256)), "is not text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_is_refused_with_its_cause(desk, content, cause):
    assert cause in desk.refusal("prices", content)


def test_a_missing_file_and_a_folder_are_both_named(desk):
    refusal = desk.refusal("prices", desk.folder / "none.csv", desk.folder)
    assert "none.csv: there is no such file" in refusal
    assert "is a folder" in refusal


def test_a_pattern_that_no_shell_expanded_gives_its_files_in_order(desk):
    desk.folder /= "closes [1]"
    desk.folder.mkdir()
    for name in ("b.csv", "a.csv", "c.txt"):
        desk.file(CSV, name)

    def files(pattern):
        return [name for name, _ in desk.read("prices", desk.folder / pattern).digests]

    assert files("*.csv") == files("?.csv") == ["a.csv", "b.csv"]
    desk.file(CSV, "[ab].csv")
    assert files("[ab].csv") == ["[ab].csv"]
    assert "*.tsv: no file has this name or matches" in desk.refusal(
        "prices", desk.folder / "*.tsv"
    )


def test_progress_names_each_file(desk):
    desk.read("prices", CSV, CSV)
    assert "checking 2 rows of file1.csv" in desk.steps


@pytest.mark.parametrize(("days", "loaded"), [(1, "[]"), (200_000, "['pyarrow']")])
def test_a_csv_file_is_read_without_pandas(desk, days, loaded):
    lines = (
        f"{date.fromordinal(730_000 + row % 1000)},S{row // 1000},12.5\n" for row in range(days)
    )
    path = desk.file("date,security,close\n" + "".join(lines))
    script = """
import sys
from ledger.facts.security import Securities
from ledger.intake import delivery, read
context = delivery.Context(Securities([]), None)
closes = read("prices", sys.argv[1:], delivery.ReadOptions(currency="USD"), context).closes
print(len(closes), sorted({"pandas", "pyarrow"} & set(sys.modules)))
"""
    run = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
    assert run.stdout.strip() == f"{days} {loaded}", run.stderr


def test_a_cell_far_out_on_a_sheet_is_refused_before_loading(desk):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "date", "x"
    book.save(desk.folder / "far.xlsx")
    assert "limit of 20,000,000 cells" in desk.refusal("prices", desk.folder / "far.xlsx")


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped(a=data)])
def test_an_archive_that_swells_is_refused(desk, pack):
    assert "unpacks to more than the limit" in desk.refusal("prices", pack(b"0" * 20_000_000))


def test_archives_nest_only_so_deep(desk):
    packed = CSV.encode()
    for _ in range(4):
        packed = gzip.compress(packed)
    assert "nest beyond the limit of 3" in desk.refusal("prices", packed)


def test_a_file_past_the_size_limit_is_refused_unread(desk):
    path = desk.file("")
    with path.open("wb") as sparse:
        sparse.truncate(2**31 + 1)
    assert "larger than the limit of 2,048 MiB" in desk.refusal("prices", path)
