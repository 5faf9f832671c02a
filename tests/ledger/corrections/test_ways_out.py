"""Each row of the manual's table from mistake to remedy, walked from the mistake on."""

import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from ledger.calculation import calculator
from ledger.calculation.calculator import Calculator
from tests.ledger.monthly import dearest, level, steps
from tests.ledger.pair import (
    ACTIONS,
    COMPOSITION,
    DAYS,
    PRICES,
    PUBLISHED,
    assert_restated,
    closes,
    publish_pair,
    rulebook,
    series,
    statuses,
)

WALKS = {}
WHY = ("--reason", "a mistake")


def remedy_for(mistake):
    def register(walk):
        WALKS[mistake] = walk
        return walk

    return register


def last_commit(desk):
    return max(int(row["commit"]) for row in desk.rows("log"))


def undo(desk, commit):
    desk.run("undo", commit, *WHY)
    return desk.approve_last()


@remedy_for("A value is wrong")
def wrong_value(desk):
    publish_pair(desk, A=(100, 120, 104, 106, 108)).correct("prices", PRICES + "2024-01-03,A,102")
    assert_restated(desk, PUBLISHED)


@remedy_for("A fact never happened")
def invented_fact(desk):
    publish_pair(desk, actions=ACTIONS + "2024-01-04,B,split,,2,1,,s,")
    desk.correct("actions", "id,status\ns,withdrawn")
    assert_restated(desk, PUBLISHED)


@remedy_for("A fact is missing")
def missing_fact(desk):
    publish_pair(desk, B=(100, 100, 50, 50, 50))
    assert "1 held" in desk.load("actions", ACTIONS + "2024-01-04,B,split,,2,1,,,").out
    desk.approve_last()
    assert_restated(desk, PUBLISHED)


@remedy_for("An ex-date is wrong")
def wrong_ex_date(desk):
    publish_pair(desk, B=(100, 100, 50, 50, 50), actions=ACTIONS + "2024-01-05,B,split,,2,1,,s,")
    desk.correct("actions", ACTIONS + "2024-01-04,B,split,,2,1,,s,")
    assert_restated(desk, PUBLISHED)


@remedy_for("A whole file is wrong")
def wrong_file(desk):
    """It has a right row, a wrong one, a day too many, and one that contradicts the record."""
    publish_pair(desk)
    rows = "2024-01-08,B,101\n2024-01-09,A,110\n2024-01-09,B,{}"
    desk.load("prices", PRICES + rows.format(10) + "\n2024-01-10,A,1")
    undo(desk, last_commit(desk))
    assert statuses(desk) == ["rejected", "approved"]
    assert (
        "2 recorded, 0 known, 1 held, 0 skipped"
        in desk.load("prices", PRICES + rows.format(100)).out
    )
    desk.approve_last()
    desk.run("publish")
    assert series(desk) == [1000, 1010, 1020, 1030, 1045, 1050]


@remedy_for("A file was imported in the wrong currency")
def wrong_currency(desk):
    prices = closes(A=(100, 102, 104, 106, 108), B=(100,) * 5)
    desk.load("prices", prices, "--currency", "EUR")
    undo(desk, 2)
    assert "10 recorded" in desk.load("prices", prices, "--currency", "USD").out
    desk.define(rulebook())
    desk.load("composition", COMPOSITION)
    desk.run("publish")
    assert_restated(desk, PUBLISHED)


@remedy_for("Published days cannot do without a wrong file")
def indispensable_file(desk):
    desk.load("prices", closes(A=(100, 90, 80, 70, 60), B=(100,) * 5), "--currency", "USD")
    desk.define(rulebook())
    desk.load("composition", COMPOSITION)
    desk.run("publish")
    assert "left listed" in desk.run("undo", 2, *WHY).err
    assert "--with 1" in desk.refused("approve", 1, by="oversight")
    desk.correct("prices", closes(A=(100, 102, 104, 106, 108), B=(100,)), "--with", 1)
    assert_restated(desk, PUBLISHED)
    assert (statuses(desk), len(desk.rows("show", "prices"))) == (["approved"] * 2, 6)


@remedy_for("A close is dated in the future")
def future_close(desk):
    publish_pair(desk)
    day = datetime.now(UTC).date() + timedelta(2)
    rows = PRICES + f"2024-01-09,A,110\n{day},A,110"
    assert f"close of A on {day} lies in the future" in desk.refused(
        "import", "prices", desk.file(rows)
    )
    desk.run("publish", "--carry-on")
    assert series(desk) == PUBLISHED


@remedy_for("A day was published before its closes came")
def published_early(desk):
    publish_pair(desk).run("publish", "--carry-on", "--through", "2024-01-09")
    desk.load("prices", PRICES + "2024-01-09,A,110\n2024-01-09,B,100")
    desk.approve_last()
    assert series(desk) == [*PUBLISHED, 1050]


@remedy_for("A holiday was published")
def published_holiday(desk):
    publish_pair(desk).load("holidays", "calendar,date\nweekdays,2024-01-04")
    desk.approve_last()
    assert_restated(desk, [1000, 1010, 1030, 1040])


@remedy_for("The rule book was mistyped")
def mistyped_rulebook(desk):
    publish_pair(desk, rulebook(base_level=100))
    desk.run("correct", "rulebook", desk.file(rulebook(), ".toml"), "--index", "AB", *WHY)
    desk.approve_last()
    assert_restated(desk, PUBLISHED)


@remedy_for("The base date is too late")
def late_base_date(desk):
    late = rulebook().replace(DAYS[0], DAYS[2])
    publish_pair(
        desk, late, A=(100, 102, 100, 106, 108), composition=COMPOSITION.replace(DAYS[0], DAYS[2])
    )
    desk.run("correct", "rulebook", desk.file(rulebook(), ".toml"), "--index", "AB", *WHY)
    assert "also approves 1" in desk.load("composition", COMPOSITION).err
    desk.approve_last()
    assert_restated(desk, [1000, 1010, 1000, 1030, 1040])


@remedy_for("`define` had a wrong `--id` or `--base-date`")
def wrong_definition(desk):
    desk.load("prices", steps("01-08", A={"01": 100, "01-08": 110}), "--currency", "USD")
    desk.define(dearest(), "--base-date", "2014-01-02")
    desk.decide("AB", "terminate", "2014-01-02")
    desk.define(dearest(), "--id", "AB2")
    desk.run("publish")
    assert level(desk, "01-08", index="AB2") == 1100


@remedy_for("A decision is wrong")
def wrong_decision(desk):
    publish_pair(desk).decide("AB", "remove", DAYS[2], "--security", "A")
    assert series(desk)[-1] == 1010
    desk.run("decide", "AB", "revoke", "--decision", 1, *WHY)
    desk.approve_last()
    assert_restated(desk, PUBLISHED)


@remedy_for("An index was terminated by mistake")
def wrong_termination(desk):
    publish_pair(desk).decide("AB", "terminate", DAYS[2])
    desk.load("prices", PRICES + "2024-01-09,A,110")
    desk.run("decide", "AB", "revoke", "--decision", 1, *WHY)
    desk.approve_last()
    desk.run("publish")
    assert series(desk) == [*PUBLISHED, 1050]


def select_by_a_mistyped_close(desk, through):
    """B closes at 500 for 50 on the selection day, and takes A's place after 15 February."""
    a, b = {"01": 100, "02-19": 110}, {"01": 50, "02-13": 500, "02-14": 50}
    desk.load("prices", steps("02-20", A=a, B=b), "--currency", "USD")
    desk.define(dearest())
    desk.run("publish", "--through", f"2024-{through}")
    return desk.run("correct", "prices", desk.file(PRICES + "2024-02-13,B,50"), *WHY).out


@remedy_for("A review that nobody has traded on read wrong data")
def untraded_review(desk):
    assert "--redo-reviews" in select_by_a_mistyped_close(desk, "02-14")
    desk.approve_last("--redo-reviews")
    desk.run("publish")
    assert level(desk, "02-20") == 1100


@remedy_for("The approval lacked `--redo-reviews`")
def forgotten_redo(desk):
    select_by_a_mistyped_close(desk, "02-14")
    assert "restate AB" in desk.approve_last().out
    desk.run("restate", "AB", *WHY)
    desk.approve_last("--redo-reviews")
    desk.run("publish")
    assert level(desk, "02-20") == 1100


@remedy_for("A review that funds have traded on read wrong data")
def traded_review(desk):
    assert "--redo-reviews" not in select_by_a_mistyped_close(desk, "02-15")
    assert "no review is conducted again" in desk.approve_last("--redo-reviews").out
    assert list(desk.members("AB", "2024-02-15")) == ["B"]
    desk.decide("AB", "rebalance", "2024-02-16", "--announced", "2024-02-15")
    desk.run("publish")
    assert level(desk, "02-20") == 1100


@remedy_for("An open proposal is wrong")
def wrong_proposal(desk):
    publish_pair(desk).load("prices", PRICES + "2024-01-03,A,120")
    desk.run("reject", 1, *WHY)
    assert_restated(desk, PUBLISHED)


@remedy_for("A right proposal was rejected")
def wrong_rejection(desk):
    publish_pair(desk, A=(100, 120, 104, 106, 108)).load("prices", PRICES + "2024-01-03,A,102")
    desk.run("reject", 1, *WHY)
    desk.correct("prices", PRICES + "2024-01-03,A,102")
    assert_restated(desk, PUBLISHED)


@remedy_for("A wrong correction was approved")
def wrong_approval(desk):
    publish_pair(desk).correct("prices", PRICES + "2024-01-03,A,120\n2024-01-09,A,1")
    undo(desk, last_commit(desk))
    assert_restated(desk, PUBLISHED)


@remedy_for("Levels were left to stand by mistake")
def wrongly_standing(desk):
    publish_pair(desk, rulebook("[corrections]\nwindow_days = 0"), A=(100, 120, 104, 106, 108))
    desk.correct("prices", PRICES + "2024-01-03,A,102")
    desk.run("restate", "AB", *WHY)
    desk.approve_last("--restate", "all", *WHY)
    assert_restated(desk, PUBLISHED)


@remedy_for("An earlier release calculated wrongly")
def faulty_release(desk):
    exact = Calculator.level
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(calculator, "VERSION", "1")
        patch.setattr(Calculator, "level", lambda *terms: exact(*terms) + 1)
        publish_pair(desk)
    desk.run("restate", *WHY)
    desk.approve_last()
    assert_restated(desk, PUBLISHED)


def rows_of_the_manual():
    page = (Path(__file__).parents[3] / "docs" / "mistakes.md").read_text("utf-8")
    return [row for row in re.findall(r"^\| (.+?) \|", page, re.MULTILINE) if row != "mistake"]


def test_the_manual_has_every_walk():
    assert rows_of_the_manual() == list(WALKS)


@pytest.mark.parametrize("mistake", rows_of_the_manual())
def test_the_remedy_works_and_the_ledger_verifies(desk, mistake):
    WALKS[mistake](desk)
    desk.run("verify")
