"""Checks before publishing."""

import pytest

from tests.calculation.tiny import DAYS

SPLIT = "2 A split new=2 old=1"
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
