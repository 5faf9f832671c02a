"""Who a security is: renames, chains, ids that are used again, and lists that are out of date."""

from decimal import Decimal

import pytest

from tests.calculation.tiny import COUNTS, DAYS, both_formulas

THREE = "shares; A,1000; B,1000; C,1000"


@both_formulas
@pytest.mark.parametrize("under", ["A", "C"])
def test_rename_with_a_ratio_converts_after_a_dividend_under_either_id(tiny, formula, under):
    # 100 less 20, over 5 for 4.
    actions = f"1 A rename other=C new=5 old=4; 1 {under} dividend amount=20"
    assert tiny.start("A 100; C - - 64", actions, formula=formula).levels() == "1000.00 1000.00"


@pytest.mark.parametrize(("first", "second"), ["AB", "BA"])
def test_member_takes_up_the_id_that_another_gives_up(tiny, first, second):
    actions = f"1 {second} rename other=C; 1 {first} rename other={second}"
    tiny.start(f"{first} 25; {second} 100 25 25; C - 100 110", actions)
    assert (tiny.levels(), tiny.findings()) == ("1000.00 1050.00", [])


def test_two_members_swap_their_ids_while_suspended(tiny):
    actions = "1 A rename other=B; 1 B rename other=A"
    tiny.start("A 25 - 110; B 100 - 25; C 100 100 100", actions, THREE)
    assert tiny.levels() == "1000.00 1044.44"  # 235 / 225


def test_two_renames_of_one_company_on_a_day_are_one(tiny):
    actions = "1 A rename other=D new=2 old=1; 1 D rename other=C new=2 old=1"
    tiny.start("A 100; C - 25; D - -", actions, COUNTS)
    assert (tiny.levels(), tiny.members(1)) == ("1000.00", {"B": 1000, "C": 4000})


def test_close_under_the_old_id_counts_on_the_day_of_a_rename(tiny):
    assert tiny.start("A 100 110; C - -", "1 A rename other=C").levels() == "1050.00"


@pytest.mark.parametrize(("first", "second"), ["AC", "CA"])
@pytest.mark.parametrize(("held", "shares"), [(True, 10_000), (False, 7000)])
def test_chain_of_mergers_ends_with_the_last_acquirer(tiny, first, second, held, shares):
    actions = f"1 {first} merger other={second} new=2 old=1; 1 {second} merger other=B new=3 old=1"
    members = f"shares; B,1000; {first},1000" + (f"; {second},1000" if held else "")
    tiny.start(f"{first} 600; {second} 300; B 100 100", actions, members)
    assert (tiny.levels(), tiny.members(1)) == ("1000.00", {"B": shares})


@pytest.mark.parametrize("acquirer", ["B", "C"])
def test_acquirer_that_is_renamed_that_day_may_be_named_by_either_id(tiny, acquirer):
    actions = f"1 A merger other={acquirer} new=1 old=1; 1 B rename other=C"
    assert tiny.start("A 100; B 100; C - 100", actions, COUNTS).members(1) == {"C": 2000}


def test_acquirer_takes_the_id_of_its_target(tiny):
    actions = "1 A merger other=B new=1 old=2; 1 B rename other=A"
    tiny.start("A 50 100; B 100", actions, COUNTS)
    assert (tiny.levels(), tiny.members(1), tiny.findings()) == ("1000.00", {"A": 1500}, [])


def test_decision_follows_a_rename_after_its_announcement(tiny):
    tiny.start("A 100; C - 100 100", "1 A rename other=C")
    tiny.decide(2, f"remove --security A --announced {DAYS[0]}")
    assert list(tiny.members(2)) == ["B"]


def test_changeover_that_is_recorded_ahead_changes_nothing_before_it(tiny):
    tiny.start("A 2000000 2000000 2", listed="A,TRL,TR")
    tiny.load("securities", f"security,currency,from\nA,TRY,{DAYS[2]}")
    tiny.fixings("0,USD,TRL,1000000; 2,USD,TRY,1")
    assert (tiny.levels(), tiny.findings()) == ("1000.00 1000.00", [])


@pytest.mark.parametrize("closes", ["A 100 - - -", "A 100 100 100 100"])
def test_list_that_names_a_delisted_share_does_not_buy_it(tiny, closes):
    tiny.start(f"{closes}; B 100 100 100 110", "1 A delisting price=0")
    tiny.compose(2, "weight; A,50%; B,50%")
    assert (tiny.levels(), tiny.findings()) == ("500.00 500.00 550.00", [(3, "ceased", "A")])


@pytest.mark.parametrize(("switch", "members"), [("remove", ["B"]), ("carry", ["A", "B"])])
def test_list_buys_an_insolvent_share_unless_the_rule_book_removes_it(tiny, switch, members):
    tiny.start("A 100 - -", "1 A insolvency", rules=f'actions.insolvency = "{switch}"')
    tiny.compose(2, "weight; A,50%; B,50%")
    assert list(tiny.members(2)) == members


def test_list_that_names_an_old_id_buys_the_new_one(tiny):
    tiny.start("A 100; C - 50 50 50", "1 A rename other=C new=2 old=1", COUNTS)
    tiny.compose(2, "shares; A,3000; B,1000")
    assert tiny.members(2) == {"B": 1000, "C": 6000}


def test_list_does_not_buy_back_a_removed_member_until_the_committee_does(tiny):
    tiny.start("A 100 100 100 100 100 100")
    tiny.decide(1, "remove --security A")
    tiny.decide(4, "successor --successor A --weight 0.1")
    for day in (2, 3, 4):
        tiny.compose(day, "weight; A,50%; B,50%")
    assert list(tiny.members(3)) == ["B"]
    assert tiny.members(4, "weight")["A"] == Decimal("0.5")


def test_successor_that_has_ceased_to_exist_does_not_join(tiny):
    tiny.start("A 100 100 100; C 10", "1 C delisting")
    tiny.decide(2, "successor --security A --successor C")
    assert (list(tiny.members(2)), tiny.findings()) == (["B"], [(2, "successor", "C")])


def test_successor_that_inherits_nothing_is_a_finding(tiny):
    rules = 'actions.insolvency = "zero-without-close"'
    tiny.start("A 100 - -; C 10 10 10", "1 A insolvency", rules=rules)
    tiny.decide(2, "successor --security A --successor C")
    assert (2, "successor", "C") in tiny.findings()


@pytest.mark.parametrize("listed", ["", "Z,USD,US"])
def test_acquirer_without_a_close_is_passed_over_whether_it_is_listed_or_not(tiny, listed):
    rules = 'actions.outside_acquirer = "replace-if-eligible"'
    tiny.start("A 100 -", "1 A merger other=Z new=1 old=1", listed=listed, rules=rules)
    assert (tiny.levels(), tiny.findings()) == ("1000.00", [(1, "acquirer", "A")])
