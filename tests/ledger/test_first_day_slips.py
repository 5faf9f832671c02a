"""The slips of a first day: each is understood, or answered with its remedy."""

from datetime import date

import pytest

import projections
from ledger import BadInput, Ledger
from tests.ledger.pair import PRICES, rulebook


def test_a_column_named_as_nothing_is_left_out(pair):
    pair.load("prices", "date,security,close,volume\n2024-01-09,A,110,lots", "--column", "volume=")
    [row] = pair.rows("show", "prices", "--from", "2024-01-09")
    assert (row["close"], row["volume"]) == ("110", "")


def test_a_column_option_needs_its_equals_sign(pair):
    assert pair.attempt("import", "prices", pair.file(PRICES), "--column", "volume").code == 2


@pytest.mark.parametrize("option", ["--db", "--by", "--log"])
def test_an_option_of_the_program_after_the_command_is_shown_its_place(pair, option):
    result = pair.attempt("approve", 1, option, "text")
    assert result.code == 2
    assert f"{option} goes before the command" in result.err


def test_an_unknown_kind_is_told_the_kinds_in_plain_words(pair):
    result = pair.attempt("show", "price")
    assert result.code == 2
    assert "'prices'" in result.err
    assert "Value error" not in result.err


def test_a_name_in_the_wrong_case_is_told_the_right_one(pair):
    assert "did you mean 'AB'?" in pair.refused("levels", "ab")


def test_an_unknown_name_is_told_where_to_look(pair):
    assert "`indices` lists" in pair.refused("levels", "XYZ")
    assert "see `rulebooks`" in pair.refused("define", "missing.toml")
    assert "such as EUR/USD" in pair.refused("history", "fx", "EURUSD")


def test_a_decision_without_its_day_is_told_the_option(pair):
    assert "with --effective" in pair.refused("decide", "AB", "terminate", "--reason", "unused")


def test_an_index_that_cannot_start_is_retired_by_terminating_it_on_its_base_date(pair):
    pair.define(rulebook(id="OOPS"))
    assert "OOPS has no members" in pair.attempt("publish").err
    pair.decide("OOPS", "terminate", "2024-01-02")
    pair.load("prices", PRICES + "2024-01-09,A,110\n2024-01-09,B,100")
    assert pair.run("publish").out == "AB: published 1 day through 2024-01-09: PR 1050.00\n"
    assert "OOPS has no members" in pair.refused("publish", "OOPS")
    pair.run("verify")


def test_a_security_does_not_filter_facts_that_have_none(pair):
    assert "leave out --security" in pair.refused("show", "fx", "--security", "A")


def test_closes_given_as_reference_data_bring_a_warning(pair):
    assert "import closes as prices" in pair.load("reference", PRICES + "2024-01-09,A,110").err


def test_a_notice_is_also_a_table_like_every_reading(pair):
    pair.correct("prices", PRICES + "2024-01-03,A,101")
    _, row = pair.run("notice", 1, "--format", "table").out.splitlines()
    assert row.split()[:5] == ["AB", "2024-01-03", "PR", "1010.00", "1005.00"]


def test_ids_stay_whole_in_a_frame_with_empty_cells(pair):
    pair.correct("prices", PRICES + "2024-01-03,A,101")
    with Ledger(pair.db) as ledger:
        restated_by = projections.levels(ledger, "AB").restated_by
    assert [str(number) for number in restated_by.dropna()] == ["1"]


@pytest.mark.parametrize(
    ("key", "value", "text"),
    [("precision.level", 4, "4"), ("committee.extraordinary_rebalance", False, "false")],
)
def test_python_sets_a_key_to_a_number_or_a_flag(pair, key, value, text):
    with Ledger(pair.db, by="committee") as ledger:
        ledger.decide("AB", "set", key=key, value=value, effective=date(2024, 2, 1), reason="asked")
    assert pair.rows("decisions")[0]["terms"].endswith(f"value {text}")


def test_python_arguments_of_the_wrong_type_are_refused(pair):
    with Ledger(pair.db, by="operations") as ledger:
        with pytest.raises(BadInput, match="each index by its id"):
            ledger.publish(["AB"])
        with pytest.raises(BadInput, match="'2024' is no date"):
            ledger.publish(through=2024)


def test_a_correction_or_decision_that_is_run_again_finds_its_open_proposal(pair):
    correct = ("correct", "prices", pair.file(PRICES + "2024-01-03,A,101"), "--reason", "typo")
    decide = ("decide", "AB", "remove", "--security", "A", "--effective", "2024-01-09")
    for number, command in enumerate((correct, (*decide, "--reason", "merged")), 1):
        first, before = pair.run(*command), pair.head
        again = pair.run(*command)
        assert (again.out, pair.head) == (first.out, before)
        assert f"already open as {number}" in again.err
    pair.run("reject", 1, "--reason", "it was right")
    assert "proposed correction 3" in pair.run(*correct).out


def test_verify_answers_a_script_in_rows(pair):
    [row] = pair.rows("verify")
    assert row["result"] == "passed"
    assert row["message"].endswith("and 5 levels")
