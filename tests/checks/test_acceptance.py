"""Findings are signed off on the record, so that a nightly job can always be strict."""

import zipfile

from tests.calculation.tiny import DAYS, action_file
from tests.web.console import Console


def accept(tiny, day):
    return tiny.desk.run("accept", "X", "--on", DAYS[day], "--reason", "a bid", by="oversight")


def test_strict_goes_on_past_an_accepted_day_and_stops_on_the_next(tiny):
    message, _ = tiny.start("A 100 200 400").stop("--strict")
    assert f"`accept X --on {DAYS[1]} --reason TEXT`" in message
    assert f"Later days have findings too: {DAYS[2]}: A jumped +100%" in message
    assert "A jumped +100%, from 100 to 200" in accept(tiny, 1).out
    assert tiny.stop("--strict")[1] == 1
    [row] = tiny.desk.rows("findings", "X")
    assert (row["status"], row["accepted_by"], row["reason"]) == ("accepted", "oversight", "a bid")
    assert tiny.ledger.verify().passed


def test_acceptance_does_not_cover_what_a_correction_then_brings(tiny):
    accept(tiny.start("A 100 200"), 1)
    tiny.desk.correct("prices", f"date,security,close\n{DAYS[1]},A,300")
    assert "A jumped +200%" in tiny.stop("--strict")[0]


def test_acceptance_is_of_an_actions_figures(tiny):
    twice = "1 A dividend amount={0} id=x; 1 A dividend amount={0} id=y"
    accept(tiny.start("A 100 99", twice.format(1)), 1)
    tiny.desk.correct("actions", action_file(twice.format(10)))
    assert "amount 10" in tiny.stop("--strict")[0]


def test_a_stale_price_is_accepted_once(tiny):
    accept(tiny.start("A 100 - - - - - - -", rules="checks.stale_days = 2"), 3)
    assert f"through {DAYS[7]}" in tiny.desk.run("publish", "--strict").out


def test_only_open_findings_are_accepted(tiny):
    tiny.start("A 100 200 200").levels()
    assert "no finding on" in tiny.desk.refused("accept", "X", "--on", DAYS[2], "--reason", "fine")
    accept(tiny, 1)
    head = tiny.desk.head
    assert ("nothing is open" in accept(tiny, 1).out, tiny.desk.head) == (True, head)


def test_report_says_who_accepted_what_and_the_console_what_is_open(tiny, tmp_path):
    tiny.start("A 100 200 400 800").ledger.publish(through=DAYS[2])
    accept(tiny, 1)
    tiny.desk.run("audit", "X", "--out", pack := tmp_path / "pack.zip")
    tiny.desk.run("verify-pack", pack)
    with zipfile.ZipFile(pack) as files:
        assert 'to 200; no action explains it",oversight' in files.read("acceptances.csv").decode()
        assert "Nobody has accepted 1 of the findings" in files.read("report.html").decode()
    with Console(tiny.desk) as console:
        waiting, _, rest = console.get("/indices/X/findings").text.partition("by cause")
        assert ("to 800" in waiting, "to 400" in rest) == (True, True)
        assert "1 open finding<" in console.get("/").text
