import json
from decimal import Decimal
from hashlib import sha256

import pytest

import projections
from ledger import Ledger
from tests.evidence.world import DAYS, close, compose, start

FORMULAS = pytest.mark.parametrize("formula", ["shares", "divisor"])


def explained(desk, day, *options, index="AB"):
    """The sections, once the contributions are seen to add up to the published change."""
    found = json.loads(desk.run("explain", index, "--on", day, "--format", "json", *options).out)
    summary = found["summary"]
    levels = desk.levels(index, "--variant", summary["variant"], *options)
    change = Decimal(levels[day]) - Decimal(levels[max(other for other in levels if other < day)])
    found["points"] = {row["security"]: Decimal(row["contribution"]) for row in found["members"]}
    assert sum(found["points"].values()) == change == Decimal(summary["change"])
    return found


def of_kind(found, kind):
    return [row for row in found["inputs"] if row["kind"] == kind]


def test_csv_gives_each_members_shares_price_rate_and_contribution(desk):
    start(desk, formula="shares")
    desk.run("publish")
    rows = desk.rows("explain", "AB", "--on", DAYS[1])
    assert list(rows[0])[:5] == ["security", "shares", "price", "rate", "contribution"]
    assert [list(row.values())[:5] for row in rows] == [
        ["A", "5.000000", "110", "1", "50.00000000"],
        ["B", "5.000000", "100", "1", "0.00000000"],
    ]


@FORMULAS
def test_a_dividend_costs_each_variant_what_it_does_not_reinvest(desk, formula):
    start(desk, a=(100, 90, 90), formula=formula, variants='"PR", "NTR", "GTR"')
    desk.load("taxes", "from,country,rate\n2020-01-01,DE,0.3")
    desk.load("actions", f"ex_date,security,type,amount\n{DAYS[1]},A,dividend,10")
    desk.run("publish")
    price, net, gross = (
        explained(desk, DAYS[1], "--variant", variant) for variant in ("PR", "NTR", "GTR")
    )
    assert (price["points"]["A"], gross["points"]["A"]) == (-50, 0)
    assert round(net["points"]["A"], 2) == Decimal("-16.13" if formula == "shares" else "-15.54")
    assert [row["value"] for row in of_kind(net, "taxes")] == ["0.3"]
    assert of_kind(gross, "taxes") == []
    [event] = gross["events"]
    assert (event["event"], event["terms"], event["effect"]) == ("dividend", "amount 10", "applied")
    if formula == "divisor":
        assert [event["divisor_before"], event["divisor_after"]] == [
            "1000000.000000",
            "950000.000000",
        ]


@FORMULAS
def test_a_member_that_leaves_at_a_price_contributes_its_loss(desk, formula):
    start(desk, a=(100,), b=(100, 110), formula=formula)
    desk.load("actions", f"ex_date,security,type,price\n{DAYS[1]},A,delisting,40")
    desk.run("publish")
    # A loses 5 x 60; the 700 that are left all stand in B, which gains a tenth.
    assert explained(desk, DAYS[1])["points"] == {"A": -300, "B": 70}


@FORMULAS
def test_a_spin_off_contributes_nothing_by_itself(desk, formula):
    start(desk, a=(100, 75), b=(100, 100), formula=formula)
    desk.load("actions", f"ex_date,security,type,new,old,other\n{DAYS[1]},A,spin_off,1,2,C")
    desk.run("publish")
    assert explained(desk, DAYS[1])["points"] == {"A": 0, "B": 0, "C": 0}


@FORMULAS
def test_a_rebalance_counts_from_the_next_day(desk, formula):
    start(desk, a=(100, 120, 132), formula=formula)
    compose(desk, DAYS[1], A=0.6, C=0.4)
    desk.run("publish")
    before, after = explained(desk, DAYS[1]), explained(desk, DAYS[2])
    assert before["points"] == {"A": 100, "B": 0}
    assert after["points"] == {"A": 66, "C": 0}
    assert [(event["when"], event["terms"]) for event in before["events"] + after["events"]] == [
        ("after the close", "joins: C; leaves: B"),
        ("after the previous close", "joins: C; leaves: B"),
    ]
    assert [of_kind(side, "composition")[0]["date"] for side in (before, after)] == [*DAYS[:2]]


def test_a_move_of_the_rate_is_the_members_and_the_fixing_is_an_input(desk):
    start(desk)
    desk.load("securities", "security,currency\nD,USD")
    desk.load("prices", f"{close(DAYS[0], 'D', 10)}\n{DAYS[1]},D,10")
    desk.load("fx", f"date,base,quote,rate\n{DAYS[0]},EUR,USD,1.25\n{DAYS[1]},EUR,USD,1")
    desk.correct("composition", f"date,security,weight\n{DAYS[0]},B,0.5\n{DAYS[0]},D,0.5")
    desk.run("publish")
    found = explained(desk, DAYS[1])
    assert found["points"] == {"B": 0, "D": 125}
    assert [(row["name"], row["value"]) for row in of_kind(found, "fx")] == [("EUR/USD", "1")]


def test_a_true_up_has_a_row_of_its_own(desk):
    start(desk, a=(100, 90, 90), variants='"GTR"', extra='[actions]\ntrue_up_countries = ["DE"]')
    columns = "ex_date,security,type,amount,confirmed_on,confirmed_amount"
    desk.load("actions", f"{columns}\n{DAYS[1]},A,dividend,10,{DAYS[2]},11.9")
    desk.run("publish")
    # 1.90 more on 5,000,000 shares, over the ex-date's divisor of 950,000.
    assert explained(desk, DAYS[2])["points"] == {"A": 0, "B": 0, "(true-up of dividends)": 10}


def test_rounding_has_a_row_of_its_own(desk):
    start(desk, a=(100, "100.0011"), b=(100, 100))
    desk.run("publish")
    assert explained(desk, DAYS[1])["points"] == {
        "A": Decimal("0.0055"),
        "B": 0,
        "(rounding of levels)": Decimal("0.0045"),
    }


def test_carried_and_judged_prices_are_marked_and_traced(desk):
    start(desk, a=(100, None, None))
    desk.load("actions", f"ex_date,security,type,new,old\n{DAYS[1]},A,split,2,1")
    desk.decide("AB", "price", DAYS[2], "--security", "B", "--price", 104)
    desk.run("publish")
    found = explained(desk, DAYS[2])
    assert [(row["price"], row["price_basis"]) for row in found["members"]] == [
        ("50", "carried and adjusted"),
        ("104", "judged"),
    ]
    [decision] = of_kind(found, "decision")
    assert (decision["author"], decision["approver"]) == ("operations", "oversight")
    assert (decision["reason"], found["points"]["B"]) == ("judgement", 20)
    assert [row["input"] for row in of_kind(found, "actions")] == [f"split of A ex {DAYS[1]}"]
    assert [(row["input"], row["value"]) for row in of_kind(found, "prices")] == [
        (f"close of A on {DAYS[0]}", "100"),
        (f"close of B on {DAYS[2]}", "100 (set aside)"),
    ]


def test_a_corrected_input_shows_what_it_replaced_and_who_approved(desk):
    start(desk)
    desk.run("publish")
    before, file = desk.head, desk.file(close(DAYS[1], "A", 112))
    desk.run("correct", "prices", file, "--reason", "wrong venue", by="analyst")
    desk.approve_last()
    found = explained(desk, DAYS[1])
    row = of_kind(found, "prices")[0]
    assert [row[name] for name in ("value", "replaced", "author", "approver", "reason")] == [
        *("112", "110", "analyst", "oversight", "wrong venue")
    ]
    assert (row["source_file"], row["sha256"]) == (file.name, sha256(file.read_bytes()).hexdigest())
    assert found["notes"] == ["restated from 1050.00 to 1060.00 when oversight approved 1"]
    earlier = explained(desk, DAYS[1], "--known-at", before)
    assert (earlier["points"]["A"], of_kind(earlier, "prices")[0]["replaced"]) == (50, None)


def test_a_level_left_to_stand_says_so_and_the_step_has_its_row(desk):
    start(desk, extra="[corrections]\nthreshold_bp = 500")
    desk.run("publish")
    desk.correct("prices", close(DAYS[1], "A", 112))
    day, next_day = explained(desk, DAYS[1]), explained(desk, DAYS[2])
    assert day["points"] == {"A": 60, "B": 0, "(gap left standing)": -10}
    assert next_day["points"] == {"A": 40, "B": 0, "(gap left standing)": 10}
    [note] = day["notes"]
    assert "1050.00 differs from the recalculated 1060.00: correction 1" in note
    assert "above 500 bp" in note


def test_the_change_after_a_disruption_runs_from_the_last_level(desk):
    start(desk, extra="[disruption]\npublish_after = 5")
    desk.decide("AB", "disruption", DAYS[1])
    desk.decide("AB", "resumption", DAYS[2])
    desk.run("publish")
    assert explained(desk, DAYS[2])["points"] == {"A": 50, "B": 0, "(days without a level)": 50}
    assert "disruption holds this level back" in desk.run("explain", "AB", "--on", DAYS[1]).out


def test_the_rule_book_version_is_named(desk):
    start(desk)
    desk.decide("AB", "set", DAYS[2], "--key", "precision.level", "--value", "3")
    desk.run("publish")
    books = [of_kind(explained(desk, day), "rulebook")[0] for day in DAYS[1:3]]
    assert [(book["value"], book["approver"]) for book in books] == [
        ("version 1", None),
        ("version 2", "oversight"),
    ]


def test_the_base_date_has_no_change_and_other_days_are_refused(desk):
    start(desk)
    assert [row["contribution"] for row in desk.rows("explain", "AB", "--on", DAYS[0])] == ["", ""]
    assert "not published" in desk.run("explain", "AB", "--on", DAYS[1]).out
    assert "starts on" in desk.refused("explain", "AB", "--on", "2024-03-01")
    assert "no closes" in desk.refused("explain", "AB", "--on", "2024-04-01")
    desk.load("holidays", f"calendar,date\nweekdays,{DAYS[1]}")
    assert "no calculation day" in desk.refused("explain", "AB", "--on", DAYS[1])


def test_history_follows_an_action_to_its_new_day_and_out(desk):
    start(desk)
    head = "id,ex_date,security,type,amount,status\n"
    desk.load("actions", f"{head}d1,{DAYS[1]},A,dividend,1,")
    desk.correct("actions", f"{head}d1,{DAYS[2]},A,dividend,1,")
    desk.correct("actions", f"{head}d1,{DAYS[2]},A,dividend,1,withdrawn")
    rows = desk.rows("history", "actions", "d1")
    assert [(row["value"], row["replaced"], row["correction"]) for row in rows] == [
        ("amount 1", "", ""),
        ("amount 1", f"dividend of A ex {DAYS[1]}: amount 1", "1"),
        ("withdrawn", "amount 1", "2"),
    ]
    assert "name the day" in desk.refused("history", "prices", "A")
    assert "nothing of 'Z'" in desk.refused("history", "prices", "Z", "--on", DAYS[0])


def test_python_gets_the_same_as_frames(desk):
    start(desk)
    desk.run("publish")
    with Ledger(desk.db) as ledger:
        frames = projections.explain(ledger, "AB", DAYS[1])
        versions = projections.history(ledger, "prices", "A", DAYS[1])
    assert list(frames["members"].contribution) == [50, 0]
    assert (frames["summary"].level[0], list(versions.value)) == (1050, ["110"])
