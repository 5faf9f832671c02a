import pytest

KEY = "BBEX3.D.USD.EUR.BB.AC.000"


@pytest.mark.parametrize(
    "text",
    [
        "DATE,TIME PERIOD,Dollar/Euro (EXR.D.USD.EUR.SP00.A)\n2020-01-02,02 Jan 2020,1.25",
        f",{KEY},{KEY}_FLAGS\n,A rate,\nunit,USD,\nlast update,2020-02-03 10:00:00,\n"
        "2020-01-01,.,none\n2020-01-02,1.25,",
        f'"";{KEY};{KEY}_FLAGS\nEinheit;USD;\nQuelle;EZB;\n2020-01-02;1,25;',
        "observation_date,DEXUSEU\n2020-01-01,.\n2020-01-02,1.25",
    ],
)
def test_a_series_name_gives_its_pair(desk, text):
    assert desk.facts("fx", text) == ["EUR/USD on 2020-01-02: 1.25"]


def test_a_series_may_have_the_dollar_as_its_base(desk):
    assert desk.facts("fx", "DATE,DEXSZUS\n2020-01-02,0.75") == ["USD/CHF on 2020-01-02: 0.75"]


@pytest.mark.parametrize("name", ["EXR.M.USD.EUR.SP00.A", "EXUSEU", "DEXQQUS"])
def test_monthly_and_unknown_series_are_refused(desk, name):
    assert "need a 'rate' column" in desk.refusal("fx", f"date,{name}\n2020-01-01,1.25")


@pytest.mark.parametrize(
    ("options", "base"),
    [
        ({}, "USD"),
        ({"currency": "BRL"}, "USD"),
        ({"currency": "EUR"}, "EUR"),
        ({"security": "EUR/BRL", "currency": "BRL"}, "EUR"),
    ],
)
def test_the_options_name_the_base_of_a_ptax_answer(desk, options, base):
    text = '{"value": [{"cotacaoVenda": 4.5, "dataHoraCotacao": "2020-01-02 13:00:00.1"}]}'
    assert desk.facts("fx", text, **options) == [f"{base}/BRL on 2020-01-02: 4.5"]


@pytest.mark.parametrize(
    "rest",
    ['"date": "2020-01-02", "rates": {"USD": 1.25}', '"rates": {"2020-01-02": {"USD": 1.25}}'],
)
def test_json_may_have_the_base_beside_its_rates(desk, rest):
    text = f'{{"amount": 1.0, "base": "CHF", {rest}}}'
    assert desk.facts("fx", text, currency="EUR") == ["CHF/USD on 2020-01-02: 1.25"]
    assert "for an amount of '10'" in desk.refusal("fx", text.replace("1.0", "10.0"))


@pytest.mark.parametrize(
    "text",
    [
        "date,base,quote,units,rate\n2020-01-02,JPY,NOK,100,8.1",
        "BASE_CUR;QUOTE_CUR;UNIT_MULT;TIME_PERIOD;OBS_VALUE\nJPY;NOK;2;2020-01-02;8.1",
        "02 Jan 2020 #1\nCountry|Currency|Amount|Code|Rate\nJapan|yen|100|JPY|8.1",
        "Date;D0;Value\n2020-01-02;JPY100;8.1",
        "Date,100 JPY,TWI\n2020-01-01,0,7\n2020-01-02,8.1,7",
        "Date,NOK / 100 JPY\n2020-01-02,8.1",
        "Date,NOK per 100 units of Japanese yen\n2020-01-02,8.1",
        "Date,Pair,Rate per 100\n2020-01-02,JPY/NOK,8.1",
        "NOK per 100 units of foreign currency\nDate,JPY\n2020-01-02,8.1",
        "date,FXJPYNOK\n2020-01-01,Bank holiday\n2020-01-02,0.081",
        "Title,JPY1=NOK,An index\nUnits,NOK,Index\nSource,X,Y\n2020-01-02,0.081,61",
    ],
)
def test_a_rate_is_for_one_unit(desk, text):
    assert desk.facts("fx", text, currency="NOK") == ["JPY/NOK on 2020-01-02: 0.081"]


def test_the_size_of_rates_may_show_that_they_are_prices_in_the_home_currency(desk):
    facts = desk.facts("fx", "Date,USD,EURO,YEN\n2020-01-02,71,80,65", currency="INR")
    assert [fact.replace(" on 2020-01-02", "") for fact in facts] == [
        "EUR/INR: 80",
        "JPY/INR: 0.65",
        "USD/INR: 71",
    ]
    assert "(JPY per 100)" in desk.warnings


def test_a_rate_per_hundred_that_does_not_say_so_gets_a_warning(desk):
    desk.read("fx", "date,base,quote,rate\n2020-01-02,JPY,NOK,8.1")
    assert "upside down or per 100 (one JPY buys 8.1 NOK)" in desk.warnings
