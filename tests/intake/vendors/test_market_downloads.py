"""The conventions of exchanges' and vendors' price files, with invented values."""

from datetime import date, timedelta

import pytest


@pytest.mark.parametrize(
    "text",
    [
        "TradDt,TckrSymb,ClsPric,LastPric,TtlTradgVol\n2020-01-15,A,7.5,7.4,300",
        "SYMBOL, DATE1, LAST_PRICE, CLOSE_PRICE, TTL_TRD_QNTY\nA, 15-Jan-2020, 7.4, 7.5, 300",
        "SC_CODE,CLOSE,NO_OF_SHRS,ISIN_CODE,TRADING_DATE\nA,7.5,300,XX0000000000,15-Jan-20",
        "RptDt;TckrSymb;LastPric;TradQty;FinInstrmQty\n2020-01-15;A;7,5;2;300",
        "PERMNO,date,TICKER,PRC,VOL\n1,20200115,A,7.5,300",
        "Exchange Date,Close,Volume\n15-Jan-2020,7.5,300",
        "Data,Otwarcie,Zamkniecie,Wolumen\n2020-01-15,7.1,7.5,300",
        "Datum;Letzter;Schlusskurs;Umsatz in €;Umsatz in Stück\n15.01.2020;7,4;7,5;2.250;300",
        "Data;Último;Schluss;Volume\n15/01/2020;7,4;7,5;300",
    ],
)
def test_the_close_and_the_shares_traded_are_found(desk, text):
    (close,) = desk.read("prices", text, security="A").closes.facts()
    assert (str(close.day), str(close.close), close.volume) == ("2020-01-15", "7.5", 300)


def test_other_series_under_a_shares_ticker_are_left_out(desk, either_path):
    text = "SYMBOL,SERIES,CLOSE,TIMESTAMP\n" + "".join(
        f"{row},15-JAN-2020\n" for row in ("A,BL,7", "A,EQ,7.5", "A,N1,990", "B,BE,3")
    )
    assert desk.closes(text) == ["2020-01-15 A 7.5", "2020-01-15 B 3"]
    assert "left out 2 rows of block deals" in desk.notes
    assert desk.closes("date,ticker,series,close\n2020-01-15,A,X,7") == ["2020-01-15 A 7"]


def test_a_heading_of_several_lines_may_end_in_its_security(desk):
    field = "Fechamento\najust p/ prov\nEm moeda orig"
    text = f'Data;"{field}\nA";"{field}\nB"\n15/01/2020;7,5;3'
    assert desk.closes(text) == ["2020-01-15 A 7.5", "2020-01-15 B 3"]
    assert "only adjusted closes" in desk.warnings


@pytest.mark.parametrize(("verb", "warned"), [("are", True), ("are not", False)])
def test_a_title_may_say_that_closes_are_adjusted(desk, verb, warned):
    desk.closes(f"Figures {verb} adjusted for splits\n\ndate,close\n2020-01-15,7", security="A")
    assert ("title says" in desk.warnings) == warned


@pytest.mark.parametrize(
    ("days", "period"),
    [
        ([date(2020, 1, 6) + timedelta(7 * week) for week in range(6)], "week"),
        ([*(date(2020, month, 1) for month in range(1, 7)), date(2020, 6, 17)], "month"),
        ([date(2020, 1, 3) + timedelta(7 * week) for week in range(6)], None),
        ([date(2020, 1, 6) + timedelta(day) for day in (0, 1, 2, 3, 4, 7)], None),
    ],
)
@pytest.mark.parametrize("kind", ["prices", "actions"])
def test_rows_for_weeks_or_months_get_a_warning(desk, kind, days, period):
    text = "Date,Open,Close,Dividends\n" + "".join(f"{day},7,8,0.1\n" for day in days)
    desk.read(kind, text, security="A")
    assert f"first day of a {period}" in desk.warnings if period else not desk.warnings


def test_a_running_sessions_row_is_left_out_only_at_the_top(desk, either_path):
    assert desk.closes("date,close\n11:05,8\n2020/01/15,7\n", security="A") == ["2020-01-15 A 7"]
    assert "a time but no day (row 2 has 11:05)" in desk.warnings
    text = "date,close\n2020/01/16,9\n11:05,8\n2020/01/15,7\n"
    assert "'11:05' is not a date" in desk.refusal("prices", text, security="A")


def test_a_last_column_may_lack_its_heading_but_not_between_commas(desk):
    text = "Date;Close;Turnover\n2020-01-15;7;70;71\n2020-01-16;8;80;81\n"
    assert desk.closes(text, security="A") == ["2020-01-15 A 7", "2020-01-16 A 8"]
    assert "column 4, which has no heading" in desk.warnings
    for faulty in (text.replace(";", ","), text.replace(";81", "")):
        assert "beyond the last heading" in desk.refusal("prices", faulty, security="A")


def test_a_funds_valuations_are_not_taken_for_local_closes(desk):
    text = "Holdings as of 2020-01-15\nTicker,Price,Market Currency\nE,7,EUR\n"
    assert desk.closes(text) == ["2020-01-15 E 7"]
    assert "in its own currency" in desk.warnings
    assert "in its own currency" in desk.refusal("prices", text + "A,8,USD")
    assert len(desk.closes(text + "A,8,USD", columns={"currency": "Market Currency"})) == 2


def test_quotes_in_currencies_before_the_real_are_left_out(desk):
    def record(day, currency):
        start = f"01{day}02{'ABCD3':12}010".ljust(52) + currency.ljust(4)
        return f"{start:0<108}{750:013}".ljust(210, "0") + "0000001".ljust(35, "0") + "\n"

    text = record("19940630", "CR$") + record("19940704", "R$")
    (close,) = desk.read("prices", text, currency="BRL").closes.facts()
    assert (str(close.day), str(close.close)) == ("1994-07-04", "7.5")
    assert "1 quote in currencies before the real" in desk.warnings
