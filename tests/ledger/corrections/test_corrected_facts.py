"""Every kind of fact can be corrected, withdrawn and recorded late."""

import pytest

from tests.ledger.pair import (
    ACTIONS,
    COMPOSITION,
    PRICES,
    PUBLISHED,
    assert_restated,
    closes,
    publish_pair,
    rulebook,
    series,
    statuses,
)

FX = "date,base,quote,rate,status\n"
TAXES = "from,country,rate,status\n"
HOLIDAYS = "calendar,date,open,status\n"
WEIGHTS = "date,security,weight,status\n"
B_IN_EUROS = "security,currency\nA,USD\nB,EUR"


def held_and_approved(desk, kind, text):
    """A late fact changes nothing until a second person approves it."""
    before = desk.rows("levels", "AB", "--recalculated")
    assert "0 recorded" in desk.load(kind, text).out
    assert statuses(desk)[-1] == "proposed"
    assert desk.rows("levels", "AB", "--recalculated") == before
    desk.approve_last()


def test_a_close(desk):
    publish_pair(desk, A=(100, 102, None, 106, 108))
    held_and_approved(desk, "prices", PRICES + "2024-01-04,A,104")
    assert_restated(desk, PUBLISHED)
    desk.correct("prices", PRICES + "2024-01-04,A,110")
    assert_restated(desk, [1000, 1010, 1050, 1030, 1040])
    desk.correct("prices", "date,security,close,status\n2024-01-04,A,110,withdrawn")
    assert_restated(desk, [1000, 1010, 1010, 1030, 1040])


def test_a_close_of_the_base_date_moves_every_later_level(pair):
    pair.correct("prices", PRICES + "2024-01-02,A,50")
    assert_restated(pair, [1000, 1520, 1540, 1560, 1580])


def test_a_fixing(desk):
    publish_pair(desk, securities=B_IN_EUROS, fx=FX + "2024-01-02,EUR,USD,1,")
    held_and_approved(desk, "fx", FX + "2024-01-04,EUR,USD,1.1,")
    assert_restated(desk, [1000, 1010, 1070, 1080, 1090])
    desk.correct("fx", FX + "2024-01-04,EUR,USD,1.2,")
    assert_restated(desk, [1000, 1010, 1120, 1130, 1140])
    desk.correct("fx", FX + "2024-01-04,EUR,USD,1.2,withdrawn")
    assert_restated(desk, PUBLISHED)


def test_an_action_and_its_ex_date(pair):
    held_and_approved(pair, "actions", ACTIONS + "2024-01-04,B,split,,2,1,,s,")
    assert_restated(pair, [1000, 1010, 1520, 1530, 1540])
    pair.correct("actions", ACTIONS + "2024-01-05,B,split,,3,1,,s,")
    assert_restated(pair, [1000, 1010, 1020, 2030, 2040])
    pair.correct("actions", ACTIONS + "2024-03-05,B,split,,3,1,,s,")
    assert_restated(pair, PUBLISHED)
    pair.correct("actions", ACTIONS + "2024-01-03,B,split,,3,1,,s,")
    assert_restated(pair, [1000, 2010, 2020, 2030, 2040])
    pair.correct("actions", ACTIONS + "2024-01-03,B,split,,3,1,,s,cancelled")
    assert_restated(pair, PUBLISHED)
    assert pair.rows("show", "actions") == []


def test_a_tax_rate(desk):
    # B's 5 shares become 5 x 100 / (100 - 40 x (1 - rate)), and it closes at 60.
    publish_pair(
        desk,
        rulebook(formula="shares", variants=["NTR"]),
        B=(100, 100, 100, 100, 60),
        taxes=TAXES + "2020-01-01,US,100%,",
        actions=ACTIONS + "2024-01-08,B,dividend,40,,,,,",
    )
    held_and_approved(desk, "taxes", TAXES + "2024-01-01,US,50%,")
    assert_restated(desk, [*PUBLISHED[:4], 540 + 375])
    desk.correct("taxes", TAXES + "2024-01-01,US,0%,")
    assert_restated(desk, [*PUBLISHED[:4], 540 + 500])
    desk.correct("taxes", TAXES + "2024-01-01,US,0%,withdrawn")
    assert_restated(desk, [*PUBLISHED[:4], 540 + 300])


def test_a_holiday(desk):
    publish_pair(desk, rulebook(calendar="HOME"), holidays=HOLIDAYS + "HOME,2024-01-01,false,")
    held_and_approved(desk, "holidays", HOLIDAYS + "HOME,2024-01-04,false,")
    assert_restated(desk, [1000, 1010, 1030, 1040])
    assert series(desk, "--first-published") == PUBLISHED
    desk.correct("holidays", HOLIDAYS + "HOME,2024-01-04,true,")
    assert_restated(desk, PUBLISHED)
    desk.correct("holidays", HOLIDAYS + "HOME,2024-01-01,false,withdrawn")
    assert [row["date"] for row in desk.rows("show", "holidays")] == ["2024-01-04"]


def test_opening_a_holiday_without_closes_draws_a_warning(desk):
    holiday, book = HOLIDAYS + "HOME,2024-01-04,false,", rulebook(calendar="HOME")
    publish_pair(
        desk, book, A=(100, 102, None, 106), B=(100, 100, None, 100, 100), holidays=holiday
    )
    opening = "correct", "holidays", desk.file(holiday.replace("false", "true")), "--reason=open"
    assert "AB gains a level on 2024-01-04, though no" in desk.run(*opening, "--dry-run").err
    desk.load("prices", PRICES + "2024-01-04,A,104")
    assert "warning" not in desk.run(*opening).text


def test_publishing_goes_on_after_its_last_day_became_a_holiday(desk):
    publish_pair(desk, rulebook(calendar="HOME"), holidays=HOLIDAYS + "HOME,2024-01-01,false,")
    desk.correct("holidays", HOLIDAYS + "HOME,2024-01-08,false,")
    desk.load("prices", PRICES + "2024-01-09,A,110\n2024-01-09,B,100")
    desk.run("publish")
    assert series(desk) == [1000, 1010, 1020, 1030, 1050]
    desk.run("verify")


def test_security_details(desk):
    publish_pair(desk, fx=FX + "2024-01-02,EUR,USD,1,\n2024-01-05,EUR,USD,1.1,")
    desk.correct("securities", "security,currency\nB,EUR")
    assert_restated(desk, [1000, 1010, 1020, 1080, 1090])
    held_and_approved(desk, "securities", "security,currency,from\nB,USD,2024-01-08")
    assert_restated(desk, [1000, 1010, 1020, 1080, 1040])
    desk.correct("securities", "security,currency,from,status\nB,USD,2024-01-08,withdrawn")
    assert_restated(desk, [1000, 1010, 1020, 1080, 1090])


def test_an_imported_composition(desk):
    publish_pair(desk, A=(100, 100, 100, 110, 120))
    held_and_approved(desk, "composition", WEIGHTS + "2024-01-04,A,100%,")
    assert_restated(desk, [1000, 1000, 1000, 1100, 1200])
    desk.correct("composition", WEIGHTS + "2024-01-04,A,20%,\n2024-01-04,B,80%,")
    assert_restated(desk, [1000, 1000, 1000, 1020, 1040])
    desk.correct("composition", WEIGHTS + "2024-01-04,A,20%,withdrawn\n2024-01-04,B,80%,withdrawn")
    assert_restated(desk, [1000, 1000, 1000, 1050, 1100])


def test_a_composition_of_the_last_published_day_is_not_late(pair):
    assert "1 recorded" in pair.load("composition", WEIGHTS + "2024-01-08,B,100%,").out
    pair.load("prices", PRICES + "2024-01-09,A,1\n2024-01-09,B,110")
    pair.run("publish")
    assert series(pair)[-1] == 1040 * 110 / 100
    pair.run("verify")


def test_a_rule_book(pair):
    text = pair.file(rulebook(base_level=100), ".toml")
    pair.run("correct", "rulebook", text, "--index", "AB", "--reason", "a nought too many")
    pair.approve_last()
    assert_restated(pair, [100, 101, 102, 103, 104])
    assert series(pair, "--first-published") == PUBLISHED


def test_a_rule_book_corrected_to_start_after_the_published_days_publishes_no_day_twice(pair):
    pair.load("prices", PRICES + "2024-01-09,A,110\n2024-01-09,B,100")
    pair.load("composition", COMPOSITION.replace("01-02", "01-09"))
    text = pair.file(rulebook().replace("01-02", "01-09"), ".toml")
    pair.run("correct", "rulebook", text, "--index", "AB", "--reason", "a week early")
    pair.approve_last()
    assert series(pair) == []
    pair.run("publish")
    assert pair.levels("AB") == {"2024-01-09": "1000.00"}
    pair.run("verify")


def test_a_rule_book_correction_does_not_overwrite_a_later_one(pair):
    for level in (100, 10):
        text = pair.file(rulebook(base_level=level), ".toml")
        pair.run("correct", "rulebook", text, "--index", "AB", "--reason", "wrong base")
    pair.run("approve", 2, by="oversight")
    assert "has changed since correction 1" in pair.refused("approve", 1, by="oversight")


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("prices", "date,security,close,status\n2024-01-02,A,100,withdrawn", "A has no close"),
        ("securities", "security,currency\nB,CHF", "no fixing for CHF/USD"),
        ("securities", "security,currency,status\nB,USD,withdrawn", "B is not listed"),
        ("composition", WEIGHTS + "2024-01-02,A,50%,withdrawn\n2024-01-02,B,50%,withdrawn", "base"),
    ],
)
def test_a_correction_that_leaves_no_level_cannot_be_approved(pair, kind, text, cause):
    assert cause in pair.run("correct", kind, pair.file(text), "--reason", "doubt").out
    assert cause in pair.refused("approve", 1, by="oversight")


def test_a_late_rename_cannot_open_the_door_to_late_closes(desk):
    publish_pair(desk, B=(100, 100))
    desk.load("actions", ACTIONS + "2024-01-04,B,rename,,,,C,,")
    desk.approve_last()
    held_and_approved(desk, "prices", closes(C=(None, None, 110)))
    assert_restated(desk, [1000, 1010, 1070, 1080, 1090])


def test_a_late_composition_cannot_open_the_door_to_late_closes(desk):
    publish_pair(desk, prices=closes(A=(100, 102, 104, 106, 108), B=(100,) * 5, C=(100,)))
    desk.load("composition", WEIGHTS + "2024-01-03,A,0.50495049505,\n2024-01-03,C,0.49504950495,")
    desk.approve_last()
    held_and_approved(desk, "prices", PRICES + "2024-01-08,C,110")
    assert_restated(desk, [*PUBLISHED[:4], 1090])


def test_a_close_of_a_former_name_reaches_an_index_that_only_held_the_new_one(desk):
    publish_pair(
        desk,
        prices=closes(A=(100, 102, 104, 106, 108), B=(None, 100)) + "\n2023-12-29,C,100",
        actions=ACTIONS + "2024-01-02,C,rename,,,,B,,",
    )
    desk.correct("prices", PRICES + "2023-12-29,C,50")
    assert_restated(desk, [1000, 1510, 1520, 1530, 1540])


def test_a_late_fact_that_moves_only_a_published_divisor_is_held(desk):
    publish_pair(desk, rulebook(variants=["GTR"]))
    held_and_approved(desk, "actions", ACTIONS + "2024-01-08,B,dividend,0.0001,,,,,")
    assert desk.rows("levels", "AB") == desk.rows("levels", "AB", "--recalculated")
    assert desk.rows("restatements", "AB") == []


def test_an_action_moved_before_the_decision_to_disregard_it_counts(desk):
    publish_pair(desk, actions=ACTIONS + "2024-02-01,B,split,,2,1,,s,")
    arguments = ("--effective", "2024-02-01", "--action", "s", "--reason", "doubtful")
    desk.run("decide", "AB", "disregard", *arguments)
    desk.correct("actions", ACTIONS + "2024-01-05,B,split,,2,1,,s,")
    desk.run("approve", 1, by="oversight")
    assert_restated(desk, [1000, 1010, 1020, 1530, 1540])


def test_a_rebalance_that_lacks_a_close_stops_only_what_follows_it(pair):
    pair.load("prices", PRICES + "2024-01-09,A,110")
    pair.load("composition", WEIGHTS + "2024-01-09,C,100%,")
    assert "C has no close" in pair.attempt("publish").err
    pair.run("verify")
    pair.correct("prices", PRICES + "2024-01-03,A,104")
    assert "2 recorded" in pair.load("prices", PRICES + "2024-01-09,C,10\n2024-01-10,C,11").out
    pair.run("publish")
    assert series(pair) == [1000, 1020, 1020, 1030, 1040, 1050, 1155]
    pair.run("verify")


def test_an_action_moved_past_its_confirmation_loses_it_and_still_counts(pair):
    header = "id,ex_date,security,type,amount,confirmed_on,confirmed_amount\n"
    pair.load("actions", header + "d,2024-01-03,B,dividend,1,2024-01-04,2")
    pair.correct("actions", header + "d,2024-01-10,B,special_dividend,50,,")
    assert pair.rows("show", "actions")[0]["confirmed_on"] == ""
    pair.load("prices", PRICES + "2024-01-09,A,108\n2024-01-10,A,108\n2024-01-10,B,50")
    pair.run("publish")
    assert series(pair)[-2:] == [1040, 1040]
