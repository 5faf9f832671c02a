"""Columns that could change what the others mean, and files that check themselves."""

from decimal import Decimal

import pytest


def row(headings, cells):
    return f"Date,Ticker,{headings}\n2020-01-02,A,{cells}"


@pytest.mark.parametrize(
    ("headings", "cells", "close"),
    [
        ("close,closeadj,closeunadj", "25,24,100", "100"),
        ("Close,Close (as traded)", "25,100", "100"),
        ("Close (cents),Volume ('000)", "250,1.5", "2.5 (volume 1500)"),
        ("Close,Prev Close,Adjustment Factor,Type", "25,24,1.0,Equity", "25"),
        ("Close,Volume,Turnover", "10,300,3050", "10 (volume 300)"),
        ("Close,Volume,Turnover (Lacs)", "10,300000,30.5", "10 (volume 300000)"),
    ],
)
def test_a_close_is_taken_as_traded_and_in_plain_units(desk, headings, cells, close):
    assert (desk.closes(row(headings, cells)), desk.warnings) == ([f"2020-01-02 A {close}"], "")


@pytest.mark.parametrize(
    ("kind", "headings", "cells", "named"),
    [
        ("prices", "Close,Price Multiplier", "25,0.01", "'Price Multiplier' has '0.01'"),
        ("prices", "Price,Price Type", "25,Bid", "'Price Type' has 'Bid'"),
        ("prices", "CLOSE,LEGALCLOSEPRICE", "25,25.1", "not 'LEGALCLOSEPRICE'"),
        ("prices", "Close,Per", "25,W", "weeks or months"),
        ("prices", "Close,Volume,Turnover", "25,100,10000", "'Turnover' is 4 times that"),
        ("actions", "Dividend,Unit", "24,cents", "'Unit' has 'cents'"),
        ("actions", "Dividend,Bonus", "2,10%", "'Bonus' has '10%'"),
        ("actions", "Dividend,Dividend Type", "2,Odd", "'Dividend Type' 'Odd'"),
        ("composition", "Shares,Liquidity Factor", "10,0.5", "'Liquidity Factor' has '0.5'"),
        ("composition", "Index Shares,IWF", "10,0.5", "'IWF' has '0.5'"),
    ],
)
def test_a_column_that_could_change_the_meaning_is_named(desk, kind, headings, cells, named):
    desk.read(kind, row(headings, cells))
    assert named in desk.warnings


@pytest.mark.parametrize("turnover", ["2885000", "2885"])
def test_the_turnover_shows_volumes_to_be_in_lots(desk, turnover):
    closes = desk.closes(row("close,vol,amount", f"10,2880.86,{turnover}"))
    assert closes == ["2020-01-02 A 10 (volume 288086)"]
    assert "lots of 100 shares" in desk.warnings


@pytest.mark.parametrize("cells", ["0.00,0", "0,", "0E+00,0", "Suspended,0", "-10.5,0", "-,-"])
def test_an_untraded_share_is_left_out_and_counted(desk, either_path, cells):
    text = row("Close,Volume", "1,5") + f"\n2020-01-02,B,{cells}\n-,E,-,-\nBanks,,,"
    assert desk.closes(text) == ["2020-01-02 A 1 (volume 5)"]
    assert "left out 2 rows with no close (3, 4)" in desk.warnings


@pytest.mark.parametrize(
    ("headings", "first", "second", "floats", "warning"),
    [
        ("Shares,IWF,Weight", "1000,1,0.8", "1000,0.25,0.2", (1, 0.25), ""),
        ("Shares,FIF", "1000,100", "1000,25", (1, 0.25), ""),
        ("Index Shares,IWF,Price,Weight", "1000,1,7,0.8", "250,0.25,7,0.2", None, ""),
        ("Shares,Part F,Price,Weight", "1000,1,7,80", "1000,0.25,7,20", (1, 0.25), "'Part F'"),
        ("Shares,Free Float,Price,Weight", "1000,1,7,0.8", "250,0.25,7,0.2", None, "include"),
        ("Shares,Price,Weight", "1000,7,0.8", "1000,7,0.2", None, "do not give the file's own"),
    ],
)
def test_factors_are_held_against_the_weights(desk, headings, first, second, floats, warning):
    (found,) = desk.read("composition", row(headings, f"{first}\n2020-01-02,B,{second}")).rows
    assert found.fact.free_floats == floats
    assert warning in desk.warnings if warning else not desk.warnings


def test_weights_are_scaled_without_a_funds_cash(desk):
    text = row("Asset Class,Weight", "Equity,60\n2020-01-02,B,Equity,20\n2020-01-02,USD,Cash,20")
    (found,) = desk.read("composition", text).rows
    assert found.fact.weights == (Decimal("0.75"), Decimal("0.25"))
    assert "those had 20.00% on 2020-01-02" in desk.warnings


@pytest.mark.parametrize(
    "line", ["USD,US Dollar,9", "Cash&Other,,9", "Total,,9", ",A fund,9", "Banks,,"]
)
def test_a_line_that_is_no_holding_is_left_out(desk, line):
    text = f"As of 2020-01-02\nHoldingsTicker,Name,Shares\nA,Co,1\n{line}\nB,Co,2"
    assert desk.facts("composition", text, currency="USD") == [
        "composition of 2020-01-02: A 1, B 2"
    ]


def test_a_code_gives_way_to_the_names_that_the_ledger_knows(desk):
    assert desk.closes("Date,Local Code,Name,Close\n2020-01-02,77,A,1") == ["2020-01-02 A 1"]
    assert desk.closes("Date,SECID,Close\n2020-01-02,X7,1", security="A") == ["2020-01-02 A 1"]


@pytest.mark.parametrize(
    ("kind", "headings", "cells", "content"),
    [
        ("prices", "Close,Price Code", "5,C", "5"),
        ("prices", "Close,Unadjusted Close", "5,", "5"),
        ("actions", "Dividend,Subject", "2,Notice to holders", "amount 2"),
        ("actions", "Dividend,Payment Type", "2,Cash/Stock", "amount 2"),
        ("composition", "Ticker,Shares,FF,Capping", "A,9,800,Y", "A 9"),
        ("fx", "Base,Quote,Rate,Amount", "EUR,USD,1.1,1000", "1.1"),
    ],
)
def test_a_column_that_only_looks_like_one_of_ours_is_not_used(
    desk, kind, headings, cells, content
):
    delivery = desk.read(kind, f"Date,{headings}\n2020-01-02,{cells}", security="A")
    (fact,) = [row.fact for row in delivery.rows] or delivery.closes.facts()
    assert fact.content == content
