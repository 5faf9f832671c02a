"""Real downloads, with the figures that their README gives."""

from datetime import date
from decimal import Decimal

import pytest

from ledger.intake import read_levels
from ledger.intake.delivery import ReadOptions


@pytest.fixture
def vendor(shared_data, desk):
    desk.securities.clear()
    return shared_data / "vendor-files"


@pytest.mark.parametrize(
    ("file", "security", "currency", "day", "close"),
    [
        ("CCRO3.SA.csv", "CCRO3", "BRL", "2017-09-25", "17.93"),
        ("history_actions_CALM.csv", "CALM", "USD", "2022-01-04", "38.49"),
        ("single_ticker_3_headers_EPD.csv", "EPD", "USD", "1998-07-27", "5.3125"),
        ("multi_ticker_price_ticker_date.csv", "AAPL", "USD", "2014-01-03", "19.320715"),
        ("AAPL_HistoricalQuotes.csv", "AAPL", "USD", "2020-05-22", "318.89"),
        ("pt_CCRO3.csv", "CCRO3", "BRL", "2021-12-28", "11.78"),
        ("wkn_716460_historic.csv", "SAP", "EUR", "2021-05-14", "114.04"),
        ("PLTR_HistoricalData.csv", "PLTR", "USD", "2025-02-28", "84.92"),
        ("cac40_wide.xlsx", "AC FP Equity", "EUR", "2001-01-02", "40.6441"),
        ("WIKI-AAPL.csv", "AAPL", "USD", "2014-06-06", "645.57"),
        ("PCAR5.csv", "PCAR5", "BRL", "2010-11-29", "69.51"),
        ("COTAHIST_D04012016.TXT", "PETR4", "BRL", "2016-01-04", "6.87"),
        ("COTAHIST_D04012016.TXT", "CBEE3", "BRL", "2016-01-04", "0.00087"),
    ],
)
def test_a_vendors_file_gives_its_close(desk, vendor, file, security, currency, day, close):
    delivery = desk.read("prices", vendor / file, security=security, currency=currency)
    closes = {fact.key: fact.close for fact in delivery.closes.facts()}
    assert closes[date.fromisoformat(day), security] == Decimal(close)


def test_a_switch_between_pence_and_pounds_is_named_by_its_days(desk, vendor):
    desk.read("prices", vendor / "AET-L-1d-100x-error.csv", security="AET", currency="GBX")
    assert "higher from 2022-05-09 to 2022-05-19" in desk.warnings


def test_actions_beside_closes_are_read(desk, vendor):
    facts = desk.facts("actions", vendor / "WIKI-AAPL.csv", currency="USD")
    assert "split of AAPL ex 2014-06-09: new 7, old 1" in facts
    assert "dividend of AAPL ex 2014-05-08: amount 3.29" in facts


def test_a_last_cum_day_gives_the_next_session(desk, vendor):
    file = vendor / "GetListedCashDividends.json"
    facts = desk.facts("actions", file, security="ABEV3", currency="BRL")
    assert "dividend of ABEV3 ex 2021-12-20: amount 0.1334" in facts
    assert "interest_on_capital of ABEV3 ex 2021-12-20: amount 0.4702" in facts
    assert len(facts) == 29


@pytest.mark.parametrize(
    ("file", "day", "security", "shares"),
    [
        ("SMLLDia_15-12-23.csv", date(2023, 12, 15), "RRRP3", 235_661_666),
        ("IVV_holdings.csv", date(2023, 4, 6), "AAPL", 132_089_986),
    ],
)
def test_a_portfolio_is_a_composition(desk, vendor, file, day, security, shares):
    (row,) = desk.read("composition", vendor / file, currency="USD").rows
    held = dict(zip(row.fact.securities, row.fact.shares, strict=True))
    assert (row.fact.day, held[security]) == (day, shares)
    assert not held.keys() & {"USD", "XTSLA", "Redutor"}


def test_a_portfolios_members_add_up_to_its_total_row(desk, vendor):
    (row,) = desk.read("composition", vendor / "SMLLDia_15-12-23.csv", currency="BRL").rows
    assert sum(row.fact.shares) == 26_042_098_789


@pytest.mark.parametrize(
    ("file", "fixing"),
    [
        ("eurofxref-hist.zip", "EUR/BRL on 2010-11-29: 2.2739"),
        ("ptax_2024-12_CotacoesMoedasPeriodo.csv", "USD/BRL on 2024-12-02: 6.0634"),
    ],
)
def test_a_central_banks_file_gives_its_fixing(desk, vendor, file, fixing):
    assert fixing in desk.facts("fx", vendor / file)


def test_wide_day_first_prices_equal_the_clean_ones(desk, shared_data):
    folder = shared_data / "solactive-exercise"
    clean = desk.closes(folder / "prices.csv", currency="USD")
    assert len(clean) == 2640
    assert desk.closes(folder / "prices-as-delivered.csv", currency="USD") == clean


def test_official_levels_are_read(shared_data):
    levels = read_levels(shared_data / "brazil-2011" / "official.csv", ReadOptions())
    assert len(levels) == 279
    assert levels[1] == (date(2010, 11, 30), "GTR", Decimal("104.0819"))
