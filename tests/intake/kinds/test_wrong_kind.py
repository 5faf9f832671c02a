import pytest

PRICES = "date,ticker,close\n2020-01-02,A,7"


@pytest.mark.parametrize(
    ("given", "text", "meant"),
    [
        ("fx", PRICES, "prices"),
        ("actions", PRICES, "prices"),
        ("prices", "date,base,quote,rate\n2020-01-02,EUR,USD,1.1", "fx"),
        ("prices", "ex_date,security,type,amount\n2020-01-02,A,dividend,1", "actions"),
        ("fx", "date,security,weight\n2020-01-02,A,1", "composition"),
        ("prices", "security,currency\nX,USD", "securities"),
        ("holidays", "from,country,rate\n2020-01-02,BR,0", "taxes"),
    ],
)
def test_a_refusal_names_the_kind_that_the_headings_suggest(desk, given, text, meant):
    assert f"suggest `import {meant}`, not `import {given}`" in desk.refusal(given, text)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("prices", PRICES + "x"),
        ("prices", "Date,Close,Dividends\n2020-01-02,x,0"),
        ("actions", "date,ticker,close,dividends\n2020-01-02,A,7,x"),
        ("actions", "date,security,type,price,currency\n2020-01-02,A,delisting,x,USD"),
        ("fx", "Date,Open,Close\n2020-01-02,1,x"),
        ("prices", "data,fech_historico,tipo\n15/01/2020,x,ON"),
        ("composition", "ticker,currency\nX,USD"),
    ],
)
def test_a_fault_in_the_right_kind_gets_no_hint(desk, kind, text):
    assert "suggest" not in desk.refusal(kind, text, security="A")


def test_currencies_are_not_listed_as_securities(desk):
    text = "Date,USD,JPY\n2020-01-02,1.1,120"
    assert "import it as fx" in desk.refusal("prices", text, currency="EUR")
    assert len(desk.closes("Date,USD,ABC\n2020-01-02,1.1,120", currency="EUR")) == 2
