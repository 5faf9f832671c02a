from decimal import Decimal

import pytest

from ledger.review.timing.implementation import plan_of
from tests.review.shipped.scene import Scene
from tests.review.world import BILLION, MILLION, World, candidate, per_cent, rule_of

ANNUAL, QUARTERLY = "2024-02-15", "2024-05-17"


@pytest.fixture
def world():
    return World(
        "global-superdividend",
        market_class="developed",
        listing_country="US",
        security_type="common",
        market_cap_usd=BILLION,
        free_float=1,
        adv_3m_usd=2 * MILLION,
        dividend_yield="0.1",
        indicated_yield="0.1",
    )


def by_yield(world, count):
    return world.add_many("S", count, dividend_yield=lambda rank: Decimal(1500 - rank) / 10_000)


def cut_review(world, members):
    return world.review(QUARTERLY, members, kind="dividend-cut")


@pytest.mark.parametrize(
    ("values", "newcomer", "member"),
    [
        ({"dividend_yield": "0.06"}, "screens.yield", "in"),
        ({"dividend_yield": "0.0601"}, "in", "in"),
        ({"dividend_yield": "0.1999"}, "in", "in"),
        ({"dividend_yield": "0.2"}, "screens.yield", "in"),
        ({"dividend_yield": "0.0301"}, "screens.yield", "in"),
        ({"dividend_yield": "0.03"}, "screens.yield", "screens.yield"),
    ],
)
def test_yields_at_their_boundaries(world, values, newcomer, member):
    review = world.add("OTHER").add("NEW", **values).add("OLD", **values).review(ANNUAL, ["OLD"])
    assert (rule_of(review, "NEW"), rule_of(review, "OLD")) == (newcomer, member)


@pytest.mark.parametrize(
    ("values", "rule"),
    [
        ({"market_class": "emerging"}, "in"),
        ({"market_class": "frontier"}, "screens.market"),
        *(({"listing_country": country}, "screens.listing") for country in ("IN", "CN", "AR")),
        ({"listing_country": None, "exchange": "XNSE"}, "screens.listing"),
        ({"country": "CN", "listing_country": "HK"}, "in"),
        ({"foreign_restricted": True}, "screens.foreign_access"),
        *(
            ({"security_type": kind}, "screens.structure")
            for kind in ("closed_end_fund", "bdc", "partnership", "mlp", "trust")
        ),
        ({"free_float": "0.5"}, "in"),
        ({"free_float": "0.4999"}, "screens.size"),
        ({"adv_3m_usd": 1_000_000}, "in"),
        ({"adv_3m_usd": 999_999}, "screens.traded_value"),
        ({"negative_dividend_outlook": True}, "screens.outlook"),
    ],
)
def test_the_dividend_universe_at_its_boundaries(world, values, rule):
    assert rule_of(world.add("OTHER").add("X", **values).review(ANNUAL), "X") == rule


def test_the_hundred_highest_yields_are_weighted_equally(world):
    names = by_yield(world, 101)
    assert per_cent(world.review(ANNUAL)) == dict.fromkeys(names[:100], 1)


def test_a_member_stays_at_rank_200_and_leaves_at_rank_201(world):
    names = by_yield(world, 210)
    review = world.review(ANNUAL, members=[*names[2:100], "S200", "S201"])
    assert (review.joiners, review.leavers) == (["S001"], ["S201"])
    assert review.turnover == Decimal("0.01")


def test_without_a_cut_nothing_changes_even_below_a_hundred(world):
    names = by_yield(world, 110)
    world.change(QUARTERLY, "S001", dividend_cut="0.1999", dividend_yield=0)
    review = cut_review(world, names[:98])
    assert list(review.weights) == names[:98]
    assert plan_of(review, world.pricing) is None


def test_a_member_that_cut_by_a_fifth_competes_by_indicated_yield(world):
    names = by_yield(world, 110)
    world.change(QUARTERLY, "S001", dividend_cut="0.2", indicated_yield="0.05")
    world.change(QUARTERLY, "S002", dividend_cut="0.5", indicated_yield="0.11")
    world.change(QUARTERLY, "S110", indicated_yield="0.12")
    review = cut_review(world, names[:100])
    assert (review.joiners, review.leavers) == (["S110"], ["S001"])


def test_a_negative_outlook_removes_a_member_but_bars_no_entrant(world):
    names = by_yield(world, 110)
    for name in ("S001", "S105"):
        world.change(QUARTERLY, name, negative_dividend_outlook=True, indicated_yield="0.15")
    review = cut_review(world, names[:100])
    assert (review.joiners, review.leavers) == (["S105"], ["S001"])


def test_entrants_come_from_the_top_200(world):
    names = by_yield(world, 201)
    world.change(QUARTERLY, "S001", dividend_cut="0.3", indicated_yield="0.01")
    world.change(QUARTERLY, "S200", indicated_yield="0.15")
    world.change(QUARTERLY, "S201", indicated_yield="0.19")
    review = cut_review(world, names[:100])
    assert review.joiners == ["S200"]
    assert candidate(review, "S201").reason.endswith("rank 201 is beyond 200")


def test_entrants_share_the_leavers_weight_and_the_others_keep_theirs(world):
    names = by_yield(world, 102)
    members = dict.fromkeys(names[:100], "0.01") | {
        "S001": "0.002",
        "S002": "0.004",
        "S003": "0.024",
    }
    for name in ("S001", "S002"):
        world.change(QUARTERLY, name, negative_dividend_outlook=True)
    weights = per_cent(cut_review(world, members))
    assert [weights[name] for name in ("S101", "S102", "S003", "S004")] == [0.3, 0.3, 2.4, 1]


def test_an_entrant_that_fills_an_earlier_vacancy_shares_the_leavers_weight(world):
    names = by_yield(world, 101)
    members = dict.fromkeys(names[:99], "0.01") | {"S001": "0.005", "S002": "0.025"}
    world.change(QUARTERLY, "S001", negative_dividend_outlook=True)
    world.change(QUARTERLY, "S001", indicated_yield=0)
    weights = per_cent(cut_review(world, members))
    assert [weights[name] for name in ("S100", "S101", "S002", "S003")] == [0.25, 0.25, 2.5, 1]


def test_nobody_joins_if_the_member_that_cut_keeps_its_place(world):
    names = by_yield(world, 110)
    world.change(QUARTERLY, "S001", dividend_cut="0.3", indicated_yield="0.11")
    assert cut_review(world, names[:98]).method == "unchanged"


def test_candidates_are_februarys_top_200_and_the_members_removed_since(world):
    names = by_yield(world, 202)
    february = world.review(ANNUAL)
    world.change(QUARTERLY, "S001", negative_dividend_outlook=True)
    world.change(QUARTERLY, "S200", dividend_yield="0.061", indicated_yield="0.15")
    world.change(QUARTERLY, "S201", dividend_yield="0.19", indicated_yield="0.19")
    may = world.review(QUARTERLY, names[:100], "dividend-cut", [february])
    assert (may.joiners, may.leavers) == (["S200"], ["S001"])
    world.change("2024-08-01", "S002", negative_dividend_outlook=True)
    world.change("2024-08-01", "S001", indicated_yield="0.12")
    august = world.review("2024-08-16", list(may.weights), "dividend-cut", [february, may])
    assert august.joiners == ["S001"]


def test_the_exchange_of_a_member_that_has_gone_postpones_nothing(world):
    world.add("NEW", exchange="north").add("OLD", exchange="south")
    world.holiday("south", "2024-02-29")
    world.action("2024-02-20", "OLD", "delisting")
    (dates,) = world.schedule("2024-02-01", "2024-02-29")
    assert str(plan_of(world.review(dates, ["OLD"]), world.pricing).days[0]) == "2024-02-29"


def test_a_waiver_or_a_successor_is_a_deviation(tmp_path):
    scene = Scene(tmp_path, "global-superdividend", "2024-02-12")
    days = "--announced", "2024-02-01", "--effective", "2024-02-14", "--reason", "judged"
    proposal = scene.run("decide", scene.index, "waive", "--screen", "size", *days)
    assert "deviation: the rule book leaves the choice of members" in proposal.text


def test_the_five_days_wait_for_a_full_day_at_every_old_and_new_exchange(world):
    world.add("NEW", exchange="north").add("OLD", exchange="south", dividend_yield=0)
    world.add("NEVER", exchange="west", dividend_yield=0)
    world.holiday("south", "2024-02-29")
    world.holiday("north", "2024-03-05", open=True, short=True)
    world.holiday("west", "2024-03-06")
    (dates,) = world.schedule("2024-02-01", "2024-02-29")
    plan = plan_of(world.review(dates, ["OLD"]), world.pricing)
    assert (str(dates.selection_day), dates.provisional) == (ANNUAL, True)
    assert [f"{close:%m-%d}" for close in plan.days] == [
        "03-01",
        "03-04",
        "03-06",
        "03-07",
        "03-08",
    ]
