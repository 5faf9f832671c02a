import pytest

from tests.review.world import BILLION, MILLION, World, candidate, per_cent, rule_of

DAY = "2021-05-14"


@pytest.fixture
def world():
    return World(
        "brazil-mid-cap",
        country="BR",
        market_cap_usd=2 * BILLION,
        free_float="0.5",
        adv_3m_usd=5 * MILLION,
        min_monthly_volume_6m=MILLION,
    )


def sixty(world):
    return world.add_many("S", 60, market_cap_usd=lambda rank: 9 * BILLION - rank * MILLION)


@pytest.mark.parametrize(
    ("values", "newcomer", "member"),
    [
        ({"country": "AR"}, "screens.domicile", "screens.domicile"),
        ({"foreign_restricted": True}, "screens.foreign_access", "screens.foreign_access"),
        ({"market_cap_usd": BILLION}, "in", "in"),
        ({"market_cap_usd": BILLION - 1}, "screens.free_float_size", "screens.free_float_size"),
        ({"adv_3m_usd": 1_000_000}, "in", "in"),
        ({"adv_3m_usd": 999_999}, "screens.traded_value", "in"),
        ({"adv_3m_usd": 500_000}, "screens.traded_value", "in"),
        ({"adv_3m_usd": 499_999}, "screens.traded_value", "screens.traded_value"),
        ({"min_monthly_volume_6m": 250_000}, "in", "in"),
        ({"min_monthly_volume_6m": 249_999}, "screens.liquidity", "screens.liquidity"),
        ({"market_cap_usd": 10 * BILLION - 1}, "in", "in"),
        ({"market_cap_usd": 10 * BILLION}, "screens.size", "in"),
        ({"market_cap_usd": 15 * BILLION - 1}, "screens.size", "in"),
        ({"market_cap_usd": 15 * BILLION}, "screens.size", "screens.size"),
    ],
)
def test_pool_and_thresholds_at_their_boundaries(world, values, newcomer, member):
    review = world.add("OTHER").add("NEW", **values).add("OLD", **values).review(DAY, ["OLD"])
    assert (rule_of(review, "NEW"), rule_of(review, "OLD")) == (newcomer, member)


def test_the_forty_largest_are_selected(world):
    names = sixty(world)
    assert list(world.review(DAY).weights) == names[:40]


def test_a_member_stays_at_rank_55_and_leaves_at_rank_56(world):
    names = sixty(world)
    review = world.review(DAY, members=["S055", "S056"])
    assert list(review.weights) == [*names[:39], "S055"]
    assert candidate(review, "S040").reason == "selection.buffer: rank 40 gives way to a member"
    assert review.leavers == ["S056"]


def test_ranks_count_only_those_under_their_threshold(world):
    sixty(world)
    world.add_many("BIG", 12, market_cap_usd=12 * BILLION)
    assert candidate(world.review(DAY, members=["S055"]), "S055").rank == 55
    assert candidate(world.review(DAY, members=["S055", "BIG001"]), "S055").rank == 56


@pytest.mark.parametrize(("large", "told"), [(9, True), (10, False), (40, False), (41, True)])
def test_the_committee_is_told_of_too_few_or_too_many_large_companies(world, large, told):
    world.add("SMALL").add("ON_IT", market_cap_usd=10 * BILLION)
    world.add_many("BIG", large, market_cap_usd=10 * BILLION + 1)
    review = world.review(DAY)
    assert any(f"{large} of the pool" in note for note in review.notes) == told
    assert list(review.weights) == ["SMALL"]


def test_weights_follow_the_free_float_market_cap(world):
    world.add("A", market_cap_usd=6 * BILLION).add(
        "B", market_cap_usd=4 * BILLION, free_float="0.25"
    )
    assert per_cent(world.review(DAY)) == {"A": 75, "B": 25}


def test_a_higher_count_takes_the_buffer_along(world):
    names = sixty(world)
    world.decide("set", DAY, key="selection.count", value="42")
    assert list(world.review(DAY, ["S057", "S058"]).weights) == [*names[:41], "S057"]
    assert len(world.review("2021-05-13").weights) == 40


def test_the_committee_moves_the_thresholds(world):
    world.add("NEW", market_cap_usd=11 * BILLION).add("OLD", market_cap_usd=16 * BILLION)
    world.decide("set", DAY, key="screens.size.below", value="12_000_000_000")
    world.decide("set", DAY, key="screens.size.members.below", value="18_000_000_000")
    assert list(world.review(DAY, ["OLD"]).weights) == ["NEW", "OLD"]


def test_a_waiver_of_the_liquidity_test_lasts_for_one_review(world):
    world.add("A").add("B", min_monthly_volume_6m=1).add("C", min_monthly_volume_6m=1)
    world.decide("waive", "2021-05-03", screen="liquidity", security="B")
    may = world.review(DAY)
    assert list(may.weights) == ["A", "B"]
    assert "screens.liquidity waived by decision 1" in candidate(may, "B").reason
    assert list(world.review("2021-11-16", earlier=[may]).weights) == ["A"]


def test_a_waiver_for_all_lasts_through_its_last_day(world):
    world.add("A").add("B", min_monthly_volume_6m=1)
    world.decide("waive", DAY, screen="liquidity", until="2021-11-16")
    may = world.review(DAY)
    assert "B" not in world.review("2021-05-13").weights
    assert "B" in world.review("2021-11-16", earlier=[may]).weights
    assert "B" not in world.review("2021-11-17").weights


@pytest.mark.parametrize("event", ["merger", "delisting", "nationalisation", "insolvency"])
def test_a_security_that_has_gone_is_no_candidate(world, event):
    world.add("A").add("GONE").add("LATER")
    world.action(DAY, "GONE", event)
    world.action("2021-05-17", "LATER", event)
    assert list(world.review(DAY, ["GONE"]).weights) == ["A", "LATER"]


@pytest.mark.parametrize(
    ("second", "selected"),
    [
        ({"market_cap_usd": 4 * BILLION}, ["OTHER"]),
        ({"market_cap_usd": 4 * BILLION - 1}, ["ON", "OTHER"]),
        ({"market_cap_usd": 4 * BILLION, "adv_3m_usd": 0}, ["OTHER"]),
        ({"market_cap_usd": 5 * BILLION, "security_type": "adr"}, ["ON", "OTHER"]),
    ],
)
def test_a_companys_classes_add_up_and_its_largest_stands_for_it(world, second, selected):
    world.add("OTHER").add("ON", company="C", market_cap_usd=6 * BILLION)
    assert sorted(world.add("PN", company="C", **second).review(DAY).weights) == selected


def test_a_company_is_a_member_whichever_class_stands_for_it(world):
    world.add("ON", company="C", market_cap_usd=5 * BILLION)
    review = world.add("PN", company="C", market_cap_usd=7 * BILLION).review(DAY, ["ON"])
    assert (review.joiners, review.leavers) == (["PN"], ["ON"])
