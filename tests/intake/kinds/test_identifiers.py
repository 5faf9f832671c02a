import pytest

HEAD = "date,security,close\n"
ONE = "Date,Close\n2020-01-02,1\n"


def listed(desk):
    return {security.security: security.currency for security in desk.delivery.listed}


def test_an_unknown_security_is_refused_once_with_its_remedies(desk):
    desk.lists("ALPHA")
    refusal = desk.refusal("prices", HEAD + "2020-01-02,ALPHB,1\n2020-01-03,ALPHB,1\n")
    assert refusal.startswith(
        "file.csv, row 2, column 'security': unknown security 'ALPHB' in 2 rows "
        "(did you mean 'ALPHA'?)"
    )
    assert "--skip-unknown" in refusal


def test_skipped_securities_are_counted_and_their_faults_do_not_matter(desk):
    text = HEAD + "2020-01-02,X,0\n2020-01-03,X,1\n2020-01-02,A,1\n"
    assert desk.closes(text, skip_unknown=True) == ["2020-01-02 A 1"]
    assert desk.delivery.unknown == {"X": 2}


def test_a_currency_alone_lists_every_new_security_in_the_files_own_currency(desk):
    text = "date,security,close,currency\n2020-01-02,X,1,\n2020-01-02,Y,1,CHF\n2020-01-02,A,1,\n"
    desk.read("prices", text, currency="usd")
    assert listed(desk) == {"X": "USD", "Y": "CHF"}


def test_a_known_name_in_another_case_is_not_listed(desk):
    assert "did you mean 'A'" in desk.refusal("prices", HEAD + "2020-01-02,a,1", currency="USD")


def test_the_security_option_lists_only_its_own(desk):
    text = "date,A,X,Y\n2020-01-02,1,2,3\n"
    assert desk.closes(text, security="X", currency="USD") == ["2020-01-02 A 1", "2020-01-02 X 2"]
    assert (listed(desk), desk.delivery.unknown) == ({"X": "USD"}, {"Y": 1})


def test_a_new_security_needs_a_currency(desk):
    assert "list it with --currency" in desk.refusal("prices", ONE, security="X")


def test_the_security_option_never_renames_another_security(desk):
    for other in ("B", "MSFT"):
        refusal = desk.refusal("prices", HEAD + f"2020-01-02,{other},1", security="A")
        assert f"names '{other}', not 'A'" in refusal
    assert desk.closes(HEAD + "2020-01-02,A.US,1", security="A") == ["2020-01-02 A 1"]


@pytest.mark.parametrize("name", ["A.csv", "a.txt", "A_HistoricalQuotes.csv", "A (1).csv"])
def test_a_files_name_may_give_its_security(desk, name):
    assert desk.closes(desk.file(ONE, name)) == ["2020-01-02 A 1"]


@pytest.mark.parametrize(
    ("name", "cause"), [("BRK-B.csv", "unknown security 'BRK-B'"), ("PRICES.csv", "--security")]
)
def test_a_part_of_a_files_name_is_not_enough(desk, name, cause):
    assert cause in desk.refusal("prices", desk.file(ONE, name))


def test_a_reused_ticker_names_its_holder_on_each_day(desk):
    desk.lists("old", ticker="T")
    desk.lists("new", ticker="SBC")
    desk.lists("new", ticker="T", since="2020-01-03")
    text = HEAD + "2020-01-02,T,1\n2020-01-03,T,2\n2020-01-02,SBC,3\n"
    assert desk.closes(text) == ["2020-01-02 new 3", "2020-01-02 old 1", "2020-01-03 new 2"]
    assert "'SBC' on that day" in desk.refusal("prices", HEAD + "2020-01-03,SBC,3\n")


def test_an_id_comes_first_except_in_a_ticker_column(desk):
    desk.lists("agilent", ticker="A")
    assert desk.closes(HEAD + "2020-01-02,A,1") == ["2020-01-02 A 1"]
    assert desk.closes("date,ticker,close\n2020-01-02,A,1") == ["2020-01-02 agilent 1"]


def test_an_isin_names_a_security_unless_two_share_it(desk):
    text = "date,isin,close\n2020-01-02,US0378331005,1"
    desk.lists("here", isin="US0378331005")
    assert desk.closes(text) == ["2020-01-02 here 1"]
    desk.lists("there", isin="US0378331005")
    assert "is the isin of here, there" in desk.refusal("prices", text)


def test_company_names_give_way_to_the_tickers_beside_them(desk):
    text = "Date,Security,Symbol,Close\n2020-01-02,Alpha Corp,A,1"
    assert desk.closes(text) == ["2020-01-02 A 1"]


def test_two_spellings_of_an_accent_list_one_security(desk):
    desk.read("prices", HEAD + "2020-01-02,\xc9,1\n2020-01-03,E\u0301,2", currency="USD")
    assert listed(desk) == {"\xc9": "USD"}


def test_a_header_alone_may_name_its_members_by_a_code(desk):
    assert desk.facts("composition", "Date,Stock Code,Shares\n") == []
