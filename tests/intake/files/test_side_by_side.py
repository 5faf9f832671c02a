import pytest

pytestmark = pytest.mark.usefixtures("either_path")

ROWS = "2020-01-02,1,2020-01-03,5\n2020-01-03,2,,\n"
SPACED = "2020-01-02,1,,2020-01-03,5\n2020-01-03,2,,,\n"


@pytest.mark.parametrize(
    "text",
    [
        ",A,,B\nDates,PX_LAST,Dates,PX_LAST\n" + ROWS,
        "A,,B,\nDate,PX_LAST,Date,PX_LAST\n" + ROWS,
        "A,A,B,B\nDate,Close,Date,Close\n" + ROWS,
        "Date,A,Date,B\n" + ROWS,
        "Date_A,Close_A,Date_B,Close_B\n" + ROWS,
        "A,,,B,\nDate,PX_LAST,,Date,PX_LAST\n" + SPACED,
        "Security,A,,Security,B\nPeriod,D,,Period,D\n,,,,\nDate,PX_LAST,,Date,PX_LAST\n" + SPACED,
    ],
)
def test_each_block_keeps_its_own_dates(desk, text):
    assert desk.closes(text) == ["2020-01-02 A 1", "2020-01-03 A 2", "2020-01-03 B 5"]


def test_the_first_block_may_end_first(desk):
    text = "Date,A,Date,B\n2020-01-02,1,2020-01-03,5\n,,2020-01-06,6"
    assert desk.closes(text) == ["2020-01-02 A 1", "2020-01-03 B 5", "2020-01-06 B 6"]


def test_blocks_may_be_currency_pairs(desk):
    assert desk.facts("fx", "Date,EURUSD Curncy,Date,USDBRL Curncy\n" + ROWS) == [
        "EUR/USD on 2020-01-02: 1",
        "EUR/USD on 2020-01-03: 2",
        "USD/BRL on 2020-01-03: 5",
    ]


def test_a_close_without_a_date_in_its_block_is_refused(desk):
    refusal = desk.refusal("prices", "Date,A,Date,B\n" + ROWS + "2020-01-06,3,,7")
    assert "row 4, column 'Date B': the value is missing" in refusal


@pytest.mark.parametrize(
    "text",
    [
        "Date,PX_LAST,Date,PX_LAST\n" + ROWS,
        "A,,B,\nAlpha,,Beta,\nDate,PX_LAST,Date,PX_LAST\n" + ROWS,
        "A,,B,,\nDate,PX_LAST,,Date,PX_LAST\n" + SPACED,
        ",A,,B\n" + ROWS,
        "A,,B,\n" + ROWS,
        "Date,A,,B\n" + ROWS,
        "Date,A,Date.1,B\n" + ROWS,
    ],
)
def test_blocks_in_doubt_are_refused_as_such(desk, text):
    assert "side by side" in desk.refusal("prices", text, currency="USD")


def test_one_security_above_all_fields_is_not_taken_for_another(desk):
    text = ",A,A\n,PX_LAST,PX_VOLUME\n2020-01-02,1.5,10"
    assert desk.closes(text) == ["2020-01-02 A 1.5 (volume 10)"]
    assert "names 'A', not 'B'" in desk.refusal("prices", text, security="B")
