"""A reserve list fills vacancies, and the committee can postpone an adjustment.

The index takes the three largest of A to F. It selects again on day 4, for the close of day 6.
"""

import pytest

from tests.calculation.tiny import DAYS, both_formulas

RULES = """
    reviews.yearly.months = [2]
    reviews.yearly.selection = { day = "adjustment day", offset = -2 }
    reviews.yearly.adjustment = { day = "6th day" }
    selection = { rank_by = "market_cap_usd", count = 3, reserve = 2 }
"""
BY_SIZE = 'weighting = { scheme = "field", field = "market_cap_usd" }'


def start(tiny, actions=None, rules=BY_SIZE, formula="divisor", **closes):
    closes = dict.fromkeys("ABCDEF", "10 " * 10) | closes
    series = "; ".join(f"{name} {prices}" for name, prices in closes.items())
    tiny.start(series, actions, members=None, rules=RULES + rules, formula=formula)
    tiny.reference("shares_outstanding", "0,A,60; 0,B,50; 0,C,30; 0,D,20; 0,E,10; 0,F,5")
    return tiny


def per_cent(tiny, day):
    tiny.ledger.publish()
    weights = tiny.members(day, "weight")
    return {name: float(round(100 * weight, 2)) for name, weight in weights.items()}


@both_formulas
@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        (BY_SIZE, {"B": 50, "C": 30, "D": 20}),
        ("", dict.fromkeys("BCD", 33.33)),
    ],
)
def test_the_first_reserve_joins_with_the_weight_of_the_scheme(tiny, formula, rules, expected):
    start(tiny, "2 A delisting", rules, formula)
    assert per_cent(tiny, 2) == expected
    assert set(tiny.levels().split()) == {"1000.00"}
    assert "reserve list" in tiny.desk.run("explain", "X", "--on", DAYS[2]).out
    assert tiny.findings() == []
    assert tiny.ledger.verify().passed


@pytest.mark.parametrize(
    ("actions", "members"),
    [
        ("1 D delisting; 2 A delisting", "BCE"),
        ("1 D rename other=G; 2 A delisting", "BCG"),
        ("2 A merger other=B new=1 old=1; 2 C delisting", "BDE"),
    ],
)
def test_the_reserve_list_follows_its_companies(tiny, actions, members):
    start(tiny, actions, G="- " + "10 " * 9)
    assert "".join(per_cent(tiny, 2)) == members


def test_a_reserve_list_that_is_used_up_is_a_finding(tiny):
    start(tiny, "1 D delisting; 1 E delisting; 2 A delisting")
    assert (2, "successor", "") in tiny.findings()


def test_a_successor_leaves_no_vacancy_and_a_removed_reserve_does_not_return(tiny):
    start(tiny).decide(1, "successor --security A --successor F")
    tiny.decide(2, "remove --security F")
    tiny.decide(3, "remove --security D")
    assert ["".join(per_cent(tiny, day)) for day in (1, 2, 3)] == ["BCF", "BCD", "BCE"]


def test_a_place_that_a_rebalance_leaves_open_is_filled_from_the_new_list(tiny):
    start(tiny, "5 A delisting").reference("shares_outstanding", "3,F,25")
    assert ["".join(per_cent(tiny, day)) for day in (5, 7)] == ["BCD", "BCF"]


def test_a_correction_takes_a_reserve_back(tiny):
    start(tiny, "2 A delisting id=x", D="10 10 10 20 10 10 10 10 10 10").ledger.publish(
        through=DAYS[3]
    )
    assert tiny.desk.levels("X", "--variant", "GTR")[DAYS[3]] == "1200.00"
    tiny.actions("2 A delisting id=x status=cancelled")
    tiny.approve_last()
    assert set(tiny.levels().split()) == {"1000.00"}


@pytest.mark.parametrize("published", [4, 7])
def test_the_committee_postpones_an_adjustment_that_is_selected(tiny, published):
    start(tiny, rules="").reference("shares_outstanding", "3,F,100")
    tiny.ledger.publish(through=DAYS[published])
    tiny.decide(5, f"postpone --until {DAYS[7]}")
    assert ["".join(per_cent(tiny, day)) for day in (6, 7, 8)] == ["ABC", "ABC", "ABF"]
    assert tiny.ledger.verify().passed


def test_a_postponement_without_an_adjustment_is_warned_of(tiny):
    terms = "--effective", DAYS[1], "--until", DAYS[5], "--reason", "judged"
    assert "nothing is postponed" in start(tiny).desk.run("decide", "X", "postpone", *terms).text


def test_a_review_that_took_a_removed_company_for_a_member_is_redone(tiny):
    start(tiny, rules="").decide(1, "set --key selection.count --value 6")
    tiny.ledger.publish(through=DAYS[5])
    terms = "--security", "A", "--effective", DAYS[2], "--reason", "judged"
    assert "A would not have been a member" in tiny.desk.run("decide", "X", "remove", *terms).text
    tiny.desk.run("--by", "oversight", "approve", "2", "--redo-reviews")
    assert "".join(per_cent(tiny, 6)) == "ABCDEF"


def test_a_reserve_that_buys_the_leaver_joins_at_its_new_size(tiny):
    start(tiny, "2 A merger other=D new=1 old=1")
    assert per_cent(tiny, 2) == {"B": 31.25, "C": 18.75, "D": 50}


@pytest.mark.parametrize("until", [7, 8])
def test_a_later_review_starts_from_the_members_of_one_that_is_postponed(tiny, until):
    rules = """
        [reviews.later]
        scope = "reweight"
        months = [3]
        selection = { day = "7th day", month = -1 }
        adjustment = { day = "8th day", month = -1 }
    """
    start(tiny, rules=rules).reference("shares_outstanding", "3,F,100")
    tiny.decide(6, f"postpone --until {DAYS[until]}")
    assert ["".join(per_cent(tiny, day)) for day in (7, 9)] == ["ABC", "ABF"]
