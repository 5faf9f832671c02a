import pytest

HEAD = "date,security,weight\n"


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "2020-01-02,B,0.398\n2020-01-02,A,0.60",
        HEAD + "2020-01-02,B,39.8%\n2020-01-02,A,60 %\nTotal,,99.8%",
        "Stand 02.01.2020\nTicker;Gewichtung (%)\nB;39,8\nA;60",
        HEAD + "2020-01-02,B,39.8\n2020-01-02,A,60",
        "date,security,weight %\n2020-01-02,B,0.398\n2020-01-02,A,0.6",
    ],
)
def test_weights_near_a_whole_are_kept_as_typed(desk, text):
    assert desk.facts("composition", text) == ["composition of 2020-01-02: A 0.6, B 0.398"]


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        ("A,0.5 B,0.48", "add up to 0.98, not to 1 within 1%"),
        ("A,50 B,40", "add up to 90, not to 1 within 1%"),
        ("A,0.5 A,0.5", "A stands twice on one day, here and in row 2"),
        ("A,1 B,", "row 3, column 'weight': is missing"),
        ("A,1.5 B,-0.5", "row 3, column 'weight': cannot be negative"),
    ],
)
def test_an_unsound_composition_is_refused(desk, rows, problem):
    text = HEAD + "".join(f"2020-01-02,{row}\n" for row in rows.split())
    assert problem in desk.refusal("composition", text)


def test_shares_beat_weights_and_a_missing_factor_is_one(desk):
    text = "date,security,weight,shares,free_float\n2020-01-02,A,9,100,50%\n2020-01-02,B,9,200,"
    (row,) = desk.read("composition", text).rows
    assert (row.fact.shares, row.fact.free_floats) == ((100, 200), (0.5, 1))
    assert (row.fact.weights, row.fact.cap_factors) == (None, None)


def test_each_day_has_its_own_form(desk):
    text = "date,security,weight,shares\n2020-01-02,A,1,\n2020-01-03,A,,5\n2020-01-06,A,,"
    facts = [row.fact for row in desk.read("composition", text).rows]
    sizes = [(fact.weights, fact.shares) for fact in facts]
    assert sizes == [((1,), None), (None, (5,)), (None, None)]


def test_a_day_is_withdrawn_when_all_its_rows_are(desk):
    text = "date,security,status\n2020-01-02,A,withdrawn\n2020-01-03,A,withdrawn\n2020-01-03,B,"
    assert desk.facts("composition", text) == [
        "composition of 2020-01-02: withdrawn",
        "composition of 2020-01-03: B",
    ]


def test_a_funds_cash_and_derivatives_are_left_out(desk):
    text = """An invented fund
Fund Holdings as of,"Jan 02, 2020"
Inception Date,"May 15, 2000"

Ticker,Name,Asset Class,Weight (%),Shares
A,ALPHA,Equity,90.00,"1,200.00"
USD,USD CASH,Cash,10.00,"-5,000.00"
-,UNLISTED RIGHT,Equity,0.00,7.00

"Holdings are subject to change, without notice."
REF-1234
"""
    assert desk.facts("composition", text) == ["composition of 2020-01-02: A 1200"]
    assert "left out 1 row of cash" in desk.notes
    assert "left out 1 row with no ticker (8)" in desk.warnings


def test_a_brazilian_portfolios_title_has_the_day_first(desk):
    text = (
        "XXXX - Carteira do Dia 05/12/23\nCódigo;Ação;Qtde. Teórica;Part. (%)\n"
        "A;ALFA;1.200.300;100,000;\nQuantidade Teórica Total;;1.200.300;100,000\nRedutor;;1,5\n"
    )
    facts = desk.facts("composition", text.encode("latin-1"))
    assert facts == ["composition of 2023-12-05: A 1200300"]


def test_members_without_a_size_get_a_warning_if_a_column_went_unread(desk):
    desk.read("composition", "date,security,wgt\n2020-01-02,A,1")
    assert "neither 'weight' nor 'shares' among wgt" in desk.warnings


@pytest.mark.parametrize(
    "text",
    [
        'Holdings as of,"15 jan 2020"\nCódigo,Peso (%),Cotas,Setor\nA,"99,5",1.200,Energia\n'
        'BRL,"0,5",30,Cash and/or Derivatives',
        "date,company,ticker,shares\n01/15/2020,ALPHA,A,1200\n01/15/2020,A CASH FUND,,30",
        "Daily Holdings (%)  01/15/2020\nTicker,Shares,Asset Class\nA,1200,Stock\n-X-,3,Cash Bal",
        "Fondsposition per,15.Jan2020\nTicker,Anteile\nA,1200",
        "Basket Trade Date,2020-01-15\nTicker,Type,Shares\nA,EQUITY,1200\nA,SWAP,30",
        "As of 15-Jan-2020\nISIN,Number of Shares\nA,1200\nUnassigned,30",
    ],
)
def test_each_funds_file_gives_its_shares(desk, text):
    assert desk.facts("composition", text) == ["composition of 2020-01-15: A 1200"]


@pytest.mark.parametrize("headings", ["ticker,shares", "security,shares,note"])
def test_a_member_without_a_name_is_refused_in_a_plain_list(desk, headings):
    text = f"date,{headings}\n2020-01-02,,5\n2020-01-02,A,7"
    assert "the value is missing" in desk.refusal("composition", text)


def test_a_holding_is_listed_in_its_markets_currency(desk):
    text = "As of 2020-01-15\nTicker,Shares,Currency,Market Currency\nX,5,USD,JPY"
    (listed,) = desk.read("composition", text, currency="USD").listed
    assert listed.currency == "JPY"


def test_a_factor_counts_for_a_price_weighted_member_but_not_beside_a_weight(desk):
    text = "date,security,weight,cap_factor\n2020-01-02,A,{0},0.5\n2020-01-02,B,{0},"
    [row] = desk.read("composition", text.format("")).rows
    assert (row.fact.cap_factors, desk.warnings) == ((0.5, 1), "")
    [row] = desk.read("composition", text.format("50%")).rows
    assert row.fact.cap_factors is None
    assert "cap_factor do not count beside weights" in desk.warnings
