from datetime import date
from decimal import Decimal

import pytest

from ledger.errors import BadInput
from ledger.intake import read_levels
from ledger.intake.delivery import ReadOptions


def test_a_security_has_its_details_in_one_spelling(desk):
    text = "Security,Currency,Country,Exchange,ISIN,Ticker\nn,GBp,na,xlon,us0378331005,NA"
    assert desk.facts("securities", text) == [
        "details of n: currency GBX, country NA, exchange XLON, isin US0378331005, ticker NA"
    ]


def test_a_change_needs_no_currency_but_a_listing_does(desk):
    text = "security,currency,ticker,from\nX,,NEW,2020-01-02\n"
    assert "X needs one" in desk.refusal("securities", text)
    assert desk.facts("securities", text + "X,USD,OLD,")[0] == (
        "details of X from 2020-01-02: ticker NEW"
    )


@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [
        ("isin", "US0378331006", "is not an ISIN"),
        ("currency", "Dollar", "three-letter currency code"),
        ("country", "Brazil", "two-letter country code"),
        ("exchange", "NASDAQ", "four-character MIC"),
    ],
)
def test_a_malformed_code_is_refused(desk, column, value, cause):
    assert cause in desk.refusal("securities", f"security,{column}\nX,{value}", currency="USD")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("date,base,quote,rate\n2020-01-02,eur,USD,1.120", {}),
        ("Datum;Währungspaar;Kurs\n02.01.2020;EUR/USD;1,12", {}),
        ("date,EURUSD,EURJPY\n2020-01-02,1.12,N/A", {}),
        ("date,base,USD,EUR\n2020-01-02,EUR,1.12,1", {}),
        ("date,USD,\n2020-01-02,1.12,", {"currency": "EUR"}),
        ("Date,Open,Close\n2020-01-02,1.1,1.12", {"security": "EUR/USD"}),
        ("Price,Close,Open\nTicker,EURUSD=X,EURUSD=X\nDate,,\n2020-01-02,1.12,1.1", {}),
        ("CURRENCY,CURRENCY_DENOM,TIME_PERIOD,OBS_VALUE\nUSD,EUR,2020-01-02,1.12", {}),
    ],
)
def test_every_layout_gives_the_same_fixing(desk, text, options):
    assert desk.facts("fx", text, **options) == ["EUR/USD on 2020-01-02: 1.12"]


def test_a_base_is_never_guessed(desk):
    text = "Date, USD, \n2 January 2020, 1.12, "
    assert "name the base with --currency" in desk.refusal("fx", text)
    assert desk.facts("fx", desk.file(text, "eurofxref.csv")) == ["EUR/USD on 2020-01-02: 1.12"]


def test_a_files_name_may_give_its_pair(desk):
    file = desk.file("Date,Price\n2020-01-02,4.02", "USD_BRL Historical Data.csv")
    assert desk.facts("fx", file) == ["USD/BRL on 2020-01-02: 4.02"]


def test_a_ptax_bulletin_gives_the_ask_in_reais(desk):
    text = "02012020;978;B;EUR;4,5001;4,502;1,1193;1,1195\n"
    assert desk.facts("fx", text) == ["EUR/BRL on 2020-01-02: 4.502"]


def test_sources_stand_side_by_side_but_one_source_has_one_rate(desk):
    text = "date,base,quote,rate,source\n2020-01-02,EUR,USD,1.1,a\n2020-01-02,EUR,USD,1.2,b\n"
    assert len(desk.facts("fx", text)) == 2
    assert "two different values" in desk.refusal("fx", text.replace(",b\n", ",a\n"))
    assert "must be above zero" in desk.refusal("fx", text.replace("1.2", "0"))


def test_a_tax_rate_is_a_fraction_or_has_a_percent_sign(desk):
    text = "from,country,type,rate\n1996-01-01,BR,,0\n1996-01-01,BR,interest_on_capital,15%"
    assert desk.facts("taxes", text) == [
        "tax on interest_on_capital in BR from 1996-01-01: 0.15",
        "tax on payments in BR from 1996-01-01: 0",
    ]
    assert "15 is not between 0 and 1" in desk.refusal("taxes", text.rstrip("%"))


def test_a_holiday_is_closed_unless_it_is_open_or_short(desk):
    text = "calendar,date,open,short\nX,2020-01-02,,\nX,2020-01-04,TRUE,\nX,2020-01-06,,1\n"
    assert [fact.split()[-1] for fact in desk.facts("holidays", text)] == [
        "closed",
        "open",
        "short",
    ]
    assert "cannot be short" in desk.refusal("holidays", text + "X,2020-01-07,no,yes")


def test_reference_values_have_one_spelling(desk):
    text = (
        "date;security;Free Float;first_traded;general_partner;revenue;cannabis;sic;name;"
        "position;source_file\n2020-01-02;A;12,5%;31.12.1999;1;'-1.200,50;Yes;0700;NA;7;x.csv"
    )
    values = {row.fact.field: row.fact.value for row in desk.read("reference", text).rows}
    assert values == {
        "free_float": "0.125",
        "first_traded": "1999-12-31",
        "general_partner": "true",
        "revenue": "-1200.5",
        "cannabis": "true",
        "sic": "0700",
        "name": "NA",
    }


def test_an_empty_cell_says_nothing_and_unset_ends_a_value(desk):
    text = "date,security,free_float,company\n2020-01-02,A,Unset,\n"
    assert desk.facts("reference", text) == ["free_float of A from 2020-01-02: unset"]


def test_a_standard_field_is_checked_against_its_type(desk):
    refusal = desk.refusal("reference", "date,security,free_float\n2020-01-02,A,high")
    assert "row 2, column 'free_float': 'high' is not a number" in refusal


def test_reference_data_may_have_a_row_for_each_field(desk):
    text = "date,security,field,value\n2020-01-02,A,free_float,50%\n2020-01-02,A,company,Alpha"
    assert desk.facts("reference", text) == [
        "company of A from 2020-01-02: Alpha",
        "free_float of A from 2020-01-02: 0.5",
    ]


@pytest.mark.parametrize(
    ("text", "variant"),
    [
        ("date,level\n2020-01-02,1000.50", None),
        ("Date,Open,Close\n2020-01-02,9,1000.50", None),
        ("date,MYINDEX\n2020-01-01,.\n2020-01-02,1000.50", None),
        ("date,variant,index_level,divisor\n2020-01-02,ntr,1000.50,7", "NTR"),
        ("Datum;PR;Net return\n02.01.2020;;1.000,50", "NTR"),
    ],
)
def test_levels_are_read_long_or_by_variant(desk, text, variant):
    levels = read_levels(desk.file(text), ReadOptions())
    assert levels == [(date(2020, 1, 2), variant, Decimal("1000.50"))]


def test_two_levels_for_one_day_are_refused(desk):
    with pytest.raises(BadInput, match="2020-01-02 has two levels, 1 and 2"):
        read_levels(desk.file("date,level\n2020-01-02,1\n2020-01-02,2"), ReadOptions())
