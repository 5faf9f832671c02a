"""What was first published stays readable, whatever is corrected away."""

import re
from decimal import Decimal

import pytest

import projections
from ledger import Ledger
from tests.evidence.packs import audit, rows
from tests.evidence.world import DAYS, compose, rulebook, start
from tests.web.console import Console

BOOK = rulebook(variants='"PR", "GTR"').replace("weekdays", "OWN")
WENT_OUT = ["1000.00", "1000.00", "1050.00", "1050.00", "1100.00", "1100.00"]


def correct_book(desk, old, new):
    desk.correct("rulebook", BOOK.replace(old, new), "--index", "AB")


def drop_variant(desk):
    correct_book(desk, ', "GTR"', "")
    return DAYS[1], "GTR", "1050.00", ""


def start_later(desk):
    compose(desk, DAYS[1], A=0.5, B=0.5)
    desk.approve_last()
    correct_book(desk, DAYS[0], DAYS[1])
    return DAYS[0], "PR", "1000.00", ""


def start_earlier(desk):
    desk.load("prices", "date,security,close\n2024-03-01,A,50\n2024-03-01,B,100")
    book = desk.file(BOOK.replace(DAYS[0], "2024-03-01"), ".toml")
    desk.run("correct", "rulebook", book, "--index", "AB", "--reason", "a day earlier")
    desk.correct(
        "composition", "date,security,weight\n2024-03-01,A,0.5\n2024-03-01,B,0.5", "--with", 1
    )
    return DAYS[0], "PR", "1000.00", "1500.00"


def close_a_day(desk):
    desk.correct("holidays", f"calendar,date\nOWN,{DAYS[1]}")
    return DAYS[1], "PR", "1050.00", ""


def change_currency(desk):
    rates = f"{DAYS[0]},EUR,USD,1\n{DAYS[1]},EUR,USD,2\n{DAYS[2]},EUR,USD,1"
    desk.load("fx", f"date,base,quote,rate\n{rates}")
    correct_book(desk, "EUR", "USD")
    assert "corrected from EUR to USD" in desk.run("levels", "AB", "--first-published").err
    return DAYS[1], "PR", "1050.00", "2100.00"


def change_precision(desk):
    correct_book(desk, "base_level = 1000", "base_level = 1001\nprecision = { level = 0 }")
    return DAYS[1], "PR", "1050.00", "1051"


@pytest.mark.parametrize(
    "correct",
    [drop_variant, start_later, start_earlier, close_a_day, change_currency, change_precision],
)
def test_every_reading_still_has_the_level_that_went_out(desk, correct):
    desk.load("holidays", "calendar,date\nOWN,2024-01-01")
    start(desk, text=BOOK)
    desk.run("publish")
    before = desk.head
    day, variant, old, new = correct(desk)
    number = desk.rows("corrections")[-1]["id"]

    def cells(table, *columns):
        [row] = [row for row in table if (row["date"], row["variant"]) == (day, variant)]
        return tuple(row[column] for column in columns)

    first = desk.rows("levels", "AB", "--first-published")
    assert [row["level"] for row in first if row["date"] in DAYS] == WENT_OUT
    for reading in (("restatements", "AB", "--variant", variant), ("diff", before)):
        assert cells(desk.rows(*reading), "old", "new", "correction") == (old, new, number)
    assert f"| {day} | {variant} | {old} | {new or 'no level'} |" in desk.run("notice", number).out
    assert desk.rows("gaps", "AB") == []
    assert cells(rows(audit(desk), "levels.csv"), "first_published", "level") == (old, new)
    with Ledger(desk.db) as ledger:
        frame = projections.levels(
            ledger, "AB", variant=variant, start=day, end=day, reading="first-published"
        )
    assert list(frame["level"]) == [Decimal(old)]

    question = ("explain", "AB", "--on", day, "--variant", variant)
    if not new:
        refusal = desk.refused(*question)
        assert f"published as {old}, was withdrawn when {number} was approved" in refusal
        question += tuple(re.search(r"--known-at \d+", refusal)[0].split())
    assert re.search(f"first published +{old}", desk.run(*question).out)

    with Console(desk) as console:
        assert old in console.text("/indices/AB/restatements")
        for page in (f"/indices/AB?variant={variant}", "/indices/AB/restatements"):
            for link in console.links(page) | console.links(f"/proposals/{number}"):
                if "/levels" in link:
                    console.get(link)
