"""Derived indices. X moves by +10%, -10%, 0% and, over a weekend, +10%."""

import json
import math

import pytest

RATES = "date,name,rate\n2024-01-02,R,36%\n2024-01-04,R,0.72"
WRONG_CLOSE = "date,security,close\n2024-01-03,A,110"


@pytest.mark.parametrize(
    ("terms", "levels"),
    [
        ('index = "X"; exposure = 2', "1200.00 960.00 960.00 1152.00"),
        ('index = "X"; exposure = -1', "900.00 990.00 990.00 891.00"),
        # One point a day: 1099, 1099 * 0.9 - 1, 988.1 - 1, 987.1 * 1.1 - 3.
        ('index = "X"; points = 365; basis = 365', "1099.00 988.10 987.10 1082.81"),
        # 0.1% a day: 1099, * 0.899, * 0.999, * 1.097.
        ('index = "X"; fee = "36%"', "1099.00 988.00 987.01 1082.75"),
        # The rate of the 4th first counts on the 5th: 1099, * 0.899, * 0.998, * 1.094.
        ('index = "X"; rate = "R"; cash = -1', "1099.00 988.00 986.02 1078.71"),
        # 1001, * 1.001, * 1.002, * 1.006.
        ('exposure = 0; rate = "R"', "1001.00 1002.00 1004.01 1010.03"),
        # A moves by +20%, then to 98, 98 and 117.8.
        ('security = "A"', "1200.00 980.00 980.00 1178.00"),
    ],
)
def test_the_formula(family, terms, levels):
    family.derive("D", terms)
    family.parent()
    family.desk.load("rates", RATES)
    family.desk.run("publish", "--through", "2024-01-04")
    before = family.desk.head
    family.desk.run("publish")
    assert family.levels("D") == ["1000.00", *levels.split()]
    assert "replayed 4 levels" in family.desk.run("verify", "--since", before).out
    family.desk.run("verify")
    family.check_pack("D")
    explained = json.loads(
        family.desk.run("explain", "D", "--on", "2024-01-08", "--format", "json").out
    )
    total = sum(float(row["contribution"]) for row in explained["members"])
    assert total == pytest.approx(float(explained["summary"]["change"]))


@pytest.mark.parametrize(("chain", "last"), [("rounded", "12"), ("unrounded", "13")])
def test_chaining(family, chain, last):

    family.parent()
    terms = f'index = "X"; exposure = 2; chain = "{chain}"; [precision]; level = 0'
    # Unrounded: 11.4 * 1.152 = 13.13. Rounded: 11, 13.2 -> 13, 10.4 -> 10, 10, 12.
    family.derive("D", terms, base_level=11.4)
    family.desk.run("publish")
    assert family.levels("D")[-1] == last


def test_another_currency(family):
    family.parent()
    family.desk.load("fx", "date,base,quote,rate\n2024-01-02,EUR,USD,1\n2024-01-03,EUR,USD,1.1")
    family.derive("D", 'index = "X"', currency='"EUR"')
    family.desk.run("publish")
    assert family.levels("D") == ["1000.00", "1000.00", "900.00", "900.00", "990.00"]


def test_a_split_or_a_new_id_of_the_underlying_is_no_return(family):
    prices = "date,security,close\n2024-01-02,A,100\n2024-01-03,A,55\n2024-01-04,N,66"
    family.desk.load("prices", prices, "--currency", "USD")
    actions = (
        "ex_date,security,type,new,old,other\n2024-01-03,A,split,2,1,\n2024-01-04,A,rename,,,N"
    )
    family.desk.load("actions", actions)
    family.derive("D", 'security = "A"')
    family.desk.run("publish")
    assert family.levels("D") == ["1000.00", "1100.00", "1320.00"]


def test_it_stays_at_zero(family):
    family.parent()
    family.derive("D", 'index = "X"; exposure = -11')
    family.derive("E", 'index = "D"; exposure = 0.5')
    assert "fallen to 0" in family.desk.run("publish").text
    assert family.levels("D") == ["1000.00", "0.00", "0.00", "0.00", "0.00"]
    assert family.levels("E")[-1] == "500.00"
    assert [row["check"] for row in family.desk.rows("findings", "D")] == ["zero"]


def test_risk_control_reads_the_inherited_levels(family):
    family.parent()
    control = '[derived.risk_control]; target = "10%"; windows = [1, 2]; lag = 1'
    family.derive("D", f'index = "X"; {control}')
    stopped = family.desk.attempt("publish")
    assert stopped.code == 1
    assert "D stopped: the window of 2 returns for 2024-01-03 has only 0" in stopped.text
    family.desk.load("levels", "date,level\n2023-12-29,900\n2024-01-01,990", "--index", "X")
    family.desk.run("publish")
    volatility = math.sqrt(252 * (math.log(1.1) ** 2 + math.log(1000 / 990) ** 2) / 2)
    assert family.levels("D")[1] == f"{1000 * (1 + 0.1 / volatility * 0.1):.2f}"
    approval = family.desk.correct("levels", "date,level\n2023-12-29,950", "--index", "X")
    assert "D" in approval.text
    volatility = math.sqrt(252 * (math.log(990 / 950) ** 2 + math.log(1000 / 990) ** 2) / 2)
    assert family.levels("D")[1] == f"{1000 * (1 + 0.1 / volatility * 0.1):.2f}"
    family.desk.run("verify")
    family.check_pack("D")


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ('index = "Y"', "its underlying 'Y' is no index"),
        ('security = "Q"', "its underlying 'Q' is no security"),
        ('index = "X"; variant = "GTR"', "X has no variant GTR"),
        ('exposure = 0; rate = "SOFR"', "no SOFR rate is on record on or before 2024-01-02"),
    ],
)
def test_what_is_missing_stops_that_index_alone(family, terms, cause):
    family.parent()
    family.derive("D", terms)
    stopped = family.desk.attempt("publish")
    assert stopped.code == 1
    assert "D stopped" in stopped.text
    assert cause in stopped.text
    assert len(family.levels("X")) == 5


def test_it_waits_for_its_underlying_but_not_over_that_ones_holiday(family):
    family.desk.load("holidays", "calendar,date,open\nOWN,2024-01-05,false")
    family.parent(calendar='"OWN"')
    family.derive("D", 'index = "X"')
    family.desk.run("publish", "X", "--through", "2024-01-04")
    stopped = family.desk.attempt("publish", "D")
    assert "waits for its underlying X, which is published only through 2024-01-04" in stopped.text
    assert family.levels("D") == ["1000.00", "1100.00", "990.00", "990.00"]
    family.desk.run("publish")
    assert family.levels("D")[-1] == "1089.00"
    family.desk.run("verify")


def test_a_holiday_that_it_has_passed_opens_once_the_underlying_has_gone_on(family):
    desk = family.desk
    desk.load("holidays", "calendar,date,open\nOWN,2024-01-03,false")
    family.parent(calendar='"OWN"')
    family.derive("D", 'index = "X"')
    desk.run("publish", "--through", "2024-01-03")
    desk.load("holidays", "calendar,date,open\nOWN,2024-01-03,true")
    refusal = desk.refused("approve", 1, by="oversight")
    assert "Publish that index further, and then approve 1" in refusal
    desk.run("publish", "X", "--through", "2024-01-04")
    desk.approve_last()
    assert family.levels("D") == ["1000.00", "1100.00"]
    desk.run("verify")


def test_a_back_tested_one_lets_that_holiday_open_and_is_restated_later(family):
    desk = family.desk
    desk.load("holidays", "calendar,date,open\nOWN,2024-01-03,false")
    family.parent(calendar='"OWN"')
    family.derive("D", 'index = "X"', live_date="2099-01-01")
    desk.run("publish", "--through", "2024-01-03")
    held = desk.load("holidays", "calendar,date,open\nOWN,2024-01-03,true")
    assert "until `restate D` is approved" in held.err
    desk.approve_last()
    desk.run("publish", "--through", "2024-01-04")
    assert "use `restate`" in desk.attempt("verify").out
    desk.run("restate", "D", "--reason", "the holiday was a session")
    desk.approve_last()
    assert family.levels("D") == ["1000.00", "1100.00", "990.00"]
    desk.run("verify")


def test_a_disruption_of_the_underlying_holds_it_back(family):
    family.parent("[disruption]\npublish_after = 1")
    family.derive("D", 'index = "X"')
    family.desk.decide("X", "disruption", "2024-01-04")
    family.desk.decide("X", "resumption", "2024-01-08")
    family.desk.run("publish")
    rows = [(row["date"][-2:], row["disrupted"]) for row in family.desk.rows("levels", "D")]
    assert rows == [("02", "false"), ("03", "false"), ("05", "true"), ("08", "false")]


def test_a_cycle_is_refused_by_name(family):
    family.derive("D", 'index = "E"')
    book = family.desk.file(family.derived_book("E", 'index = "D"'), ".toml")
    assert "E follows D, which follows E" in family.desk.refused("define", book)
    family.derive("E", 'security = "A"')
    refusal = family.desk.refused("correct", "rulebook", book, "--index", "E", "--reason", "slip")
    assert "cycle" in refusal


@pytest.mark.parametrize("workers", [(), ("--workers", 2)])
def test_a_correction_flows_through_in_one_approval(family, workers):
    desk = family.desk
    family.derive("E", 'index = "D"; exposure = -1')
    family.derive("D", 'index = "X"; exposure = 2')
    family.derive("S", 'index = "X"; [corrections]; threshold_bp = 5000')
    family.parent()
    desk.run("publish", *workers)
    assert [row["command"] for row in desk.rows("log")].count("publish") == 1
    proposed = desk.run("correct", "prices", desk.file(WRONG_CLOSE), "--reason", "vendor error")
    assert all(
        f"\n{name} " in "\n" + proposed.out or f" {name} " in proposed.out for name in "XDES"
    )
    assert "E: 4 days restated" in desk.approve_last().text
    assert [family.levels(name)[1] for name in "XDES"] == [
        "1050.00",
        "1100.00",
        "900.00",
        "1100.00",
    ]
    assert len(desk.rows("gaps", "S")) == 1
    desk.run("verify")
    family.check_pack("E")


@pytest.mark.parametrize(
    ("policy", "options"),
    [("[corrections]\nwindow_days = 1", ()), ("", ("--restate", "none", "--reason", "too late"))],
)
def test_where_the_underlying_stands_so_does_it(family, policy, options):
    desk = family.desk
    family.parent(policy)
    family.derive("D", 'index = "X"; exposure = 2')
    desk.run("publish", "--through", "2024-01-05")
    desk.run("correct", "prices", desk.file(WRONG_CLOSE), "--reason", "vendor error")
    desk.approve_last(*options)
    desk.run("publish")
    assert family.levels("D") == ["1000.00", "1200.00", "960.00", "960.00", "1152.00"]
    desk.run("verify")
    desk.run("restate", "X", "--reason", "after all")
    desk.approve_last("--restate", "all", "--reason", "after all")
    assert family.levels("D")[1] == "1100.00"
    desk.run("verify")


def test_a_decision_of_the_underlying_flows_through(family):
    family.parent()
    family.derive("D", 'index = "X"')
    family.desk.run("publish")
    family.desk.decide("X", "price", "2024-01-03", "--security", "A", "--price", 110)
    assert family.levels("D")[1] == "1050.00"
    family.desk.run("verify")
    family.check_pack("D")


def test_a_decision_changes_its_terms_from_a_day_on(family):
    family.parent()
    family.derive("D", 'index = "X"')
    family.desk.run("publish")
    family.desk.decide("D", "set", "2024-01-08", "--key", "derived.exposure", "--value", 2)
    assert family.levels("D")[-2:] == ["990.00", "1188.00"]
    amended = family.desk.file(family.derived_book("D", 'security = "A"'), ".toml")
    family.desk.decide("D", "amend", "2024-01-04", "--rulebook", amended)
    assert family.levels("D")[1:3] == ["1100.00", "898.33"]
    family.desk.run("verify")


def test_a_window_reaches_back_past_a_rename_and_a_rights_issue_is_a_finding(family):
    days = "2023-12-29,A,100", "2024-01-01,N,100", "2024-01-02,N,100", "2024-01-03,N,80"
    family.desk.load("prices", "\n".join(["date,security,close", *days]), "--currency", "USD")
    actions = "2024-01-01,A,rename,,,,N\n2024-01-03,N,rights,1,4,0,"
    family.desk.load("actions", "ex_date,security,type,new,old,price,other\n" + actions)
    family.derive(
        "D", 'security = "N"; [derived.risk_control]; target = 0.1; windows = [2]; lag = 1'
    )
    assert "counts as a return" in family.desk.run("publish").text
    assert family.levels("D") == ["1000.00", "800.00"]


def test_it_ends_with_its_underlying(family):
    family.parent()
    family.derive("D", 'index = "X"')
    family.desk.run("publish", "--through", "2024-01-05")
    family.desk.decide("X", "terminate", "2024-01-03")
    assert family.levels("D") == ["1000.00", "1100.00"]
    assert "X was terminated on 2024-01-03" in family.desk.attempt("publish").text
    family.desk.decide("D", "terminate", "2024-01-03")
    family.desk.run("publish")
    family.desk.run("verify")


def test_a_late_rate_is_held_and_can_be_undone(family):
    desk = family.desk
    desk.load("rates", RATES)
    family.derive("D", 'exposure = 0; rate = "R"')
    desk.run("publish")
    assert family.levels("D") == ["1000.00", "1001.00", "1002.00", "1004.01"]
    desk.load("rates", "date,name,rate\n2024-01-05,R,0\n2024-01-03,OTHER,0")
    assert desk.rows("corrections") == []
    desk.attempt("import", "rates", desk.file("date,name,rate\n2024-01-03,R,0"))
    assert family.levels("D")[2] == "1002.00"
    desk.approve_last()
    assert family.levels("D")[2] == "1001.00"
    desk.run("undo", desk.rows("log")[-1]["commit"], "--reason", "it was right")
    desk.approve_last()
    assert family.levels("D")[2] == "1002.00"
    desk.run("verify")


def test_explain_and_the_daily_files_lead_to_the_underlying(family, tmp_path):
    desk = family.desk
    family.parent()
    family.derive("D", 'index = "X"; exposure = 2')
    desk.run("publish")
    explained = desk.run("explain", "D", "--on", "2024-01-03").out
    assert "explain X --on 2024-01-03 --variant PR" in explained
    assert "PR of X on 2024-01-02" in explained
    desk.run("daily", "D", "--on", "2024-01-03", "--out", tmp_path / "files")
    assert ",1200.00," in (tmp_path / "files" / "D_2024-01-03_levels.csv").read_text()
    assert desk.rows("composition", "D", "--on", "2024-01-03") == []
    options = "--effective", "2024-01-04", "--security", "A", "--reason", "slip"
    assert "no members" in desk.refused("decide", "D", "remove", *options)
    members = desk.file("date,security,weight\n2024-01-03,A,100%")
    assert "no members" in desk.refused("import", "composition", members, "--index", "D")


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ("exposure = 2", "name an index or a security"),
        ('index = "X"; security = "A"', "either a security or an index"),
        ('index = "X"; rate = "R"', "no interest would count"),
        ('index = "X"; fee = 5', 'write a percentage as "5%"'),
        ('index = "X"; [selection]; count = 3', "selection: a derived index has no members"),
    ],
)
def test_terms_that_make_no_sense_are_refused(family, terms, cause):
    book = family.desk.file(family.derived_book("D", terms), ".toml")
    assert cause in family.desk.refused("define", book)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("observation_date,SOFR\n2024-01-01,\n2024-01-02,0.05", "SOFR"),
        ("DATE,DFF\n2024-01-01,.\n2024-01-02,0.05", "DFF"),
        (
            '"DATE","TIME PERIOD","Rate (EST.B.X.WT)"\n"2024-01-02","02 Jan 2024","0.05"',
            "EST.B.X.WT",
        ),
        ("KEY,FREQ,TIME_PERIOD,OBS_VALUE,OBS_STATUS\nEST.B.X.WT,B,2024-01-02,0.05,A", "EST.B.X.WT"),
        ("date,name,rate\n2024-01-02,R,0.0005", "R"),
        ("date;name;rate (%)\n02.01.2024;R;0,05", "R"),
    ],
)
def test_rates_import_as_they_are_downloaded(desk, text, name):
    desk.load("rates", text, "--date-order", "dmy" if ";" in text else "ymd")
    [row] = desk.rows("show", "rates")
    assert (row["date"], row["name"], row["rate"]) == ("2024-01-02", name, "0.0005")


def test_a_percentage_without_its_sign_is_refused(desk):
    rates = desk.file("date,name,rate\n2024-01-02,SOFR,5.33")
    assert "533% a year" in desk.refused("import", "rates", rates)
    rates = desk.file("date,SOFR\n2024-01-02,0.05")
    assert "may be in percent or not" in desk.refused("import", "rates", rates)
