"""What a review under the Benchmarks Regulation asks for."""

import csv
import io
import zipfile
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from ledger.cli.commands import evidence
from projections.regulation import articles
from tests.calculation.tiny import DAYS
from tests.web.console import Console


@pytest.fixture
def file(tiny):
    def record(words, days_ago=0, by="operations"):
        day = datetime.now(UTC).date() - timedelta(days_ago)
        tiny.desk.run("record", "X", *words.split(), "--summary", "noted", "--on", day, by=by)

    tiny.start("A 100 101").levels()
    return record


def annex(tiny, name):
    tiny.desk.run("audit", "X", "--out", pack := tiny.desk.folder / "pack.zip")
    tiny.desk.run("verify-pack", pack)
    with zipfile.ZipFile(pack) as files:
        return list(csv.DictReader(io.StringIO(files.read(f"{name}.csv").decode())))


def statuses(tiny):
    return {(row["article"], row["status"]) for row in annex(tiny, "articles")}


def test_articles_go_from_missing_to_overdue_to_on_record(tiny, file):
    asked = ["5", "5(3)(a)", "7", "27(1)", "28(1)"]
    assert {(article, "missing") for article in asked} <= statuses(tiny)
    file("methodology-review", 370)
    file("statement", 740)
    assert {("5(3)(a)", "overdue"), ("27(1)", "overdue")} <= statuses(tiny)
    file("methodology-review", 360)
    file("statement", 720)
    for words in ("oversight-meeting", "cessation-plan", "suspected-manipulation"):
        file(words)
    for kind in ("audit", "outsourcing", "conflict-of-interest"):
        file(f"{kind} --party somebody")
    assert {(article, "on record") for article in [*asked, "4", "10", "14"]} <= statuses(tiny)


def test_complaint_needs_a_reply_and_an_independent_inquiry(tiny, file):
    file("complaint --party a-fund --concerns operations")
    file("resolution --complaint 1")
    assert {("9(2)(b)", "missing"), ("9(2)(c)", "missing"), ("9(2)(c)", "flagged")} <= statuses(
        tiny
    )
    with Console(tiny.desk) as console:
        assert "closed by operations, whom it concerns" in console.text("/indices/X/regulation")


def test_complaint_that_is_properly_handled_leaves_nothing_open(tiny, file):
    file("complaint --party a-fund --concerns operations")
    file("reply --complaint 1")
    file("resolution --complaint 1 --investigator compliance", by="oversight")
    assert {status for article, status in statuses(tiny) if article[0] == "9"} == {"on record"}


def test_consultation_has_its_replies(tiny, file):
    file("consultation")
    assert ("13(2)(b)", "open") in statuses(tiny)
    words = "record", "X", "reply", "--summary", "noted"
    assert "record 1 is no complaint" in tiny.desk.refused(*words, "--complaint", 1)
    file("reply --consultation 1 --party a-fund")
    assert ("13(2)(b)", "open") not in statuses(tiny)


def by_article(tiny):
    with Console(tiny.desk) as console:
        return {row["article"]: row["status"] for row in console.rows("/indices/X/regulation")}


@pytest.mark.parametrize("how", ["set", "correct"])
def test_change_of_rules_counts_from_when_it_was_recorded(tiny, file, how):
    file("statement")
    if how == "set":
        tiny.decide(2, f"set --key checks.stale_days --value 9 --announced {DAYS[1]}")
    else:
        book = tiny.desk.file(tiny.rulebook(rules="checks.stale_days = 9"), ".toml")
        tiny.ledger.correct_rulebook("X", book, reason="mistyped")
        tiny.approve_last()
    assert {("13(1)(c)", "missing"), ("27(1)", "overdue")} <= by_article(tiny).items()
    tiny.desk.run("record", "X", "consultation", "--summary", "backdated", "--on", DAYS[0])
    file("statement")
    assert {("13(1)(c)", "flagged"), ("27(1)", "on record")} <= by_article(tiny).items()


def test_consultation_that_was_recorded_first_covers_the_change(tiny, file):
    tiny.desk.run("record", "X", "consultation", "--summary", "held", "--on", DAYS[0])
    tiny.decide(2, "set --key checks.stale_days --value 9")
    assert "13(1)(c)" not in by_article(tiny)


def test_things_fall_due_in_a_quiet_ledger(tiny, file, monkeypatch, tmp_path):
    file("methodology-review")
    desk, later = tiny.desk, datetime.now(UTC) + timedelta(400)
    for module in (articles, evidence):
        monkeypatch.setattr(module, "datetime", SimpleNamespace(now=lambda _: later))
    assert by_article(tiny)["5(3)(a)"] == "overdue"
    assert f"as of {later.date()}" in desk.run("statement", "X").out
    assert f"as of {later.date()}" not in desk.run("statement", "X", "--known-at", desk.head).out
    assert "400 days ago" in desk.run("audit", "X", "--out", tmp_path / "pack.zip").err


def test_report_says_when_each_level_really_went_out(tiny, file):
    went_out = next(row["time"] for row in tiny.desk.rows("log") if row["command"] == "publish")
    assert {row["published_at"] for row in annex(tiny, "levels")} == {went_out}
    [publication] = annex(tiny, "publications")
    assert (publication["first_day"], publication["time"]) == (DAYS[0], went_out)


def test_statement_has_the_rules_and_records_and_marks_the_rest(tiny):
    tiny.start("A 100", rules="corrections.threshold_bp = 5")
    draft = tiny.desk.run("statement", "X").out
    assert "largest effect is above 5 basis points" in draft
    assert "**[To write: the procedure for changes and cessation" in draft
    tiny.desk.run("record", "X", "cessation-plan", "--summary", "Users get six months of notice.")
    draft = tiny.desk.run("statement", "X").out
    assert ("six months of notice" in draft, "To write: the procedure" in draft) == (True, False)


def test_console_gives_an_attached_document_as_a_download(tiny):
    page = tiny.start("A 100").desk.file("<script>", ".html")
    tiny.desk.run("record", "X", "oversight-meeting", "--summary", "met", "--attach", page)
    with Console(tiny.desk) as console:
        [link] = (link for link in console.links("/indices/X/records") if "document" in link)
        answer = console.get(link)
    assert answer.content == page.read_bytes()
    assert answer.headers["content-disposition"].startswith("attachment;")
