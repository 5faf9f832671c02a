"""A review selects on day 1, weights on day 3, and comes in after the close of day 6.

It takes every company by its market cap: A, B, C and D have 1000 shares each, at 100.
"""

import pytest

from tests.calculation.tiny import DAYS

RULES = """
    reviews.yearly.months = [2]
    reviews.yearly.selection = { day = "adjustment day", offset = -5 }
    reviews.yearly.weighting = { day = "adjustment day", offset = -3 }
    reviews.yearly.adjustment = { day = "6th day" }
    weighting = { scheme = "field", field = "market_cap_usd" }
"""
FLAT = " ".join(["100"] * 10)
each_method = pytest.mark.parametrize("method", ["weights", "shares", "cap-factors"])


def start(tiny, method, actions=None, rules="", days=1, **closes):
    closes = dict.fromkeys("ABCD", FLAT) | closes
    rules = f'{RULES}\nimplementation = {{ method = "{method}", days = {days} }}\n{rules}'
    series = "; ".join(f"{name} {prices}" for name, prices in closes.items())
    tiny.start(series, actions, "shares; A,1000; B,1000; C,1000; D,1000", rules=rules)
    tiny.reference(
        "shares_outstanding,free_float", "; ".join(f"0,{security},1000,1" for security in "ABCD")
    )
    return tiny


def until(day, before="100", after="-"):
    return " ".join([before] * day + [after] * (10 - day))


def per_cent(tiny, day=6):
    tiny.ledger.publish()
    return {
        name: float(round(100 * weight, 2)) for name, weight in tiny.members(day, "weight").items()
    }


def record_late(tiny, actions):
    tiny.ledger.publish(through=DAYS[4])
    tiny.actions(actions)


@each_method
@pytest.mark.parametrize(("day", "late"), [(1, False), (2, False), (5, False), (1, True)])
def test_acquirer_comes_in_with_its_target(tiny, method, day, late):
    merger = f"{day} A merger other=B new=1 old=1"
    start(tiny, method, None if late else merger, A=until(day))
    if late:
        record_late(tiny, merger)
    assert per_cent(tiny) == {"B": 50, "C": 25, "D": 25}


@each_method
def test_acquirer_gets_only_what_it_paid_in_stock(tiny, method):
    start(tiny, method, "5 A merger other=B new=1 old=5 amount=80", A=until(5))
    assert per_cent(tiny) == {"B": 37.5, "C": 31.25, "D": 31.25}  # 120, 100 and 100


@each_method
@pytest.mark.parametrize("day", [2, 5])
def test_renamed_company_comes_in_with_a_split_under_its_new_id(tiny, method, day):
    actions = f"{day} A rename other=E; {day} E split new=1 old=10"
    start(tiny, method, actions, A=until(day), E=until(day, "-", "1000"))
    assert per_cent(tiny) == dict.fromkeys("BCDE", 25)


@pytest.mark.parametrize("day", [1, 2, 5])
def test_ids_that_change_hands_keep_their_companies(tiny, day):
    actions = f"{day} A rename other=B; {day} B rename other=E"
    closes = {"A": until(day, "200"), "B": until(day, "100", "200"), "E": until(day, "-", "100")}
    start(tiny, "cap-factors", actions, **closes)
    assert per_cent(tiny) == {"B": 40, "C": 20, "D": 20, "E": 20}


def test_insolvency_that_is_recorded_after_the_review_is_not_bought(tiny):
    start(tiny, "weights", rules='actions.insolvency = "zero-without-close"', A=until(1))
    record_late(tiny, "1 A insolvency")
    tiny.approve_last()
    assert list(per_cent(tiny)) == ["B", "C", "D"]


@pytest.mark.parametrize("late", [False, True])
def test_member_that_is_removed_on_the_selection_day_is_not_bought_back(tiny, late):
    start(tiny, "shares")
    if late:
        tiny.ledger.publish(through=DAYS[4])
    tiny.decide(1, "remove --security A")
    assert list(per_cent(tiny)) == ["B", "C", "D"]


@pytest.mark.parametrize(("closes", "members"), [(until(1), "BCD"), (FLAT, "ABCD")])
def test_written_off_member_is_not_selected_until_it_trades(tiny, closes, members):
    tiny.start(
        f"A {closes}; C {FLAT}; D {FLAT}",
        rules='reviews.yearly = { months = [2], adjustment = { day = "6th day" } }',
    )
    tiny.decide(2, "remove --security A --price 0")
    assert "".join(per_cent(tiny)) == members


@each_method
@pytest.mark.parametrize("day", [2, 5])
def test_successor_keeps_the_weight_of_its_own_rule(tiny, method, day):
    start(tiny, method, S=FLAT)
    tiny.decide(day, "successor --security A --successor S --weight 0.1")
    assert per_cent(tiny) == {"B": 30, "C": 30, "D": 30, "S": 10}


@pytest.mark.parametrize(
    ("method", "days"), [("weights", 1), ("weights", 2), ("shares", 1), ("cap-factors", 1)]
)
@pytest.mark.parametrize("parent", [until(5, after="60"), "100 100 100 100 100 - - - 60 60"])
def test_spin_off_without_a_price_is_not_sold_at_0(tiny, method, days, parent):
    action = "5 A spin_off other=K new=1 old=1"
    start(tiny, method, action, days=days, A=parent, K=until(8, "-", "40"))
    tiny.reference("shares_outstanding", "1,A,2000")
    assert tiny.levels().split()[-1] == "1000.00"
    assert ["K" in tiny.members(day) for day in (7, 8)] == [True, False]


@pytest.mark.parametrize("day", [2, 5])
@pytest.mark.parametrize("action", ["share_change amount=800", "buyback new=1 old=5 price=100"])
def test_cap_factors_come_in_with_the_newest_count(tiny, action, day):
    start(tiny, "cap-factors", f"{day} A {action}")
    assert tiny.members(7) == {"A": 800, "B": 1000, "C": 1000, "D": 1000}


def test_count_rises_when_a_member_pays_for_an_outsider_in_stock(tiny):
    screen = 'screens.size = { field = "shares_outstanding", at_least = 1000 }'
    start(tiny, "cap-factors", "8 E merger other=A new=1 old=2", screen, E=until(8, "50"))
    tiny.reference("shares_outstanding", "0,E,400")
    assert tiny.members(8)["A"] == 1200


def test_refresh_does_not_put_back_an_old_count(tiny):
    rules = RULES + 'reviews.yearly.scope = "refresh"\nimplementation.method = "cap-factors"'
    rules += '\nreviews.full = { months = [8], adjustment = { day = "6th day" } }'
    actions = "5 A share_change amount=1500; 8 A share_change amount=1510"
    tiny.start(f"A {FLAT}", actions, "shares; A,1000; B,1000", rules=rules)
    tiny.reference("shares_outstanding,free_float", "0,A,1000,1; 0,B,1000,1")
    assert [per_cent(tiny, day)["A"] for day in (6, 8)] == [60, 60.16]  # 1510 of 2510


@pytest.mark.parametrize("day", [2, 5])
def test_outsider_that_takes_up_the_id_of_a_selected_company_is_not_bought(tiny, day):
    actions = f"{day} A delisting; {day} E rename other=A"
    start(tiny, "weights", actions, E=until(day))
    assert list(per_cent(tiny)) == ["B", "C", "D"]


def correct_late(tiny, actions):
    record_late(tiny, actions)
    tiny.approve_last()


@pytest.mark.parametrize("by_id", [True, False])
@pytest.mark.parametrize(
    ("action", "closes", "expected"),
    [
        ("A merger other=B new=1 old=1", {"A": until(5)}, {"B": 50, "C": 25, "D": 25}),
        ("A share_change amount=2000", {}, {"A": 40, "B": 20, "C": 20, "D": 20}),
    ],
)
def test_action_that_is_postponed_past_the_weighting_day_counts_once(
    tiny, action, closes, expected, by_id
):
    start(tiny, "cap-factors", f"2 {action} id=x", **closes)
    correct_late(tiny, f"5 {action} id=x" if by_id else f"2 {action} id=x status=cancelled")
    if not by_id:
        tiny.actions(f"5 {action} id=y")
    assert per_cent(tiny) == expected


@each_method
@pytest.mark.parametrize("as_reviewed", [None, "2 A split new=2 old=1 id=x"])
def test_split_beside_a_carried_close_leaves_the_fixed_weight(tiny, method, as_reviewed):
    start(tiny, method, as_reviewed, A="100 100 - - - 50 50 50 50 50")
    if as_reviewed:
        correct_late(tiny, "5 A split new=2 old=1 id=x")
    else:
        record_late(tiny, "2 A split new=2 old=1")
    assert per_cent(tiny) == dict.fromkeys("ABCD", 25)


@each_method
@pytest.mark.parametrize(("day", "name"), [(5, "E"), (8, "A")])
def test_rename_that_is_postponed_after_the_review(tiny, method, day, name):
    start(tiny, method, "2 A rename other=E id=x", A=until(day), E=until(day, "-", "100"))
    correct_late(tiny, f"{day} A rename other=E id=x")
    assert per_cent(tiny) == dict.fromkeys([name, *"BCD"], 25)


@each_method
@pytest.mark.parametrize("day", [2, 5])
def test_successor_that_could_not_join_does_not_come_in_with_the_review(tiny, method, day):
    start(tiny, method, f"{day} A delisting price=0", A=until(day), E=FLAT)
    tiny.decide(day, "successor --security A --successor E")
    assert per_cent(tiny) == dict.fromkeys("BCD", 33.33)


@each_method
def test_heir_of_a_successor_keeps_its_weight(tiny, method):
    start(tiny, method, E=FLAT, F=FLAT)
    tiny.decide(2, "successor --successor E --weight 0.2")
    tiny.decide(5, "successor --security E --successor F")
    assert per_cent(tiny) == dict.fromkeys("ABCDF", 20)


@pytest.mark.parametrize("day", [1, 2, 5])
def test_ordinary_review_drops_a_member_that_a_bid_has_frozen(tiny, day):
    rules = 'actions = { extraordinary = "freeze", frozen_until = "next-ordinary-adjustment" }'
    start(tiny, "weights", f"{day} A takeover_bid", rules)
    assert per_cent(tiny) == dict.fromkeys("BCD", 33.33)


def test_review_after_a_back_dated_termination_would_not_have_been_held(tiny):
    start(tiny, "weights").ledger.publish(through=DAYS[4])
    terms = "--effective", DAYS[2], "--reason", "judged"
    assert "would not have been held" in tiny.desk.run("decide", "X", "terminate", *terms).text


@each_method
def test_review_that_missed_an_id_changing_hands_buys_the_company_that_it_meant(tiny, method):
    closes = {"A": until(1, "100", "50"), "E": until(1, "-", "100"), "F": until(1, "50")}
    record_late(start(tiny, method, **closes), "1 F rename other=A; 1 A rename other=E")
    tiny.approve_last()
    assert sorted(per_cent(tiny)) == list("BCDE")


def test_id_is_taken_by_a_company_that_has_not_traded_since_it_got_it(tiny):
    actions = "1 A rename other=E; 2 B rename other=E; 2 E rename other=F"
    closes = {"A": until(1, "200"), "B": until(2), "E": until(2, "-", "100")}
    start(tiny, "cap-factors", actions, F=until(2, "-", "200"), **closes)
    assert per_cent(tiny) == {"C": 20, "D": 20, "E": 20, "F": 40}


def test_company_is_bought_though_the_one_that_took_its_id_has_ended_since(tiny):
    closes = {"A": until(1, "100", "-"), "E": until(1, "-", "100"), "F": until(1, "50")}
    actions = "1 F rename other=A; 1 A rename other=E; 2 A delisting"
    record_late(start(tiny, "weights", **closes), actions)
    tiny.approve_last()
    assert sorted(per_cent(tiny)) == list("BCDE")


def test_member_is_no_spin_off_because_another_pays_in_its_shares(tiny):
    named, paid = "selection.list = { A = {}, B = {}, D = {} }", "1 B spin_off other=C new=1 old=10"
    start(tiny, "weights", paid, rules=named, B=until(1, "100", "90"))
    assert sorted(per_cent(tiny)) == list("ABCD")


@pytest.mark.parametrize("close", ["100", "-"])
def test_suspended_company_keeps_its_price_when_another_pays_in_its_new_id(tiny, close):
    actions = "1 C rename other=A; 1 A rename other=E; 2 B spin_off other=A new=1 old=10"
    closes = {"A": f"100 {close} - -", "B": "100 100 90 90", "C": "100", "E": "- 100 100 100"}
    series = "; ".join(f"{name} {prices}" for name, prices in closes.items())
    tiny.start(series, actions, "weight; A,25%; B,50%; C,25%")
    assert tiny.levels() == "1000.00 1000.00 1000.00"


def test_removal_binds_a_review_that_missed_the_rename_after_it(tiny):
    record_late(start(tiny, "weights", A=until(3), E=until(3, "-", "100")), "3 A rename other=E")
    tiny.approve_last()
    tiny.decide(2, "remove --security A --announced " + DAYS[1])
    assert sorted(per_cent(tiny)) == list("BCD")
