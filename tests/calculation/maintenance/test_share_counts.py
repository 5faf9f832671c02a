"""A company's count is not the index's holding. Day 3 is the first of a month."""

import pytest

from tests.calculation.tiny import COUNTS

THRESHOLD = 'actions.share_change_threshold = "10%"'
REPLACES = 'actions.outside_acquirer = "replace-if-eligible"'
MERGER = "1 A merger other=B new=1 old=1"


@pytest.mark.parametrize(
    ("actions", "shares"),
    [
        ("1 A share_change amount=1200; 2 A share_change amount=2000 cause=merger", 2000),
        ("1 A share_change amount=1200; 2 A share_change amount=1250", 1250),
        ("1 A share_change amount=1200; 2 A buyback new=1 old=12 price=100", 1100),
        ("1 A buyback new=6 old=100 price=100; 2 A buyback new=5 old=94 price=100", 890),
    ],
)
def test_deferred_change_comes_in_with_the_newest_count(tiny, actions, shares):
    assert tiny.start("A 100 - - -", actions, COUNTS, rules=THRESHOLD).members(3)["A"] == shares


def test_deferred_buyback_above_the_market_keeps_the_level(tiny):
    tiny.start("A 100 95 95 95", "1 A buyback new=1 old=5 price=120", COUNTS, rules=THRESHOLD)
    assert tiny.levels() == "1000.00 1000.00 1000.00"
    assert [tiny.members(day)["A"] for day in (2, 3)] == [1000, 800]


def test_count_on_the_day_of_a_merger_already_includes_it(tiny):
    actions = f"{MERGER}; 1 B share_change amount=2000 cause=merger"
    assert tiny.start("A 100 -", actions, COUNTS).members(1) == {"B": 2000}


@pytest.mark.parametrize("under", ["A", "C"])
def test_count_on_the_day_of_a_rename_is_in_the_new_shares(tiny, under):
    actions = f"1 A rename other=C new=2 old=1; 1 {under} share_change amount=2100"
    assert tiny.start("A 100; C - 50", actions, COUNTS).members(1)["C"] == 2100


def test_change_scales_the_holding_of_a_capped_acquirer(tiny):
    # B's 1000 and A's 1000 are held as 3000 at a factor of 0.5. The company grows by a tenth.
    members = "shares,cap_factor; A,1000,1; B,1000,0.5"
    tiny.start("A 100 - -", f"{MERGER}; 2 B share_change amount=2200", members)
    assert [tiny.members(day)["B"] for day in (1, 2)] == [3000, 3300]


def test_frozen_target_stands_for_the_shares_that_were_issued_for_it(tiny):
    actions = f"{MERGER}; 2 B share_change amount=2200"
    tiny.start("A 100 - -", actions, COUNTS, rules='actions.extraordinary = "freeze"')
    assert tiny.members(2) == {"A": 1000, "B": 1100}


@pytest.mark.parametrize(
    ("known", "shares", "found"), [(True, 1010, []), (False, 21_210, [(2, "weight", "C")])]
)
def test_change_of_an_outside_acquirer_is_measured_against_its_count(tiny, known, shares, found):
    actions = "1 A merger other=C new=1 old=1; 2 C share_change amount=21210"
    tiny.start("A 100; C 100 100 100", actions, COUNTS, rules=REPLACES)
    if known:
        tiny.reference("shares_outstanding", "0,A,1000; 0,C,20000")
    assert (tiny.members(2)["C"], tiny.findings()) == (shares, found)


def test_holding_that_is_taken_for_a_count_is_a_finding(tiny):
    tiny.start("A 100 100", "1 A share_change amount=50500", COUNTS)
    tiny.reference("shares_outstanding", "0,A,50000")
    assert tiny.findings() == [(1, "weight", "A")]


@pytest.mark.parametrize("formula", ["shares", "divisor"])
@pytest.mark.parametrize(("ratio", "found"), [("new=1 old=4", []), ("new=4 old=1", ["weight"])])
def test_merger_ratio_that_is_the_wrong_way_round_is_a_finding(tiny, formula, ratio, found):
    tiny.start("A 25 -", f"1 A merger other=B {ratio}", formula=formula)
    assert [check for _, check, _ in tiny.findings()] == found


def test_waiting_change_of_a_frozen_target_does_not_pass_to_its_acquirer(tiny):
    actions = "1 A share_change amount=1500; 2 A merger other=B new=1 old=1"
    rules = f'{THRESHOLD}\nactions.extraordinary = "freeze"'
    assert tiny.start("A 100 - - -", actions, COUNTS, rules=rules).members(3)["B"] == 1000


def test_spin_off_makes_up_for_an_outsiders_takeover_like_any_member(tiny):
    actions = "1 A spin_off other=C new=1 old=1; 2 D merger other=C new=1 old=1"
    closes = "A 100 60 60 60; C - 40 40 40; D 40 40"
    tiny.start(closes, f"{actions}; 3 C share_change amount=4000", "shares; A,1000; B,1000")
    tiny.reference("shares_outstanding", "1,C,1000; 0,D,3000")
    tiny.levels()
    assert tiny.members(3)["C"] == 4000
