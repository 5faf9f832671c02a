from hashlib import sha256

import pytest

from ledger.errors import BadInput
from ledger.intake import read_text

pytestmark = pytest.mark.usefixtures("either_path")

NAMED = "security,currency,name\nA,BRL,São João Ações\n"
CSV = "date,security,close\n2020-01-02,A,1.5\n2020-01-03,B,2\n"
CLOSES = ["2020-01-02 A 1.5", "2020-01-03 B 2"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_usual_encodings_need_no_option(desk, encoding):
    facts = desk.facts("securities", NAMED.encode(encoding))
    assert facts == ["details of A: currency BRL, name São João Ações"]
    assert ("'São' is misspelt" in desk.warnings) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Газпром", "cp1251"), ("Łódź Spółka", "cp1250"), ("腾讯控股", "gbk"), ("トヨタ", "cp932")],
)
def test_another_code_page_is_refused_until_it_is_named(desk, name, encoding):
    content = f"security,currency,name\nA,USD,{name}\n".encode(encoding)
    assert "--encoding" in desk.refusal("securities", content)
    assert desk.read("securities", content, encoding=encoding).rows[0].fact.name == name


def test_mixed_encodings_are_refused(desk):
    content = NAMED.encode() + "B,EUR,Société\n".encode("cp1252")
    assert "row 3: byte 0xE9 is not UTF-8" in desk.refusal("securities", content)


@pytest.mark.parametrize(
    "text",
    [
        CSV.replace(",", ";"),
        CSV.replace(",", "\t"),
        CSV.replace(",", "|"),
        CSV.replace(",", " , "),
        CSV.replace("\n", "\r\n"),
        CSV.replace("\n", "\r"),
        CSV.replace("\n", ",\n"),
        CSV.replace("\n", "\n\n  \n,,\n"),
        CSV.upper(),
        "sep=;\n" + CSV.replace(",", ";"),
        "Close\nExported by operations, 2020-02-01\nDate,2020-02-01\n\n" + CSV,
        CSV + "Total,,3.5\n\nSource: the exchange, delayed\nAll rights reserved\n",
        CSV + ",Highest: 2,Lowest:1.5",
        CSV + CSV,
        "```csv\n" + CSV + "```\n",
        '"date", "security" , "close"\n"2020-01-02", "A" , "1.5" \n2020-01-03,B,2',
        "Data;Ativo;Fechamento\n2020-01-02;A;1,5\n2020-01-03;B;2",
        "Schlusskurs;Kürzel;Datum;Notiz\n1,5;A;02.01.2020;x\n2;B;03.01.2020;",
    ],
)
def test_the_dress_of_a_file_changes_no_close(desk, text):
    assert desk.closes(text) == CLOSES


def test_what_was_passed_over_is_said(desk):
    desk.read("prices", "January\n" + CSV.replace("close", "Last") + "Total,,3.5\n")
    assert desk.notes == (
        "file.csv: read as UTF-8 text with commas; close from 'Last'; passed over 1 title row; "
        "left out the footer: row 5 'Total'"
    )


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("2020-01-06,A,1,234.5", "row 4, column '#4': '234.5' stands beyond the last heading"),
        (",A,3", "row 4, column 'date': the value is missing"),
        ("soon,A,3", "row 4, column 'date': 'soon' is not a date"),
        ("2020-01-0", "row 4, column 'date': '2020-01-0' is not a day"),
        ('2020-01-06,A,"3\n2020-01-07,A,4', "row 4: a quotation mark is out of place"),
        ("2020-01-06,A\0,3", "holds a control or damaged character"),
        ("2020-01-06,A," + "1" * 40_000, "longer than the limit of 32,767 characters"),
        ("2020-01-06,A,1" + "," * 1_000_000, "row is longer than the limit"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_last_row_is_no_footer(desk, row, problem):
    assert problem in desk.refusal("prices", CSV + row)


def test_a_last_row_with_only_a_number_is_left_out_with_a_warning(desk):
    assert desk.closes("date,close\n2020-01-02,1\n,7.25\n", security="A") == ["2020-01-02 A 1"]
    assert "left out a last row with no date or name (row 3 has 7.25)" in desk.warnings


def test_a_security_called_total_is_no_footer(desk):
    facts = desk.facts("securities", "security,currency\nA,USD\nTOTAL,EUR\n")
    assert facts[1] == "details of TOTAL: currency EUR"


def test_a_short_row_gets_a_warning(desk):
    desk.read("prices", "date,security,close,volume\n2020-01-02,A,1,5\n2020-01-03,A,2\n")
    assert "missing from 1 row, and were taken to be the last ones, and empty (3)" in desk.warnings


def test_a_row_of_units_counts_or_is_refused(desk):
    text = "date,security,close,volume\n,,USD,thousands\n2020-01-02,A,1,5\n"
    assert desk.closes(text) == ["2020-01-02 A 1 (volume 5000)"]
    assert "quoted in USD" in desk.refusal("prices", text.replace("USD", "EUR"))
    refusal = desk.refusal("prices", text.replace("thousands", "lots"))
    assert "row 2: this row of units or second header gives 'volume' in 'lots'" in refusal


def test_a_file_without_a_header_is_refused(desk):
    text = "2020-01-02,12,13\n2020-01-03,12,13\n"
    assert "found no header" in desk.refusal("prices", text, currency="USD")


def test_all_bad_rows_are_counted_and_the_first_twenty_listed_in_order(desk):
    rows = [f"2020-01-{day:02},A,x" if day % 2 else f"2020-13-{day:02},A,1" for day in range(1, 26)]
    lines = desk.refusal("prices", "\n".join(["date,security,close", *rows])).splitlines()
    assert lines[0] == "25 problems:"
    assert lines[1] == "  file.csv, row 2, column 'close': 'x' is not a number"
    assert lines[2] == "  file.csv, row 3, column 'date': '2020-13-02' is not a day of the calendar"
    assert lines[21:] == ["  ... and 5 more"]


@pytest.mark.parametrize(
    ("cell", "name"),
    [("'=SUM(A1)", "=SUM(A1)"), ("'-x", "-x"), ("'t Hoen", "'t Hoen"), ('="007"', "007")],
)
def test_a_guard_against_formulas_is_taken_off(desk, cell, name):
    assert (
        desk.read("securities", f"security,currency,name\nA,USD,{cell}").rows[0].fact.name == name
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_rule_book_saved_on_windows_loads(desk, encoding):
    content = 'id = "X"\r\nname = "Ações"\r\n'.encode(encoding)
    text, digest = read_text(desk.file(content))
    assert text == 'id = "X"\nname = "Ações"\n'
    assert digest == sha256(content).hexdigest()


def test_a_rule_books_accents_and_spaces_have_one_spelling(desk):
    text, _ = read_text(desk.file('name =\xa0"Sa\u0303o\xa0Paulo"'))
    assert text == 'name = "S\xe3o Paulo"'


def test_a_rule_book_has_a_size_limit(desk):
    with pytest.raises(BadInput, match="limit of 1 MiB"):
        read_text(desk.file("#" * (2**20 + 1)))
