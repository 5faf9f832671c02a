import pytest

from ledger.review.selection.eligibility import ScreenEligibility
from tests.review.shipped.exposure import DAY, exposure_world
from tests.review.world import BILLION, MILLION, candidate, day, rule_of

QUARTERS = ("2024-02-29", "2024-05-31", DAY)


@pytest.fixture
def world():
    return exposure_world()


def screened(review, security):
    """The screen that a security fails, or "in" if it is on either side."""
    return "in" if candidate(review, security).side else rule_of(review, security).split(".")[-1]


@pytest.mark.parametrize(
    ("values", "newcomer", "member"),
    [
        ({"brazil_revenue_share": 0}, "in", "in"),
        ({"country": "LU", "brazil_revenue_share": "0.5"}, "in", "in"),
        ({"country": "LU", "brazil_revenue_share": "0.4999"}, "brazilian", "in"),
        ({"country": "LU", "brazil_revenue_share": "0.25"}, "brazilian", "in"),
        ({"country": "LU", "brazil_revenue_share": "0.2499"}, "brazilian", "brazilian"),
        ({"country": "LU", "brazil_revenue_share": None, "brazil_asset_share": "0.5"}, "in", "in"),
        ({"brazil_revenue_share": None}, "selection", "selection"),
        ({"security_type": "preferred"}, "in", "in"),
        ({"security_type": "fii"}, "structure", "structure"),
        ({"security_type": "partnership"}, "structure", "structure"),
        ({"foreign_restricted": True}, "foreign_access", "foreign_access"),
        ({"cannabis": True}, "cannabis", "cannabis"),
        ({"exchange": "XNYS"}, "listing", "listing"),
        ({"b3_collateral": None}, "collateral", "collateral"),
        ({"free_float": "0.1"}, "in", "in"),
        ({"free_float": "0.0999"}, "free_float", "in"),
        ({"free_float": "0.05"}, "free_float", "in"),
        ({"free_float": "0.0499"}, "free_float", "free_float"),
        ({"market_cap_usd": 150_000_001}, "in", "in"),
        ({"market_cap_usd": 150_000_000}, "size", "in"),
        ({"market_cap_usd": 75_000_001}, "size", "in"),
        ({"market_cap_usd": 75_000_000}, "size", "size"),
    ],
)
def test_the_shared_universe_at_its_boundaries(world, values, newcomer, member):
    review = world.add("NEW", **values).add("OLD", **values).review(DAY, ["OLD"])
    assert (screened(review, "NEW"), screened(review, "OLD")) == (newcomer, member)


@pytest.mark.parametrize(
    ("traded_values", "volumes", "newcomer", "member"),
    [
        ((5_000_000,) * 3, (250_000,) * 3, "in", "in"),
        ((4_999_999, 5_000_000, 5_000_000), (250_000,) * 3, "traded_value", "in"),
        ((5_000_000,) * 3, (250_000, 249_999, 250_000), "volume", "in"),
        ((2_500_000, 2_500_000, 0), (0, 200_000, 0), "traded_value", "in"),
        ((2_499_999, 9_000_000, 0), (250_000,) * 3, "traded_value", "traded_value"),
        ((3_000_000, 0, 2_500_000), (0, 0, 0), "traded_value", "in"),
        ((2_999_999,) * 3, (199_999,) * 3, "traded_value", "member_liquidity"),
    ],
)
def test_liquidity_over_three_quarters(world, traded_values, volumes, newcomer, member):
    for name in ("NEW", "OLD"):
        world.add(name, adv_3m_usd=None, min_monthly_volume_6m=None)
        for quarter, value, volume in zip(QUARTERS, traded_values, volumes, strict=True):
            world.change(quarter, name, adv_3m_usd=value, min_monthly_volume_6m=volume)
    review = world.review(DAY, ["OLD"])
    assert (screened(review, "NEW"), screened(review, "OLD")) == (newcomer, member)


def test_a_member_of_the_other_index_has_the_members_limits(world):
    world.add("X", free_float="0.05", brazil_revenue_share="0.6")
    assert "X" in world.review(DAY, partner=["X"]).weights


@pytest.mark.parametrize(
    ("first_traded", "outcome"),
    [
        ("2024-01-31", "traded_value"),  # Its one chance was in March.
        ("2024-02-01", "in"),
        ("2024-07-31", "in"),
        ("2024-08-01", "traded_value"),  # Its chance is next March.
    ],
)
def test_a_new_listing_has_one_fast_track(world, first_traded, outcome):
    world.add("IPO", first_traded=first_traded, adv_3m_usd=None, min_monthly_volume_6m=None)
    world.change(DAY, "IPO", adv_3m_usd=5 * MILLION, min_monthly_volume_6m=250_000)
    assert screened(world.review(DAY), "IPO") == outcome


def test_a_listing_after_the_cut_off_waits_whatever_measures_are_supplied(world):
    world.add("IPO", first_traded="2024-08-01")
    assert screened(world.review(DAY), "IPO") == "traded_value"
    assert screened(world.review("2025-02-28"), "IPO") == "in"


@pytest.mark.parametrize(("volume", "outcome"), [(11_364, "in"), (11_363, "volume")])
def test_a_new_listing_needs_a_quarter_million_shares_in_22_days(world, volume, outcome):
    world.add("IPO", first_traded="2024-07-15", min_monthly_volume_6m=None)
    world.trade("IPO", "2024-07-15", DAY, 10, volume)
    assert screened(world.review(DAY), "IPO") == outcome


def two_classes(world, preferred, **values):
    world.add("ON", company="C")
    return world.add(
        "PN", company="C", security_type="preferred", market_cap_usd=preferred, **values
    )


def chosen(review):
    return [name for name in review.weights if name[0] != "D"]


def test_the_largest_share_class_qualifies(world):
    assert chosen(two_classes(world, BILLION + 1).review(DAY)) == ["PN"]


@pytest.mark.parametrize(("size", "kept"), [(1_249_999_999, "ON"), (1_250_000_000, "PN")])
def test_a_class_replaces_the_member_when_it_is_25_per_cent_larger(world, size, kept):
    assert chosen(two_classes(world, size).review(DAY, ["ON"])) == [kept]


def test_the_larger_class_must_pass_the_tests_for_newcomers(world):
    two_classes(world, 2 * BILLION, adv_3m_usd=4 * MILLION)
    assert chosen(world.review(DAY, ["ON"])) == ["ON"]


def test_the_committee_keeps_a_share_class(world):
    two_classes(world, 2 * BILLION).decide("keep-class", "2024-08-01", security="ON")
    assert chosen(world.review(DAY, ["ON"])) == ["ON"]


def test_a_company_keeps_its_side_when_its_class_changes(world):
    two_classes(world, 2 * BILLION, brazil_revenue_share="0.46")
    assert chosen(world.review(DAY, ["ON"])) == ["PN"]


@pytest.mark.parametrize(
    "one_class", [{"share_class": "ON"}, {"isin": "BRCCROACNOR2"}, {"listing_country": "BR"}]
)
def test_the_most_liquid_listing_of_a_class_qualifies(world, one_class):
    world.add("HERE", company="C", market_cap_usd=BILLION + 1, **one_class)
    world.add("THERE", company="C", exchange="other", adv_3m_usd=11 * MILLION, **one_class)
    world.change("2020-01-01", "THERE", listing_country="BR")
    assert chosen(world.review(DAY, ["HERE"])) == ["THERE"]


@pytest.mark.parametrize(
    ("values", "eligible"),
    [
        ({}, True),
        ({"market_cap_usd": 150 * MILLION}, False),
        ({"adv_3m_usd": 4 * MILLION}, False),
        ({"exchange": "XNYS"}, False),
    ],
)
def test_a_spin_off_is_judged_without_a_history(world, values, eligible):
    world.add("CHILD", **{"adv_3m_usd": None, "min_monthly_volume_6m": None, **values})
    world.trade("CHILD", "2024-08-29", DAY, 10, 1)
    assert ScreenEligibility(world.pricing).eligible("CHILD", day(DAY)) == eligible


@pytest.mark.parametrize(("volume", "eligible"), [(3 * MILLION, True), (MILLION, False)])
def test_an_established_acquirer_is_judged_on_its_history(world, volume, eligible):
    world.add("BUYER", adv_3m_usd=None, min_monthly_volume_6m=None)
    world.trade("BUYER", "2023-08-01", DAY, 10, volume)
    world.fixing("2023-01-02", "USD", "BRL", 5)
    assert ScreenEligibility(world.pricing).eligible("BUYER", day(DAY)) == eligible
