"""What scripts rely on: readings, formats, exit codes, refusals and the Python API."""

import csv
import io
import json
import sqlite3
from contextlib import closing
from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

import projections
from ledger import BadInput, Ledger, NotAllowed
from ledger.facts.kinds import KINDS
from tests.ledger.pair import (
    DAYS,
    PRICES,
    PUBLISHED,
    new_desk,
    publish_pair,
    rulebook,
    series,
)
from tests.support.desk import Desk

FILES = {
    "securities": """
        security,currency,name,country,exchange,from
        A,USD,"=Alpha, Inc.",US,,
        B,USD,Béta,US,,
        B,,Beta Two,,,2024-01-04
        C,GBX,,GB,XLON,
        """,
    "fx": "date,base,quote,rate,source\n2024-01-02,EUR,USD,1.10,\n2024-01-02,EUR,USD,1.2,bank",
    "actions": """
        ex_date,security,type,amount,currency,new,old,other,special,tax_rate,announced
        2024-02-01,A,dividend,1.5,EUR,,,,,15%,2024-01-05
        2024-02-01,A,dividend,1.5,EUR,,,,,15%,2024-01-05
        2024-02-05,B,treasury_stock_dividend,,,1,20,,true,,
        2024-03-01,B,spin_off,,,1,3,C,,,
        """,
    "rates": "date,name,rate\n2024-01-02,SOFR,5.33%\n2024-01-02,ESTR,-0.005",
    "levels": "date,variant,level\n2023-12-29,PR,990.10",
    "taxes": "from,country,rate,type\n2020-01-01,US,30%,\n2020-01-01,US,0,special_dividend",
    "holidays": "calendar,date,open,short\nHOME,2024-01-01,,\nHOME,2024-01-06,true,true",
    "reference": """
        date,security,free_float,company,margin,foreign_restricted
        2024-01-02,A,45%,Alpha,-0.5,true
        2024-01-03,A,unset,,,
        """,
}

READINGS = [
    ("indices",),
    ("levels", "AB"),
    ("levels", "AB", "--first-published"),
    ("levels", "AB", "--recalculated"),
    ("composition", "AB", "--on", "2024-01-04"),
    *(("show", kind) for kind in KINDS),
    ("corrections",),
    ("decisions",),
    ("changes", 1),
    ("impact", 1),
    ("restatements", "AB"),
    ("gaps", "AB"),
    ("findings", "AB"),
    ("log",),
    ("log", "--events"),
]


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    """A ledger in which every reading has a row."""
    desk = new_desk(tmp_path_factory.mktemp("full"))
    publish_pair(desk, rulebook("[corrections]\nwindow_days = 1"), B=(100, 50, 50, 50, 50), **FILES)
    desk.correct("prices", PRICES + "2024-01-02,A,99")
    desk.decide("AB", "terminate", "2025-01-02")
    return desk


def test_every_reading_in_every_format_stays_as_it_was_known(full):
    position, time = full.head, full.rows("log")[-1]["time"]
    asked = [
        (*query, "--format", style) for query in READINGS for style in ("table", "csv", "json")
    ]
    answers = [full.run(*query).out for query in asked]
    for table, text, array in zip(*[iter(answers)] * 3, strict=True):
        rows, records = list(csv.DictReader(io.StringIO(text))), json.loads(array)
        assert len(rows) == len(records) == len(table.splitlines()) - 1 > 0
        assert list(rows[0]) == list(records[0])
    full.correct("prices", PRICES + "2024-01-02,A,98\n2024-01-04,B,51")
    full.load("fx", "date,base,quote,rate\n2024-01-03,EUR,USD,1.3")
    for number, (query, answer) in enumerate(zip(asked, answers, strict=True)):
        result = full.run(*query, "--known-at", time if number % 2 else position)
        assert (result.out, f"read at position {position}\n" in result.err) == (answer, True)
    # A position inside a commit resolves to the commit before.
    assert full.run("head", "--known-at", position + 1).out == f"{position}\n"


def test_csv_and_json_carry_exact_decimals_and_plain_booleans(full):
    first = ("levels", "AB", "--from", DAYS[0], "--to", DAYS[0], "--format")
    assert full.run(*first, "csv").out.splitlines() == [
        "date,variant,level,divisor,back_tested,disrupted,restated_by,inherited",
        "2024-01-02,PR,1000.00,1000000.000000,false,false,,false",
    ]
    [record] = json.loads(full.run(*first, "json").out)
    assert (record["level"], record["disrupted"]) == ("1000.00", False)
    assert full.members("AB", DAYS[0], column="weight") == dict.fromkeys("AB", "0.500000000000")


@pytest.mark.parametrize("kind", KINDS)
def test_what_show_prints_imports_again_as_nothing_new(full, kind):
    head = full.head
    assert "0 recorded" in full.load(kind, full.run("show", kind, "--format", "csv").out).out
    full.load(kind, full.run("show", kind, "--format", "json").out)
    with Ledger(full.db, by="operations") as ledger:
        assert ledger.import_facts(kind, projections.show(ledger, kind)).known > 0
    if kind in FILES:
        assert "0 recorded" in full.load(kind, FILES[kind]).out
    assert full.head == head


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("2024-01-09,B,-1", ["row 3", "close", "-1"]),
        ("2024-01-09,B,high", ["row 3", "close", "high"]),
        ("2024-01-09,AA,5", ["row 3", "security", "unknown", "AA"]),
        ("2024-01-09,A,111", ["row 3", "110", "111"]),
    ],
)
def test_a_bad_row_is_named_and_nothing_of_its_file_is_recorded(full, rows, words):
    path = full.file(PRICES + "2024-01-09,A,110\n" + rows)
    message = full.refused("import", "prices", path)
    assert [word for word in (path.name, *words) if word not in message] == []


def test_a_mistyped_key_names_the_nearest_one(full):
    path = full.file(rulebook("[precision]\nlevle = 4", id="NEW"), ".toml")
    message = full.refused("define", path)
    assert [word for word in (path.name, "levle", "level'") if word not in message] == []


@pytest.mark.parametrize("content", ["text", "tables", "nothing"])
def test_a_file_that_is_no_ledger_is_refused_and_left_alone(tmp_path, content):
    path = tmp_path / "other.db"
    if content == "text":
        path.write_text("date,close\n" * 50)
    elif content == "tables":
        with closing(sqlite3.connect(path)) as connection:
            connection.execute("CREATE TABLE notes (text)")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for command in (["head"], ["levels", "AB"], ["publish"], ["verify"]):
        result = Desk(tmp_path, path).attempt(*command)
        assert (result.code, "other.db" in result.err, "ledger" in result.err) == (1, True, True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("code", "command"),
    [
        (1, "init"),
        (1, "levels BA"),
        (1, "levels AB --variant GTR"),
        (1, "levels AB --known-at 9999"),
        (1, "levels AB --known-at 2001-01-01"),
        (1, "composition AB --on 2023-01-02"),
        (1, "import prices absent.csv"),
        (1, "approve 99"),
        (2, "levels"),
        (2, "levels AB --from soon"),
        (2, "levels AB --format xml"),
        (2, "levels AB --recalculated --first-published"),
        (2, "import quotes absent.csv"),
        (2, "reject 1"),
    ],
)
def test_a_refusal_exits_1_and_a_wrong_call_2(full, code, command):
    result = full.attempt(*command.split())
    assert (result.code, result.out, bool(result.err)) == (code, "", True)


@pytest.mark.parametrize(
    "tampering",
    [
        "UPDATE events SET body = (SELECT body FROM events WHERE position = 3) WHERE position = 4",
        "DELETE FROM events WHERE position = 4",
        "UPDATE events SET position = -position WHERE position IN (4, 5);"
        "UPDATE events SET position = 9 + position WHERE position < 0",
    ],
)
def test_verify_names_the_position_that_was_changed_removed_or_swapped(pair, tampering):
    with closing(sqlite3.connect(pair.db)) as connection:
        for [name] in list(
            connection.execute("SELECT name FROM sqlite_master WHERE type='trigger'")
        ):
            connection.execute(f"DROP TRIGGER {name}")
        connection.executescript(tampering)
    result = pair.attempt("verify")
    assert (result.code, "position 4" in result.out.lower()) == (1, True)


def test_python_takes_and_gives_frames_and_two_ledgers_stay_apart(database, tmp_path):
    other = publish_pair(new_desk(tmp_path / "other"))
    prices = pd.DataFrame({"A": [100, 110.1], "B": [100, 100]}, index=pd.to_datetime(DAYS[:2]))
    members = pd.DataFrame({"date": date(2024, 1, 2), "security": ["A", "B"], "weight": 0.5})
    right = pd.DataFrame({"date": [DAYS[1]], "security": ["A"], "close": [Decimal("101")]})
    with Ledger.create(database, by="operations") as ledger, Ledger(other.db) as second:
        head = second.head()
        ledger.import_facts("securities", pd.DataFrame({"security": ["A", "B"], "currency": "USD"}))
        assert ledger.import_facts("prices", prices).recorded == 4
        assert ledger.define(other.file(rulebook(), ".toml")) == "AB"
        ledger.import_facts("composition", members)
        ledger.publish()
        before = ledger.head()
        proposal = ledger.correct("prices", right, reason="vendor error")
        with pytest.raises(NotAllowed):
            ledger.approve(proposal.id)
        with pytest.raises(BadInput, match="-1"):
            ledger.import_facts("prices", right.assign(close=-1))
        with pytest.raises(BadInput, match="currency"):
            ledger.import_facts("prices", right, curency="USD")
        with pytest.raises(BadInput, match="an id is an integer"):
            ledger.by("oversight").approve(proposal)
        ledger.by("oversight").approve(projections.corrections(ledger).id.iloc[0])
        old, new = (projections.levels(ledger, "AB", known_at=at) for at in (before, None))
        assert list(old["level"]) == [Decimal("1000.00"), Decimal("1050.50")]
        assert list(new["level"]) == [Decimal("1000.00"), Decimal("1005.00")]
        assert (list(new["date"]), old.attrs["position"]) == (list(prices.index), before)
        assert list(projections.reconcile(ledger, "AB", old)["matches"]) == [True, False]
        assert list(projections.restatements(ledger, "AB")["approver"]) == ["oversight"]
        assert ledger.verify().passed
        assert (second.head(), series(other)) == (head, PUBLISHED)
