"""What a running index brings with it: its bases, its history and its ways."""

import csv
import io
import json
import zipfile
from decimal import Decimal

import pytest

THREE = '["PR", "NTR", "GTR"]'
SHARES = "date,security,shares\n2024-01-02,A,5\n2024-01-02,B,5"
HISTORY = "date,level\n2023-12-28,980.5\n2023-12-29,990.25"


def closes(*of_a, b=100):
    days = ("2024-01-02", "2024-01-03", "2024-01-04")
    return "date,A,B\n" + "\n".join(f"{day},{a},{b}" for day, a in zip(days, of_a, strict=False))


def last_levels(desk, day="2024-01-03"):
    return [row["level"] for row in desk.rows("levels", "X", "--from", day, "--to", day)]


@pytest.mark.parametrize(
    "keys",
    [
        {"base_level": "{ PR = 100, GTR = 250.0049 }"},
        {"base_level": "{ PR = 100, GTR = 250.0049 }", "formula": '"shares"'},
        {"base_level": None, "base_divisor": "{ PR = 10, GTR = 3.9999216015 }"},
    ],
)
def test_each_variant_has_its_base_and_hidden_digits_count(family, keys):
    members = SHARES if "base_divisor" in keys else None
    family.parent(members=members, variants='["PR", "GTR"]', **keys)
    family.desk.run("publish")
    assert last_levels(family.desk, "2024-01-02") == ["100.00", "250.00"]
    assert last_levels(family.desk) == ["110.00", "275.01"]


def test_a_base_is_needed_for_each_variant(family):
    book = family.book(variants=THREE, base_level="{ PR = 100 }")
    assert "one for each of PR, NTR, GTR" in family.desk.refused("define", family.desk.file(book))


def test_inherited_levels_are_marked_and_never_verified(family, tmp_path):
    desk = family.desk
    family.parent()
    desk.load("levels", HISTORY + "\n2024-01-02,1000.00")
    desk.run("publish")
    rows = [(row["level"], row["inherited"]) for row in desk.rows("levels", "X")]
    assert rows[:3] == [("980.5", "true"), ("990.25", "true"), ("1000.00", "false")]
    assert " 5 levels" in desk.run("verify").text
    assert len(family.levels("X", "--recalculated")) == 5
    assert "no day" in desk.refused("reconcile", "X", desk.file(HISTORY))
    assert "nothing here verifies it" in desk.run("explain", "X", "--on", "2023-12-28").out
    desk.run("daily", "X", "--on", "2023-12-28", "--out", tmp_path / "files")
    [row] = csv.DictReader((tmp_path / "files/X_2023-12-28_levels.csv").read_text().splitlines())
    assert (row["level"], row["inherited"]) == ("980.5", "true")

    desk.attempt("import", "levels", desk.file("date,level\n2023-12-28,981"))
    assert family.levels("X")[0] == "980.5"
    assert "proposed" in desk.refused("approve", 1)
    desk.approve_last()
    assert (family.levels("X")[0], family.levels("X", "--first-published")[0]) == ("981", "980.5")
    assert [row["new"] for row in desk.rows("restatements", "X")] == ["981"]
    assert "| 2023-12-28 | PR | 980.5 | 981 |" in desk.run("notice", 1).out
    with zipfile.ZipFile(family.check_pack("X")) as pack:
        first = next(csv.DictReader(io.StringIO(pack.read("levels.csv").decode())))
        assert "are inherited" in pack.read("report.html").decode()
    assert (first["level"], first["first_published"], first["inherited"]) == (
        "981",
        "980.5",
        "true",
    )
    desk.correct("levels", "date,status\n2023-12-28,withdrawn")
    assert family.levels("X")[0] == "990.25"
    family.check_pack("X")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("date,level\n2024-01-03,1100", "not before the base date"),
        ("date,level\n2024-01-02,999", "its base_level is 1000"),
        ("date,variant,level\n2023-12-29,GTR,999", "the index has no GTR"),
        ("date,level\n2023-12-29,-1", "must be above 0"),
    ],
)
def test_a_history_that_does_not_fit_is_refused(family, text, cause):
    family.parent()
    assert cause in family.desk.refused("import", "levels", family.desk.file(text))


# X holds 5 A and 5 B, over a divisor of 1. A closes at 100, and B at 110 on the ex-date.
@pytest.mark.parametrize(
    ("actions", "close", "levels"),
    [
        # 1080 + 5 * 4, of which NTR gets 75%.
        (["dividend,4,,,"], 106, "1080.00 1095.00 1100.00"),
        (["dividend,4,,,", "split,,2,1,"], 53, "1080.00 1095.00 1100.00"),
        # The price divisor falls to 0.9, and nothing is counted again.
        (["special_dividend,20,,,"], 88, "1100.00 1100.00 1100.00"),
        (["special_dividend,20,,,", "dividend,9,,,"], 88, "1100.00 1137.50 1150.00"),
        # It leaves at the close before, which includes the dividend.
        (["dividend,4,,,", "delisting,,,,"], 96, "1100.00 1100.00 1100.00"),
        # It leaves at 96, which does not: (980, 995 and 1000) * 1.1.
        (["dividend,4,,,", "delisting,,,,96"], 96, "1078.00 1094.50 1100.00"),
    ],
)
def test_reinvesting_at_the_close(family, tmp_path, actions, close, levels):
    desk, prices = family.desk, f"date,A,B\n2024-01-02,100,100\n2024-01-03,{close},110"
    family.parent(
        prices=prices + f"\n2024-01-04,{close * 2},220",
        members=SHARES,
        variants=THREE,
        reinvest='"close"',
    )
    rows = [f"2024-01-03,A,{action},{'25%' if 'dividend' in action else ''}" for action in actions]
    desk.load("actions", "\n".join(["ex_date,security,type,amount,new,old,price,tax_rate", *rows]))
    desk.run("publish", "--through", "2024-01-03")
    desk.run("publish")
    assert last_levels(desk) == levels.split()
    assert last_levels(desk, "2024-01-04") == [f"{Decimal(level) * 2}" for level in levels.split()]
    desk.run("verify")

    explained = desk.run(
        "explain", "X", "--on", "2024-01-03", "--variant", "GTR", "--format", "json"
    )
    parts = {
        row["security"]: Decimal(row["contribution"])
        for row in json.loads(explained.out)["members"]
    }
    assert abs(sum(points for name, points in parts.items() if "rounding" in name)) < Decimal(
        "0.01"
    )
    quotes = f"time,security,price\n2024-01-03T10:00:00Z,A,{close}\n2024-01-03T10:00:00Z,B,110"
    printed = csv.DictReader(
        io.StringIO(desk.run("intraday", "X", "--quotes", desk.file(quotes), "--format", "csv").out)
    )
    assert [row["level"] for row in printed] == levels.split()


def test_the_opening_file_moves_no_price_or_divisor_for_a_dividend(family, tmp_path):
    family.parent(prices=closes(100, 96), members=SHARES, variants='["GTR"]', reinvest='"close"')
    family.desk.load("actions", "ex_date,security,type,amount\n2024-01-03,A,dividend,4")
    family.desk.run("publish")
    family.desk.run("daily", "X", "--on", "2024-01-02", "--out", tmp_path)
    rows = csv.DictReader((tmp_path / "X_2024-01-02_opening.csv").read_text().splitlines())
    cells = [(Decimal(row["price"]), Decimal(row["divisor"]), row["dividend"]) for row in rows]
    assert cells == [(100, 1, "4"), (100, 1, "")]


def test_a_dividend_at_the_close_takes_the_fixing_of_its_ex_date(family):
    family.parent(prices=closes(100, 96), members=SHARES, variants='["GTR"]', reinvest='"close"')
    family.desk.load("fx", "date,base,quote,rate\n2024-01-02,EUR,USD,1\n2024-01-03,EUR,USD,1.5")
    actions = "ex_date,security,type,amount,currency\n2024-01-03,A,dividend,4,EUR"
    family.desk.load("actions", actions)
    family.desk.run("publish")
    assert last_levels(family.desk) == ["1010.00"]


@pytest.mark.parametrize(
    ("first", "then", "levels"),
    [("open", "close", ["1125.00", "1237.50"]), ("close", "open", ["1100.00", "1223.75"])],
)
def test_the_way_of_reinvesting_can_be_amended(family, first, then, levels):
    """A pays 40 and closes at 80; then it pays 20 and closes at 78."""
    family.parent(
        prices=closes(100, 80, 78), members=SHARES, variants='["GTR"]', reinvest=f'"{first}"'
    )
    actions = "ex_date,security,type,amount\n2024-01-03,A,dividend,40\n2024-01-04,A,dividend,20"
    family.desk.load("actions", actions)
    family.desk.decide("X", "set", "2024-01-04", "--key", "reinvest", "--value", then)
    family.desk.run("publish")
    # 900 / 800, then (890 + 100) / 900; or (900 + 200) / 1000, then 890 / 800.
    assert family.levels("X")[1:] == levels


@pytest.mark.parametrize("formula", ["shares", "divisor"])
@pytest.mark.parametrize(
    ("actions", "close"),
    [
        (["rights,,1,1,60,,81"], 81),
        (["rights,,1,1,,,81"], 81),
        (["split,,3,1,,,33.33"], 33.33),
        (["special_dividend,10,,,,,44.9", "split,,2,1,,,"], 44.9),
        (["special_dividend,,,,,,88"], 88),
        (["spin_off,,1,2,,C,80"], 80),
    ],
)
def test_a_close_at_the_exchanges_ex_price_moves_no_level(family, formula, actions, close):
    family.parent(prices=closes(100, close), formula=f'"{formula}"')
    family.desk.load("securities", "security,currency\nC,USD")
    rows = [f"2024-01-03,A,{action}" for action in actions]
    heading = "ex_date,security,type,amount,new,old,price,other,ex_price"
    family.desk.load("actions", "\n".join([heading, *rows]))
    family.desk.run("publish")
    assert last_levels(family.desk) == ["1000.00"]
    assert family.desk.rows("findings", "X") == []


def test_an_ex_price_far_from_the_terms_is_a_finding(family):
    family.parent(prices=closes(100, 80))
    actions = "ex_date,security,type,new,old,price,ex_price\n2024-01-03,A,rights,1,1,60,70"
    family.desk.load("actions", actions)
    assert "the ex-price 70, but that day's terms give 80" in family.desk.run("publish").text


@pytest.mark.parametrize(
    ("rights", "level"), [("subscribe", "1061.54"), ("hold-weight", "1050.00")]
)
def test_a_rights_issue_can_hold_the_weight(family, rights, level):
    """A goes ex at 80 and gains 10%, on 800 of 1,300 or on 500 of 1,000."""
    family.parent(f'[actions]\nrights = "{rights}"', closes(100, 88, 88), SHARES)
    actions = "ex_date,security,type,new,old,price,amount\n2024-01-03,A,rights,1,1,60,"
    actions += "\n2024-01-04,A,share_change,,,,12"
    family.desk.load("actions", actions)
    family.desk.run("publish")
    assert last_levels(family.desk) == [level]
    held = Decimal(family.desk.members("X", "2024-01-04")["A"])
    assert held == (12 if rights == "subscribe" else Decimal("7.5"))


def test_one_member_joins_and_one_leaves_at_an_offer_price(family):
    desk = family.desk
    family.parent(prices=closes(100, 100, 100), members=SHARES)
    desk.load("prices", "date,N\n2024-01-03,60\n2024-01-04,60", "--currency", "USD")
    terms = "--shares", 40, "--free-float", "50%", "--offer-price", 50
    desk.decide("X", "successor", "2024-01-03", "--successor", "N", *terms)
    desk.decide("X", "remove", "2024-01-04", "--security", "A", "--price", 144)
    desk.run("publish")
    # N brings 1,000 and closes at 1,200, over a divisor of 2. Then A gains 220.
    assert family.levels("X") == ["1000.00", "1100.00", "1210.00"]
    assert Decimal(desk.members("X", "2024-01-04")["N"]) == 40
    desk.run("verify")


def test_a_close_from_before_the_offer_does_not_value_a_joiner(family):
    desk = family.desk
    family.parent(prices=closes(100, 100), members=SHARES)
    desk.load("prices", "date,N\n2024-01-02,50", "--currency", "USD")
    terms = "--successor", "N", "--shares", 25, "--offer-price", 40
    desk.decide("X", "successor", "2024-01-03", *terms)
    assert "has no close on 2024-01-03" in desk.attempt("publish").text
    quotes = desk.file("time,security,price\n2024-01-03T10:00:00Z,A,100")
    assert "1000.00" in desk.run("intraday", "X", "--quotes", quotes).out
