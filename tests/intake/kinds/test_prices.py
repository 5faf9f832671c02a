import pytest

pytestmark = pytest.mark.usefixtures("either_path")

HEAD = "date,security,close\n"
BOTH = ["2020-01-02 A 1.5 (volume 10)", "2020-01-02 B 2 (volume 20)"]


@pytest.mark.parametrize(
    "text",
    [
        "Price,Close,Close,Volume,Volume\nTicker,A,B,A,B\nDate,,,,\n2020-01-02,1.5,2,10,20",
        "Ticker,A,A,B,B\nPrice,Close,Volume,Close,Volume\nDate,,,,\n2020-01-02,1.5,10,2,20",
        "Price,Date,Close,Close,Volume,Volume\nTicker,,A,B,A,B\n0,2020-01-02,1.5,2,10,20",
        "Ticker,Date,A,A,B,B\nPrice,,Close,Volume,Close,Volume\n0,2020-01-02,1.5,10,2,20",
        ",Close,Close,Volume,Volume\n,A,B,A,B\n2020-01-02,1.5,2,10,20",
        "Price,Close,,Volume,\nTicker,A,B,A,B\nDate,,,,\n2020-01-02,1.5,2,10,20",
        ",A,,B,,\n,Last Price,Volume,Last Price,Volume,\n"
        "Dates,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME,\n2020-01-02,1.5,10,2,20,",
        "Date,Close_A,Adj Close_A,Close_B,Volume_A,Volume_B\n2020-01-02,1.5,1.4,2,10,20",
        "Date,A.Open,A.Close,A.Volume,B.Close,B.Volume\n2020-01-02,9,1.5,10,2,20",
        ",date,symbol,adj close,close,volume\n0,2020-01-02,A,9,1.5,10\n1,2020-01-02,B,9,2,20",
    ],
)
def test_every_layout_gives_the_same_closes(desk, text):
    assert desk.closes(text) == BOTH


@pytest.mark.parametrize("corner", ["Date", "", "Ticker"])
def test_a_column_for_each_security_may_have_gaps(desk, corner):
    text = f"{corner},NA,0700\n2020-01-02,1.5,\n2020-01-03,#N/A,2\n"
    assert desk.closes(text) == ["2020-01-02 NA 1.5", "2020-01-03 0700 2"]


def test_a_ticker_that_is_also_a_heading_is_a_security(desk):
    closes = desk.closes("Date,LOW,KO,PG\n2020-01-02,1,2,3", currency="USD")
    assert closes == ["2020-01-02 KO 2", "2020-01-02 LOW 1", "2020-01-02 PG 3"]


def test_a_bad_cell_in_a_wide_file_is_named_once_by_its_security(desk):
    assert desk.refusal("prices", "Date,A,B\n2020-01-32,1,2\n2020-01-03,1,x").splitlines()[1:] == [
        "  file.csv, row 2, column 'Date': '2020-01-32' is not a day of the calendar",
        "  file.csv, row 3, column 'B': 'x' is not a number",
    ]


@pytest.mark.parametrize("header", ["Date,Open,High", "DATE,OPEN,HIGH", "date,id,value"])
def test_other_figures_are_no_securities(desk, header):
    refusal = desk.refusal("prices", f"{header}\n2020-01-02,1,2", currency="USD")
    assert "--column close=HEADING" in refusal


def test_two_close_columns_are_refused(desk):
    assert "both headed 'Close'" in desk.refusal("prices", "Date,Close,Close\n2020-01-02,1,2")


def test_the_option_names_a_column_or_leaves_it_out(desk):
    text = "quando,who,close,fix,volume\n2020-01-02,A,9,1.5,lots"
    chosen = {"date": "Quando", "security": "who", "close": "fix", "volume": ""}
    assert desk.closes(text, columns=chosen) == ["2020-01-02 A 1.5"]
    assert "'fixx', which is not among" in desk.refusal("prices", text, columns={"close": "fixx"})
    assert "did you mean 'close'" in desk.refusal("prices", text, columns={"clos": "fix"})


def test_only_adjusted_closes_get_a_warning(desk):
    assert desk.closes("Date,Adj Close\n2020-01-02,1.4", security="A") == ["2020-01-02 A 1.4"]
    assert "only adjusted closes" in desk.warnings


def test_adjusted_closes_beside_traded_ones_are_handed_back_on_request(desk):
    cells = enumerate(["1.25", "", "x", "0", "1.5"], 1)
    text = "date,security,close,adj close,currency\n" + "".join(
        f"2020-01-0{day},L,2,{cell},GBP\n" for day, cell in cells
    )
    delivery = desk.read("prices", text, HEAD + "2020-01-02,B,3", adjusted=True)
    adjusted = [(close.day.day, close.security, close.close) for close in delivery.adjusted.facts()]
    assert (adjusted, len(delivery.closes)) == ([(1, "L", 125), (5, "L", 150)], 6)
    assert desk.read("prices", text).adjusted is None
    only = "date,security,adj close\n2020-01-02,A,1"
    assert desk.read("prices", only, HEAD, adjusted=True).adjusted is None


def test_a_file_with_no_close_at_all_is_refused(desk):
    assert "no row has a close" in desk.refusal("prices", HEAD + "2020-01-02,A,\n")


def test_a_header_alone_gives_no_closes(desk):
    assert desk.closes(HEAD) == []
    assert "header but no rows" in desk.warnings


def test_equal_closes_collapse_across_files(desk):
    with_volume = "date,security,close,volume\n2020-01-02,A,1.50,10\n"
    assert desk.closes(HEAD + "2020-01-02,A,1.5\n", with_volume) == BOTH[:1]


def test_two_different_closes_for_one_day_are_refused(desk):
    refusal = desk.refusal("prices", HEAD + "2020-01-02,A,15", HEAD + "\n2020-01-02,A,1.5")
    assert refusal == (
        "file1.csv, row 3: two different values for the close of A on 2020-01-02: 1.5 here, "
        "but 15 in file.csv, row 2; keep one"
    )


def test_a_withdrawal_needs_no_close_but_cannot_stand_beside_one(desk):
    text = "date,security,close,status\n2020-01-02,A,,Withdrawn\n2020-01-02,B,2,\n"
    assert desk.facts("prices", text) == ["close of A on 2020-01-02: withdrawn"]
    assert desk.closes(text) == ["2020-01-02 B 2"]
    assert "withdrawn here, but 1" in desk.refusal("prices", text + "2020-01-02,A,1,\n")


def test_a_mistyped_status_is_refused(desk):
    text = "date,security,close,status\n2020-01-02,A,1,withdrwan\n"
    assert "did you mean 'withdrawn'" in desk.refusal("prices", text)


@pytest.mark.parametrize(
    ("volume", "shares"), [("13,64M", 13_640_000), ("1.458.905", 1_458_905), ("10,5", 11), ("0", 0)]
)
def test_a_volume_is_whole_shares(desk, volume, shares):
    closes = desk.closes(f"date;security;close;volume\n2020-01-02;A;1;{volume}")
    assert closes == [f"2020-01-02 A 1 (volume {shares})"]


def test_a_count_of_shares_beats_a_volume_in_money(desk):
    text = "Datum;Schlusskurs;Stuecke;Volumen\n2020-01-02;1,5;10;15"
    assert desk.closes(text, security="A") == BOTH[:1]


def test_a_close_per_thousand_shares_is_divided(desk):
    text = "data;fech_historico;fator\n2020-01-02;71,5;1000\n2020-01-03;0,08;1"
    assert desk.closes(text, security="A") == ["2020-01-02 A 0.0715", "2020-01-03 A 0.08"]


def test_pounds_convert_exactly_into_pence(desk):
    rows = ["2020-01-02,L,1.2345,GBP", "2020-01-03,L,124,GBp", "2020-01-06,L,£1.3,"]
    closes = desk.closes("\n".join(["date,security,close,currency", *rows]))
    assert closes == ["2020-01-02 L 123.45", "2020-01-03 L 124", "2020-01-06 L 130"]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("date,security,close,currency\n2020-01-02,E,1,USD", {}),
        ("date,security,close (USD)\n2020-01-02,E,1", {}),
        (HEAD + "2020-01-02,E,$1", {}),
        (HEAD + "2020-01-02,E,1", {"currency": "USD"}),
    ],
)
def test_a_close_in_another_currency_is_refused(desk, text, options):
    assert "but the security is quoted in EUR" in desk.refusal("prices", text, **options)


def test_a_currency_is_checked_against_that_of_its_day(desk):
    desk.lists("A", "EUR", since="2020-01-03")
    text = "date,security,close,currency\n2020-01-02,A,1,USD\n2020-01-03,A,2,EUR\n"
    assert len(desk.closes(text)) == 2
    assert "row 3" in desk.refusal("prices", text.replace("EUR", "USD"))


def test_a_hundredfold_jump_gets_a_warning_and_a_tenfold_one_does_not(desk):
    desk.read("prices", "date,L,A\n2020-01-02,150,90\n2020-01-03,1.52,9\n2020-01-06,151,1\n")
    assert "L seem to switch" in desk.warnings
    assert "lower from 2020-01-03 to 2020-01-03 than on 2020-01-02" in desk.warnings
    assert len(desk.delivery.warnings) == 1


def quote(ticker, market, cents, lot):
    start = f"012016010402{ticker:12}{market}{'NAME':25}R$  "
    return f"{start}{'0' * 52}{cents:013}{'0' * 31}{500:018}{'0' * 40}{lot:07}{'0' * 28}\r\n"


def test_fixed_width_quotes_keep_the_spot_market(desk):
    quotes = quote("AAAA4", "010", 687, 1) + quote("AAAA4F", "020", 690, 1)
    text = "00COTAHIST.2016\r\n" + quotes + quote("BBBB3", "010", 87, 1000)
    assert desk.closes(text + f"{'99COTAHIST':31}{9:011}", currency="BRL") == [
        "2016-01-04 AAAA4 6.87 (volume 500)",
        "2016-01-04 BBBB3 0.00087 (volume 500)",
    ]
    assert "holds 3 quotes but its trailer counts 9" in desk.warnings
    assert "row 4: this is no quote record" in desk.refusal("prices", text[:-50], currency="BRL")
