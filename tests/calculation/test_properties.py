"""Seeded properties on invented markets. `INDEXLEDGER_TEST_SEEDS=200` runs a longer search."""

import os
from fractions import Fraction

import pytest

from tests.calculation.oracle.market_files import VARIANTS, publish
from tests.calculation.oracle.plain_index import Index
from tests.calculation.oracle.plain_market import ORDER
from tests.calculation.oracle.random_market import LAST, Invention
from tests.support.desk import Desk

SEEDS = range(int(os.environ.get("INDEXLEDGER_TEST_SEEDS", "2")))
pytestmark = pytest.mark.parametrize("formula", ["shares", "divisor", "price-weighted"])


@pytest.mark.parametrize("seed", SEEDS)
def test_levels_divisors_and_shares_agree_with_exact_fractions(desk, formula, seed):
    invented = Invention(seed, formula)
    market, book = invented.market, invented.book
    publish(desk, market, book)
    published = {(row["date"], row["variant"]): row for row in desk.rows("levels", "X")}
    for variant in VARIANTS:
        for day, level, divisor, shares in Index(market, book, variant).run(LAST):
            row = published.pop((str(day), variant))
            found = Fraction(row["level"]), Fraction(row["divisor"] or 0)
            assert found == (level, divisor or 0), (day, variant)
            if day in (invented.days[11], invented.days[27], LAST):
                members = desk.members("X", day, "--variant", variant)
                held = {security: Fraction(count) for security, count in members.items()}
                assert held == shares, (day, variant)
    assert not published
    desk.run("verify")


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_at_theoretical_prices_nothing_moves_a_gross_level(desk, formula, seed):
    invented = Invention(seed, formula, still=True)
    publish(desk, invented.market, invented.book)
    levels = desk.levels("X", "--variant", "GTR")
    assert len(levels) > 15
    leeway = Fraction(1, 10**5)
    moved = {day: level for day, level in levels.items() if abs(Fraction(level) - 1000) > leeway}
    assert moved == {}


@pytest.mark.parametrize("seed", SEEDS[::10])
def test_row_order_changes_nothing(tmp_path, formula, seed):
    invented, readings = Invention(seed, formula), []
    for shuffle in (1, 2):
        desk = Desk(tmp_path, tmp_path / f"{shuffle}.ledger")
        desk.run("init")
        publish(desk, invented.market, invented.book, shuffle)
        readings.append((desk.rows("levels", "X"), desk.rows("composition", "X", "--on", LAST)))
    assert readings[0] == readings[1]


def test_the_invented_markets_hold_every_type_of_action(formula):
    actions = [action for seed in range(2) for action in Invention(seed, formula).market.actions]
    assert {action.type for action in actions} == set(ORDER)
