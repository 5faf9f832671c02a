import json
import select
import subprocess
import sys

import pytest

from tests.licensees.pair import MONDAY, TUESDAY, WEDNESDAY, closes, published, start
from tests.support.demo import ROOT

HOURS = """
[intraday]
opens = 09:00:00
closes = 09:02:30
time_zone = "Europe/Berlin"
interval = 60
"""
FREEZE = '[actions]\nextraordinary = "freeze"\ninsolvency = "zero-without-close"'


def quotes(desk, lines, header="time,security,price"):
    """A line that starts with a time of day is of Tuesday, in UTC."""
    dated = (f"{TUESDAY}T{line}" if line[2:3] == ":" else line for line in lines.split())
    return desk.file("\n".join([header, *dated]))


def stream(desk, *arguments):
    """The price variant, as `time level`."""
    rows = desk.rows("intraday", "PAIR", "--quotes", quotes(desk, *arguments))
    return [f"{row['time'][11:19]} {row['level']}" for row in rows if row["variant"] == "PR"]


def last_levels(desk, day, prices):
    lines = " ".join(f"{day}T16:00:00Z,{name},{price}" for name, price in prices.items())
    rows = desk.rows("intraday", "PAIR", "--quotes", quotes(desk, lines))
    return {row["variant"]: row["level"] for row in rows}


def test_levels_come_at_the_interval_within_the_hours_from_the_last_trade(desk):
    start(desk, rules=HOURS)
    head = desk.head
    lines = "07:30:00,A,102 08:00:10,A,90 08:01:00,A,104 08:02:20,B,110 08:02:31,B,200"
    assert stream(desk, lines) == [
        "09:00:00 1010.00",
        "09:01:00 1020.00",
        "09:02:00 1020.00",
        "09:02:30 1070.00",
    ]
    assert desk.head == head


def test_levels_start_with_the_quotes_and_end_with_them(desk):
    start(desk)
    assert stream(desk, "10:00:01,A,102 11:00:16+01:00,B,102") == [
        "10:00:15 1010.00",
        "10:00:30 1020.00",
    ]


def test_quotes_that_outlast_the_hours_bring_the_last_level(desk):
    start(desk, rules=HOURS)
    assert stream(desk, "08:02:00,A,102 09:00:00,A,1") == ["09:02:00 1010.00", "09:02:30 1010.00"]


@pytest.mark.parametrize(
    ("basis", "levels"), [("mid", ["1010.00", "1015.00"]), ("trade", ["1050.00", "1050.00"])]
)
def test_rule_book_chooses_between_trade_and_mid(desk, basis, levels):
    start(desk, rules=f'{HOURS}price = "{basis}"')
    lines = "08:00:00,A,,101,103 08:00:00,A,110,, 08:00:30,A,,,105"
    assert [line[9:] for line in stream(desk, lines, "time,security,price,bid,ask")] == levels


def test_trades_stand_in_where_a_file_has_no_mids_and_it_says_so(desk):
    start(desk, rules=f'{HOURS}price = "mid"')
    done = desk.run("intraday", "PAIR", "--quotes", quotes(desk, "08:00:00,A,102"))
    assert "1010.00" in done.out
    assert "asks for mids, but there are only trades" in done.err


def test_exchange_rate_moves_a_member_in_pence_whichever_way_it_is_quoted(desk):
    start(desk, rules=HOURS, b_in="GBX")
    lines = "08:00:00,USD/GBP,0.5 08:01:00,GBP/USD,1.5 08:02:00,B,4000"
    assert [line[9:] for line in stream(desk, lines)] == ["1300.00", "1100.00", "800.00"]


@pytest.mark.parametrize("formula", ["shares", "divisor"])
@pytest.mark.parametrize(
    ("actions", "prices", "level"),
    [
        ("A,split,,2,1,, A,dividend,10,,,,", {"A": 45, "B": 100}, "950.00"),
        ("A,split,,2,1,,", {"B": 110}, "1050.00"),
        ("A,spin_off,,1,2,,C", {"C": 40, "B": 100}, "1000.00"),
        ("A,spin_off,,1,2,,C", {"A": 80, "B": 100}, "900.00"),
        ("A,insolvency,,,,,", {"B": 100}, "500.00"),
        ("A,insolvency,,,,,", {"A": 10, "B": 100}, "550.00"),
        ("A,takeover_bid,,,,,", {"A": 130, "B": 100}, "1150.00"),
        ("A,takeover_bid,,,,120,", {"A": 130, "B": 100}, "1100.00"),
    ],
)
def test_closing_prices_give_the_closing_level(desk, formula, actions, prices, level):
    start(desk, formula, FREEZE, actions)
    indicative = last_levels(desk, TUESDAY, prices)
    closes(desk, TUESDAY, **prices)
    desk.run("publish")
    assert indicative == published(desk, TUESDAY)
    assert indicative["PR"] == level


def test_frozen_and_judged_prices_ignore_quotes(desk):
    start(desk, rules=FREEZE, actions="A,takeover_bid,,,,,")
    closes(desk, TUESDAY, A=130, B=100)
    assert last_levels(desk, WEDNESDAY, {"A": 1, "B": 110})["PR"] == "1200.00"
    desk.decide("PAIR", "price", TUESDAY, "--security", "B", "--price", "90")
    assert last_levels(desk, TUESDAY, {"A": 130, "B": 1})["PR"] == "1100.00"


def test_closes_of_the_day_in_the_ledger_play_no_part(desk):
    start(desk, b_in="GBX")
    closes(desk, TUESDAY, A=120, B=9000)
    desk.load("fx", f"date,base,quote,rate\n{TUESDAY},USD,GBP,0.70")
    desk.run("publish")
    assert last_levels(desk, TUESDAY, {"A": 102})["PR"] == "1010.00"


def test_bad_and_late_lines_are_counted_and_skipped(desk):
    start(desk, rules=HOURS)
    bad = (
        "1970-01-01T08:00:00,A,1 08:00:00,A,102 08:00:05,A,-1 08:00:05,A,NaN 08:00:05,A "
        f'08:61:00,A,1 {WEDNESDAY}T08:00:00,A,1 08:00:05,"A,1 08:00:05,A,{"9" * 10_000}'
    )
    rest = "23:00:00+01:00,A,1 08:00:30,B,104 08:00:20,B,1 07:59:00,A,1 08:00:40,C,1"
    path = quotes(desk, f"{bad} {rest}")
    path.write_bytes(path.read_bytes() + b"\xff\x00\n")
    done = desk.run("intraday", "PAIR", "--quotes", path, "--format", "json")
    levels = [(row["time"], row["level"], row["quoted"]) for row in json.loads(done.out)[::3]]
    assert levels == [
        (f"{TUESDAY}T09:00:00+01:00", "1010.00", 1),
        (f"{TUESDAY}T09:01:00+01:00", "1030.00", 2),
    ]
    assert "9 bad, 2 taken, 2 late, 1 outside the hours, 1 not needed" in done.err
    assert "line 4: the price '-1' is no number above 0" in done.err


@pytest.mark.parametrize(
    ("header", "line", "cause"),
    [
        ("date,security,close", "10:00:00,A,1", "header that names time, security"),
        ("time,security,price", "", "there is no quote"),
        ("time,security,price", f"{MONDAY}T10:00:00,A,1", "has no open on 2024-01-08"),
        ("time,security,price", f"{WEDNESDAY}T10:00:00,A,1", "no closes for 2024-01-09"),
    ],
)
def test_quotes_that_give_no_level_are_refused(desk, header, line, cause):
    start(desk)
    assert cause in desk.refused("intraday", "PAIR", "--quotes", quotes(desk, line, header))


def test_disrupted_market_has_no_indicative_levels(desk):
    start(desk)
    desk.decide("PAIR", "disruption", TUESDAY)
    path = quotes(desk, "10:00:00,A,1")
    assert "disruption" in desk.refused("intraday", "PAIR", "--quotes", path, "--on", TUESDAY)


def test_level_goes_out_while_the_quotes_still_come(desk):
    start(desk)
    command = [sys.executable, "-m", "ledger", "--db", desk.db, "intraday", "PAIR", "--quotes", "-"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, "--format", "csv"], cwd=ROOT, **pipes) as process:
        lines = ["time,security,price", f"{TUESDAY}T10:00:00,A,102", f"{TUESDAY}T10:00:01,A,104"]
        print(*lines, sep="\n", file=process.stdin, flush=True)
        assert select.select([process.stdout], [], [], 120)[0], "nothing came before the end"
        assert process.stdout.readline() == "time,variant,level,quoted\n"
        assert process.stdout.readline() == f"{TUESDAY}T10:00:00+00:00,PR,1010.00,1\n"
        process.stdin.close()
        assert process.stdout.read().endswith(f"{TUESDAY}T10:00:15+00:00,GTR,1020.00,1\n")
    assert process.returncode == 0
