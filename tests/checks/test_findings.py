"""Checks before publishing."""

import pytest

from tests.calculation.tiny import DAYS

SPLIT = "2 A split new=2 old=1"
BONUS = "2 A stock_dividend new=1 old=4"
CASH = "A dividend amount="
STALE = "A 100 100 - - - - - -"


@pytest.mark.parametrize(
    ("closes", "actions", "rules", "found"),
    [
        ("A 100 100 141", None, "", [(2, "jump", "A")]),
        ("A 100 100 140", None, "", []),
        ("A 100 100 89", None, 'checks.jump = "10%"', [(2, "jump", "A")]),
        ("A 100 100 50", SPLIT, "", []),
        ("A 100 100 100", "2 A special_dividend amount=50", "", [(2, "jump", "A")]),
        ("A 100 100 1.02", None, "", [(2, "hundredfold", "A")]),
        ("A 100 100 101", SPLIT, "", [(2, "split", "A")]),
        (STALE, None, "checks.stale_days = 6", [(6, "stale", "A")]),
        (STALE, None, "", []),
        ("A 100 100 80; C - - -", "2 A spin_off other=C new=1 old=2", "", [(2, "untraded", "C")]),
        ("A 100 100 -", "2 A delisting", "committee.successor_below = 2", [(2, "successor", "")]),
        ("A 100 100 80", f"{BONUS} id=x; 2 A split new=5 old=4 id=y", "", [(2, "duplicate", "A")]),
        (
            "A 100 100 100 99",
            f"2 {CASH}1; 3 {CASH}1",
            "",
            [(2, "duplicate", "A"), (3, "duplicate", "A")],
        ),
        ("A 100 100 99 97", f"2 {CASH}1; 3 {CASH}2", "", []),
        ("A 100 100 100 100", f"1 {CASH}0.4; 2 {CASH}0.5; 3 {CASH}5", "", [(3, "dividend", "A")]),
        ("A 100 100 100 95", f"1 {CASH}0.4; 2 {CASH}0.5; 3 {CASH}5", "", []),
        ("A 100 100 100 100", f"1 {CASH}1; 2 {CASH}1.1; 3 {CASH}0.011", "", [(3, "dividend", "A")]),
        ("A 100 100 -", "2 A delisting price=10000", "", [(2, "level", "")]),
        ("A 100 100 100", f"1 {CASH}0.5; 2 {CASH}5", "", [(2, "dividend", "A")]),
        (
            "A 100 100; C - - 100 100",
            f"1 {CASH}0.5; 2 A rename other=C; 3 C dividend amount=5",
            "",
            [(3, "dividend", "C")],
        ),
        (
            "A 100 97; C - - 97 97",
            f"1 {CASH}3; 2 A rename other=C; 3 C dividend amount=3",
            "",
            [(1, "duplicate", "A"), (3, "duplicate", "C")],
        ),
        ("A 100 100 -", "2 A delisting price=0", "", []),
        ("A 100 100 -", "2 A delisting price=120", "", []),
        (
            "A 100 100 50",
            f"{SPLIT} announced={DAYS[0]}",
            'notice.actions = "4 days"',
            [(2, "notice", "A")],
        ),
    ],
)
def test_finding_is_recorded_with_the_publication(tiny, closes, actions, rules, found):
    assert tiny.start(closes, actions, rules=rules).findings() == found


def test_strict_stops_before_the_day_and_a_plain_run_shows_the_finding(tiny):
    message, published = tiny.start("A 100 102 204").stop("--strict")
    assert ("A jumped +100%" in message, published) == (True, 1)
    assert "A jumped +100%" in tiny.desk.run("publish").text
    assert tiny.levels() == "1010.00 1520.00"


def test_day_is_published_once(tiny):
    tiny.start("A 100 102").levels()
    head = tiny.desk.head
    assert (tiny.levels(), tiny.desk.head) == ("1010.00", head)


def test_fixing_carried_for_more_than_five_days_is_stale(tiny):
    tiny.start("A 100 100 100 100 100 100 100", listed="A,EUR,DE").fixings("0,EUR,USD,1.1")
    tiny.ledger.publish()
    # Friday is four days after the fixing, and Monday seven.
    [row] = tiny.desk.rows("findings", "X")
    assert (row["date"], row["check"]) == (DAYS[5], "stale")
    assert row["message"] == f"EUR/USD has had no fixing since {DAYS[0]}"


def test_count_that_makes_up_for_an_outsiders_takeover_is_no_unexplained_weight(tiny):
    actions = "1 C merger other=A new=1 old=1; 2 A share_change amount=10100"
    tiny.start("A 100 100 100; C 100", actions, "shares; A,1000; B,1000")
    tiny.reference("shares_outstanding", "0,A,1000; 0,B,1000; 0,C,9000")
    assert (tiny.findings(), tiny.members(2)["A"]) == ([], 10100)


def basis_points(tiny):
    tiny.ledger.publish()
    return [(row["check"], row["basis_points"]) for row in tiny.desk.rows("findings", "X")]


def equally(names):
    return "weight; " + "; ".join(f"{name},{1 / len(names)}" for name in names)


@pytest.mark.parametrize(
    ("rate", "found", "upside_down"),
    [
        ("1.09", [], False),
        ("1.3", [("fixing", "924.4")], False),
        ("0.926", [("fixing", "-767.7")], True),
    ],
)
def test_fixing_that_jumps_or_is_upside_down(tiny, rate, found, upside_down):
    # Half the index is in euros. At 1.3 the level is 1101.85, of which 101.85 are the fixing's.
    tiny.start("A 100 100", listed="A,EUR,DE").fixings(f"0,EUR,USD,1.08; 1,EUR,USD,{rate}")
    assert basis_points(tiny) == found
    assert ("upside down" in tiny.desk.run("findings", "X").out) == upside_down


def test_jump_has_the_part_of_the_level_that_rests_on_it(tiny):
    # The level goes to 1500, of which 500 are in doubt.
    assert basis_points(tiny.start("A 100 200")) == [("jump", "3333.3")]


@pytest.mark.parametrize(("exchange", "found"), [("XNYS", [(1, "coverage", "")]), ("HOME", [])])
def test_day_with_half_the_index_priced_unless_that_exchange_is_shut(tiny, exchange, found):
    tiny.load("holidays", f"calendar,date\nHOME,{DAYS[1]}")
    tiny.start("A 100 -; C 100 -; D 100 100", members=equally("ABCD"))
    tiny.load("securities", f"security,currency,exchange\nA,USD,{exchange}\nC,USD,{exchange}")
    assert tiny.findings() == found


@pytest.mark.parametrize(("close", "found"), [(101, [(1, "closed", "")]), (100, [])])
def test_new_close_on_a_day_that_its_exchange_has_shut(tiny, close, found):
    tiny.load("holidays", f"calendar,date\nHOME,{DAYS[1]}")
    tiny.start(f"A 100 {close}").load("securities", "security,currency,exchange\nA,USD,HOME")
    assert tiny.findings() == found


def test_closes_on_a_saturday_are_not_passed_over_in_silence(tiny):
    tiny.start("A 100 100 100 100 100 105")
    tiny.load("prices", "date,security,close\n2024-02-03,A,105\n2024-02-03,B,105")
    assert tiny.findings() == [(5, "closed", "")]


def test_level_of_a_broad_index_that_one_member_moves(tiny):
    others = "BCDEFGHIJ"
    weights = "weight; A,55%; " + "; ".join(f"{name},5%" for name in others)
    tiny.start("A 100 130; " + "; ".join(f"{name} 100 100" for name in others), members=weights)
    # 165 of 1165 points.
    assert basis_points(tiny) == [("level", "1416.3")]


def test_findings_come_by_cause_with_the_gravest_first(tiny):
    tiny.start(
        "A 100 - - - - - - -; B 100 100 100 100 100 100 100 200", rules="checks.stale_days = 2"
    )
    jump, stale = tiny.desk.run("publish").err.splitlines()
    assert jump.endswith("B jumped +100%, from 100 to 200; no action explains it (+3,333.3 bp)")
    assert stale.endswith(
        f"A has had no close since {DAYS[0]}; one of 3 from {DAYS[3]} to {DAYS[7]}"
    )
    rows = tiny.desk.rows("findings", "X", "--grouped")
    assert [(row["check"], row["findings"]) for row in rows] == [("jump", "1"), ("stale", "3")]


def test_dry_run_shows_levels_and_findings_and_records_nothing(tiny):
    head = tiny.start("A 100 102 204").desk.head
    shown = tiny.desk.run("publish", "--dry-run")
    assert all(text in shown.text for text in ("1010.00", "1520.00", "A jumped +100%"))
    assert tiny.desk.head == head


def test_dividend_in_pence_and_again_in_pounds(tiny):
    actions = "1 A dividend amount=30 id=x; 1 A dividend amount=0.3 currency=GBP id=y"
    tiny.start("A 1000 970", actions, listed="A,GBX,GB").fixings("0,GBP,USD,1.25")
    assert tiny.findings() == [(1, "duplicate", "A")]


def test_fixing_that_only_converts_a_dividend(tiny):
    tiny.start("A 100 100 95").fixings("0,GBP,USD,1.25; 1,GBP,USD,0.8")
    tiny.actions("2 A dividend amount=4 currency=GBP")
    assert tiny.findings() == [(2, "fixing", "")]


def test_small_jump_does_not_explain_a_wrong_leaving_price(tiny):
    members = "weight; A,50%; B,49.9%; C,0.1%"
    tiny.start("A 100 -; C 50 20", "1 A delisting price=1000", members)
    assert tiny.findings() == [(1, "jump", "C"), (1, "level", "")]
