"""Withholding, in `divisor`: A pays 10 and falls to 90, so NTR is 950 / (1 - net / 200)."""

import pytest

from tests.calculation.tiny import DAYS, both_formulas

TAXES = f"""
from,country,rate,type
2020-01-01,US,50%,
{DAYS[1]},US,20%,
{DAYS[2]},US,60%,
2020-01-01,US,40%,interest_on_capital
"""


@pytest.mark.parametrize(
    ("action", "rules", "level"),
    [
        ("dividend", "", "989.58"),  # The table's 20% of the ex-date: 950 / 0.96.
        ("interest_on_capital", "", "979.38"),  # Its type's 40%, though older: 950 / 0.97.
        ("dividend tax_rate=30%", "", "984.46"),  # The row's: 950 / 0.965.
        ("dividend tax_rate=30%", "withholding.US = 0", "1000.00"),
        ("dividend untaxed_fraction=50%", "", "994.76"),  # 20% on half: 950 / 0.955.
    ],
)
def test_rate_is_the_rule_books_else_the_rows_else_the_tables(tiny, action, rules, level):
    tiny.start("A 100 90", f"1 A {action} amount=10", rules=rules, variants="NTR")
    tiny.load("taxes", TAXES)
    assert tiny.levels("NTR") == level


@pytest.mark.parametrize(("switch", "level"), [("gross", "1000.00"), ("net", "984.46")])
def test_special_dividend_counts_in_price_return_gross_or_net(tiny, switch, level):
    action, rules = "1 A special_dividend amount=10 tax_rate=30%", f'special_dividends = "{switch}"'
    assert tiny.start("A 100 90", action, rules=rules).last() == {"PR": level, "GTR": "1000.00"}


@both_formulas
def test_tax_on_a_stock_dividend_is_a_negative_dividend_in_the_net_variant(tiny, formula):
    # The new shares are worth 20, and the tax is 5: 1000 / 1.025, or 500 + 500 * 100/105.
    action = "1 A stock_dividend new=1 old=4 tax_rate=25%"
    net = {"divisor": "975.61", "shares": "976.19"}[formula]
    tiny.start("A 100 80", action, formula=formula, variants="PR NTR")
    assert tiny.last() == {"PR": "1000.00", "NTR": net}
