"""Which close and which fixing count, and where an index starts."""

import pytest

from tests.calculation.tiny import COUNTS, SOURCED


@pytest.mark.parametrize(
    ("fixings", "level"),
    [
        ("1,CHF,USD,1.2; 1,USD,CHF,0.5", "1100.00"),  # Direct before inverse.
        ("1,USD,CHF,0.5; 1,EUR,CHF,1; 1,EUR,USD,1.4", "1500.00"),  # Inverse before a cross.
        ("1,EUR,CHF,1; 1,EUR,USD,1.4", "1200.00"),  # A new cross before an old fixing.
        ("0,EUR,CHF,1; 1,EUR,USD,1.4", "1000.00"),  # A cross is as old as its older leg.
    ],
)
def test_route_with_the_newest_oldest_fixing_counts(tiny, fixings, level):
    tiny.start("A 100 100", listed="A,CHF,CH").fixings(f"0,CHF,USD,1; {fixings}")
    assert tiny.levels() == level


@pytest.mark.parametrize("step", [1, -1])
def test_row_order_does_not_choose_among_unranked_sources(tiny, step):
    rows = ["0,EUR,USD,1,bank", "1,EUR,USD,1.1,bank", "1,EUR,USD,1.2,street"]
    tiny.start("A 100 100", listed="A,EUR,DE").fixings(";".join(rows[::step]), SOURCED)
    assert tiny.levels() == "1050.00"


def test_base_divisor_takes_over_a_running_index(tiny):
    book = tiny.rulebook().replace("base_level = 1000", "base_divisor = 160")
    tiny.rulebook = lambda: book
    assert tiny.start("A 100 116", members=COUNTS).levels() == "1350.00"
    assert tiny.desk.rows("levels", "X")[0]["level"] == "1250.00"


def test_exact_tie_rounds_up_though_a_quotient_is_endless(tiny):
    # 5 shares become 5/6 of that, and 5 * 5/6 * 6/5 * 0.3 is exactly 1.5.
    splits = "1 A split new=5 old=6; 1 A split new=6 old=5; 1 A split new=3 old=10"
    tiny.start("A 100 -", splits, formula="shares", rules="precision.shares = 0")
    assert tiny.members(1)["A"] == 2


def test_indicative_price_is_fixed_in_the_currency_of_the_spin_off(tiny):
    action = "1 A spin_off other=C new=1 old=2 price=40"
    tiny.start("A 100 80 80; C - - -", action, listed="C,EUR,DE")
    tiny.fixings("0,EUR,USD,2; 2,EUR,USD,2.2")
    assert (tiny.levels(), tiny.members(2, "price")["C"]) == ("1000.00 1010.00", 20)


@pytest.mark.parametrize("formula", ["shares", "divisor"])
@pytest.mark.parametrize("action", ["dividend amount=5", "buyback new=1 old=10 price=40"])
def test_a_spin_off_that_counts_as_zero_goes_no_lower(tiny, formula, action):
    actions = f"1 A spin_off other=C new=1 old=1; 2 C {action}"
    tiny.start("A 100 60 60 60; C - - - 40", actions, formula=formula)
    assert tiny.levels("PR") == "800.00 800.00 1000.00"
