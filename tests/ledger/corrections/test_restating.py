"""Policy, gaps, and reviews that stand."""

import pytest

from tests.ledger.pair import (
    DAYS,
    PRICES,
    PUBLISHED,
    SECURITIES,
    assert_restated,
    closes,
    publish_pair,
    rulebook,
    series,
    statuses,
)

# Each level after the first rises by 500 x (100 / 80 - 1) = 125.
WRONG_BASE = PRICES + "2024-01-02,B,80"
RISEN = [1000, 1135, 1145, 1155, 1165]

LARGEST = """
[reviews.monthly]
months = [1]
selection = { day = "3rd day" }
adjustment = { day = "4th day" }
[selection]
rank_by = "market_cap_usd"
count = 1
"""
SIZES = "date,security,market_cap_usd,status\n"


def gaps(desk):
    return [(row["date"], row["points"], row["correction"]) for row in desk.rows("gaps", "AB")]


def test_a_window_restates_the_latest_days_and_leaves_an_explained_gap(desk):
    publish_pair(desk, rulebook("[corrections]\nwindow_days = 2"))
    assert "2 days restated, 2 left to stand" in desk.correct("prices", WRONG_BASE).out
    assert series(desk) == [1000, 1010, 1020, 1155, 1165]
    assert series(desk, "--recalculated") == RISEN
    assert gaps(desk) == [(DAYS[1], "125.00", "1"), (DAYS[2], "125.00", "1")]
    assert "last 2 published days" in desk.rows("gaps", "AB")[0]["grounds"]
    desk.run("verify")


@pytest.mark.parametrize(("close", "level"), [("102.202", 1010), ("102.204", 1011.02)])
def test_a_threshold_restates_only_above_its_size(desk, close, level):
    publish_pair(desk, rulebook("[corrections]\nthreshold_bp = 10"))
    desk.correct("prices", PRICES + f"2024-01-03,A,{close}")
    assert series(desk)[1] == level


def test_the_approver_may_depart_from_the_policy_with_a_reason(desk):
    publish_pair(desk, rulebook("[corrections]\nwindow_days = 0"))
    desk.load("prices", WRONG_BASE)
    assert "needs a reason" in desk.refused("approve", 1, "--restate", "all", by="oversight")
    desk.approve_last("--restate", "all", "--reason", "funds settled on it")
    assert_restated(desk, RISEN)
    assert desk.rows("corrections")[0]["remark"] == "funds settled on it"


def test_where_history_stands_the_next_publication_steps_and_says_why(pair):
    pair.load("prices", WRONG_BASE)
    pair.approve_last("--restate", "none", "--reason", "too old")
    pair.load("prices", PRICES + "2024-01-09,A,108\n2024-01-10,A,108")
    assert "correction 1" in pair.run("publish", "--through", "2024-01-09", "--strict").err
    pair.run("publish")
    assert series(pair) == [*PUBLISHED, 1165, 1165]
    [step] = pair.rows("findings", "AB")
    assert (step["date"], step["check"]) == ("2024-01-09", "step")
    assert "125.00" in step["message"]
    assert len(gaps(pair)) == 4
    pair.run("verify")


def test_a_gap_holds_up_no_later_import_and_is_restated_by_no_other_correction(pair):
    pair.load("prices", PRICES + "2024-01-05,A,110")
    pair.approve_last("--restate", "none", "--reason", "too old")
    pair.load("fx", "date,base,quote,rate\n2024-01-03,EUR,USD,1.1")
    pair.correct("prices", PRICES + "2024-01-03,A,104")
    assert statuses(pair) == ["approved", "approved"]
    assert series(pair) == [1000, 1020, 1020, 1030, 1040]
    assert gaps(pair) == [(DAYS[3], "20.00", "1")]


def test_reversing_a_correction_closes_its_gap_and_no_step_follows(pair):
    pair.load("prices", WRONG_BASE)
    pair.approve_last("--restate", "none", "--reason", "too old")
    pair.correct("prices", PRICES + "2024-01-02,B,100")
    pair.load("prices", PRICES + "2024-01-09,A,108")
    pair.run("publish")
    assert (gaps(pair), pair.rows("findings", "AB")) == ([], [])


@pytest.fixture
def reviewed(desk):
    """It starts with A, and changes to B, which has grown larger, after the close of the 4th."""
    desk.define(rulebook(LARGEST))
    desk.load("securities", SECURITIES)
    desk.load("prices", closes(A=(100, 102, 104, 106, 108), B=(100, 100, 100, 110, 120)))
    desk.load("reference", SIZES + "2024-01-02,A,20,\n2024-01-02,B,10,\n2024-01-03,B,30,")
    desk.run("publish")
    assert series(desk) == [1000, 1020, 1040, 1144, 1248]
    return desk


@pytest.mark.parametrize(
    "row", ["2024-01-03,B,15,", "2024-01-03,B,30,withdrawn", "2024-01-03,A,40,"]
)
def test_a_review_stands_and_the_impact_says_that_it_would_have_differed(reviewed, row):
    result = reviewed.run("correct", "reference", reviewed.file(SIZES + row), "--reason", "vendor")
    assert "the review stands" in result.out
    assert "the review stands" in reviewed.approve_last().out
    assert_restated(reviewed, [1000, 1020, 1040, 1144, 1248])
    assert list(reviewed.members("AB", DAYS[-1])) == ["B"]


def test_a_late_value_that_would_have_changed_a_review_is_recorded_with_a_warning(reviewed):
    result = reviewed.load("reference", SIZES + "2024-01-03,A,40,")
    assert ("1 recorded" in result.out, "AB stands, but" in result.err) == (True, True)


def test_shares_from_a_reviews_weights_follow_a_corrected_close(reviewed):
    reviewed.correct("prices", PRICES + "2024-01-04,B,80")
    assert_restated(reviewed, [1000, 1020, 1040, 1430, 1560])
