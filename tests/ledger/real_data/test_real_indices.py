"""Real indices against their official figures."""

import csv
from decimal import Decimal

import pytest

from ledger import Ledger
from tests.ledger.pair import new_desk

INFRASTRUCTURE = """
id = "INFRA"
name = "The start table of a guideline"
currency = "EUR"
formula = "shares"
variants = ["PR"]
calendar = "weekdays"
base_date = 2010-11-29
base_level = 100
[precision]
price = 4
"""


def column(path, key, value):
    with path.open() as file:
        return {row[key]: Decimal(row[value]) for row in csv.DictReader(file)}


def matching(levels, official):
    assert levels.keys() == official.keys()
    return sum(Decimal(levels[day]) == level for day, level in official.items())


@pytest.fixture(scope="module")
def dow(shared_data, tmp_path_factory):
    """The Dow, published and then corrected, and the position between the two."""
    desk = new_desk(tmp_path_factory.mktemp("dow"))
    desk.load_folder(shared_data / "dow")
    desk.run("publish")
    before = desk.head
    desk.run("correct", "prices", shared_data / "dow/corrected-prices.csv", "--reason", "vendor")
    desk.run("approve", 1, by="oversight")
    return desk, before


def test_the_dow_matches_2760_closes_and_2766_once_corrected(dow, shared_data):
    desk, before = dow
    official = column(shared_data / "dow/official.csv", "date", "level")
    assert len(official) == 2801
    assert matching(desk.levels("DOW", "--known-at", before), official) == 2760
    assert matching(desk.levels("DOW", "--first-published"), official) == 2760
    assert matching(desk.levels("DOW"), official) == 2766
    assert desk.levels("DOW", "--recalculated") == desk.levels("DOW")
    assert desk.levels("DOW", "--recalculated", "--known-at", before) == desk.levels(
        "DOW", "--first-published"
    )
    found = desk.attempt("reconcile", "DOW", shared_data / "dow/official.csv")
    assert (found.code, "2,766 of 2,801" in found.err) == (1, True)
    desk.run("reconcile", "DOW", shared_data / "dow/official.csv", "--tolerance", "3.06")


def test_the_dows_corrections_restate_seven_days_and_verify(dow):
    desk, _ = dow
    restated = {row["date"]: (row["old"], row["new"]) for row in desk.rows("restatements", "DOW")}
    assert len(restated) == 7
    assert restated["2017-08-22"] == ("21882.84", "21899.89")
    assert restated["2026-02-04"] == ("49325.22", "49501.30")
    desk.run("verify")


def test_the_dows_divisors_are_the_official_ones(dow, shared_data):
    ours = {row["date"]: Decimal(row["divisor"]) for row in dow[0].rows("levels", "DOW")}
    official = column(shared_data / "dow/divisors.csv", "from", "divisor")
    assert max(abs(ours[day] - divisor) for day, divisor in official.items()) <= Decimal("1e-13")


def test_the_dows_files_do_not_undo_its_corrections(dow, shared_data):
    desk, head = dow[0], dow[0].head
    assert "0 held, 38 skipped" in desk.run("import", "prices", shared_data / "dow/prices.csv").out
    desk.load_folder(shared_data / "dow")
    desk.run("import", "prices", shared_data / "dow/corrected-prices.csv")
    assert desk.head == head


@pytest.fixture(scope="module")
def brazil(shared_data, tmp_path_factory):
    desk = new_desk(tmp_path_factory.mktemp("brazil"))
    desk.load_folder(shared_data / "brazil-2011")
    desk.run("publish")
    return desk


def test_brazil_in_three_variants(brazil, shared_data):
    last = brazil.rows("levels", "BR10", "--from", "2011-12-29", "--to", "2011-12-29")
    assert {row["variant"]: row["level"] for row in last} == {
        "PR": "79.3251",
        "NTR": "82.4353",
        "GTR": "82.5291",
    }
    official = column(shared_data / "brazil-2011/official.csv", "date", "level")
    ours = brazil.levels("BR10", "--variant", "GTR")
    assert len(official) == 279
    assert max(abs(Decimal(ours[day]) - official[day]) for day in official) <= Decimal("0.0002")


def test_publishing_day_by_day_gives_the_same_as_all_at_once(brazil, desk, shared_data):
    desk.load_folder(shared_data / "brazil-2011")
    days = list(brazil.levels("BR10", "--variant", "PR"))
    for day in days[:30]:
        desk.run("publish", "--through", day)
    with Ledger(desk.db, by="operations") as ledger:  # The same, and quicker.
        for day in days[30:]:
            ledger.publish(through=day)
    assert desk.rows("levels", "BR10") == brazil.rows("levels", "BR10")
    desk.run("verify")


@pytest.mark.parametrize("prices", ["prices.csv", "prices-as-delivered.csv"])
def test_the_modelling_exercise_matches_all_262_levels(desk, shared_data, prices):
    folder = shared_data / "solactive-exercise"
    desk.run("define", folder / "rulebook.toml", "--id", "TOP3")
    desk.run("import", "securities", folder / "securities.csv")
    desk.run("import", "prices", folder / prices)
    desk.run("import", "composition", folder / "composition.csv")
    desk.run("publish")
    assert matching(desk.levels("TOP3"), column(folder / "official.csv", "date", "level")) == 262


def test_the_infrastructure_start_table_gives_all_17_share_counts(desk, shared_data):
    folder = shared_data / "infrastruktur-start"
    desk.load_folder(folder, desk.file(INFRASTRUCTURE, ".toml"))
    desk.run("publish")
    official = column(folder / "official-shares.csv", "security", "shares")
    assert matching(desk.members("INFRA", "2010-11-29"), official) == 17
