"""Rule books and reviews as users meet them."""

import csv
import json
from decimal import Decimal

import pytest

from tests.review.shipped.scene import Scene
from tests.review.world import HEAD
from tests.support.desk import Desk

TOP_THREE = """
[reviews.monthly]
months = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
selection = { day = "last business day", month = -1 }
adjustment = { day = "first business day" }

[selection]
rank_by = "price"
count = 3

[weighting]
scheme = "rank"
ranks = ["50%", "25%", "25%"]
"""


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    desk.run("init")
    return desk


def official(path):
    with path.open(encoding="utf-8") as file:
        return {key: Decimal(value) for key, value in list(csv.reader(file))[1:]}


def numbers(texts):
    return {key: Decimal(text) for key, text in texts.items()}


def test_the_rule_book_gives_all_seventeen_start_shares(desk, shared_data):
    folder = shared_data / "infrastruktur-start"
    desk.run("define", "brazil-infrastructure")
    for kind in ("securities", "prices", "fx"):
        desk.run("import", kind, folder / f"{kind}.csv")
    desk.run("publish")
    shares = numbers(desk.members("brazil-infrastructure", "2010-11-29"))
    assert (len(shares), shares) == (17, official(folder / "official-shares.csv"))


def test_the_public_exercise_runs_without_a_composition_file(desk, shared_data):
    folder = shared_data / "solactive-exercise"
    head = (folder / "rulebook.toml").read_text("utf-8")
    desk.define("base_selection_day = 2019-12-31\n" + head + TOP_THREE)
    for kind in ("securities", "prices"):
        desk.run("import", kind, folder / f"{kind}.csv")
    desk.run("publish")
    levels = numbers(desk.levels("TOP3"))
    assert (len(levels), levels) == (262, official(folder / "official.csv"))
    desk.run("verify")


def test_schedule_gives_the_guidelines_dates(desk):
    for book, selection, adjustment in (
        ("brazil-mid-cap", "2021-05-14", "2021-05-31"),
        ("brazil-infrastructure", "2011-12-02", "2011-12-09"),
        ("mlp-infrastructure", "2023-04-26", "2023-05-10"),
        ("global-superdividend", "2024-02-15", "2024-02-29"),
        ("brazil-domestic-exposure", "2024-08-30", "2024-09-20"),
    ):
        desk.run("define", book)
        (row,) = desk.rows("schedule", book, "--from", selection, "--to", adjustment)
        assert (row["selection_day"], row["adjustment_day"]) == (selection, adjustment)
    assert (row["weighting_day"], row["announcement_day"]) == ("2024-09-11", "2024-09-13")


@pytest.mark.parametrize("members", [{}, {"B": "100%"}])
def test_a_trial_needs_no_closes_and_records_nothing(tmp_path, members):
    scene = Scene(tmp_path, "brazil-mid-cap", "2010-05-31")
    scene.list("ABC", "BRL", "BR", "BVMF")
    scene.describe("AB", free_float="50%", adv_3m_usd=10**6, min_monthly_volume_6m=10**6)
    scene.describe("A", market_cap_usd=4 * 10**9)
    scene.describe("B", market_cap_usd=12 * 10**9)
    if members:
        scene.hold(**members)
    before = scene.head
    rows = scene.rows("review", scene.index, "--on", "2021-05-14")
    weights = {row["security"]: float(row["weight"]) for row in rows if row["selected"] == "true"}
    assert weights == ({"A": 0.25, "B": 0.75} if members else {"A": 1})
    assert "lacks free_float_market_cap_usd" in rows[-1]["reason"]
    assert scene.head == before


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + 'selection.rank_by = "prize"', "selection.rank_by: unknown field 'prize'"),
        (HEAD.replace("weekdays", "XNYZ"), "calendar: unknown calendar 'XNYZ'"),
        (HEAD + TOP_THREE.replace("50%", "40%"), "weighting.ranks: the weights add up to 90%"),
    ],
)
def test_a_faulty_rule_book_is_refused_with_key_and_cause(desk, text, message):
    assert message in desk.refused("define", desk.file(text, ".toml"))


def test_a_printed_rule_book_can_be_defined(desk):
    desk.define(desk.run("rulebooks", "mlp-infrastructure").out, "--id", "mine")
    assert len(desk.rows("schedule", "mine", "--from", "2023-01-01", "--to", "2023-12-31")) == 4
    assert len(desk.rows("rulebooks")) == 6
    assert "screens" in json.loads(desk.run("rulebooks", "--schema").out)["properties"]
