from decimal import Decimal

import pytest

from ledger.errors import CannotCalculate
from ledger.review.timing.implementation import plan_of
from tests.review.world import BILLION, MILLION, World, candidate, day, per_cent, rule_of

DAY = "2023-04-26"
RELAXED = {
    "size": {"market_cap_usd": BILLION},
    "traded_value": {"adv_3m_usd": 2 * MILLION, "market_cap_usd": BILLION},
    "distribution": {"quarters_since_distribution_held": 3, "adv_3m_usd": 2 * MILLION},
    "smallest_size": {"market_cap_usd": 50 * MILLION, "quarters_since_distribution_held": 3},
    "corporations": {"taxed_as": "corporation", "market_cap_usd": 50 * MILLION},
}


@pytest.fixture
def world():
    return World(
        "mlp-infrastructure",
        exchange="XNYS",
        security_type="mlp",
        taxed_as="partnership",
        energy_logistics=True,
        market_cap_usd=3 * BILLION,
        free_float=1,
        adv_3m_usd=5 * MILLION,
        quarters_since_distribution_held=1,
    )


def steep(world, count):
    """Six that are far larger than the rest, so that each meets its cap."""
    world.add_many("BIG", 6, market_cap_usd=lambda rank: (100 - rank) * BILLION)
    world.add_many("S", count - 6)


@pytest.mark.parametrize(
    ("values", "rule"),
    [
        ({"exchange": "XTSE"}, "screens.listing"),
        ({"exchange": "XTSE", "listing_country": "US"}, "in"),
        ({"security_type": "common"}, "screens.structure"),
        ({"energy_logistics": None}, "screens.business"),
        ({"general_partner": True}, "screens.general_partner"),
        ({"pending_acquisition": True}, "screens.pending_acquisition"),
        ({"market_cap_usd": 4 * BILLION, "free_float": "0.5"}, "in"),
        ({"market_cap_usd": 4 * BILLION - 1, "free_float": "0.5"}, "screens.size"),
        ({"adv_3m_usd": 2_500_000}, "in"),
        ({"adv_3m_usd": 2_499_999}, "screens.traded_value"),
        ({"quarters_since_distribution_held": 2}, "in"),
        ({"quarters_since_distribution_held": 3}, "screens.distribution"),
        ({"taxed_as": "corporation"}, "screens.taxation"),
    ],
)
def test_the_mlp_universe_at_its_boundaries(world, values, rule):
    world.add_many("S", 20)
    assert rule_of(world.add("X", **values).review(DAY), "X") == rule


def test_a_member_with_a_pending_acquisition_stays(world):
    world.add_many("S", 20)
    assert "X" in world.add("X", pending_acquisition=True).review(DAY, ["X"]).weights


def test_of_more_than_thirty_the_largest_are_selected(world):
    names = world.add_many("S", 31, market_cap_usd=lambda rank: (50 - rank) * BILLION)
    assert list(world.review(DAY, ["S031"]).weights) == names[:30]


@pytest.mark.parametrize("missing", [0, 1, 2, 3, 4, 5])
def test_each_relaxation_comes_in_turn_and_keeps_the_earlier_ones(world, missing):
    world.add_many("S", 20 - missing)
    for name, values in RELAXED.items():
        world.add(name, **values)
    review = world.review(DAY)
    added = [name for name in RELAXED if name in review.weights]
    assert added == list(RELAXED)[:missing]
    for name in added:
        assert candidate(review, name).reason.startswith(f"selection.relaxations.{name}:")


def test_a_relaxation_adds_its_largest_only_until_there_are_twenty(world):
    world.add_many("S", 18)
    world.add_many("T", 3, market_cap_usd=lambda number: BILLION + number)
    assert [name for name in world.review(DAY).weights if name[0] == "T"] == ["T002", "T003"]


def test_what_lies_below_every_relaxation_stays_out(world):
    names = world.add_many("S", 19)
    world.add("A", market_cap_usd=50 * MILLION - 1).add("B", adv_3m_usd=2 * MILLION - 1)
    review = world.add("C", quarters_since_distribution_held=4).review(DAY)
    assert list(review.weights) == names
    assert "selection.minimum: only 19 of 20 qualify" in review.notes


def test_twenty_are_capped_from_ten_per_cent(world):
    steep(world, 20)
    # The fourteen others share 100 - 45.
    assert list(per_cent(world.review(DAY)).values()) == [10, 9, 8, 7, 6, 5, *[3.928571] * 14]


def test_eighteen_are_capped_from_eleven_per_cent(world):
    steep(world, 18)
    # The twelve others share 100 - 51.
    assert list(per_cent(world.review(DAY)).values()) == [11, 10, 9, 8, 7, 6, *[4.083333] * 12]


def test_lower_ranks_have_the_cap_of_the_sixth_and_the_excess_goes_pro_rata(world):
    steep(world, 18)
    world.add("SEVENTH", market_cap_usd=50 * BILLION).add("T", market_cap_usd=4 * BILLION)
    weights = per_cent(world.review(DAY))
    # 50% is left for 12 * 3 + 4 = 40 billion.
    assert (weights["SEVENTH"], weights["T"], weights["S001"]) == (5, 5, 3.75)


def test_a_corporation_weighs_no_more_than_the_sixth(world):
    world.add_many("P", 19, market_cap_usd=lambda rank: (90 if rank <= 5 else 3) * BILLION)
    world.add("CORP", taxed_as="corporation", market_cap_usd=50 * BILLION)
    weights = per_cent(world.review(DAY))
    # The five largest are capped at 40% together, and the other fifteen share the rest.
    assert (weights["P001"], weights["P006"], weights["CORP"]) == (10, 4, 4)


def test_a_corporation_has_the_cap_of_the_lower_ranks(world):
    steep(world, 19)
    world.add("CORP", taxed_as="corporation", market_cap_usd=200 * BILLION)
    weights = per_cent(world.review(DAY))
    assert (weights["CORP"], weights["BIG001"], weights["BIG006"]) == (5, 10, 5)


def test_caps_that_cannot_reach_a_whole_stop_the_review(world):
    # Seven: 45 + 5 + 7 * 6.5 = 95.5. Eight: 45 + 10 + 8 * 6 = 103.
    world.add_many("S", 7)
    with pytest.raises(CannotCalculate, match=r"7 members reach only 95\.5%; the committee"):
        world.review(DAY)
    assert len(world.add("EIGHTH").review(DAY).weights) == 8


def test_shares_are_fixed_at_the_selection_days_prices(world):
    for name in world.add_many("S", 20):
        world.close(DAY, name, 20)
        world.close("2023-04-27", name, 25)
    (dates,) = world.schedule("2023-05-01", "2023-05-31")
    plan = plan_of(world.review(dates), world.pricing)
    # 5% of an index worth 1000, at 20.
    assert set(plan.target.shares) == {Decimal("2.5")}
    assert (plan.fixed_on, plan.days) == (day(DAY), (day("2023-05-10"),))
