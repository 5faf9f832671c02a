"""Every version must open, verify and carry on a ledger of format 1. Never change these figures.

AB is 5 x (A + B), UP is 10 x A and DOWN is 10 x B, with B counted double after its split.
"""

import gzip
import json
from datetime import date
from pathlib import Path

import pytest

from ledger import Ledger
from ledger.aggregates.event import EVENT_TYPES
from ledger.judge.mismatches import Mismatch
from ledger.store.draft import dry_run_over
from tests.ledger.pair import PRICES, PUBLISHED, series
from tests.support.desk import Desk

FIXTURES = Path(__file__).parents[2] / "fixtures"
LATER_TOPICS = {
    "index.derived",
    "rates.recorded",
    "rates.corrected",
    "levels.inherited",
    "inheritance.corrected",
    "signatures.required",
    "person.changed",
    "commit.signed",
    "record.filed",
    "document.erased",
    "findings.accepted",
    "crosscheck.recorded",
    "correction.outlined",
    "review.annulled",
    "universe.inherited",
}


@pytest.fixture
def old(tmp_path):
    desk = Desk(tmp_path)
    Path(desk.db).write_bytes(gzip.decompress((FIXTURES / "format-1.ledger.gz").read_bytes()))
    return desk


def test_it_gives_the_answers_that_it_gave(old):
    # A's 104 of the 4th was corrected to 110, and its 106 of the 5th was judged to be 108 in AB.
    # Its 102 of the 3rd was corrected to 100, and history stands.
    assert series(old, "--first-published") == PUBLISHED
    assert series(old) == [1000, 1010, 1050, 1040, 1040]
    assert series(old, "--recalculated") == [1000, 1000, 1050, 1040, 1040]
    assert series(old, index="UP") == [1000, 1020, 1100, 1060, 1080]
    assert series(old, "--recalculated", index="DOWN") == [1000] * 5
    assert old.members("AB", "2024-01-08") == {"B": "20800000.000000"}
    assert [row["rate"] for row in old.rows("show", "fx")] == ["1.1"]


def test_it_keeps_its_root_and_goes_on_publishing_on_either_database(old, database, tmp_path):
    desk = old
    if database != old.db:
        old.run("export", tmp_path / "log.jsonl")
        desk = Desk(tmp_path, database)
        desk.run("restore", tmp_path / "log.jsonl")
    with Ledger(desk.db) as ledger:
        head = ledger.at().commits()[-1]
    known = json.loads((FIXTURES / "format-1.json").read_text())
    assert {"size": head.last, "root": head.root.hex()} == known
    desk.load("prices", PRICES + "2024-01-09,A,110\n2024-01-09,B,55")
    desk.run("publish")
    assert [series(desk, index=index)[-1] for index in ("AB", "UP", "DOWN")] == [1144, 1100, 1100]
    desk.run("verify")


def test_its_audit_pack_still_passes(old):
    root = json.loads((FIXTURES / "format-1.json").read_text())["root"]
    assert f"root {root}" in old.run("verify-pack", FIXTURES / "format-1.zip").out


def test_it_holds_every_type_of_event_and_each_is_written_as_it_was_read(old):
    with Ledger(old.db) as ledger:
        view = ledger.at()
        stored, copy = view.bodies(), dry_run_over(view)
        copy.append("copy", *(event for _, event in view.events()))
        copied = copy.bodies(stream="copy")
    ours = {topic for topic, kind in EVENT_TYPES.items() if kind.__module__.startswith("ledger.")}
    assert {header.topic for header, _ in stored} == ours - LATER_TOPICS
    assert [(h.topic, h.first_day, h.last_day, body) for h, body in copied] == [
        (h.topic, h.first_day, h.last_day, body) for h, body in stored
    ]


def test_its_audit_pack_passes_with_a_notice_if_only_a_review_now_differs(old, monkeypatch):
    other = Mismatch(20, "1", date(2024, 1, 2), "a review differs", of_review=True)
    monkeypatch.setattr("ledger.judge.judge.of_official_levels", lambda *_: iter([other]))
    assert "not confirmed" in old.run("verify-pack", FIXTURES / "format-1.zip").err
    other = other._replace(of_review=False)
    assert old.attempt("verify-pack", FIXTURES / "format-1.zip").code == 1
