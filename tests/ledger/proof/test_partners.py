"""An index that shares its universe goes on when its partner is only a trial, or is retired."""

import pytest

from tests.ledger.monthly import level, steps
from tests.ledger.pair import rulebook

SPLIT = """
[selection.split]
universe = "both"
field = "price"
side = "{side}"
entry = {entry}
[reviews.yearly]
months = [3]
adjustment = {{ day = "third Friday" }}
"""


def side(name, entry=60, more=""):
    return rulebook(SPLIT.format(side=name, entry=entry) + more, id=name)


@pytest.fixture
def upper(desk):
    """It holds A, and from March B as well, which then gains a tenth."""
    b = {"01": 50, "03-01": 100, "03-20": 110}
    desk.load("prices", steps("03-28", A={"01": 100}, B=b, C={"01": 10}), "--currency", "USD")
    desk.define(side("upper"))
    desk.run("publish", "--through", "2024-02-15")
    return desk


def assert_goes_on(desk):
    assert level(desk, "03-28", index="upper") == 1050
    desk.run("verify")


def test_a_partner_that_cannot_start_stops_nothing(upper):
    upper.define(side("lower"), "--base-date", "2014-01-02")
    upper.run("publish", "upper")
    assert_goes_on(upper)


def test_a_new_partner_with_other_rules_stops_only_itself(upper):
    upper.define(side("lower", entry=70))
    stopped = upper.attempt("publish").err
    assert ("lower stopped" in stopped, "upper stopped" in stopped) == (True, False)
    assert_goes_on(upper)


def test_a_retired_partner_makes_way_for_another(upper):
    upper.define(side("lower"), "--base-date", "2014-01-02")
    upper.decide("lower", "terminate", "2014-01-02")
    upper.define(side("lower"), "--id", "lower2")
    assert "lower2: published" in upper.run("publish", "upper").out
    assert_goes_on(upper)


def test_a_live_partner_is_waited_for_until_it_is_terminated(upper):
    upper.define(side("lower", more="[weighting]\ncap = 0.5"))
    upper.run("publish", "--through", "2024-02-15")
    assert "upper stopped: it waits for lower" in upper.attempt("publish").err
    upper.decide("lower", "terminate", "2024-03-14")
    upper.run("publish")
    assert_goes_on(upper)
