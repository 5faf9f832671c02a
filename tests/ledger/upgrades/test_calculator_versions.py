"""A ledger that an earlier calculator published: nothing happens unless something differs."""

from contextlib import contextmanager
from decimal import Decimal

import pytest

from ledger.calculation import actions, calculator
from ledger.calculation.calculator import Calculator
from ledger.errors import CannotCalculate
from tests.ledger.pair import (
    ACTIONS,
    DAYS,
    PRICES,
    PUBLISHED,
    assert_restated,
    publish_pair,
    rulebook,
    series,
)

NEXT_DAY = PRICES + "2024-01-09,A,110"


@contextmanager
def release(version, *faulty_days):
    """A release whose calculator is a point too high on some days."""
    level = Calculator.level
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(calculator, "VERSION", version)
        patch.setattr(
            Calculator, "level", lambda c, v: level(c, v) + (str(c.state.day) in faulty_days)
        )
        yield patch


def restate(desk):
    desk.run("restate", "--reason", "a fault in the calculator")
    return desk.approve_last()


@pytest.fixture
def upgraded(desk):
    """Calculator 1 published 1011 for 1010 on the 3rd, and 1031 for 1030 on the 5th."""
    with release("1", DAYS[1], DAYS[3]):
        return publish_pair(desk)


def test_where_nothing_differs_an_upgrade_asks_nothing_of_the_user(desk):
    with release("1"):
        publish_pair(desk)
    assert "superseded" not in desk.run("verify").out
    desk.load("prices", NEXT_DAY)
    assert desk.run("publish", "--strict").err == ""
    desk.correct("prices", PRICES + "2024-01-03,A,104")
    assert series(desk) == [1000, 1020, 1020, 1030, 1040, 1050]
    desk.run("verify")


def test_verify_names_the_versions_the_index_the_days_and_the_remedy(upgraded):
    found = upgraded.attempt("verify")
    assert found.code == 1
    assert (
        f"AB was published by calculator 1, and calculator {calculator.VERSION} differs on 2 days "
        "from 2024-01-03 to 2024-01-05"
    ) in found.out
    assert "on record as 1011.00" in found.out
    assert "`restate AB --reason TEXT`" in found.out


def test_restate_settles_the_difference_and_changes_no_fact(upgraded):
    facts = upgraded.rows("show", "prices")
    upgraded.run("restate", "--reason", "a fault in the calculator")
    assert upgraded.attempt("verify").code == 1
    upgraded.approve_last()
    assert_restated(upgraded, PUBLISHED)
    assert "superseded by a restatement" in upgraded.run("verify").out
    assert series(upgraded, "--first-published") == [1000, 1011, 1020, 1031, 1040]
    assert upgraded.rows("show", "prices") == facts


def test_every_publication_has_a_finding_until_the_difference_is_settled(upgraded):
    upgraded.load("prices", NEXT_DAY + "\n2024-01-10,A,110\n2024-01-11,A,110")
    for day in ("2024-01-09", "2024-01-10"):
        assert "restate AB" in upgraded.refused("publish", "--strict")
        upgraded.run("publish", "--through", day)
    restate(upgraded)
    upgraded.run("publish", "--strict")
    found = [(row["date"], row["check"]) for row in upgraded.rows("findings", "AB")]
    assert found == [("2024-01-09", "calculator"), ("2024-01-10", "calculator")]
    upgraded.run("verify")


def test_a_correction_of_another_day_leaves_the_difference_alone(upgraded):
    upgraded.correct("prices", PRICES + "2024-01-04,A,105")
    assert series(upgraded) == [1000, 1011, 1025, 1031, 1040]


def test_a_correction_of_the_same_day_waits_for_restate(upgraded):
    right = upgraded.file(PRICES + "2024-01-03,A,104")
    assert "restate AB" in upgraded.run("correct", "prices", right, "--reason", "vendor").err
    assert "restate AB" in upgraded.refused("approve", 1, by="oversight")
    restate(upgraded)
    upgraded.run("approve", 1, by="oversight")
    moves = [(row["correction"], row["points"]) for row in upgraded.rows("restatements", "AB")]
    assert moves == [("2", "-1.00"), ("2", "-1.00"), ("1", "10.00")]


def test_a_fix_is_approved_though_the_state_before_it_no_longer_calculates(desk, monkeypatch):
    dividend = ACTIONS + "2024-01-05,B,dividend,{},,,,d,"
    with release("1"):
        publish_pair(desk, rulebook(variants=["GTR"]), actions=dividend.format(40))

    def stricter(action, *_):
        if action.amount == 40:
            raise CannotCalculate("that dividend is refused")
        return Decimal(1)

    monkeypatch.setattr(actions, "counted", stricter)
    desk.correct("actions", dividend.format(4))
    # The divisor falls by 20 / 1020.
    assert series(desk) == [1000, 1010, 1020, 1050.60, 1060.80]
    restate(desk)
    desk.run("verify")


def test_a_restatement_supersedes_only_the_fault_that_it_restated(desk):
    with release("0", DAYS[1], DAYS[3]):
        publish_pair(desk)
    with release("1", DAYS[1]):
        restate(desk)
        desk.run("verify")
    found = desk.attempt("verify")
    assert (found.code, "differs on 2024-01-03" in found.out) == (1, True)
    restate(desk)
    assert_restated(desk, PUBLISHED)


def test_nothing_excuses_a_wrong_level_of_this_very_version(desk):
    with release(calculator.VERSION, DAYS[1]):
        publish_pair(desk)
    restate(desk)
    assert series(desk) == PUBLISHED
    assert "on record as 1011.00" in desk.attempt("verify").out


def test_nothing_excuses_an_earlier_version_once_a_later_one_has_written(pair):
    pair.define(rulebook(id="CD"))
    pair.load("composition", "date,security,weight\n2024-01-02,A,100%", "--index", "CD")
    with release("1", DAYS[1]):
        pair.run("publish", "CD")
    restate(pair)
    found = pair.attempt("verify")
    assert (found.code, "nothing excuses it" in found.out) == (1, True)


def test_an_earlier_release_that_differs_does_not_publish_on_top_of_a_later_one(pair):
    pair.load("prices", NEXT_DAY)
    with release("1", DAYS[1]):
        assert "upgrade indexledger" in pair.refused("publish")


def test_no_state_of_a_faulty_calculator_outlives_its_restatement(desk, monkeypatch):
    start = Calculator._start

    def doubled(calculator):
        start(calculator)
        calculator.state.divisors["PR"] *= Decimal(2)

    with monkeypatch.context() as patch:
        patch.setattr(Calculator, "_start", doubled)
        publish_pair(desk)
        desk.load("prices", PRICES + "2024-07-01,A,108")
        desk.run("publish", "--carry-on", "--through", "2024-02-05")
        desk.run("publish", "--carry-on")
    restate(desk)
    for month in range(2, 8):
        assert set(series(desk, "--recalculated", "--from", f"2024-0{month}-01")) == {1040}
