import os
from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal

import openpyxl
import pytest

from tests.licensees.pair import MONDAY, TUESDAY, WEDNESDAY, closes, daily, published, start

REVIEWED = """
[reviews.monthly]
months = [1]
selection = { day = "adjustment day", offset = -2 }
announcement = { day = "adjustment day", offset = -1 }
adjustment = { day = "second Thursday" }
[screens.dear]
field = "price"
above = 60
[implementation]
method = "shares"
"""


def fund(rows, prices=None):
    """The level of each variant from a file alone, at its own prices or at others."""
    levels = {}
    for row in rows:
        price = prices[row["security"]] if prices else row["price"]
        value = Decimal(price) / Decimal(row["divisor"])
        for column in ("shares", "free_float", "cap_factor", "rate"):
            value *= Decimal(row[column])
        levels[row["variant"]] = levels.get(row["variant"], 0) + value
    return {
        variant: str(level.quantize(Decimal("0.01"), ROUND_HALF_UP))
        for variant, level in levels.items()
    }


def cells(rows, *columns, variant="PR"):
    return [tuple(map(row.get, columns)) for row in rows if row.get("variant", variant) == variant]


@pytest.mark.parametrize("formula", ["shares", "divisor"])
@pytest.mark.parametrize(
    ("actions", "prices", "price_level", "gross_level"),
    [
        ("A,dividend,10,,,,", {"A": 90}, "950.00", "1000.00"),
        ("A,split,,2,1,, A,dividend,10,,,,", {"A": 45}, "950.00", "1000.00"),
        ("A,rights,,1,1,60,", {"A": 80}, "1000.00", "1000.00"),
        ("A,spin_off,,1,2,,C", {"A": 80, "C": 60}, "1050.00", "1050.00"),
        ("A,spin_off,,1,2,40,C", {"A": 80, "C": 40}, "1000.00", "1000.00"),
        ("A,merger,,1,1,,B", {"B": 110}, "1100.00", "1100.00"),
        ("A,rename,,,,,C", {"C": 120}, "1100.00", "1100.00"),
    ],
)
def test_fund_that_holds_the_opening_file_gets_the_next_close(
    desk, formula, actions, prices, price_level, gross_level
):
    start(desk, formula, actions=actions)
    opening, prices = daily(desk, MONDAY)["opening"], {"B": 100} | prices
    closes(desk, TUESDAY, **prices)
    desk.run("publish")
    held = fund(opening, prices)
    assert held == published(desk, TUESDAY)
    assert (held["PR"], held["GTR"]) == (price_level, gross_level)
    assert set(fund(opening).values()) == {"1000.00"}


def test_opening_price_falls_by_as_much_of_a_dividend_as_the_variant_counts(desk):
    start(desk, actions="A,dividend,10,,,,")
    rows = [row for row in daily(desk, MONDAY)["opening"] if row["security"] == "A"]
    assert [
        (row["date"], row["variant"], row["price"], row["divisor"], row["price_basis"])
        for row in rows
    ] == [
        (TUESDAY, "PR", "100", "1000000.000000", "close"),
        (TUESDAY, "NTR", "93", "965000.000000", "adjusted"),
        (TUESDAY, "GTR", "90", "950000.000000", "adjusted"),
    ]


def test_price_weighted_split_moves_the_opening_divisor(desk):
    start(desk, "price-weighted", actions="A,split,,2,1,,")
    opening = daily(desk, MONDAY)["opening"]
    assert cells(opening, "price", "divisor") == [("50", "0.150000"), ("100", "0.150000")]


def test_closing_file_is_before_a_rebalance_and_opening_file_after_it(desk):
    start(desk, "shares")
    closes(desk, TUESDAY, A=120, B=100, C=55)
    desk.load("composition", f"date,security,weight\n{TUESDAY},B,0.5\n{TUESDAY},C,0.5")
    closes(desk, WEDNESDAY, A=1, B=100, C=66)
    desk.run("publish")
    files = daily(desk, TUESDAY)
    assert cells(files["closing"], "security", "shares") == [("A", "5.000000"), ("B", "5.000000")]
    assert cells(files["opening"], "security", "shares") == [("B", "5.500000"), ("C", "10.000000")]
    assert fund(files["closing"])["PR"] == "1100.00"
    assert fund(files["opening"], {"B": 100, "C": 66})["PR"] == "1210.00"
    assert published(desk, WEDNESDAY)["PR"] == "1210.00"


def test_opening_file_reads_no_close_of_its_own_day(desk):
    start(desk, rules='[actions]\nextraordinary = "freeze"', actions="A,takeover_bid,,,,,")
    closes(desk, TUESDAY, A=130, B=100)
    desk.run("publish")
    opening = daily(desk, MONDAY)["opening"]
    assert cells(opening, "price", "price_basis") == [("100", "frozen"), ("100", "close")]


def test_levels_carry_each_variants_identifiers(desk):
    start(desk, rules='[identifiers]\nNTR = { isin = "DE000SLA0BR5", ric = ".P", bloomberg = "P" }')
    levels = daily(desk, MONDAY)["levels"]
    columns = "level", "isin", "ric", "bloomberg", "position"
    assert cells(levels, *columns, variant="NTR") == [
        ("1000.00", "DE000SLA0BR5", ".P", "P", str(desk.head))
    ]
    assert cells(levels, "level", "isin") == [("1000.00", "")]


def test_files_are_as_known_at_a_position_and_announce_a_restatement(desk):
    start(desk)
    closes(desk, TUESDAY, A=120, B=100)
    desk.run("publish")
    before = desk.head
    desk.correct("prices", f"date,security,close\n{TUESDAY},A,102")
    then, now = daily(desk, TUESDAY, "--known-at", before), daily(desk, TUESDAY)
    assert cells(then["levels"], "level") == [("1100.00",)]
    assert (then["closing"][0]["price"], then["announcements"]) == ("120", [])
    assert cells(now["levels"], "level", "restated_by") == [("1010.00", "1")]
    assert cells(now["announcements"], "text") == [
        (f"levels of {TUESDAY} are restated; vendor error",)
    ]


def test_coming_actions_are_those_of_members_that_are_announced_by_the_day(desk):
    start(desk)
    desk.load(
        "actions",
        """
        ex_date,security,type,amount,announced
        2024-01-08,A,dividend,1,2024-01-02
        2024-01-15,A,dividend,2,2024-01-08
        2024-01-16,A,dividend,3,2024-01-09
        2024-01-17,C,dividend,4,2024-01-02
        2024-02-07,B,dividend,5,
        2024-02-08,B,dividend,6,
        """,
    )
    assert cells(daily(desk, MONDAY)["actions"], "amount", "currency") == [
        ("2", "USD"),
        ("5", "USD"),
    ]


def test_pro_forma_runs_from_selection_to_adjustment_and_follows_a_split(desk):
    start(desk, rules=REVIEWED)
    closes(desk, TUESDAY, A=50, B=100, C=75)
    desk.load("actions", f"ex_date,security,type,new,old\n{WEDNESDAY},C,split,3,1")
    closes(desk, WEDNESDAY, A=50, B=100, C=25)
    closes(desk, "2024-01-11", A=50, B=100, C=25)
    desk.run("publish")
    assert daily(desk, MONDAY)["proforma"] == []
    # The index is worth 750 million at the selection, and half of it goes to each.
    selected, announced = daily(desk, TUESDAY), daily(desk, WEDNESDAY)
    assert cells(selected["proforma"], "security", "shares", "change", "adjustment_day") == [
        ("B", "3750000.000000", "stays", "2024-01-11"),
        ("C", "5000000.000000", "joins", "2024-01-11"),
        ("A", "0", "leaves", "2024-01-11"),
    ]
    assert cells(selected["actions"], "security", "type") == [("C", "split")]
    assert selected["announcements"] == []
    assert cells(announced["proforma"], "shares")[1] == ("15000000.000000",)
    assert cells(announced["announcements"], "security") == [("",), ("C",), ("A",)]
    adjusted = daily(desk, "2024-01-11")
    assert adjusted["proforma"] == []
    assert cells(adjusted["opening"], "shares") == [("3750000.000000",), ("15000000.000000",)]


def test_decision_is_announced_once_approved(desk):
    start(desk)
    terms = "--security", "A", "--announced", MONDAY, "--effective", WEDNESDAY
    desk.run("decide", "PAIR", "remove", *terms, "--reason", "sanctioned")
    assert daily(desk, MONDAY)["announcements"] == []
    desk.approve_last()
    assert cells(daily(desk, MONDAY)["announcements"], "effective", "text") == [
        (WEDNESDAY, "decision 1: remove, security A; sanctioned")
    ]


def test_terminated_index_has_no_opening(desk):
    start(desk)
    desk.decide("PAIR", "terminate", TUESDAY)
    closes(desk, TUESDAY, A=100, B=100)
    desk.run("publish")
    files = daily(desk, TUESDAY)
    assert (len(files["closing"]), files["opening"]) == (6, [])


def test_text_stays_text_and_figures_stay_exact(desk):
    start(desk, actions="A,split,,3,1,,")
    assert cells(daily(desk, MONDAY)["opening"], "name") == [("'=1+1",), ("007",)]
    book = openpyxl.load_workbook(desk.folder / "out" / f"PAIR_{MONDAY}.xlsx")
    assert book.sheetnames == [
        *("levels", "closing", "opening", "actions", "proforma", "announcements")
    ]
    sheet = {column[0].value: column[1:3] for column in book["opening"].columns}
    assert [(cell.value, cell.data_type) for cell in sheet["name"]] == [("=1+1", "s"), ("007", "s")]
    assert [cell.value for cell in sheet["price"]] == ["33.3333333333333333", "100"]
    assert [cell.value for cell in sheet["shares"]] == [15_000_000, 5_000_000]
    assert sheet["date"][0].value == datetime.fromisoformat(TUESDAY)


@pytest.mark.parametrize(
    ("indices", "day", "cause"),
    [
        (["PAIR"], TUESDAY, "is not published for 2024-01-09"),
        (["PAIR"], "2024-01-13", "is no calculation day"),
        (["PAIR"], "2024-01-05", "starts on 2024-01-08"),
        (["PAIR", "PEAR"], MONDAY, "no index is defined as 'PEAR'"),
    ],
)
def test_refusal_writes_nothing(desk, indices, day, cause):
    start(desk)
    assert cause in desk.refused("daily", *indices, "--on", day, "--out", desk.folder / "out")
    assert not (desk.folder / "out").exists()


def test_full_disk_leaves_the_earlier_files_as_they_were(desk, monkeypatch):
    start(desk)
    daily(desk, MONDAY)
    out = desk.folder / "out"
    before = {path: path.read_bytes() for path in out.iterdir()}
    closes(desk, TUESDAY, A=100, B=100)
    room = [1, 2, 3]

    def fsync(_):
        if not room:
            raise OSError(28, "No space left on device")
        room.pop()

    monkeypatch.setattr(os, "fsync", fsync)
    assert "No space left" in desk.refused("daily", "PAIR", "--on", MONDAY, "--out", out)
    assert {path: path.read_bytes() for path in out.iterdir()} == before


def test_index_that_rests_on_the_day_is_left_out(demo, tmp_path):
    indices = "invented-pipelines", "invented-high-yield"
    done = demo.desk.run("daily", *indices, "--on", "2024-07-04", "--out", tmp_path)
    assert "2024-07-04 is no calculation day of invented-pipelines" in done.err
    assert {path.name.partition("_")[0] for path in tmp_path.iterdir()} == {indices[1]}
