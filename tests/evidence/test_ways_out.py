"""Packs, notices, diffs and the console after an undo, a joint approval or a redone review."""

import pytest

from tests.evidence.packs import audit, rows
from tests.evidence.world import DAYS, close, compose, rulebook, start
from tests.web.console import Console


def test_an_undo_of_closes_and_their_listing_is_told_as_both(desk):
    start(desk, a=(100, 110, None))
    desk.load("prices", f"{close(DAYS[2], 'A', 220)}\n{DAYS[2]},NEW,1", "--currency", "EUR")
    commit = desk.rows("log")[-1]["commit"]
    desk.run("publish")
    before = desk.head
    desk.run("undo", commit, "--reason", "the wrong file")
    desk.approve_last()
    assert sorted((row["kind"], row["old"], row["new"]) for row in desk.rows("diff", before)) == [
        ("levels", "1600.00", "1050.00"),
        ("prices", "1", "withdrawn"),
        ("prices", "220", "withdrawn"),
        ("securities", "currency EUR", "withdrawn"),
    ]
    for question in (("securities", "NEW"), ("prices", "A", "--on", DAYS[2])):
        last = desk.rows("history", *question)[-1]
        assert (last["value"], last["reason"]) == ("withdrawn", "the wrong file")
    assert f"takes back the facts of commit {commit}" in desk.run("notice", 1).out
    assert [row["undoes_commit"] for row in rows(audit(desk), "corrections.csv")] == [commit]
    with Console(desk) as console:
        assert f"Undoes commit {commit}" in console.text("/proposals/1")
        for link in console.links("/proposals/1"):
            assert "/inputs" not in link or "withdrawn" in console.text(link)


def test_proposals_approved_together_share_their_notice(desk):
    start(desk)
    desk.run("publish")
    desk.run("correct", "prices", desk.file(close(DAYS[1], "A", 112)), "--reason", "a typo in A")
    desk.correct("prices", close(DAYS[1], "B", 102), "--with", 1)
    for number in (1, 2):
        notice = desk.run("notice", number).out
        for told in ("No. 1: a typo in A", "No. 2: vendor error", "| 110 | 112 |", "| 100 | 102 |"):
            assert told in notice
        assert "| 1050.00 | 1070.00 |" in notice
    assert [row["includes"] for row in rows(audit(desk), "corrections.csv")] == ["", "1"]
    with Console(desk) as console:
        assert "Approved with No. 2" in console.text("/proposals/1")
        assert "Includes No. 1" in console.text("/proposals/2")


@pytest.mark.parametrize("kind", ["decision", "rule book"])
def test_another_index_stays_private_though_it_includes_a_shared_correction(desk, kind):
    start(desk)
    desk.define(rulebook("OTHER"))
    compose(desk, DAYS[0], "OTHER", A=0.2, C=0.8)
    desk.run("publish")
    desk.run("correct", "prices", desk.file(close(DAYS[1], "A", 112)), "--reason", "a typo in A")
    if kind == "decision":
        proposal = ("decide", "OTHER", "remove", "--security", "C", "--effective", DAYS[3])
    else:
        book = desk.file(rulebook("OTHER", extra="# secret rules"), ".toml")
        proposal = ("correct", "rulebook", book, "--index", "OTHER")
    desk.run(*proposal, "--reason", "secret", "--with", 1)
    desk.approve_last()
    files = audit(desk)
    assert [row["reason"] for row in rows(files, "corrections.csv")] == ["a typo in A"]
    assert b"secret" not in b"".join(files.values())
    assert "secret" not in desk.run("notice", 2, "--index", "AB").out


def test_a_review_that_is_conducted_again_is_on_record_everywhere(desk):
    rules = '[selection]\nrank_by = "market_cap_usd"\ncount = 1\n[weighting]\nscheme = "equal"'
    desk.define(rulebook(extra=f"live_date = 2024-06-03\n{rules}"))
    desk.load("securities", "security,currency\nA,EUR\nB,EUR")
    desk.load("prices", f"date,A,B\n{DAYS[0]},100,100\n{DAYS[1]},110,120")
    sizes = "date,security,market_cap_usd\n2024-01-02,A,2\n2024-01-02,B,"
    desk.load("reference", sizes + "1")
    desk.run("publish")
    before, review = desk.head, f"first review of {DAYS[0]}"
    desk.run("correct", "reference", desk.file(sizes + "3"), "--reason", "B is the larger")
    desk.approve_last("--redo-reviews")
    assert [(row["fact"], row["new"]) for row in desk.rows("diff", before)] == [
        ("market_cap_usd of B from 2024-01-02", "3"),
        (review, "conducted again"),
        ("", "1200.00"),
    ]
    assert f"- {review}" in desk.run("notice", 1).out
    files = audit(desk)
    assert [row["proposal"] for row in rows(files, "annulments.csv")] == ["1"]
    assert len(rows(files, "reviews.csv")) == 1
    with Console(desk) as console:
        assert f"Annulled AB: {review}" in console.text("/proposals/1")


def test_levels_of_a_retired_index_stand_without_a_recalculated_value(desk):
    start(desk)
    desk.run("publish")
    desk.decide("AB", "terminate", DAYS[2])
    desk.correct("prices", f"date,security,status\n{DAYS[0]},A,withdrawn")
    standing = [("1000.00", "", "2"), ("1050.00", "", "2"), ("1100.00", "", "2")]
    for gaps in (desk.rows("gaps", "AB"), rows(audit(desk), "gaps.csv")):
        assert [
            (gap["published"], gap["recalculated"], gap["correction"]) for gap in gaps
        ] == standing
    assert "not all can be calculated any more" in desk.run("notice", 2).out
    with Console(desk) as console:
        for page in ("/", "/indices/AB", "/indices/AB/restatements", "/proposals/2"):
            assert "1100.00" in console.text(page).replace(",", "")
