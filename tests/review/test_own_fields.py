"""Fields that a rule book derives for itself."""

from decimal import Decimal

import pytest

from tests.review.world import World, candidate

DAY = "2024-05-17"


def world_with(field, **values):
    return World(f"fields.x = {{ {field} }}\nfields.y = {{}}").add("A", **values)


@pytest.mark.parametrize(
    ("field", "y", "expected"),
    [
        ('ratio = ["revenue_ttm", "y"]', 4, 5),
        ('inverse = "y"', 4, Decimal("0.25")),
        ('inverse = "y"', 0, None),
    ],
)
def test_a_ratio_or_an_inverse(field, y, expected):
    assert world_with(field, revenue_ttm=20, y=y).value(DAY, "A", "x") == expected


def test_volatility_leaves_out_splits_and_dividends():
    world = world_with('measure = "volatility", months = 1')
    for day, close in {13: 100, 14: 110, 15: 55, 16: 45}.items():
        world.close(f"2024-05-{day}", "A", close)
    world.action("2024-05-15", "A", "split", new=2, old=1)
    world.action("2024-05-16", "A", "dividend", amount=5)
    # The returns are 10%, 0 and -10%, which deviate by 10%.
    assert round(world.value(DAY, "A", "x") ** 2, 20) == Decimal("2.52")


def test_sessions_traded_leave_out_closes_without_a_trade():
    world = world_with('measure = "sessions_traded", months = 3')
    world.close("2024-01-02", "A", 10, 5)
    world.trade("A", "2024-03-04", "2024-03-08", 10, 0)
    world.trade("A", "2024-05-01", DAY, 10, 5)
    assert world.value(DAY, "A", "x") == Decimal("0.2")  # 13 of 65


@pytest.mark.parametrize(("first", "months"), [("2023-05-17", 12), ("2023-05-18", 11), (None, 4)])
def test_age_is_in_whole_months_since_the_first_trade(first, months):
    world = world_with('measure = "age"', first_traded=first)
    world.close("2024-01-02", "A", 10)
    assert world.value(DAY, "A", "x") == months


@pytest.mark.parametrize(
    ("field", "values", "expected"),
    [
        ('measure = "traded_value", months = 1', {}, (2000 + 1000) / 2),
        ('measure = "market_cap"', {}, 2000),
        ('measure = "market_cap", months = 1', {}, (2000 + 2000) / 2),
        ('measure = "market_cap"', {"market_cap_usd": 30}, 120),
        ('measure = "market_cap"', {"x": 7}, 7),
    ],
)
def test_traded_value_and_market_cap_in_another_currency(field, values, expected):
    world = world_with(f'{field}, currency = "BRL"', shares_outstanding=50, **values)
    world.close("2024-05-16", "A", 8, 50)
    world.close(DAY, "A", 5, 50)
    world.action(DAY, "A", "split", new=2, old=1)
    world.fixing("2024-05-16", "USD", "BRL", 5)
    world.fixing(DAY, "USD", "BRL", 4)
    assert world.value(DAY, "A", "x") == expected


def test_a_supplied_value_lapses_at_its_greatest_age():
    world = World('fields.x.max_age = 30\nscreens.x = { field = "x", above = 0 }')
    world.add("A").add("B").change("2024-04-17", "A", x=1).change("2024-04-16", "B", x=1)
    review = world.review(DAY)
    assert list(review.weights) == ["A"]
    assert candidate(review, "B").reason.endswith("one that is at most 30 days old)")


def test_a_company_sum_counts_a_class_once_and_no_line_that_has_gone():
    world = World('fields.x.company_sum = "market_cap_usd"', company="C")
    world.add("A", market_cap_usd=10, share_class="on").add("B", market_cap_usd=9, share_class="on")
    world.add("C", market_cap_usd=5, share_class="pn").add("D", market_cap_usd=3).add("E")
    world.add("F", market_cap_usd=100, company="F").action("2024-01-02", "D", "delisting")
    assert [world.value(DAY, name, "x") for name in "ABEF"] == [15, 15, None, 100]
