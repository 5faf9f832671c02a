from decimal import Decimal

import pytest

from ledger.errors import CannotCalculate
from ledger.facts.security import Security
from ledger.review.timing.implementation import plan_of
from tests.review.shipped.exposure import DAY, exposure_world
from tests.review.world import BILLION, candidate, day, per_cent


def both(prepare, upper=(), lower=(), **counts):
    """The same review as each of the two indices conducts it."""
    reviews = []
    for side, members, partner in (("domestic", upper, lower), ("global", lower, upper)):
        world = exposure_world(side, **counts)
        prepare(world)
        reviews.append(world.review(DAY, members, partner=partner))
    return reviews


@pytest.mark.parametrize(
    ("share", "newcomer", "from_domestic", "from_global"),
    [
        ("0.44", "global", "global", "global"),
        ("0.45", "global", "domestic", "global"),
        ("0.4999", "global", "domestic", "global"),
        ("0.5", "domestic", "domestic", "global"),
        ("0.55", "domestic", "domestic", "global"),
        ("0.56", "domestic", "domestic", "domestic"),
    ],
)
def test_every_company_is_in_exactly_one_index(share, newcomer, from_domestic, from_global):
    def prepare(world):
        world.add_many("X", 3, brazil_revenue_share=share)

    domestic, abroad = both(prepare, upper=["X002"], lower=["X003"])
    sides = dict.fromkeys(domestic.weights, "domestic") | dict.fromkeys(abroad.weights, "global")
    assert [sides[f"X00{number}"] for number in (1, 2, 3)] == [newcomer, from_domestic, from_global]
    assert len(domestic.weights) + len(abroad.weights) == len(sides) == 43


@pytest.mark.parametrize(
    ("counts", "shares", "short"),
    [({"abroad": 19}, ("0.6", "0.7"), 1), ({"at_home": 19}, ("0.4", "0.3"), 0)],
)
def test_nineteen_members_are_moved_up_to_twenty(counts, shares, short):
    def prepare(world):
        world.add("NEAR", brazil_revenue_share=shares[0]).add("FAR", brazil_revenue_share=shares[1])

    reviews = both(prepare, **counts)
    assert (len(reviews[short].weights), len(reviews[1 - short].weights)) == (20, 21)
    assert per_cent(reviews[short])["NEAR"] == 2.5


def test_no_side_gives_up_its_own_twenty():
    domestic, abroad = both(lambda world: None, at_home=21, abroad=15)
    assert (len(domestic.weights), len(abroad.weights)) == (20, 16)


def test_without_the_other_index_the_last_reviews_sides_stand_in():
    world = exposure_world().add("X", brazil_revenue_share="0.4")
    march = world.review("2024-02-29")
    world.change(DAY, "X", brazil_revenue_share="0.55")
    assert "X" in world.review(DAY, march.weights).weights
    assert "X" not in world.review(DAY, march.weights, earlier=[march]).weights


def test_a_waiver_for_the_other_index_counts_for_the_shared_universe():
    other = exposure_world("global")
    other.decide("waive", DAY, screen="size", security="X")
    world = exposure_world().add("X", market_cap_usd=1)
    assert "X" not in world.review(DAY).weights
    assert "X" in world.review(DAY, partner_rules=other.pricing.rules).weights


def test_weights_blend_size_revenue_and_exposure():
    world = exposure_world(at_home=24)
    world.add("X", market_cap_usd=BILLION * 3 // 2, revenue_ttm=80, brazil_revenue_share=1)
    # 50% * 1.5/25.5 + 25% * 80/(25 * 80) + 25% * 1/20.2
    assert per_cent(world.review(DAY))["X"] == 5.1788


def test_the_global_index_weights_by_revenue_from_abroad():
    world = exposure_world("global", abroad=24).add("X", brazil_revenue_share=0, revenue_ttm=80)
    # 50% * 1/25 + 25% * 80/(25 * 80) + 25% * 1/20.2
    assert per_cent(world.review(DAY))["X"] == 4.237624


@pytest.mark.parametrize("revenue", [None, -5])
def test_missing_or_negative_revenue_is_zero(revenue):
    world = exposure_world(at_home=24).add("X", revenue_ttm=revenue)
    assert per_cent(world.review(DAY))["X"] == 3


def test_revenue_is_read_as_of_the_15th_of_the_month_before():
    world = exposure_world(at_home=24).add("X")
    world.change("2024-08-15", "X", revenue_ttm=0).change("2024-08-16", "X", revenue_ttm=900)
    assert per_cent(world.review(DAY))["X"] == 3


def test_a_factor_that_is_zero_for_all_is_left_out():
    world = exposure_world()
    for number in range(1, 21):
        world.change("2020-01-01", f"D{number:03}", revenue_ttm="unset")
    review = world.review(DAY)
    assert set(per_cent(review).values()) == {5}
    assert review.notes == ("weighting: exposed_revenue is 0 for every member, and is left out",)


@pytest.mark.parametrize(("share", "cap"), [("0.5", 8), ("0.4999", 2.5)])
def test_the_cap_depends_on_the_exposure(share, cap):
    world = exposure_world().add("X", market_cap_usd=99 * BILLION, brazil_revenue_share=share)
    weights = per_cent(world.review(DAY, ["X"]))
    assert (weights["X"], weights["D001"]) == (cap, (100 - cap) / 20)


@pytest.mark.parametrize(("at_home", "cap"), [(10, 2.5), (9, 5)])
def test_the_low_cap_rises_to_five_per_cent_if_the_caps_fall_short(at_home, cap):
    # 10 * 8 + 10 * 2.5 = 105, but 9 * 8 + 11 * 2.5 = 99.5.
    world = exposure_world(at_home=at_home, abroad=39 - at_home)
    world.add("X", market_cap_usd=99 * BILLION, brazil_revenue_share="0.3")
    assert per_cent(world.review(DAY))["X"] == cap


def test_too_few_members_for_the_caps_stop_the_review():
    with pytest.raises(CannotCalculate, match="12 members reach only 96%"):
        exposure_world(at_home=12).review(DAY)


def priced():
    world = exposure_world(at_home=0)
    world.fixing("2024-01-02", "USD", "BRL", 5)
    for name in world.add_many("D", 20, market_cap_usd=None, shares_outstanding=100_000_000):
        world.close("2024-01-02", name, 50)
    return world


def test_cap_factors_give_the_weights_at_the_weighting_days_prices():
    world = priced()
    world.close("2024-09-11", "D001", 500)
    world.close("2024-09-12", "D001", 5)
    world.change("2024-09-11", "D002", free_float="0.504")
    world.change("2024-09-11", "D003", free_float="0.496")
    (dates,) = world.schedule("2024-09-01", "2024-09-30")
    review = world.review(dates)
    large, plain = candidate(review, "D001"), candidate(review, "D004")
    assert (large.weight, large.shares) == (Decimal("0.08"), 100_000_000)
    assert candidate(review, "D002").free_float == Decimal("0.5")
    # Ten times the price, and 8% against 92%/19: 8 * 19/920 = 0.1652173913043478...
    assert round(large.cap_factor / plain.cap_factor, 14) == Decimal("0.16521739130435")
    assert plan_of(review, world.pricing).share_counts


def test_weights_follow_what_happened_since_the_selection_day():
    world = priced()
    world.facts.append(Security(security="NEW", currency="BRL"))
    world.action("2024-09-02", "D001", "rename", other="NEW")
    world.action("2024-09-11", "D002", "delisting")
    world.decide("remove", "2024-09-05", security="D003")
    (dates,) = world.schedule("2024-09-01", "2024-09-30")
    review = world.review(dates, ["D001", "D002"])
    assert per_cent(review) == dict.fromkeys(
        [*(f"D{number:03}" for number in range(4, 21)), "NEW"], 5.555556
    )
    assert review.leavers == ["D002"]


def test_june_takes_the_shares_and_floats_of_the_end_of_may_and_keeps_the_members():
    world = priced()
    world.change("2024-05-31", "D001", shares_outstanding=105_000_000, free_float="0.01")
    world.change("2024-06-03", "D001", shares_outstanding=1)
    (dates,) = world.schedule("2024-06-01", "2024-06-30")
    plan = plan_of(world.review(dates, ["D001", "D002"]), world.pricing)
    assert (plan.method, plan.days) == ("hold", (day("2024-06-21"),))
    assert plan.target.shares == (105_000_000, 100_000_000)
    assert plan.target.free_floats == (Decimal("0.01"), Decimal("0.5"))
