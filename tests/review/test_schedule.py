import pytest

from ledger.errors import NotFound
from ledger.review.timing.implementation import plan_of
from ledger.review.timing.schedule import base_review, pro_forma
from tests.review.world import World, day

MONTHLY = """
[reviews.monthly]
months = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
adjustment = { day = "third Friday" }
selection = { day = "adjustment day", offset = -5 }
"""


def days(reviews):
    return [(str(review.selection_day), str(review.adjustment_day)) for review in reviews]


@pytest.mark.parametrize(
    ("book", "selection", "adjustment"),
    [
        ("brazil-mid-cap", "2021-05-14", "2021-05-31"),
        ("brazil-infrastructure", "2011-12-02", "2011-12-09"),
        ("mlp-infrastructure", "2023-04-26", "2023-05-10"),
        ("global-superdividend", "2024-02-15", "2024-02-29"),
        ("global-superdividend", "2024-05-17", "2024-05-31"),
        ("brazil-domestic-exposure", "2024-08-30", "2024-09-20"),
        ("brazil-global-exposure", "2024-05-31", "2024-06-21"),
    ],
)
def test_shipped_rule_books_give_the_guidelines_dates(book, selection, adjustment):
    assert days(World(book).schedule(adjustment, adjustment)) == [(selection, adjustment)]


def test_a_review_can_have_four_days():
    (dates,) = World("brazil-domestic-exposure").schedule("2024-09-01", "2024-09-30")
    assert (dates.weighting_day, dates.announcement_day) == (day("2024-09-11"), day("2024-09-13"))


@pytest.mark.parametrize(
    ("book", "first"), [("brazil-mid-cap", "2010-11-30"), ("brazil-infrastructure", "2011-12-09")]
)
def test_the_first_adjustment_is_the_one_that_the_guideline_names(book, first):
    assert World(book).schedule("2009-01-01", "2011-12-31")[0].adjustment_day == day(first)


@pytest.mark.parametrize(
    ("book", "calendar", "holiday", "expected"),
    [
        ("brazil-infrastructure", "XFRA", "2011-12-09", ("2011-12-01", "2011-12-08")),
        ("brazil-domestic-exposure", "BVMF", "2024-09-20", ("2024-08-30", "2024-09-19")),
    ],
)
def test_a_holiday_moves_the_adjustment_to_the_day_before(book, calendar, holiday, expected):
    world = World(book)
    world.holiday(calendar, holiday)
    assert days(world.schedule(holiday[:8] + "01", holiday)) == [expected]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ('day = "first business day"', "2024-06-03"),
        ('day = "6th business day"', "2024-06-10"),
        ('day = "last business day"', "2024-06-28"),
        ('day = "last Monday"', "2024-06-24"),
        ('day = "5th Monday"', "2024-06-24"),
        ('day = "15th day"', "2024-06-17"),
        ('day = "15th day", roll = -1', "2024-06-14"),
        ('day = "15th day", roll = 2', "2024-06-18"),
        ('day = "second Friday", preceding = "Friday"', "2024-06-07"),
        ('day = "last business day", offset = 2', "2024-07-02"),
        ('day = "last day", month = -4', "2024-02-29"),
    ],
)
def test_day_rules(rule, expected):
    world = World(f"[reviews.x]\nmonths = [6]\nadjustment = {{ {rule} }}")
    assert days(world.schedule(expected, expected)) == [(expected, expected)]


def test_an_adjustment_can_be_counted_from_the_selection():
    world = World("""
        [reviews.x]
        months = [12]
        selection = { day = "last business day" }
        adjustment = { day = "selection day", offset = 30 }
    """)
    assert days(world.schedule("2025-02-01", "2025-02-28")) == [("2024-12-31", "2025-02-11")]


def test_a_late_holiday_moves_the_adjustment_but_not_the_review():
    world = World(MONTHLY)
    world.add("A").close("2024-01-02", "A", 10)
    (dates,) = world.schedule("2024-03-01", "2024-03-31")
    review = world.review(dates)
    world.holiday("weekdays", "2024-03-15")
    assert plan_of(review, world.pricing).days == (day("2024-03-18"),)
    assert [review.key for review in world.schedule("2024-03-01", "2024-03-31")] == [dates.key]


def test_a_review_keeps_the_rule_book_of_its_selection_day():
    world = World(MONTHLY)
    world.decide("set", "2024-03-11", key="reviews.monthly.adjustment.day", value="last Friday")
    assert days(world.schedule("2024-03-01", "2024-04-30")) == [
        ("2024-03-08", "2024-03-15"),
        ("2024-04-19", "2024-04-26"),
    ]


def test_no_step_comes_before_the_base_date():
    world = World(MONTHLY.replace("-5", "-15"))
    assert days(world.schedule("2019-01-01", "2020-01-31")) == [("2020-01-01", "2020-01-17")]


def test_nothing_is_scheduled_after_termination():
    world = World(MONTHLY)
    world.decide("terminate", "2024-03-14")
    assert days(world.schedule("2024-02-01", "2024-12-31")) == [("2024-02-09", "2024-02-16")]


def test_the_committee_orders_an_extraordinary_review():
    world = World(MONTHLY)
    world.decide("rebalance", "2024-03-02", announced="2024-02-27")
    world.add("A").close("2024-01-02", "A", 10)
    (dates,) = world.schedule("2024-03-01", "2024-03-10")
    assert days([dates]) == [("2024-02-27", "2024-03-04")]
    assert not plan_of(world.review(dates), world.pricing).ordinary


def test_the_first_members_can_be_selected_before_the_base_date():
    rules = World("base_selection_day = 2019-12-31" + MONTHLY).pricing.rules
    assert days([base_review(rules)]) == [("2019-12-31", "2020-01-01")]


def test_an_unknown_kind_of_review_is_refused_by_name():
    with pytest.raises(NotFound, match="did you mean 'dividend-cut'"):
        pro_forma(World("global-superdividend").pricing.rules, day("2024-05-17"), "dividend_cut")
