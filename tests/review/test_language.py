"""The general parts, in combinations that no shipped rule book has."""

from decimal import Decimal

import pytest

from ledger.errors import CannotCalculate
from ledger.review.record import Review
from ledger.review.timing.implementation import plan_of
from tests.review.world import World, candidate, per_cent

DAY = "2024-05-17"
BY_SIZE = 'weighting.scheme = "field"\nweighting.field = "market_cap_usd"\n'
TOP_TWO = 'selection = { rank_by = "market_cap_usd", count = 2 }\n'


def sized(book, **sizes):
    world = World(book)
    for name, size in sizes.items():
        world.add(name, market_cap_usd=size)
    return world


@pytest.mark.parametrize(
    ("how", "weights"), [("pro-rata", [40, 36, 18, 6]), ("equal-parts", [40, 33.33, 18.33, 8.33])]
)
def test_weight_above_a_cap_is_passed_on(how, weights):
    book = BY_SIZE + f'weighting.cap = "40%"\nweighting.redistribution = "{how}"'
    review = sized(book, A=50, B=30, C=15, D=5).review(DAY)
    assert list(per_cent(review, 2).values()) == weights


def test_capping_is_repeated_until_no_weight_is_above_its_cap():
    review = sized(BY_SIZE + 'weighting.cap = "30%"', A=50, B=28, C=11, D=11).review(DAY)
    assert list(per_cent(review).values()) == [30, 30, 20, 20]
    assert candidate(review, "B").reason.endswith("capped at 30%")


def test_caps_that_add_up_to_exactly_a_whole_are_met():
    review = sized(BY_SIZE + 'weighting.cap = "25%"', A=70, B=13, C=11, D=7).review(DAY)
    assert set(per_cent(review).values()) == {25}


def test_weights_by_rank_with_the_smallest_first():
    book = """
        selection = { rank_by = "market_cap_usd", order = "ascending", count = 2 }
        weighting = { scheme = "rank", ranks = ["75%", "25%"] }
    """
    assert per_cent(sized(book, A=3, B=2, C=1).review(DAY)) == {"B": 25, "C": 75}


def test_on_a_tie_a_member_goes_first_and_then_the_ids_decide():
    assert list(sized(TOP_TWO, C=1, B=1, A=1).review(DAY, ["C"]).weights) == ["A", "C"]


def test_a_reweighting_keeps_the_members():
    kind = 'reviews.x = { scope = "reweight", months = [5], adjustment = { day = "last Friday" } }'
    world = sized(BY_SIZE + TOP_TWO + kind, A=9, B=3, C=1)
    assert per_cent(world.review(DAY, ["B", "C"], kind="x")) == {"B": 75, "C": 25}
    with pytest.raises(CannotCalculate, match="has no members"):
        world.review(DAY, kind="x")


def test_a_price_weighted_index_selects_members_and_fixes_no_weights():
    world = sized(TOP_TWO, A=3, B=2, C=1)
    world.text = world.text.replace('"divisor"', '"price-weighted"')
    world.close(DAY, "A", 10)
    world.close(DAY, "B", 30)
    review = world.review(DAY)
    assert per_cent(review) == {"A": 25, "B": 75}
    assert plan_of(review, world.pricing).target.weights is None


def test_quarters_are_three_months_apart_unless_the_rule_book_says_otherwise():
    world = World('screens.x = { field = "free_float", above = 0, quarters = 2 }')
    world.add("A").change("2024-02-17", "A", free_float=1)
    world.add("B").change("2024-02-18", "B", free_float=1)
    review = world.review(DAY)
    assert candidate(review, "A").values == {"free_float": "1", "free_float@2024-02-17": "1"}
    assert candidate(review, "B").reason == (
        "screens.x: met in 1 of 2 quarters, not 2; on 2024-02-17 lacks free_float"
    )


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({}, "lacks market_cap_usd (for want of shares_outstanding)"),
        ({"shares_outstanding": 5}, "lacks market_cap_usd (for want of a close)"),
        (
            {"market_cap_usd": "n/a"},
            "lacks market_cap_usd (for want of a number in place of 'n/a')",
        ),
    ],
)
def test_a_candidate_that_lacks_a_field_is_excluded_with_that_reason(values, reason):
    review = sized(TOP_TWO, A=1).add("B", **values).review(DAY)
    assert candidate(review, "B").reason == f"selection: {reason}"


def test_a_security_without_any_data_is_never_selected():
    world = World('screens.x = { field = "general_partner", equals = false }').add("A").add("B")
    world.close(DAY, "A", 10)
    assert list(world.review(DAY).weights) == ["A"]


def test_a_review_that_selects_nothing_says_why():
    world = sized('screens.size = { field = "market_cap_usd", above = 5 }', A=1, B=2)
    with pytest.raises(CannotCalculate, match=r"selects nothing .*2 like B, screens\.size"):
        world.review(DAY)


def test_a_review_shows_joiners_leavers_and_turnover():
    review = sized(BY_SIZE + TOP_TWO, A=6, B=4, C=1).review(DAY, {"B": "0.7", "C": "0.3"})
    assert (review.joiners, review.leavers, review.turnover) == (["A"], ["C"], Decimal("0.6"))


def test_a_review_survives_being_stored():
    review = sized(BY_SIZE + TOP_TWO, A=2, B=1, C=0).review(DAY, ["C"])
    assert Review.model_validate_json(review.model_dump_json()) == review


def test_differences_between_two_reviews_are_put_in_words():
    first = sized(BY_SIZE + TOP_TWO, A=6, B=4, C=1).review(DAY)
    again = sized(BY_SIZE + TOP_TWO, A=6, B=1, C=2).review(DAY)
    assert first.differences(first) == []
    assert first.differences(again) == [
        "B would not have been selected (selection.count: rank 3 is beyond 2)",
        "C would have been selected (selection.count: rank 2 is within 2)",
        "A would have had weight 0.75, not 0.6",
    ]
