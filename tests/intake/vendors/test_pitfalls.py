import pytest

FUND = "Holdings as of 2020-01-02\nTicker,Name,Shares,Market Currency\n"


def test_monthly_bars_of_a_pair_get_a_warning(desk):
    rows = "".join(f"2020-0{month}-01,1.5,1.4\n" for month in range(1, 8))
    desk.read("fx", "Date,Price,Open\n" + rows, security="EUR/USD")
    assert "first day of a month" in desk.warnings


@pytest.mark.parametrize("month", ["Okt. 2020", "Oct 20"])
def test_a_month_is_refused_as_such(desk, month):
    assert "fetch daily data" in desk.refusal("prices", f"Date,Close\n{month},1", security="A")


def test_intraday_prices_are_refused_as_such(desk):
    text = "Datetime,Ticker,Close\n2020-01-02 10:00,A,1\n2020-01-02 11:00,A,2"
    assert "several times of a day" in desk.refusal("prices", text)
    assert "several times" not in desk.refusal("prices", text.replace("A,2", "B,x"))


def test_an_empty_adjusted_close_does_not_vouch_for_the_close(desk):
    desk.closes("Date,Close,Stock Splits,Adj Close\n2020-01-02,1.5,0,", security="A")
    assert "usually adjusted for dividends" in desk.warnings


def test_dividends_without_their_splits_get_a_warning(desk):
    desk.read("actions", "Date,Dividends\n2020-01-02,0.5", security="A")
    assert "often adjusted for later splits" in desk.warnings


def test_a_holding_in_another_currency_than_its_namesake_gets_a_warning(desk):
    desk.read("composition", FUND + "A,Other Co,10,EUR\nL,London Co,20,GBP")
    assert "(A in EUR, not USD)" in desk.warnings


def test_two_companies_under_one_ticker_can_go_by_their_names(desk):
    text = FUND + "X,One Co,10,EUR\nX,Two Co,20,USD"
    refusal = desk.refusal("composition", text, currency="USD")
    assert "X stands for 'Two Co' here and for 'One Co' in row 3" in refusal
    assert "--column security=Name" in refusal
    (row,) = desk.read("composition", text, currency="USD", columns={"security": "Name"}).rows
    assert (row.fact.securities, row.fact.shares) == (("One Co", "Two Co"), (10, 20))
