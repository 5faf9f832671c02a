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
