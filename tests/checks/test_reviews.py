"""The checks of a review, which selects on day 1, weights on day 3 and comes in on day 6."""

import pytest

from ledger.review.record import summarised
from tests.calculation.test_pending import start, until

RISING = "101 102 103 104 105 106 107 108 109 110"


@pytest.mark.parametrize(
    ("rules", "closes", "found"),
    [
        ("", {}, []),
        ("checks.stale_days = 2", {"E": until(1)}, [(3, "stopped", "E")]),
        ("", {"E": until(2, "100", "20")}, [(3, "size", "E")]),
        ('selection = { count = 6, rank_by = "market_cap_usd" }', {}, [(3, "count", "")]),
    ],
)
def test_finding_goes_out_with_the_weighting_day(tiny, rules, closes, found):
    start(tiny, "weights", rules=rules, **({"E": until(10)} | closes))
    tiny.reference("shares_outstanding,free_float", "0,E,1000,1")
    assert [finding for finding in tiny.findings() if finding[0] <= 3] == found


def test_split_on_record_explains_a_candidates_jump(tiny):
    start(tiny, "weights", "2 E split new=5 old=1", E=until(2, "100", "20"))
    tiny.reference("shares_outstanding,free_float", "0,E,1000,1")
    assert tiny.findings() == []


def test_old_reference_data_is_named_once_for_each_field(tiny):
    start(tiny, "weights", E=until(10))
    tiny.load("reference", "date,security,shares_outstanding\n2020-01-31,E,1000")
    assert tiny.findings() == [(3, "reference", "")]
    assert "shares_outstanding of E dates from 2020-01-31" in tiny.desk.run("findings", "X").out


def test_two_selected_securities_with_one_history(tiny):
    rows = (f"2024-01-{day},{name},{70 + day}" for day in (22, 23, 24, 25, 26) for name in "CD")
    start(tiny, "weights", C=RISING, D=RISING)
    tiny.load("prices", "\n".join(["date,security,close", *rows]))
    assert tiny.findings() == [(3, "twins", "C")]


def test_changed_weights_become_one_line_after_the_changed_members():
    weights = [f"May: S{size} would have had weight 0.0{size}, not 0.01" for size in range(2, 7)]
    assert summarised([*weights, "May: B would have been selected"]) == [
        "May: B would have been selected",
        "May: S6 would have had weight 0.06, not 0.01 (500.0 bp), the largest of 5 such changes",
    ]


def test_fixing_that_gives_a_joiner_its_size(tiny):
    start(tiny, "weights", E=until(10))
    tiny.desk.correct("securities", "security,currency\nE,EUR")
    tiny.reference("shares_outstanding", "0,E,1000")
    tiny.fixings("0,EUR,USD,1.08; 3,EUR,USD,108")
    assert tiny.findings()[0] == (3, "fixing", "")
