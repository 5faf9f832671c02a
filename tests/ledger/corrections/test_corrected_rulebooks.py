"""A corrected rule book beside the reviews and amendments that came under the old text."""

import pytest

from tests.ledger.monthly import dearest, level, reviews, steps
from tests.ledger.pair import ACTIONS, DAYS, PRICES, PUBLISHED, publish_pair, rulebook, series

WHY = ("--reason", "a mistake")
BACK_TESTED = "live_date = 2024-06-03\n"
# B becomes the dearest in February, and gains a tenth on the day after its review comes in.
A, B = {"01": 100}, {"01": 50, "02-01": 200, "02-16": 220}


def start(desk, book, through="02-29"):
    desk.load("prices", steps("02-29", A=A, B=B), "--currency", "USD")
    desk.define(book)
    desk.run("publish", "--through", f"2024-{through}")


def correct(desk, book, *options):
    said = desk.run("correct", "rulebook", desk.file(book, ".toml"), "--index", "AB", *WHY).out
    desk.approve_last(*options)
    desk.run("verify")
    return said


def test_an_untraded_review_comes_in_as_the_corrected_text_says(desk):
    start(desk, BACK_TESTED + dearest())
    spread = BACK_TESTED + dearest(more="[implementation]\ndays = 2")
    assert "over 2 closes" in correct(desk, spread, "--redo-reviews")
    assert level(desk, "02-29") == 1050


def test_a_traded_review_keeps_its_day(desk):
    start(desk, dearest())
    book = dearest(day="20th day").replace("offset = -2", "offset = -5")
    assert "adjusted on 2024-02-20, not 2024-02-15; the review stands" in correct(desk, book)
    assert level(desk, "02-29") == 1100


def test_a_review_does_not_follow_the_day_rule_of_another_month(desk):
    start(desk, dearest())
    correct(desk, dearest((3,)).replace('"15th day"', '"15th day", month = -1'))
    assert (level(desk, "02-15"), level(desk, "02-29")) == (1000, 1100)


def test_a_review_that_a_wrong_correction_brought_in_goes_with_its_reversal(desk):
    start(desk, dearest((12,)))
    correct(desk, dearest((2, 12)))
    assert level(desk, "02-29") == 1100
    correct(desk, dearest((12,)), "--redo-reviews")
    assert level(desk, "02-29") == 1000


def test_a_base_date_beyond_the_closes_has_no_level_and_no_review_yet(desk):
    start(desk, dearest(), through="01-05")
    correct(desk, dearest().replace("2024-01-02", "2124-01-03"))
    desk.run("publish")
    assert (desk.levels("AB"), reviews(desk)) == ({}, ["first review of 2024-01-02"])
    correct(desk, dearest())
    desk.run("publish")
    assert level(desk, "02-29") == 1100


def test_a_corrected_base_level_holds_for_the_amendments_too(desk):
    publish_pair(desk, rulebook(base_level=100))
    amended = desk.file(rulebook(base_level=100, name="A new name"), ".toml")
    desk.decide("AB", "amend", DAYS[2], "--rulebook", amended)
    correct(desk, rulebook())
    desk.decide("AB", "set", DAYS[3], "--key", "checks.jump", "--value", "0.5")
    assert series(desk) == PUBLISHED


@pytest.mark.parametrize(("through", "revocable"), [("02-14", True), ("02-15", False)])
def test_a_rebalance_that_the_committee_ordered_is_revocable_until_it_is_traded(
    desk, through, revocable
):
    start(desk, dearest((12,)), through="02-01")
    desk.decide("AB", "rebalance", "2024-02-15", "--announced", "2024-02-05")
    desk.run("publish", "--through", f"2024-{through}")
    if desk.attempt("decide", "AB", "revoke", "--decision", 1, *WHY).code == 0:
        desk.approve_last()
    desk.run("publish")
    assert level(desk, "02-29") == (1000 if revocable else 1100)
    desk.run("verify")


def test_the_list_of_reviews_says_where_a_holiday_has_moved_one(desk):
    start(desk, dearest(), through="02-14")
    desk.load("holidays", "calendar,date\nweekdays,2024-02-15")
    assert "monthly review of 2024-02 to 2024-02-16" in desk.run("reviews", "AB").text


def test_a_moved_ex_date_warns_of_the_decision_that_it_escapes(desk):
    publish_pair(desk, actions=ACTIONS + "2024-01-05,B,split,,2,1,,s,")
    desk.decide("AB", "disregard", DAYS[3], "--action", "s")
    moved = desk.file(ACTIONS + "2024-01-04,B,split,,2,1,,s,")
    assert "so it counts again" in desk.run("correct", "actions", moved, *WHY).err


def test_no_policy_keeps_the_mark_of_a_disruption_that_never_was(pair):
    pair.decide("AB", "disruption", DAYS[3])
    pair.run("decide", "AB", "revoke", "--decision", 1, *WHY)
    pair.approve_last("--restate", "none", *WHY)
    assert {row["disrupted"] for row in pair.rows("levels", "AB")} == {"false"}


def test_an_undo_keeps_a_listing_that_has_come_into_use_since_it_was_proposed(desk):
    desk.load("prices", PRICES + "2024-01-02,E,1", "--currency", "USD")
    desk.run("undo", 2, *WHY)
    desk.load("prices", PRICES + "2024-01-03,E,2")
    desk.approve_last()
    assert [len(desk.rows("show", kind)) for kind in ("securities", "prices")] == [1, 1]
