"""Limits on ranks, groups and weights."""

from collections import Counter
from decimal import Decimal
from random import Random

import pytest

from ledger.errors import CannotCalculate
from tests.review.world import World, candidate, per_cent

DAY = "2024-05-17"
RANKED = 'fields.sector.type = "text"\nselection.rank_by = "market_cap_usd"\n'
BY_SIZE = """
fields.sector.type = "text"
weighting.scheme = "field"
weighting.field = "market_cap_usd"
"""


def world_of(book, sizes, **groups):
    """The securities are A, B and so on. A group's value has one letter for each."""
    world = World(book)
    for number, size in enumerate(sizes):
        values = {field: letters[number] * 2 for field, letters in groups.items()}
        world.add(chr(65 + number), market_cap_usd=size, **values)
    return world


@pytest.mark.parametrize(
    ("rule", "members", "selected"),
    [
        ('coverage = "70%"', "", "AB"),
        ('coverage = "70.1%"', "", "ABC"),
        ('coverage = "70%"\nselection.count = 1', "", "A"),
        ('coverage = "70%"\nselection.buffer = 1', "C", "AC"),
        ("count = 3\nselection.most_per.sector = 2", "", "ABD"),
        ("count = 3\nselection.most_per.sector = 2\nselection.buffer = 1", "C", "ACD"),
        ("count = 2\nselection.buffer = 2", "CD", "CD"),
        ("count = 2\nselection.buffer = 2\nselection.entry = 1", "CD", "AC"),
    ],
)
def test_places_by_coverage_group_and_entry_rank(rule, members, selected):
    world = world_of(f"{RANKED}selection.{rule}", [40, 30, 15, 10, 5], sector="XXXYY")
    assert "".join(world.review(DAY, list(members)).weights) == selected


@pytest.mark.parametrize(("split", "expected"), [("", [25, 25]), ("market_cap_usd", [40, 10])])
def test_a_companys_classes_share_one_equal_weight(split, expected):
    book = 'weighting.equal_by = "company"\n' + (split and f'weighting.split_by = "{split}"')
    review = world_of(book, [8, 2, 1], company="XXY").review(DAY)
    assert list(per_cent(review).values()) == [*expected, 50]


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ('cap = "49%"\nweighting.cap_by = "company"', [28, 21, 34, 17]),
        ('floor = "19%"', [35.428571, 26.571429, 19, 19]),
        ('group_caps.company = "60%"\nweighting.cap = "32%"', [32, 28, 26.666667, 13.333333]),
        # A with B, and A with C, may have half. So A = D, B = C, and A·D / B·C stays 2/3.
        (
            'group_caps = { company = "50%", sector = "50%" }',
            [22.474487, 27.525513, 27.525513, 22.474487],
        ),
        ('steps.x = { trigger = "40%", target = "30%" }', [40, 30, 20, 10]),
        ('steps.x = { trigger = "39%", target = "30%" }', [30, 30, 26.666667, 13.333333]),
        ('steps.x = { largest = 2, trigger = "65%", target = "56%" }', [32, 24, 24, 20]),
        ('steps.x = { largest = 2, trigger = "65%", target = "52%" }', [28, 24, 24, 24]),
    ],
)
def test_weights_under_joint_limits(limits, expected):
    world = world_of(
        f"{BY_SIZE}weighting.{limits}", [40, 30, 20, 10], company="XXYZ", sector="PQPQ"
    )
    assert list(per_cent(world.review(DAY)).values()) == expected


@pytest.mark.parametrize(
    ("limits", "named"),
    [
        ('group_caps.sector = "45%"', "weighting.group_caps.sector"),
        ('floor = "26%"', "weighting.floor"),
        ('floor = "20%"\nweighting.group_caps.company = "39%"', "floor and weighting.group_caps"),
        ('steps.x = { largest = 2, trigger = "50%", target = "49%" }', "weighting.steps.x"),
    ],
)
def test_limits_that_cannot_all_hold_stop_the_review_by_name(limits, named):
    world = world_of(
        f"{BY_SIZE}weighting.{limits}", [40, 30, 20, 10], company="XXYZ", sector="PQPQ"
    )
    with pytest.raises(CannotCalculate, match=f"cannot meet .*{named}"):
        world.review(DAY)


def test_a_security_without_a_group_is_excluded_with_that_reason():
    world = world_of(f'{BY_SIZE}weighting.group_caps.sector = "60%"', [2, 1], sector="PQ")
    review = world.add("X", market_cap_usd=5).review(DAY)
    assert candidate(review, "X").reason == "weighting: lacks sector"


def test_an_entrant_is_weighted_by_the_scheme_and_the_others_keep_their_ratios():
    book = f"""{BY_SIZE}
        selection = {{ rank_by = "market_cap_usd", count = 3 }}
        [reviews.x]
        scope = "replace"
        months = [5]
        adjustment.day = "last Friday"
        replace = {{ leaves = {{ field = "sector", equals = "QQ" }}, weights = "scheme" }}
    """
    world = world_of(book, [600, 300, 150, 50], sector="QPPP")
    review = world.review(DAY, {"A": "0.6", "B": "0.2", "C": "0.2"}, "x")
    assert per_cent(review) == {"B": 45, "C": 45, "D": 10}


@pytest.mark.parametrize("seed", range(40))
def test_weights_add_up_to_one_and_keep_every_limit(seed):
    """Equal weights would keep all of these limits, so the review must find a way too."""
    random, slack = Random(seed), Decimal("1e-20")

    def limit(low, high):
        return Decimal(random.randint(low, high)) / 100

    cap, floor, sector, country = limit(8, 30), limit(1, 2), limit(27, 50), limit(35, 60)
    top, large = limit(24, 45), limit(30, 50)
    limits = {
        "cap": f'weighting.cap = {cap}\nweighting.cap_by = "company"',
        "floor": f"weighting.floor = {floor}",
        "sector": f"weighting.group_caps.sector = {sector}",
        "country": f"weighting.group_caps.country = {country}",
        "top": f"weighting.steps.top = {{ largest = 5, trigger = {top}, target = {top} }}",
        "large": f"weighting.steps.l = {{ those_above = 0.05, trigger = {large}, target = 0.3 }}",
    }
    stated = random.sample(list(limits), random.randint(1, 4))
    world, numbers = World(BY_SIZE + "\n".join(map(limits.get, stated))), range(36)
    groups = {"company": lambda n: n // 2, "sector": lambda n: n % 4, "country": lambda n: n % 3}
    for number in numbers:
        values = {field: f"G{group(number)}" for field, group in groups.items()}
        world.add(f"S{number:02}", market_cap_usd=int(random.lognormvariate(9, 1.3)), **values)
    weights = list(world.review(DAY).weights.values())

    def largest(field):
        totals = Counter()
        for number in numbers:
            totals[groups[field](number)] += weights[number]
        return max(totals.values())

    excess = {
        "cap": largest("company") - cap,
        "floor": floor - min(weights),
        "sector": largest("sector") - sector,
        "country": largest("country") - country,
        "top": sum(sorted(weights)[-5:]) - top,
        "large": sum(weight for weight in weights if weight > Decimal("0.05") + slack) - large,
    }
    assert abs(sum(weights) - 1) < slack
    assert [name for name in stated if excess[name] > slack] == []
