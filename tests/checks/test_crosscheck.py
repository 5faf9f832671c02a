"""A second vendor's files against the record."""

import csv
import io
import zipfile

import pytest

from tests.calculation.tiny import DAYS, action_file, table


def crosscheck(tiny, kind, text, *options):
    result = tiny.desk.attempt(
        "crosscheck", kind, tiny.desk.file(text), "--format", "csv", *options
    )
    rows = list(csv.DictReader(io.StringIO(result.out)))
    assert (result.code, "error" in result.err) == (bool(rows), False), result.text
    return [(DAYS.index(row["date"]), row["security"], row["check"]) for row in rows]


def beside(traded, adjusted):
    pairs = zip(traded.split(), adjusted.split(), strict=True)
    rows = ";".join(f"{day},A,{close},{other}" for day, (close, other) in enumerate(pairs))
    return table("date,security,close,adj close", rows)


def test_closes_that_differ_or_are_missing(tiny):
    tiny.start("A 100 101 - 103")
    theirs = table("date,security,close", "0,A,100.00; 1,A,101.05; 2,A,102; 3,A,103; 4,A,104")
    head = tiny.desk.head
    assert crosscheck(tiny, "prices", theirs) == [(1, "A", "close"), (2, "A", "missing-close")]
    assert crosscheck(tiny, "prices", theirs, "--tolerance", "0.1%") == [(2, "A", "missing-close")]
    assert tiny.desk.head == head


def test_todays_file_shows_a_close_that_the_first_vendor_left_out(tiny):
    theirs = table("date,security,close", "1,A,101; 1,B,100")
    assert crosscheck(tiny.start("A 100 -"), "prices", theirs) == [(1, "A", "missing-close")]


def test_nothing_to_compare_is_no_pass(tiny):
    file = tiny.start("A 100").desk.file(table("date,security,close", "3,A,100"))
    assert "nothing in the files can be compared" in tiny.desk.refused("crosscheck", "prices", file)


TRADED = "42.13 42.21 40.37 40.52"
BONUS = "40.1238 40.2 40.37 40.52"  # divided by 1.05
DIVIDEND = "40.882 40.96 40.37 40.52"  # times 1 - 1.25 / 42.21


@pytest.mark.parametrize(
    ("adjusted", "recorded", "found"),
    [
        (TRADED, None, []),
        (BONUS, None, [(2, "A", "missing-action")]),
        (BONUS, "2 A stock_dividend new=1 old=20", []),
        (BONUS, "2 A stock_dividend new=1 old=10", [(2, "A", "wrong-action")]),
        (BONUS, "1 A split new=21 old=20", [(1, "A", "wrong-action"), (2, "A", "missing-action")]),
        (DIVIDEND, None, [(2, "A", "missing-action")]),
        (DIVIDEND, "2 A dividend amount=1.25", []),
        (DIVIDEND, "2 A dividend amount=1.52", [(2, "A", "wrong-action")]),
        ("38.9353 39.0095 40.37 40.52", "2 A dividend amount=1.25", [(2, "A", "missing-action")]),
    ],
)
def test_adjusted_closes_give_a_file_that_puts_the_record_right(tiny, adjusted, recorded, found):
    tiny.start(f"A {TRADED}", recorded)
    theirs, out = beside(TRADED, adjusted), tiny.desk.folder / "found.csv"
    assert crosscheck(tiny, "prices", theirs, "--out", out) == found
    assert out.exists() == bool(found)
    if found:
        tiny.desk.correct("actions", out.read_text())
        assert crosscheck(tiny, "prices", theirs) == []


@pytest.mark.parametrize(
    ("adjusted", "row"), [(BONUS, "A,stock_dividend,1,20"), (DIVIDEND, "A,dividend,1.25")]
)
def test_implied_action_has_its_terms(tiny, adjusted, row):
    out = tiny.desk.folder / "found.csv"
    crosscheck(tiny.start(f"A {TRADED}"), "prices", beside(TRADED, adjusted), "--out", out)
    assert out.read_text().splitlines()[1:] == [f"{DAYS[2]},{row}"]


@pytest.mark.parametrize(("recorded", "found"), [(None, 1), ("2 A split new=2 old=1", 0)])
def test_vendor_whose_plain_close_is_adjusted_for_splits(tiny, recorded, found):
    tiny.start("A 80.2 80.4 40.3 40.5", recorded)
    rows = crosscheck(tiny, "prices", beside("40.1 40.2 40.3 40.5", "40.1 40.2 40.3 40.5"))
    assert rows == [(0, "A", "close"), (1, "A", "close"), *[(2, "A", "missing-action")] * found]


def test_fixings_are_compared_whichever_way_round(tiny):
    tiny.fixings("0,EUR,USD,1.25; 1,EUR,USD,1.25; 3,EUR,USD,1.25")
    theirs = table("date,base,quote,rate", "0,USD,EUR,0.8; 1,EUR,USD,0.8; 2,EUR,USD,1.25")
    found = [(1, "EUR/USD", "fixing"), (2, "EUR/USD", "missing-fixing")]
    assert crosscheck(tiny, "fx", theirs) == found


def test_actions_that_are_missing_moved_or_different(tiny):
    ours = (
        "1 A dividend amount=1; 2 A split new=2 old=1; 3 B dividend amount=2; 4 B dividend amount=7"
    )
    theirs = "1 A dividend amount=1.1; 2 A stock_dividend new=1 old=1; 5 B dividend amount=2"
    theirs = action_file(f"{theirs}; 6 B split new=3 old=1")
    out = tiny.start("A 100", ours).desk.folder / "found.csv"
    assert crosscheck(tiny, "actions", theirs, "--out", out) == [
        (1, "A", "wrong-action"),
        (4, "B", "extra-action"),
        (5, "B", "wrong-action"),
        (6, "B", "missing-action"),
    ]
    tiny.desk.correct("actions", out.read_text())
    assert crosscheck(tiny, "actions", theirs) == [(4, "B", "extra-action")]


def test_recorded_outcome_is_in_the_audit_pack(tiny, tmp_path):
    tiny.start("A 100 101").levels()
    crosscheck(tiny, "prices", table("date,security,close", "0,A,100; 1,A,102"), "--record")
    tiny.desk.run("audit", "X", "--out", pack := tmp_path / "pack.zip")
    tiny.desk.run("verify-pack", pack)
    with zipfile.ZipFile(pack) as files:
        [row] = csv.DictReader(io.StringIO(files.read("crosschecks.csv").decode()))
    assert (row["kind"], row["compared"], row["discrepancies"]) == ("prices", "2", "1 close")


def test_real_vendors_adjusted_closes_show_the_actions_that_it_lists_itself(desk, shared_data):
    file, named = shared_data / "vendor-files" / "WIKI-AAPL.csv", ["--security", "AAPL"]
    desk.run("import", "prices", file, *named, "--currency", "USD")
    desk.attempt("crosscheck", "prices", file, *named, "--out", out := desk.folder / "found.csv")
    found = {row["ex_date"]: row for row in csv.DictReader(io.StringIO(out.read_text()))}
    assert (found["2014-06-09"]["new"], found["2014-06-09"]["old"]) == ("7", "1")
    assert abs(float(found["2014-05-08"]["amount"]) - 3.29) < 0.02
    desk.run("import", "actions", file, *named)
    assert sorted(found) == [row["ex_date"] for row in desk.rows("show", "actions")]
    desk.run("crosscheck", "prices", file, *named)


def test_history_that_a_vendor_files_under_the_new_id(tiny):
    tiny.start("A 100 98 98; C - - - 98", "3 A rename other=C")
    rows = "0,C,100,98; 1,C,98,98; 2,C,90,90; 3,C,98,98"
    theirs = table("date,security,close,adj close", rows)
    assert crosscheck(tiny, "prices", theirs) == [(1, "A", "missing-action"), (2, "A", "close")]
