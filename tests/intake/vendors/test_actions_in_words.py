import pytest

HEAD = "Symbol,Ex Date,Purpose\n"


def actions(desk, text):
    rows = desk.read("actions", text).rows
    return [f"{row.fact.type} {row.fact.content}" for row in rows]


@pytest.mark.parametrize(
    ("words", "meaning"),
    [
        ("Stock Split From Rs.10/- to Rs.2/-", ["split new 10, old 2"]),
        (
            "Face Value Split (Sub-Division) - From Rs 5/- Per Share To Re 1/-",
            ["split new 5, old 1"],
        ),
        ("Consolidation from Re 1 to Rs 10", ["split new 1, old 10"]),
        ("4-for-1 stock split", ["split new 4, old 1"]),
        ("Reverse split 10:1", ["split new 1, old 10"]),
        ("Bonus 1:2", ["stock_dividend new 1, old 2"]),
        ("5% stock dividend", ["stock_dividend new 5, old 100"]),
        ("Rights 1:5 @ Rs 60", ["rights new 1, old 5, price 60"]),
        ("Interim Dividend - Rs. - 0.1100", ["dividend amount 0.11"]),
        (
            "AGM/Div Rs 2.50 Per Sh/Spl Div Re 1",
            ["dividend amount 2.5", "special_dividend amount 1"],
        ),
        ("Dividend \u2013 Rs 2", ["dividend amount 2"]),
        ("Annual General Meeting", []),
    ],
)
def test_plain_words_are_read(desk, words, meaning):
    desk.lists("X", "INR")
    assert (actions(desk, f"{HEAD}X,2020-01-02,{words}"), desk.warnings) == (meaning, "")


@pytest.mark.parametrize(
    "words",
    [
        *("Split 1:5", "Split 10 to 2", "Split From Rs 2 To Rs 10", "Bonus Debentures 1:1"),
        *("Dividend 50%", "Rights 1:5 @ Premium Rs 50", "Bonus 1:1 (Cancelled)", "Bonus 0:1"),
        *("Demerger", "Buy Back", "Spin Off", "Dividend"),
    ],
)
def test_other_words_are_listed(desk, words):
    text = f"{HEAD}A,2020-01-02,Bonus 1:1\nA,-,{words}"
    assert actions(desk, text) == ["stock_dividend new 1, old 1"]
    assert "did not read 1 action" in desk.warnings
    assert f"('{words}' in row 3)" in desk.warnings


@pytest.mark.parametrize(
    "headings", ["Dividend Amount,Dividend Type", "Dividend,Remarks", "value,action"]
)
def test_one_column_may_hold_amounts_and_factors(desk, headings):
    cells = ["0.24,Regular Cash", "4,Stock Split", "2,Special Cash", "0.3,Rights", ",Bonus issue"]
    text = f"Date,Ticker,{headings}\n" + "".join(f"2020-01-02,A,{each}\n" for each in cells)
    read = ["dividend amount 0.24", "split new 4, old 1", "special_dividend amount 2"]
    assert actions(desk, text) == read
    assert "('Rights' in row 5, 'Bonus issue' in row 6)" in desk.warnings


def test_a_vendors_row_without_an_ex_date_is_left_out(desk):
    text = "Symbol,Ex Date,Type,Amount (cents)\nA,2020-01-02,Final Dividend 2019,24\nA,N/A,Cash,9"
    assert actions(desk, text) == ["dividend amount 0.24"]
    assert "left out 1 row with no ex-date (3)" in desk.warnings


def test_a_value_beside_a_spun_off_company_is_not_taken_for_cash(desk):
    text = "date,ticker,action,value,contraticker\n2020-01-02,A,spinoff,0.25,B"
    assert actions(desk, text) == []
    assert "('spinoff' in row 2)" in desk.warnings
