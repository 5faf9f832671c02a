"""Nothing is too far back or too far ahead: due reviews, rebalances under way, and reach."""

import sqlite3
from datetime import UTC, date, datetime, timedelta

import pytest

from ledger import Ledger
from ledger.application.proposals.impact import reached
from ledger.application.recording import record_facts
from ledger.facts.close import Close
from ledger.replay.replay import Replay
from ledger.store.draft import dry_run_over
from tests.ledger.monthly import dearest, level, reviews, steps
from tests.ledger.pair import ACTIONS, PRICES, publish_pair, rulebook

WHY = ("--reason", "a mistake")
# B becomes the dearest in February, and gains a tenth in May.
A, B = {"01": 100}, {"01": 50, "02-01": 200, "05-20": 220}


def weekdays(calendar, first, last):
    days = (first + timedelta(n) for n in range((last - first).days + 1))
    return "calendar,date\n" + "\n".join(f"{calendar},{day}" for day in days if day.weekday() < 5)


def publish_in_strides(desk, *days):
    for day in days:
        desk.run("publish", "--through", f"2024-{day}")
    desk.run("verify")


def test_a_rebalance_is_implemented_however_long_it_is_postponed(desk):
    desk.load("securities", "security,currency,exchange\nA,USD,\nB,USD,XNYS")
    desk.load("holidays", weekdays("XNYS", date(2024, 2, 14), date(2024, 5, 10)))
    desk.load("prices", steps("05-21", A=A, B=B))
    desk.define(dearest(more='postpone = "until-all-trade"'))
    publish_in_strides(desk, "02-29", "04-30", "05-09")
    desk.run("daily", "AB", "--on", "2024-05-09", "--out", desk.folder / "daily")
    [pro_forma] = (desk.folder / "daily").rglob("*forma*")
    assert "2024-05-13" in pro_forma.read_text()
    publish_in_strides(desk, "05-21")
    assert level(desk, "05-21") == 1100


def test_a_review_that_late_holidays_move_into_the_past_is_conducted(desk):
    """The 3rd business day before 1 March goes from 27 to 23 February."""
    desk.load("prices", steps("05-21", A=A, B=B), "--currency", "USD")
    book = dearest((3,), "1st day").replace(
        '"1st day"', '"1st day", offset = -3, calendar = "XNYS"'
    )
    desk.define(book.replace("offset = -2", "offset = 0"))
    publish_in_strides(desk, "02-26")
    desk.load("holidays", "calendar,date\nXNYS,2024-02-28\nXNYS,2024-02-29")
    desk.approve_last()
    publish_in_strides(desk, "05-21")
    assert level(desk, "05-21") == 1100
    assert desk.rows("reviews", "AB")[-1]["adjustment_day"] == "2024-02-23"


def test_a_holiday_far_ahead_moves_a_rebalance_that_is_counted_back_from_it(desk):
    """59 business days before 15 May is 21 February, and the 20th if New York shuts on 14 May."""
    b = {"01": 50, "02-01": 200, "02-21": 220}
    desk.load("prices", steps("02-23", A=A, B=b), "--currency", "USD")
    book = dearest((5,)).replace('"15th day"', '"15th day", offset = -59, calendar = "XNYS"')
    desk.define(book)
    publish_in_strides(desk, "02-22", "02-23")
    assert level(desk, "02-23") == 1000
    assert "1 held" in desk.load("holidays", "calendar,date\nXNYS,2024-05-14").out
    desk.approve_last()
    assert level(desk, "02-23") == 1100
    desk.run("verify")


def test_a_corrected_rule_book_has_the_reviews_that_it_would_always_have_had(desk):
    desk.load("prices", steps("05-21", A=A, B=B), "--currency", "USD")
    desk.define(dearest((12,)))
    publish_in_strides(desk, "04-30", "05-21")
    right = desk.file(dearest((2, 12)), ".toml")
    said = desk.run("correct", "rulebook", right, "--index", "AB", *WHY).out
    assert "the monthly review of 2024-02 is conducted on approval" in said
    desk.approve_last()
    assert level(desk, "05-21") == 1100
    desk.run("verify")


def test_an_untraded_review_that_the_corrected_schedule_lacks_is_annulled(desk):
    desk.load("prices", steps("05-21", A=A, B=B), "--currency", "USD")
    desk.define(dearest((2,)))
    publish_in_strides(desk, "02-14")
    right = desk.file(dearest((12,)), ".toml")
    said = desk.run("correct", "rulebook", right, "--index", "AB", *WHY).out
    assert "would not have been held" in said
    before = desk.head
    desk.approve_last("--redo-reviews")
    publish_in_strides(desk, "05-21")
    assert (level(desk, "05-21"), reviews(desk)) == (1000, ["first review of 2024-01-02"])
    assert len(desk.rows("reviews", "AB", "--known-at", before)) == 2


def test_back_tested_reviews_are_conducted_again_and_their_levels_restated(desk):
    desk.load("prices", steps("05-21", A=A, B=B), "--currency", "USD")
    desk.define("live_date = 2024-06-03\n" + dearest((2,)))
    publish_in_strides(desk, "05-21")
    desk.run("correct", "prices", desk.file(PRICES + "2024-02-13,B,20"), *WHY)
    desk.approve_last("--redo-reviews")
    assert (level(desk, "05-21"), level(desk, "05-21", "--first-published")) == (1000, 1100)
    desk.run("verify")


def test_a_back_tested_review_that_is_partly_implemented_is_untraded_too(desk):
    desk.load("prices", steps("05-21", A=A, B=B), "--currency", "USD")
    desk.define("live_date = 2024-06-03\n" + dearest(more="[implementation]\ndays = 3"))
    publish_in_strides(desk, "02-15")
    desk.run("correct", "prices", desk.file(PRICES + "2024-02-13,B,20"), *WHY)
    desk.approve_last("--redo-reviews")
    publish_in_strides(desk, "05-21")
    assert level(desk, "05-21") == 1000


def test_a_due_review_that_cannot_be_conducted_yet_hides_no_correction(desk):
    desk.load("prices", steps("01-31", A=A, B=B), "--currency", "USD")
    desk.define(dearest(count=3))
    publish_in_strides(desk, "01-31")
    desk.decide("AB", "set", "2024-01-10", "--key", "weighting.cap", "--value", "0.4")
    desk.decide("AB", "rebalance", "2024-02-05", "--announced", "2024-01-15")
    desk.correct("prices", PRICES + "2024-01-30,A,110")
    assert level(desk, "01-30") == 1050
    assert "cannot meet its caps" in desk.attempt("publish").err
    desk.run("verify")


def test_a_run_needs_no_calendar_of_a_year_that_it_does_not_reach(desk):
    """Shanghai's holidays are unknown before 1991, so an imported year stands alone."""
    desk.load("holidays", "calendar,date\nXSHG,1985-10-01")
    desk.load("prices", PRICES + "1985-12-27,A,100\n1985-12-30,A,110", "--currency", "USD")
    book = dearest((3, 9), "third Friday", calendar="XSHG").replace("2024-01-02", "1985-12-27")
    desk.define(book)
    assert "PR 1100.00" in desk.run("publish").out


def test_a_withdrawn_delisting_reaches_the_index_that_it_kept_a_share_out_of(desk):
    desk.load("prices", steps("05-21", A=A, B={"01": 50, "02-01": 200}, C=B), "--currency", "USD")
    desk.define(dearest(count=2))
    desk.load("actions", ACTIONS + "2024-02-15,C,delisting,,,,,d,")
    publish_in_strides(desk, "05-21")
    before = level(desk, "05-21")
    desk.correct("actions", "id,status\nd,withdrawn")
    # C takes half of the index, and gains a tenth.
    assert level(desk, "05-21") == before * 1.05
    desk.run("verify")


def reach_of_a_close(desk, security):
    with Ledger(desk.db) as ledger:
        draft = dry_run_over(ledger.at())
        record_facts(
            draft, "prices", [Close(day=date(2024, 1, 3), security=security, close=1)], None
        )
        return list(reached(draft, ledger.head(), Replay(draft).ids()))


@pytest.mark.parametrize(("security", "indices"), [("A", ["AB"]), ("C", ["AB"]), ("D", [])])
def test_a_fact_reaches_the_indices_that_read_its_security_or_one_linked_to_it(
    desk, security, indices
):
    publish_pair(desk, actions=ACTIONS + "2024-01-05,B,merger,,1,1,C,,")
    assert reach_of_a_close(desk, security) == indices


def test_without_the_cache_a_fact_reaches_every_index(pair):
    with sqlite3.connect(pair.db) as connection:
        connection.execute("DELETE FROM cache")
    assert reach_of_a_close(pair, "D") == ["AB"]


def test_a_late_row_that_changes_a_review_warns_beside_a_row_that_is_held(desk):
    desk.load("prices", steps("02-20", A=A, B={"01": 50}), "--currency", "USD")
    desk.define(dearest())
    desk.run("publish", "--carry-on", "--through", "2024-02-21")
    desk.load("securities", "security,currency\nC,USD")
    result = desk.load("prices", PRICES + "2024-02-13,C,500\n2024-02-21,A,101")
    assert "1 recorded, 0 known, 1 held" in result.out
    assert "C would have been selected" in result.err


def test_no_flag_publishes_a_day_after_today(desk):
    today = (datetime.now(UTC) + timedelta(hours=14)).date()
    start = today - timedelta(7)
    desk.load("prices", PRICES + f"{start},A,100", "--currency", "USD")
    desk.define(dearest().replace("2024-01-02", str(start)))
    assert (
        "after today" in desk.run("publish", "--carry-on", "--through", today + timedelta(30)).err
    )
    assert today - timedelta(3) <= date.fromisoformat(max(desk.levels("AB"))) <= today


@pytest.mark.parametrize("command", [("import",), ("correct", *WHY)])
def test_no_fixing_is_dated_after_today(desk, command):
    file = desk.file(f"date,base,quote,rate\n{datetime.now(UTC).date() + timedelta(2)},EUR,USD,1.1")
    assert "lies in the future" in desk.refused(command[0], "fx", file, *command[1:])


def test_an_index_that_is_retired_holds_up_no_correction(pair):
    pair.load("prices", PRICES + "2024-01-02,C,10\n2024-01-03,C,11\n2024-01-04,C,12")
    pair.define(rulebook(id="OLD"))
    pair.load("composition", "date,security,weight\n2024-01-02,C,100%", "--index", "OLD")
    pair.run("publish", "OLD", "--through", "2024-01-04")
    rows = "date,security,close,status\n2024-01-02,C,,withdrawn\n2024-01-03,A,104,"
    pair.run("correct", "prices", pair.file(rows), *WHY)
    assert "published days of OLD" in pair.refused("approve", 1, by="oversight")
    pair.decide("OLD", "terminate", "2024-01-04")
    pair.run("approve", 1, by="oversight")
    assert (level(pair, "01-03"), level(pair, "01-04", index="OLD")) == (1020, 1200)
    pair.run("verify")
