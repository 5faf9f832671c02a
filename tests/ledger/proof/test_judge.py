"""Events written around the commands, with every hash right, and caches that lie."""

import sqlite3
from datetime import date
from decimal import Decimal

import pytest

from ledger.aggregates.correction import CorrectionApproved
from ledger.aggregates.index import Index
from ledger.aggregates.market import FactsCorrected
from ledger.aggregates.methodology import (
    DecisionApproved,
    ReviewAnnulled,
    ReviewCompleted,
    RuleBookCorrected,
)
from ledger.aggregates.publication import Difference, LevelsPublished, LevelsRestated
from ledger.application.recording import record_facts
from ledger.calculation import calculator
from ledger.facts.action import Action
from ledger.facts.change import Change
from ledger.facts.close import Close
from ledger.store.repository.snapshots import snapshot_key
from ledger.store.sources.source import CacheEntry
from ledger.store.sql import cache
from ledger.store.store import Store
from tests.ledger.monthly import dearest, steps
from tests.ledger.pair import PRICES, PUBLISHED, rulebook, series

AB = "index:AB"
THIRD = date(2024, 1, 3)
TRIGGERS = "SELECT name FROM sqlite_master WHERE type = 'trigger'"


def forge(desk, stream, *events, by="operations"):
    with Store.open(desk.db) as store, store.commit(by, "forged") as draft:
        draft.append(stream, *events)


def recorded(desk, kind):
    with Store.open(desk.db) as store:
        return [event for _, event in store.view().events(kind)]


def problems(desk):
    """Of `verify`. A pack of the index must fail too."""
    found = desk.attempt("verify")
    assert found.code == desk.attempt("audit", "AB", "--out", desk.folder / "pack.zip").code == 1
    return found.out


def close_of_a(price):
    return Close(day=THIRD, security="A", close=Decimal(price))


def test_a_fact_that_slipped_in_fails_though_every_publication_replays(pair):
    split = Action(id="s", ex_date=date(2024, 1, 8), security="B", type="split", new=2, old=1)
    with Store.open(pair.db) as store, store.commit("operations", "import actions") as draft:
        record_facts(draft, "actions", [split], None)
    assert "PR of 2024-01-08 is on record as 1040.00" in problems(pair)
    assert "recalculates as 1540.00" in problems(pair)
    pair.run("restate", "--reason", "a split was missed")
    pair.approve_last()
    pair.run("verify")


def test_a_gap_explains_only_the_value_that_it_recorded(pair):
    pair.load("prices", PRICES + "2024-01-03,A,104")
    pair.approve_last("--restate", "none", "--reason", "too old")
    pair.run("verify")
    with Store.open(pair.db) as store, store.commit("operations", "import prices") as draft:
        record_facts(draft, "prices", [close_of_a(106)], None)
    assert "recalculates as 1030.00" in problems(pair)


def test_a_day_is_published_once(pair):
    forge(pair, AB, recorded(pair, LevelsPublished)[-1])
    assert "AB is published twice from 2024-01-06 to 2024-01-08" in problems(pair)


def test_no_day_is_skipped(pair):
    last, day = recorded(pair, LevelsPublished)[-1], date(2024, 1, 10)
    levels = tuple(level._replace(day=day) for level in last.levels)
    forge(pair, AB, last.model_copy(update={"first_day": day, "last_day": day, "levels": levels}))
    assert "AB skips the days from 2024-01-09 to 2024-01-09" in problems(pair)


def test_a_publication_cannot_name_older_inputs_than_its_own(pair):
    before = pair.head
    pair.load("prices", PRICES + "2024-01-09,A,110")
    last, day = recorded(pair, LevelsPublished)[-1], date(2024, 1, 9)
    levels = tuple(level._replace(day=day) for level in last.levels)
    stale = {"first_day": day, "last_day": day, "levels": levels, "inputs": before}
    forge(pair, AB, last.model_copy(update=stale))
    assert "on record as 1040.00 (divisor 1000000.000000), but replays as 1050.00" in problems(pair)


def test_a_level_changes_only_by_an_approved_restatement(pair):
    pair.run("correct", "prices", pair.file(PRICES + "2024-01-03,A,104"), "--reason", "vendor")
    same = Difference(THIRD, "PR", Decimal(1010), Decimal(1010), Decimal(1000000))
    made = {"inputs": pair.head, "calculator": calculator.VERSION, "grounds": "none"}
    days = {"first_day": THIRD, "last_day": THIRD}
    forge(pair, AB, LevelsRestated(**made, **days, proposal=1, restated=(same,)))
    assert "AB is restated without an approval of 1" in problems(pair)


@pytest.mark.parametrize(
    ("approver", "breach"),
    [("Operations", "who proposed it"), ("oversight", "in a commit that operations made")],
)
def test_a_decision_is_approved_by_a_second_person(pair, approver, breach):
    pair.run("decide", "AB", "terminate", "--effective", "2024-02-01", "--reason", "unused")
    forge(pair, AB, DecisionApproved(id=1, approver=approver, effective=date(2024, 2, 1)))
    assert breach in problems(pair)


def test_a_correction_is_approved_by_a_second_person(pair):
    pair.run("correct", "prices", pair.file(PRICES + "2024-01-03,A,104"), "--reason", "vendor")
    forge(pair, "correction:1", CorrectionApproved(id=1, approver="operations"))
    assert "who proposed it" in problems(pair)


def test_facts_and_rule_books_change_only_by_an_approved_correction(pair):
    change = Change(old=close_of_a(102), new=close_of_a("102.0001"))
    forge(pair, "market:prices", FactsCorrected(correction=1, changes=(change,)))
    forge(pair, AB, RuleBookCorrected(correction=1, rulebook=rulebook(name="Another name")))
    found = pair.attempt("verify").out
    assert "facts were changed without an approved correction" in found
    assert "AB has its rule book changed without an approved correction" in found


def test_an_approval_changes_only_what_was_proposed(pair):
    pair.run("correct", "prices", pair.file(PRICES + "2024-01-03,A,104"), "--reason", "vendor")
    change = Change(old=close_of_a(102), new=close_of_a("102.0001"))
    with Store.open(pair.db) as store, store.commit("oversight", "approve 1") as draft:
        draft.append("correction:1", CorrectionApproved(id=1, approver="oversight"))
        draft.append("market:prices", FactsCorrected(correction=1, changes=(change,)))
    assert "otherwise than was proposed" in pair.attempt("verify").out


@pytest.fixture
def selecting(desk):
    """Published through the selection day of February, on which A is still the dearest."""
    desk.load("prices", steps("02-20", A={"01": 100}, B={"01": 50}), "--currency", "USD")
    desk.define(dearest())
    desk.run("publish", "--through", "2024-02-13")
    return desk


def test_a_review_must_come_out_again_from_its_inputs(selecting):
    event = recorded(selecting, ReviewCompleted)[-1]
    a, b = event.review.candidates
    swapped = (a.model_copy(update={"security": "B"}), b.model_copy(update={"security": "A"}))
    review = event.review.model_copy(update={"candidates": swapped})
    annulled = ReviewAnnulled(dates=review.dates, proposal=1)
    forge(selecting, AB, annulled, event.model_copy(update={"review": review}))
    found = selecting.attempt("verify").out
    assert "review of 2024-02 does not come out again from its inputs: A would have been" in found
    assert "annulled without an approval" in found


def test_a_review_is_completed_once(selecting):
    forge(selecting, AB, recorded(selecting, ReviewCompleted)[-1])
    assert "review of 2024-02 completed twice" in problems(selecting)


def test_verify_since_replays_the_new_days_and_says_what_it_trusts(pair):
    before = pair.head
    assert "replayed 0 levels" in pair.run("verify", "--since", before).out
    pair.load("prices", PRICES + "2024-01-09,A,110")
    pair.run("publish")
    said = pair.run("verify", "--since", before).out
    assert f"replayed 1 level recorded after position {before}; earlier levels" in said
    assert "taken on trust" in said
    assert "and 6 levels" in pair.run("verify", "--since", 0).out
    assert "no position 999" in pair.refused("verify", "--since", 999)
    assert "can have passed" in pair.refused("verify", "--since", "2999-01-01")
    assert "is read at" in pair.refused("verify", "--since", pair.head, "--known-at", before)


def test_verify_since_finds_a_new_fact_that_moves_an_old_level(pair):
    before = pair.head
    with Store.open(pair.db) as store, store.commit("operations", "import prices") as draft:
        record_facts(draft, "prices", [close_of_a(106)], None)
    assert "recalculates as 1030.00" in pair.attempt("verify", "--since", before).out


def test_verify_since_finds_a_wrong_level_only_after_its_position(pair):
    pair.load("prices", PRICES + "2024-01-09,A,110")
    before, last, day = pair.head, recorded(pair, LevelsPublished)[-1], date(2024, 1, 9)
    levels = tuple(level._replace(day=day) for level in last.levels)
    wrong = {"first_day": day, "last_day": day, "levels": levels, "inputs": before}
    forge(pair, AB, last.model_copy(update=wrong))
    assert "replays as 1050.00" in pair.attempt("verify", "--since", before).out
    assert "taken on trust" in pair.run("verify", "--since", pair.head).out


def test_verify_since_conducts_a_new_review_again(selecting):
    before, event = selecting.head, recorded(selecting, ReviewCompleted)[-1]
    review = event.review.model_copy(update={"candidates": event.review.candidates[:1]})
    forge(selecting, AB, event.model_copy(update={"review": review}))
    assert "does not come out again" in selecting.attempt("verify", "--since", before).out


def test_verify_since_checks_the_hashes_before_its_position(pair):
    with sqlite3.connect(pair.db) as connection:
        for (name,) in connection.execute(TRIGGERS).fetchall():
            connection.execute(f"DROP TRIGGER {name}")
        connection.execute("DELETE FROM events WHERE position = 3")
    assert "position 3: missing" in pair.attempt("verify", "--since", pair.head).out


def lie(desk, **fields):
    """Put a snapshot of the index into the cache, with other values and the right checksum."""
    with Store.open(desk.db) as store:
        view = store.view()
        index = view.load(Index, AB).model_copy(update=fields)
        entry = CacheEntry(index.version, view.position, index.model_dump_json().encode())
        with store.database.writing() as connection:
            cache.write(connection, {snapshot_key(Index, AB): {index.version: entry}})
        assert store.view().load(Index, AB) == index


def test_a_writer_asks_the_log_how_far_an_index_is_published(pair):
    lie(pair, published_through=THIRD)
    assert "1 held" in pair.load("prices", PRICES + "2024-01-05,A,120").out
    assert "no new level" in pair.run("publish").out
    assert series(pair, "--first-published") == PUBLISHED


def test_a_writer_asks_the_log_who_proposed(pair):
    pair.run("decide", "AB", "terminate", "--effective", "2024-02-01", "--reason", "unused")
    with Store.open(pair.db) as store:
        [proposal] = store.view().load(Index, AB).proposals
    lie(pair, proposals=(proposal.model_copy(update={"proposer": "oversight"}),))
    assert "cannot approve it" in pair.refused("approve", 1)


def test_a_writer_asks_the_log_for_the_rule_book(pair):
    lie(pair, rulebook=rulebook(base_level=2000))
    with sqlite3.connect(pair.db) as connection:
        connection.execute("DELETE FROM cache WHERE key LIKE 'checkpoint:%'")
    pair.load("prices", PRICES + "2024-01-09,A,110")
    assert "PR 1050.00" in pair.run("publish").out
