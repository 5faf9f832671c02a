from decimal import Decimal

import pytest

from ledger.errors import CannotCalculate
from ledger.review.selection.eligibility import ScreenEligibility
from tests.review.world import World, candidate, day

DAY = "2024-05-17"
QUARTERLY = ("2023-05-10", "2023-08-10", "2023-11-10", "2024-02-09", "2024-05-10")


@pytest.fixture
def world():
    world = World(country="GB").add("A")
    world.tax("GB", 0)
    return world


def pay(world, amounts, days=QUARTERLY):
    for ex_date, amount in zip(days, amounts, strict=False):
        world.action(ex_date, "A", "dividend", amount=amount)


def test_market_cap_is_shares_times_price_in_dollars():
    world = World().add("A", currency="GBX", shares_outstanding=1000, free_float="0.4")
    world.close(DAY, "A", 250)
    world.close("2024-05-20", "A", 999)
    world.fixing(DAY, "GBP", "USD", "1.2")
    assert world.value(DAY, "A", "market_cap_usd") == 3000
    assert world.value(DAY, "A", "free_float_market_cap_usd") == 1200
    assert ScreenEligibility(world.pricing).size("A", day(DAY)) == 1200


def test_a_supplied_measure_beats_the_derived_one_from_its_date(world):
    world.change("2024-01-02", "A", shares_outstanding=10).change(DAY, "A", market_cap_usd=7)
    world.close("2024-01-02", "A", 5)
    assert [world.value(on, "A", "market_cap_usd") for on in ("2024-05-16", DAY)] == [50, 7]


def test_a_measure_on_a_limit_stays_on_it_after_an_inverse_rate():
    world = World("[screens.size]\nfield = 'market_cap_usd'\nat_least = 100")
    world.add("A", currency="BRL", shares_outstanding=100).close(DAY, "A", 3)
    world.fixing(DAY, "USD", "BRL", 3)
    assert list(world.review(DAY).weights) == ["A"]


def test_shares_outstanding_follow_later_actions(world):
    world.change("2024-01-02", "A", shares_outstanding=100, free_float="0.5")
    world.close("2024-01-02", "A", 60)
    world.action("2024-01-02", "A", "split", new=7, old=1)
    world.action("2024-02-01", "A", "split", new=2, old=1)
    world.action("2024-03-01", "A", "share_change", amount=300, free_float="0.6")
    world.action("2024-04-01", "A", "stock_dividend", new=1, old=10)
    world.action("2024-05-01", "A", "rights", new=1, old=1, price=10)
    world.action("2024-06-03", "A", "rights", new=1, old=1, price=99)
    counts = [world.value(f"2024-0{month}-15", "A", "shares_outstanding") for month in range(1, 7)]
    assert counts == [100, 200, 300, 330, 660, 660]
    assert world.value(DAY, "A", "free_float") == Decimal("0.6")


def test_traded_value_is_averaged_over_the_sessions_of_three_months(world):
    world.close("2024-02-16", "A", 10, 999_999)
    world.close("2024-02-19", "A", 10, 500)
    world.close(DAY, "A", 15, 100)
    # Thirteen weeks of five days.
    assert world.value(DAY, "A", "adv_3m_usd") == (5000 + 1500) / 65


def test_one_trade_of_an_old_listing_is_spread_over_all_sessions(world):
    world.close("2023-01-16", "A", 10, 1)
    world.close(DAY, "A", 13, 1000)
    assert world.value(DAY, "A", "adv_3m_usd") == 200


def test_traded_value_counts_from_the_first_close_at_each_days_rate():
    world = World().add("A", currency="BRL")
    world.trade("A", "2024-05-16", DAY, 10, 100)
    world.fixing("2024-05-16", "USD", "BRL", 4)
    world.fixing(DAY, "USD", "BRL", 5)
    assert world.value(DAY, "A", "adv_3m_usd") == (250 + 200) / 2


def test_monthly_volume_is_the_least_of_six_completed_months(world):
    for month, volume in {"2023-10": 1, "2023-11": 20, "2024-05": 7}.items():
        world.close(f"{month}-15", "A", 10, volume)
    world.trade("A", "2023-12-01", "2024-04-30", 10, 100)
    volumes = [world.value(on, "A", "min_monthly_volume_6m") for on in (DAY, "2024-05-31")]
    assert volumes == [20, 7]


def test_closes_without_volumes_give_no_measure(world):
    world.trade("A", "2024-01-02", DAY, 10, None)
    assert world.value(DAY, "A", "adv_3m_usd") is None


def test_trailing_yield_is_net_and_leaves_out_special_dividends():
    world = World(country="DE").add("A")
    world.tax("DE", "0.25")
    pay(world, [9, 1, 1, 1, 1])
    world.action("2024-01-10", "A", "special_dividend", amount=5)
    world.action("2024-05-20", "A", "dividend", amount=5)
    world.close(DAY, "A", 50)
    assert world.value(DAY, "A", "dividend_yield") == Decimal("0.06")


def test_us_companies_bear_no_tax_in_the_yield():
    world = World("global-superdividend", country="US").add("A")
    world.tax("US", "0.3")
    pay(world, [1, 1, 1, 1, 1])
    world.close(DAY, "A", 50)
    assert world.value(DAY, "A", "dividend_yield") == Decimal("0.08")


def test_a_split_is_neither_a_cut_nor_a_higher_yield(world):
    pay(world, [3, 3, 3, 3, 1])
    world.action("2024-02-09", "A", "split", new=3, old=1)
    world.close(DAY, "A", 50)
    assert world.value(DAY, "A", "dividend_yield") == Decimal("0.08")
    assert world.value(DAY, "A", "dividend_cut") == 0
    assert world.value("2024-07-01", "A", "quarters_since_distribution_held") == 1


@pytest.mark.parametrize(
    ("days", "a_year"),
    [
        (("2024-03-08", "2024-04-10", "2024-05-10"), 12),
        (QUARTERLY, 4),
        (("2023-11-10", "2024-05-10"), 2),
        (("2024-05-10",), 1),
    ],
)
def test_indicated_yield_annualises_the_latest_dividend(world, days, a_year):
    pay(world, [*[5] * (len(days) - 1), 1], days)
    world.close(DAY, "A", 100)
    assert world.value(DAY, "A", "indicated_yield") == Decimal(a_year) / 100


@pytest.mark.parametrize(
    ("amounts", "on", "cut"),
    [
        ([5, 5, 5, 5, 4], DAY, "0.2"),
        ([5, 5, 5, 4, 4], DAY, "0"),
        ([5, 5, 5, 5, 6], DAY, "0"),
        ([5, 5, 5, 5], DAY, "0"),
        ([5, 5, 5, 5], "2024-08-16", "1"),
        ([], DAY, "0"),
    ],
)
def test_a_cut_is_measured_against_the_payment_before(world, amounts, on, cut):
    pay(world, amounts)
    assert world.value(on, "A", "dividend_cut") == Decimal(cut)


MONTHLY = [f"2024-{month:02}-10" for month in range(1, 6)]
UNEVEN = [f"{year}-{month}-10" for year in (2022, 2023, 2024) for month in ("01", "05")]
TWO_YEARS = ["2022-08-10", "2022-11-10", "2023-02-10", *QUARTERLY]


@pytest.mark.parametrize(
    ("days", "amounts", "on", "cut"),
    [
        (MONTHLY, [10, 10, 10, 5, 5], DAY, "0.5"),
        (MONTHLY, [10, 10, 9, 8, 7], DAY, "0.3"),
        (MONTHLY, [10, 5, 5, 5, 5], DAY, "0"),
        (QUARTERLY, [5, 5, 5, 5, 0], DAY, "1"),
        (UNEVEN, [7, 3, 7, 3, 7, 3], DAY, "0"),
        (UNEVEN, [7, 3, 7, 3, 7, 3], "2024-11-15", "0"),
        (UNEVEN, [7, 4, 7, 4, 7, 3], DAY, "0.25"),
        (TWO_YEARS, [1, 1, 3, 1, 1, 1, 3, 1], DAY, "0"),
        (TWO_YEARS, [1, 1, 1, 1, 2, 2, 2, 1], DAY, "0.5"),
    ],
)
def test_a_cut_is_any_fall_over_the_quarter_that_is_not_seasonal(world, days, amounts, on, cut):
    pay(world, amounts, days)
    assert world.value(on, "A", "dividend_cut") == Decimal(cut)


@pytest.mark.parametrize(("announced", "cut"), [(DAY, "0.4"), ("2024-05-20", 0), (None, 0)])
def test_a_cut_counts_once_it_is_announced(world, announced, cut):
    pay(world, [5] * 5)
    world.action("2024-08-09", "A", "dividend", amount=3, announced=announced)
    assert world.value(DAY, "A", "dividend_cut") == Decimal(cut)


def test_a_yield_bears_the_tax_that_is_supplied_for_it(world):
    pay(world, [1] * 5)
    world.change(DAY, "A", yield_tax_rate="15%").close(DAY, "A", 50)
    assert world.value(DAY, "A", "dividend_yield") == Decimal("0.068")


def test_an_interim_dividend_below_the_final_one_is_no_cut(world):
    pay(world, [1, 3, 1], ("2023-05-10", "2023-11-10", "2024-05-10"))
    assert world.value(DAY, "A", "dividend_cut") == 0


@pytest.mark.parametrize(
    ("amounts", "quarters"),
    [([5, 5, 5, 5, 1], 1), ([5, 5, 5, 4, 9], 2), ([5, 5, 4, 3, 9], 3), ([5, 5], 3), ([], None)],
)
def test_distribution_history_goes_by_completed_quarters(world, amounts, quarters):
    pay(world, amounts)
    assert world.value(DAY, "A", "quarters_since_distribution_held") == quarters


def test_a_renamed_security_keeps_its_past(world):
    world.add("B").change("2024-01-02", "A", shares_outstanding=10)
    world.trade("A", "2024-05-13", "2024-05-15", 50, 10)
    world.trade("B", "2024-05-16", DAY, 50, 35)
    pay(world, [1, 1, 1, 1, 1])
    world.action("2024-05-16", "A", "rename", other="B")
    fields = ("market_cap_usd", "adv_3m_usd", "dividend_yield")
    assert [world.value(DAY, "B", field) for field in fields] == [500, 1000, Decimal("0.08")]
    assert list(world.review(DAY).weights) == ["B"]


def test_a_missing_fixing_stops_a_review_and_is_a_note_on_a_trial():
    world = World("""
        reviews.x = { months = [5], adjustment = { day = "third Friday" } }
        screens.size = { field = "market_cap_usd", above = 0 }
    """)
    world.add("A", market_cap_usd=1).add("B", currency="BRL", shares_outstanding=1)
    world.close(DAY, "B", 10)
    tried = world.review(DAY)
    assert not candidate(tried, "B").selected
    assert "no fixing for BRL/USD" in tried.notes[0]
    with pytest.raises(CannotCalculate, match="market_cap_usd of B: no fixing for BRL/USD"):
        world.review(world.schedule(DAY, DAY)[0])


def test_a_trial_that_cannot_meet_its_caps_also_names_a_missing_fixing():
    world = World("""
        screens.size = { field = "market_cap_usd", above = 0 }
        weighting.cap = "60%"
    """)
    world.add("A", market_cap_usd=1).add("B", currency="BRL", shares_outstanding=1)
    world.close(DAY, "B", 10)
    with pytest.raises(CannotCalculate, match=r"caps.*also.*no fixing for BRL/USD"):
        world.review(DAY)
