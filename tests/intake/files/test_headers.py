"""Several header rows, titles, second tables and headings in other languages."""

import pytest

from ledger.intake import read_levels
from ledger.intake.delivery import ReadOptions

pytestmark = pytest.mark.usefixtures("either_path")

HEAD = "Date,Symbol,Close\n"
BOTH = ["2020-01-02 A 1.5", "2020-01-02 B 2"]
BARS = "2020-01-02,10,11,12,9,700\n2020-01-03,11,13,14,11,800\n2020-01-06,13,14,15,12,900"


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "Datum,Kürzel,Schluss\n2020-01-02,A,1.5\n2020-01-02,B,2",
        ",A,,B\nDates,Last Price,Dates,Last Price\nDates,PX_LAST,Dates,PX_LAST\n"
        "2020-01-02,1.5,2020-01-02,2",
        "Start,2020-01-02\nName,ALPHA,BETA\nCode,A,B\n2020-01-02,1.5,2",
        "Name,ALPHA,ALPHA,BETA\nCode,A(UP),A(MV),B(UP)\n2020-01-02,1.5,900,2",
        "A\nDate,Close\n2020-01-02,1.5\n\nB\nDate,Close\n2020-01-02,2",
        HEAD + "2020-01-02,A,1.5\n\nSymbol,Close,Date\nB,2,2020-01-02",
        HEAD + "2020-01-02,A,1.5\n\nSmall companies\n" + HEAD + "2020-01-02,B,2",
        "As of 2020-01-02\nStock Code,Close\nA,1.5\nB,2",
        "Session,Kennung,Close\n2020-01-02,A,1.5\n2020-01-02,B,2",
        "日付,コード,終値\n2020年1月2日,A,1.5\n2020年1月2日,B,2".encode("cp932"),
        "日期,證券代號,收盤價\n109/01/02,A,1.5\n1090102,B,2",
    ],
)
def test_each_header_gives_the_same_closes(desk, text):
    assert (desk.closes(text), desk.warnings) == (BOTH, "")


@pytest.mark.parametrize("table", ["Dividends\nDate,Amount\n2020-01-03,9", "FROM,TOTAL\n0,100"])
def test_a_second_table_of_another_kind_is_left_out(desk, table):
    assert desk.closes(f"{HEAD}2020-01-02,A,1.5\n\n{table}") == BOTH[:1]
    assert "left out another table, which has other columns (from row 4)" in desk.warnings


def test_a_table_among_the_titles_gets_a_warning(desk):
    desk.closes(HEAD + "2020-01-02,A,1.5\n\nDate,Symbol,Close,Volume\n2020-01-02,B,2,5")
    assert "another table, above the one that was read (from row 1)" in desk.warnings


def test_each_table_has_the_day_of_its_own_title(desk):
    text = "As of 2020-01-02\nTicker,Shares\nA,1\nB,2\n\nAs of 2020-01-03\nTicker,Shares\nB,3"
    second = "composition of 2020-01-03: B 3"
    assert desk.facts("composition", text) == ["composition of 2020-01-02: A 1, B 2", second]
    assert desk.facts("composition", text, sheet="table 2") == [second]
    assert "two tables for 2020-01-02" in desk.refusal("composition", text.replace("-03", "-02"))


def test_a_title_with_known_words_is_no_header(desk):
    file = desk.file("Index Level :,Price\nCurrency :,USD\n\nDate,An index\n2020-01-02,1000.5")
    assert [str(level.value) for level in read_levels(file, ReadOptions())] == ["1000.5"]


def test_a_row_of_currencies_in_a_wide_header_gets_a_warning(desk):
    desk.closes("Name,ALPHA\nCode,A\nCurrency,EUR\n2020-01-02,1.5")
    assert "'Currency' has 'EUR'" in desk.warnings


def test_one_shares_prices_show_themselves_by_their_values(desk):
    closes = desk.closes("Päivä,Avaus,Päätös,Ylin,Alin,Vaihto\n" + BARS, security="A")
    assert closes == ["2020-01-02 A 11", "2020-01-03 A 13", "2020-01-06 A 14"]
    assert "took 'Päätös'" in desk.warnings


def test_a_few_similar_prices_under_tickers_stay_securities(desk):
    assert len(desk.closes("Date,V,W,X,Y,Z\n" + BARS, currency="USD")) == 15
    assert desk.warnings == ""


@pytest.mark.parametrize(
    "header", ["Date,A,B\n,Total return,Total return", "Date,Close,Volume\n,Total return,"]
)
def test_a_second_header_row_that_is_not_understood_gets_a_warning(desk, header):
    desk.closes(f"{header}\n2020-01-02,1,2", security="A")
    assert "check that it changes nothing ('Total return')" in desk.warnings
