"""The manual's equal weight example, over a parent that takes the three largest companies.

The company A has the classes A1 and A2. All closes are 10. Both indices select on 29 February, and
adjust on 15 March.
"""

from datetime import date, timedelta
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
DAYS = [date(2024, 1, 2) + timedelta(number) for number in range(80)]
SHARES = {"A1": 600, "A2": 200, "B": 500, "C": 400, "D": 300, "E": 200}
THIRD = 33.33


def book(desk, name, **changes):
    text = (EXAMPLES / f"{name}.toml").read_text("utf-8")
    for old, new in changes.values():
        text = text.replace(old, new)
    return desk.file(text, ".toml")


@pytest.fixture
def family(desk):
    closes = (f"{day},{name},10" for day in DAYS if day.weekday() < 5 for name in SHARES)
    desk.load("prices", "\n".join(["date,security,close", *closes]), "--currency", "USD")
    rows = (f"2024-01-02,{name},{name[0]},{count},1" for name, count in SHARES.items())
    desk.load(
        "reference", "\n".join(["date,security,company,shares_outstanding,free_float", *rows])
    )
    smaller = {"count": ("count = 100", "count = 3"), "entry": ("entry = 90", "entry = 3")}
    desk.run("define", book(desk, "hundred", **smaller))
    desk.run("define", book(desk, "equal-weight"))
    return desk


def per_cent(desk, day):
    members = desk.members("EQUAL", day, column="weight")
    return {name: round(100 * float(weight), 2) for name, weight in members.items()}


def remove(desk, security, day, *terms):
    days = "--effective", day, "--reason", "judged"
    proposal = desk.run("decide", "HUNDRED", "remove", "--security", security, *days, *terms)
    desk.run("--by", "oversight", "approve", "1")
    return proposal


def test_the_child_weights_its_parents_companies_equally_and_follows_its_review(family):
    family.load("reference", "date,security,shares_outstanding\n2024-02-01,E,900")
    family.run("publish", "EQUAL")
    assert per_cent(family, "2024-03-14") == {"A1": 25, "A2": 8.33, "B": THIRD, "C": THIRD}
    assert per_cent(family, "2024-03-18") == {"A1": 25, "A2": 8.33, "B": THIRD, "E": THIRD}
    family.run("publish")
    family.run("verify")


@pytest.mark.parametrize("day", ["2024-02-01", "2024-03-05"])
def test_a_leaver_of_the_parent_leaves_at_once_and_is_not_bought_back(family, day):
    remove(family, "B", day)
    family.load("reference", "date,security,shares_outstanding\n2024-03-01,B,1")
    family.run("publish")
    assert per_cent(family, day) == {"A1": 37.5, "A2": 12.5, "C": 50}
    assert ("B" in per_cent(family, "2024-03-18")) == (day < "2024-02-29")


def test_a_late_decision_on_the_parent_restates_the_child(family, tmp_path):
    family.run("publish", "--through", "2024-02-09")
    assert "EQUAL" in remove(family, "B", "2024-02-01", "--price", "4").text
    assert family.levels("EQUAL")["2024-02-01"] == "800.00"  # A third loses 60%.
    family.run("publish")
    family.run("verify")
    family.run("audit", "EQUAL", "--out", str(tmp_path / "pack.zip"))
    family.run("verify-pack", str(tmp_path / "pack.zip"))


def test_the_committees_price_reaches_a_grandchild(family):
    changes = {"id": ('"EQUAL"', '"THIRD"'), "parent": ('"HUNDRED"', '"EQUAL"')}
    family.run("define", book(family, "equal-weight", **changes))
    remove(family, "B", "2024-02-01", "--price", "4")
    family.run("publish", "--through", "2024-02-01")
    assert family.levels("THIRD")["2024-02-01"] == "800.00"


def test_the_child_goes_on_with_the_last_members_of_a_parent_that_has_ended(family):
    family.run("decide", "HUNDRED", "terminate", "--effective", "2024-01-10", "--reason", "unused")
    family.run("--by", "oversight", "approve", "1")
    family.run("publish")
    assert sorted(per_cent(family, "2024-03-18")) == ["A1", "A2", "B", "C"]


def test_a_child_cannot_start_before_its_parent(family):
    family.run("define", book(family, "equal-weight"), "--id", "EARLY", "--base-date", "2024-01-01")
    assert "HUNDRED starts only on 2024-01-02" in family.attempt("publish", "EARLY").text


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (('"HUNDRED"', '"HUNDRET"'), "did you mean 'HUNDRED'"),
        (('"weekdays"', '"XNYS"'), "calendar: must be that of the parent"),
        (("[selection]", '[actions]\ninsolvency = "remove"\n[selection]'), "that of the parent"),
    ],
)
def test_a_child_that_cannot_follow_its_parent_is_refused(family, change, cause):
    other = book(family, "equal-weight", id=('"EQUAL"', '"OTHER"'), change=change)
    assert cause in family.refused("define", other)
