from datetime import date

import pytest

pytestmark = pytest.mark.usefixtures("either_path")


def priced(*closes, separator=";"):
    rows = (f'2020-01-{index:02};A;"{close}"' for index, close in enumerate(closes, 1))
    return "\n".join(["date;security;close", *rows]).replace(";", separator)


def dated(*days):
    return "\n".join(["date;security;close", *(f"{day};A;1" for day in days)])


def last_words(closes):
    return [close.split()[-1] for close in closes]


@pytest.mark.parametrize(
    "written",
    [
        *("1234.50", "1234,5", "1,234.5", "1.234,50", "1 234,5", "1\xa0234,5", "1'234.5"),
        *("$1,234.50", "US$ 1.234,5", "1234.5 USD", "+1234.5", "1.2345E+03", "0001234.500"),
        "\uff11\uff12\uff13\uff14.\uff15",
    ],
)
def test_a_number_is_read_however_it_is_written(desk, written):
    assert desk.closes(priced(written)) == ["2020-01-01 A 1234.5"]


@pytest.mark.parametrize(
    ("column", "read"),
    [
        (["1,234", "12,5"], ["1.234", "12.5"]),
        (["1,234", "12.5"], ["1234", "12.5"]),
        (["1.234", "0,125"], ["1234", "0.125"]),
        (["1.234", "1.234.567"], ["1234", "1234567"]),
        (["1.234", "1234.567"], ["1.234", "1234.567"]),
    ],
)
def test_a_columns_other_values_decide_its_decimal_mark(desk, column, read):
    assert last_words(desk.closes(priced(*column))) == read


@pytest.mark.parametrize(("close", "separator"), [("1,234", ","), ("1,234", ";"), ("1.234", ";")])
def test_an_ambiguous_decimal_mark_is_refused(desk, close, separator):
    refusal = desk.refusal("prices", priced("7", close, separator=separator))
    assert f"row 3, column 'close': '{close}' may have" in refusal
    assert "--decimal" in refusal


@pytest.mark.parametrize(("mark", "close"), [(",", "1.234"), (".", "1234")])
def test_the_option_decides_the_decimal_mark(desk, mark, close):
    assert last_words(desk.closes(priced("1,234"), decimal=mark)) == [close]


def test_between_commas_a_point_is_decimal_unless_the_file_shows_otherwise(desk):
    assert last_words(desk.closes(priced("104.822", separator=","))) == ["104.822"]
    text = 'Data,Último,Var%\n2020-01-02,"104.822","0,69%"'
    assert last_words(desk.closes(text, security="A")) == ["104822"]


def test_two_decimal_marks_in_one_column_are_refused(desk):
    refusal = desk.refusal("prices", priced("1.5", "2.5", "3,5"))
    assert "row 4, column 'close': '3,5' does not fit the decimal point" in refusal


@pytest.mark.parametrize(
    ("close", "cause"),
    [
        *((text, "is not a number") for text in ("abc", "inf", "#DIV/0!", "1.2.3", "12²", "1_0")),
        *((text, "must be above zero") for text in ("0", "0.00", "-1.5", "(1.5)")),
        *((text, "limit of 34 digits") for text in ("1" * 35, "1e999999999", "1e-35", "1" * 999)),
        ("5%", "is a percentage"),
        ("€5", "the close is in EUR, but the security is quoted in USD"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_no_close_is_refused(desk, close, cause):
    assert cause in desk.refusal("prices", priced("1.5", close))


@pytest.mark.parametrize("mark", ["", "-", "NA", "n/a", "NaN", "null", "nd", "#N/A N/A"])
def test_a_missing_close_is_left_out_and_counted(desk, mark):
    assert desk.closes(priced("1.5", mark)) == ["2020-01-01 A 1.5"]
    assert "left out 1 row with no close (3)" in desk.warnings


def test_a_close_of_34_digits_is_exact(desk):
    close = "1234567890123456.789012345678901234"
    assert last_words(desk.closes(priced("1.50", close))) == ["1.5", close]


def test_single_precision_noise_is_taken_off_but_long_decimals_are_kept(desk):
    assert last_words(desk.closes(priced("38.4900016784668", "5.515625"))) == ["38.49", "5.515625"]
    assert last_words(desk.closes(priced("38.4900016784123"))) == ["38.4900016784123"]


@pytest.mark.parametrize(
    "written",
    [
        *("2020-01-31", "2020/1/31", "31/01/2020", "1/31/2020", "31.01.2020", "1/31/20"),
        *("20200131", "31012020", "43861", "43861.75", "31 Jan 2020", "31-JAN-20", "31JAN2020"),
        *("January 31st, 2020", "Fri, 31 Jan 2020", "31 de janeiro de 2020", "31. Januar 2020"),
        *("2020-01-31T23:30:00-05:00", "2020-01-31 00:00:00+09:00", "1/31/2020 4:00 PM"),
        "2020-01-31T00:00:00.000Z",
    ],
)
def test_a_date_is_read_as_written(desk, written):
    assert desk.closes(dated(written)) == ["2020-01-31 A 1"]


@pytest.mark.parametrize(("other", "day"), [("13/02/2020", "02-01"), ("02/13/2020", "01-02")])
def test_a_columns_other_dates_decide_its_order(desk, other, day):
    assert desk.closes(dated("01/02/2020", other)) == [f"2020-{day} A 1", "2020-02-13 A 1"]


def test_an_ambiguous_date_is_refused_until_the_option_decides_it(desk):
    text = dated("01/01/2020", "01/02/2020")
    refusal = desk.refusal("prices", text)
    assert "row 3, column 'date': '01/02/2020' can be read day first or month first" in refusal
    assert "--date-order dmy or --date-order mdy" in refusal
    assert desk.closes(text, date_order="dmy")[1] == "2020-02-01 A 1"
    assert desk.closes(text, date_order="mdy")[1] == "2020-01-02 A 1"


def test_a_short_year_that_may_lead_is_not_taken_for_a_day(desk):
    text = dated("20/01/14", "20/01/15")
    assert "--date-order ymd" in desk.refusal("prices", text)
    assert desk.closes(text, date_order="ymd") == ["2020-01-14 A 1", "2020-01-15 A 1"]


def test_two_orders_in_one_column_are_refused(desk):
    refusal = desk.refusal("prices", dated("13/01/2020", "14/01/2020", "01/15/2020"))
    assert "row 4, column 'date': '01/15/2020' is not a date with the day first" in refusal


@pytest.mark.parametrize("written", ["2021-02-29", "0202-01-31", "2020", "Jan 2020", "1580504400"])
def test_what_is_no_day_is_refused(desk, written):
    assert f"row 2, column 'date': '{written}' is" in desk.refusal("prices", dated(written))


def test_a_file_without_dates_takes_the_option_or_its_title(desk):
    text = "security,close\nA,1\n"
    assert "--date" in desk.refusal("prices", "Exported 2020-03-01\n" + text)
    assert desk.closes(text, day=date(2020, 1, 2)) == ["2020-01-02 A 1"]
    assert desk.closes('Closes as of,"Jan 03, 2020"\n' + text) == ["2020-01-03 A 1"]
