"""The manual's example rule books, against hand arithmetic."""

from pathlib import Path

import pytest

from ledger.rulebook.faults.book import faults
from ledger.rulebook.loader import parse
from tests.review.world import World, candidate, per_cent

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
DAY = "2024-05-31"


def example(name, **usual):
    world = World(**usual)
    world.text = (EXAMPLES / f"{name}.toml").read_text("utf-8")
    assert faults(parse(world.text), lambda _: False) == []
    return world


def test_a_hundred_companies_come_in_at_rank_90_and_go_at_111():
    world = example("hundred", free_float=1)
    names = world.add_many("S", 120, market_cap_usd=lambda rank: 1000 - rank)
    # With its second class, the last company is the largest, and every other rank is one more.
    world.add("PN", company="S120", market_cap_usd=500)
    members = [*names[:88], *names[90:99], "S108", "S109", "S110"]
    review = world.review(DAY, members)
    assert (review.joiners, review.leavers) == (["PN", "S089", "S120"], ["S109", "S110"])
    assert [candidate(review, name).reason.split(";")[0] for name in ("S090", "S109", "S110")] == [
        "selection.buffer: rank 91 gives way to a member",
        "selection.entry: rank 110 gives way to those within 90",
        "selection.buffer: rank 111 is beyond 110",
    ]
    assert review.reserve == ("S090", "S100", "S101", "S102", "S103", "S104")


@pytest.mark.parametrize(
    ("large", "expected"),
    [
        ([24, 14, 10], [24, 14, 10, 2.6]),
        # 20, 16 and 16 remain of the first step, and 48 for the small ones. Then 52 goes to 40.
        ([30, 14, 14], [200 / 13, 160 / 13, 160 / 13, 3]),
        ([36, 8, 8], [20, 10, 10, 3]),
        ([20, 20, 10], [16, 16, 8, 3]),
    ],
)
def test_concentration_is_limited_in_two_steps(large, expected):
    world = example("concentration")
    world.add("A1", company="A", market_cap_usd=large[0] * 15)
    world.add("A2", company="A", market_cap_usd=large[0] * 5)
    world.add("B", market_cap_usd=large[1] * 20).add("C", market_cap_usd=large[2] * 20)
    world.add_many("S", 20, market_cap_usd=100 - sum(large))
    weights = per_cent(world.review(DAY), 10)
    found = [weights["A1"] + weights["A2"], weights["B"], weights["C"], weights["S020"]]
    assert found == pytest.approx(expected)
    assert weights["A1"] == pytest.approx(3 * weights["A2"])


def test_the_record_names_each_step_that_set_a_weight():
    world = example("concentration").add("A", market_cap_usd=300).add("B", market_cap_usd=280)
    world.add("C", market_cap_usd=100).add_many("S", 20, market_cap_usd=16)
    assert candidate(world.review(DAY), "A").reason.split("; ")[1:] == [
        "weighting.steps.largest: capped at 20%",
        "weighting.steps.large: capped with its group at 40%",
    ]


def test_the_least_volatile_are_weighted_inversely_under_a_cap_by_sector():
    world = example("low-volatility", first_traded="2020-01-02")
    sectors = ["power"] * 25 + ["banks"] * 25 + ["food"] * 25 + ["mines"] * 26
    for number, name in enumerate(world.add_many("S", 101, sector=lambda n: sectors[n - 1])):
        # Each rises by its move and then stays, so its volatility is in proportion to that move.
        move = 1 if number < 25 else 2 if number < 50 else 4 if number < 100 else 5
        for day, close in {29: 100, 30: 100 + move, 31: 100 + move}.items():
            world.close(f"2024-05-{day}", name, close)
    weights = per_cent(world.review(DAY))
    # 50, 25, 12.5 and 12.5 per cent become 30, 30, 20 and 20.
    assert [weights.get(f"S{number:03}") for number in (1, 26, 51, 76, 101)] == [
        *(1.2, 1.2, 0.8, 0.8),
        None,
    ]
