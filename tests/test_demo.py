import csv
import shutil
from datetime import date, timedelta

import pytest

from ledger.demo import folder, tour
from ledger.demo.description import Chapter, chapters, description
from ledger.demo.market import invent
from ledger.facts.action import ACTION_TYPES
from tests.support.desk import Desk


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_demo_says_that_it_is_invented_and_ends_verified_without_warnings(demo):
    assert "invented market" in demo.output.splitlines()[0]
    assert "$ indexledger verify\n" in demo.output
    assert "\nverified " in demo.output
    assert "warning" not in demo.output
    assert not (demo.folder.parent / "own.ledger").exists()


@pytest.mark.parametrize("index", [index.id for index in description().indices])
def test_every_shipped_rule_book_runs_three_years_with_turnover(demo, index):
    days = [date.fromisoformat(row["date"]) for row in demo.desk.rows("levels", index)]
    assert (days[-1] - days[0]).days > 3 * 366
    assert demo.desk.rows("show", "composition", "--index", index) == []
    assert any(int(review["leavers"]) for review in demo.desk.rows("reviews", index)[1:])


def test_every_kind_of_action_befalls_a_member(demo):
    indices = {"MID": "invented-mid-cap", "INF": "invented-builders", "MLP": "invented-pipelines"}
    indices |= {"BIG": "invented-exporters"}
    latest = {
        row["type"]: row
        for row in rows(demo.folder / "actions.csv")
        if row["ex_date"] < "2025" and row["security"][:3] in indices
        if row["type"] != "dividend" or row["security"] == "MLP01"
    }
    assert latest.keys() == set(ACTION_TYPES)
    for action in latest.values():
        eve = date.fromisoformat(action["ex_date"]) - timedelta(days=1)
        likely = [indices[action["security"][:3]], "invented-domestic"]
        assert any(action["security"] in demo.desk.members(index, eve) for index in likely), action


def test_exchanges_keep_their_real_holidays(demo):
    prices = demo.desk.rows("show", "prices", "--from", "2024-02-13", "--to", "2024-02-19")

    def trading(day):
        return {row["security"][:3] for row in prices if row["date"] == day}

    assert trading("2024-02-13") == {"MLP", "USA", "LON", "FRA"}  # Carnival
    assert trading("2024-02-19") == {"BIG", "INF", "MID", "LON", "FRA"}  # Presidents' Day


def test_demo_ends_with_a_correction_by_two_people_and_its_before_and_after(demo):
    [correction] = demo.desk.rows("corrections")
    assert (correction["proposer"], correction["settled_by"]) == ("operations", "oversight")
    [restated] = demo.desk.rows("restatements", "invented-pipelines", "--variant", "PR")
    before, after = demo.output.split("$ indexledger levels")[1:]
    assert restated["old"] in before
    assert restated["new"] in after
    assert restated["old"] not in after
    assert demo.desk.rows("restatements", "invented-decrement")[0]["date"] == restated["date"]


def test_demo_shows_a_refused_forgery_and_a_signed_approval(demo):
    assert "error: this key is operations's, and cannot sign as oversight" in demo.output
    last = Desk(demo.folder, demo.folder / "signed.ledger").rows("log")[-1]
    assert (last["command"], last["author"], last["author_is"]) == (
        "approve 3",
        "oversight",
        "signed",
    )


def test_same_seed_gives_the_same_market(demo):
    for name, text in invent(description()).items():
        assert (demo.folder / name).read_text() == text


def test_suggested_commands_work(demo, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    serve, *readings = chapters()[-1].suggest
    assert "console" in demo.desk.run(serve, "--help").out
    for line in readings:
        assert demo.desk.run(*line.split()).out


def test_reading_the_demo_does_not_keep_it_from_running_again(demo, tmp_path):
    copy = shutil.copytree(demo.folder, tmp_path / "copy")
    Desk(copy).run("composition", "invented-mid-cap", "--on", "2023-03-01")
    with folder.filled(copy, {"new.csv": ""}):
        assert [path.name for path in copy.iterdir()] == ["new.csv"]


@pytest.fixture
def short_demo(monkeypatch, tmp_path):
    """The demo with one file and two commands, run once."""
    monkeypatch.setattr(tour, "invent", lambda _: {"a.csv": "security,currency\nA,USD\n"})
    chapter = Chapter(say="Begin.", run=["init", "import securities a.csv"])
    monkeypatch.setattr(tour, "chapters", lambda: [chapter])
    monkeypatch.chdir(tmp_path)
    Desk(tmp_path).run("demo")
    return tmp_path / "indexledger-demo"


def test_second_run_starts_afresh(short_demo, tmp_path):
    assert "1 recorded, 0 known" in Desk(tmp_path).run("demo").out
    assert len(Desk(short_demo).rows("log")) == 2


def test_failed_command_ends_the_demo_and_it_can_run_again(short_demo, tmp_path, monkeypatch):
    with monkeypatch.context() as broken:
        chapter = Chapter(say="Fail.", run=["init", "publish", "head"])
        broken.setattr(tour, "chapters", lambda: [chapter])
        failed = Desk(tmp_path).attempt("demo")
    assert failed.code == 1
    assert "head" not in failed.out
    Desk(tmp_path).run("demo")


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda path: (path / "mine.txt").write_text("mine"), "mine.txt is not the demo's"),
        (lambda path: (path / "a.csv").write_text("mine"), "a.csv has changed"),
        (lambda path: (path / ".demo.json").unlink(), "is not the demo's"),
        (
            lambda path: Desk(path.parent, path / "index.ledger").load(
                "securities", "security,currency\nB,USD"
            ),
            "index.ledger has changed",
        ),
    ],
)
def test_demo_overwrites_nobodys_work(short_demo, tmp_path, work, cause):
    work(short_demo)
    before = {path: path.read_bytes() for path in short_demo.iterdir()}
    refused = Desk(tmp_path).attempt("demo")
    assert refused.code == 1
    assert cause in refused.err
    assert {path: path.read_bytes() for path in short_demo.iterdir()} == before
