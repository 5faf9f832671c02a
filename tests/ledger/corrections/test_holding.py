"""What `import` records, holds and skips."""

from datetime import date, timedelta

import pytest

from tests.ledger.pair import (
    ACTIONS,
    PRICES,
    PUBLISHED,
    SECURITIES,
    assert_restated,
    new_desk,
    publish_pair,
    rulebook,
    series,
    statuses,
)

WRONG = PRICES + "2024-01-04,A,110"
RIGHT = PRICES + "2024-01-04,A,104"
DIVIDEND = "2024-02-01,B,dividend,{},,,,,\n"


def amounts(desk):
    return sorted(row["amount"] for row in desk.rows("show", "actions"))


def test_held_rows_stand_beside_recorded_ones_in_one_commit(desk):
    publish_pair(desk, A=(100, None, 104, 106, 108), B=(100, 100, None, 100, 100))
    commits = len(desk.rows("log"))
    result = desk.load(
        "prices",
        """
        date,security,close
        2024-01-02,A,100.00
        2024-01-03,A,102
        2024-01-04,A,110
        2024-01-04,B,100
        2024-01-04,C,7
        2024-01-09,A,109
        """,
    )
    assert "3 recorded, 1 known, 2 held, 0 skipped" in result.out
    assert "approve 1" in result.out
    assert len(desk.rows("log")) == commits + 1
    assert [(row["old"], row["new"]) for row in desk.rows("changes", 1)] == [
        ("not on record", "102"),
        ("104", "110"),
    ]
    assert "do not count until approved: 1" in desk.run("publish").err
    assert series(desk) == [1000, 1000, 1020, 1030, 1040, 1045]


def test_a_contradiction_is_held_even_before_anything_is_published(desk):
    desk.load("prices", RIGHT, "--security", "A", "--currency", "USD")
    assert "1 held" in desk.load("prices", WRONG).out
    assert [row["close"] for row in desk.rows("show", "prices")] == ["104"]


@pytest.mark.parametrize("settle", [(), ("reject", 1, "--reason", "the first was right")])
def test_an_open_or_rejected_value_is_skipped_until_it_is_corrected(pair, settle):
    pair.load("prices", WRONG)
    if settle:
        pair.run(*settle, by="oversight")
    head, result = pair.head, pair.load("prices", WRONG)
    assert ("1 skipped" in result.out, "correction 1" in result.err) == (True, True)
    assert pair.head == head
    pair.correct("prices", WRONG)
    assert series(pair)[2] == 1050


def test_a_superseded_value_is_skipped_and_a_correction_can_be_reversed(pair):
    pair.correct("prices", WRONG)
    head = pair.head
    assert "superseded by correction 1" in pair.load("prices", RIGHT).err
    assert pair.head == head
    pair.correct("prices", RIGHT)
    assert_restated(pair, PUBLISHED)
    assert [(row["old"], row["new"]) for row in pair.rows("restatements", "AB")] == [
        ("1020.00", "1050.00"),
        ("1050.00", "1020.00"),
    ]
    assert series(pair, "--known-at", head)[2] == 1050


def test_a_withdrawn_close_does_not_come_back_with_its_file(pair):
    pair.correct("prices", "date,security,close,status\n2024-01-04,A,104,withdrawn")
    assert "1 skipped" in pair.load("prices", RIGHT).out
    assert series(pair, "--recalculated")[2] == 1010


def test_actions_without_ids_are_matched_by_content_counting_duplicates(pair):
    one, two = DIVIDEND.format(1), DIVIDEND.format(2)
    assert "3 recorded" in pair.load("actions", ACTIONS + one + one + two).out
    assert "0 recorded, 3 known" in pair.load("actions", ACTIONS + two + one + one).out
    assert "1 recorded, 3 known" in pair.load("actions", ACTIONS + one + two + one + one).out
    assert amounts(pair) == ["1", "1", "1", "2"]
    assert len({row["id"] for row in pair.rows("show", "actions")}) == 4


def test_an_unmatched_action_beside_an_unmatched_one_is_held_as_its_amendment(pair):
    pair.load("actions", ACTIONS + DIVIDEND.format(1))
    assert "an id of its own would add it" in pair.load("actions", ACTIONS + DIVIDEND.format(2)).err
    pair.approve_last()
    assert "1 skipped" in pair.load("actions", ACTIONS + DIVIDEND.format(1)).out
    pair.load("actions", ACTIONS + "2024-02-01,B,dividend,3,,,,second,")
    assert amounts(pair) == ["2", "3"]


def test_the_old_file_does_not_bring_back_an_action_whose_ex_date_moved(pair):
    pair.load("actions", ACTIONS + DIVIDEND.format(1))
    [action] = pair.rows("show", "actions")
    pair.correct("actions", ACTIONS + f"2024-05-01,B,dividend,1,,,,{action['id']},")
    assert "1 skipped" in pair.load("actions", ACTIONS + DIVIDEND.format(1)).out
    assert [row["ex_date"] for row in pair.rows("show", "actions")] == ["2024-05-01"]


def test_a_new_action_never_takes_the_id_of_one_on_another_day(pair):
    pair.load("actions", ACTIONS + "2024-05-01,B,dividend,1,,,,B-2024-02-01-dividend,")
    pair.load("actions", ACTIONS + DIVIDEND.format(2))
    assert amounts(pair) == ["1", "2"]


def test_dry_runs_say_the_same_and_store_nothing(pair):
    head, path = pair.head, pair.file(WRONG)
    held = pair.run("import", "prices", path, "--dry-run").out
    dry = pair.run("correct", "prices", path, "--reason", "vendor", "--dry-run").out
    assert pair.head == head
    real = pair.run("correct", "prices", path, "--reason", "vendor").out
    assert held.splitlines()[1:-1] == dry.splitlines()[:-1] == real.splitlines()[:-1]
    head = pair.head
    assert "1 day restated" in pair.run("approve", 1, "--dry-run", by="oversight").out
    assert (pair.head, statuses(pair), series(pair)) == (head, ["proposed"], PUBLISHED)


def test_the_impact_names_days_and_sizes_for_each_index_that_holds_the_security(pair):
    for name, member in (("ONLYA", "A"), ("ONLYB", "B")):
        pair.define(rulebook(id=name, variants=["PR", "GTR"]))
        pair.load("composition", f"date,security,weight\n2024-01-02,{member},1", "--index", name)
    pair.run("publish")
    pair.load("prices", PRICES + "2024-01-03,A,91.8\n2024-01-05,A,107.06")
    span = ["2", "2024-01-03", "2024-01-05"]
    assert [list(row.values()) for row in pair.rows("impact", 1)] == [
        ["AB", "PR", *span, "-51.00", "-504.95", "5.30", "51.46"],
        ["ONLYA", "PR", *span, "-102.00", "-1000.00", "10.60", "100.00"],
        ["ONLYA", "GTR", *span, "-102.00", "-1000.00", "10.60", "100.00"],
    ]


def test_approval_works_the_impact_out_again_if_the_ledger_has_moved_on(pair):
    pair.load("prices", PRICES + "2024-01-08,B,110")
    pair.load("prices", PRICES + "2024-01-09,A,108")
    pair.run("publish")
    assert pair.rows("impact", 1)[0]["days"] == "1"
    assert "moved on since the proposal; worked out again, the impact has changed" in (
        pair.approve_last().err
    )
    assert pair.rows("impact", 1)[0]["days"] == "2"
    assert series(pair)[-2:] == [1090, 1090]


def test_a_proposal_whose_fact_has_changed_under_it_is_refused(pair):
    pair.load("prices", WRONG)
    pair.correct("prices", PRICES + "2024-01-04,A,105")
    assert "it is now 105" in pair.refused("approve", 1, by="oversight")


def test_a_proposal_is_settled_once_and_by_a_second_person(pair):
    pair.load("prices", WRONG)
    assert "a second person" in pair.refused("approve", 1, by=" Operations")
    assert "no correction or decision 2" in pair.refused("approve", 2, by="oversight")
    pair.approve_last()
    assert "already approved" in pair.refused("approve", 1, by="committee")
    assert "already approved" in pair.refused("reject", 1, "--reason", "late", by="committee")


def test_a_single_operator_may_approve_alone(tmp_path):
    desk = publish_pair(new_desk(tmp_path, None, "--single-operator"))
    desk.load("prices", WRONG)
    desk.run("approve", 1)
    [row] = desk.rows("corrections")
    assert (row["status"], row["proposer"], row["settled_by"]) == ("approved", *["operations"] * 2)


def test_late_rows_are_told_apart_across_years(desk):
    days = [date(2021, 1, 4) + timedelta(number) for number in range(900)]
    days = [day for day in days if day.weekday() < 5]
    desk.load("securities", SECURITIES)
    desk.load("prices", PRICES + "\n".join(f"{day},{name},100" for day in days for name in "AB"))
    desk.define(rulebook().replace("2024-01-02", "2021-01-04"))
    desk.load("composition", "date,security,weight\n2021-01-04,A,1\n2023-01-02,B,1")
    desk.run("publish")
    # B joins in 2023, so the first looks, which start from its earlier splits, find nothing.
    splits = ("2021-03-01,B", "2021-06-07,B", "2023-03-06,B", "2023-06-05,A")
    said = desk.load("actions", ACTIONS + "\n".join(f"{row},split,,2,1,,," for row in splits))
    assert "1 held" in said.out
    kept = [f"{row['ex_date']},{row['security']}" for row in desk.rows("show", "actions")]
    assert kept == ["2021-03-01,B", "2021-06-07,B", "2023-06-05,A"]
    desk.run("verify")


def test_a_new_action_does_not_take_the_id_of_one_that_has_moved(pair):
    pair.load("actions", ACTIONS + "2025-06-02,C,split,,2,1,,C-2025-03-03-split,")
    pair.load("actions", ACTIONS + "2025-03-03,C,split,,3,1,,,")
    ids = [row["id"] for row in pair.rows("show", "actions")]
    assert sorted(ids) == ["C-2025-03-03-split", "C-2025-03-03-split-2"]
