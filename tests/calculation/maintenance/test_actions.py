"""One action on A, which is half of the index, while B stays at 100."""

from decimal import Decimal

import pytest

from tests.calculation.tiny import COUNTS, DAYS, action_file, both_formulas

SPLIT, DIVIDEND = "1 A split new=2 old=1", "1 A dividend amount=10"
SPIN_OFF = "1 A spin_off other=C new=1 old=2"

# The actions, the closes, and the levels of PR and GTR on the last day.
CASES = {
    "special dividend": ("1 A special_dividend amount=20", "A 100 80", 1000, 1000),
    "interest on capital": ("1 A interest_on_capital amount=10", "A 100 90", 950, 1000),
    "split then dividend": (f"{SPLIT}; {DIVIDEND}", "A 100 45", 950, 1000),
    "dividend then split": (f"{DIVIDEND}; {SPLIT}", "A 100 45", 950, 1000),
    "split without a close": (SPLIT, "A 100 -", 1000, 1000),
    "two splits": ("1 A split new=1 old=10; 1 A split new=20 old=1", "A 100 50", 1000, 1000),
    "rights": ("1 A rights new=1 old=1 price=60", "A 100 80", 1000, 1000),
    "buyback": ("1 A buyback new=1 old=5 price=120", "A 100 95", 1000, 1000),
    "spin-off": (SPIN_OFF, "A 100 80; C - 40", 1000, 1000),
    "spin-off with a price": (f"{SPIN_OFF} price=40", "A 100 80; C - -", 1000, 1000),
    "spin-off that trades first": (SPIN_OFF, "A 100 -; C - 40", 1000, 1000),
    "spin-off in cash": ("1 A spin_off amount=20", "A 100 80", 1000, 1000),
    "treasury": ("1 A treasury_stock_dividend new=1 old=4", "A 100 80", 900, 1000),
    "delisting at 0": ("1 A delisting price=0", "A 100 -", 500, 500),
    "nationalisation at 60": ("1 A nationalisation price=60", "A 100 -", 800, 800),
}


@both_formulas
@pytest.mark.parametrize("case", CASES)
def test_worked_case(tiny, formula, case):
    actions, closes, price_return, gross = CASES[case]
    levels = tiny.start(closes, actions, formula=formula).last()
    assert levels == {"PR": f"{price_return}.00", "GTR": f"{gross}.00"}


@pytest.mark.parametrize(("formula", "net"), [("shares", "983.87"), ("divisor", "984.46")])
def test_dividend_is_reinvested_in_the_payer_or_across_the_index(tiny, formula, net):
    # 500 + 5 * 100/93 * 90, or 950 / 0.965.
    tiny.start("A 100 90", f"{DIVIDEND} tax_rate=30%", formula=formula, variants="PR NTR GTR")
    assert tiny.last() == {"PR": "950.00", "NTR": net, "GTR": "1000.00"}


@both_formulas
def test_ex_date_on_an_index_holiday_is_not_lost(tiny, formula):
    tiny.load("holidays", f"calendar,date\nOWN,{DAYS[1]}")
    assert tiny.start("A 100 - 90", DIVIDEND, formula=formula, calendar="OWN").levels() == "1000.00"


@both_formulas
@pytest.mark.parametrize("action", ["rights new=1 old=1 price=120", "buyback new=1 old=5 price=90"])
def test_offer_that_nobody_would_take_changes_nothing(tiny, formula, action):
    assert tiny.start("A 100 100", f"1 A {action}", formula=formula).levels() == "1000.00"
    assert tiny.members(1) == tiny.members(0)


@both_formulas
def test_dividend_in_another_currency_is_converted(tiny, formula):
    tiny.start("A 100 91", f"{DIVIDEND} currency=USD", listed="A,CHF,CH", formula=formula)
    tiny.fixings("0,USD,CHF,0.90")
    assert tiny.levels() == "1000.00"


def test_dividend_in_pounds_comes_off_a_price_in_pence(tiny):
    tiny.start("A 8000 7200", "1 A dividend amount=8 currency=GBP", listed="A,GBX,GB")
    tiny.fixings("0,GBP,USD,1.25")
    assert tiny.last() == {"PR": "950.00", "GTR": "1000.00"}
    assert tiny.members(0) == {"A": 5_000_000, "B": 5_000_000}


def test_merger_gives_the_acquirer_shares_net_of_both_factors(tiny):
    # A's 1000 * 0.4 become 200 units of B, which are 400 shares at a factor of 0.5.
    members = "shares,free_float,cap_factor; A,1000,0.8,0.5; B,1000,0.5,1"
    tiny.start("A 100 -; B 100 110", "1 A merger other=B new=1 old=2", members)
    assert (tiny.levels(), tiny.members(1)) == ("1100.00", {"B": 1400})


def test_merger_with_a_new_float_keeps_the_value_of_both(tiny):
    tiny.start("A 100 -", "1 A merger other=B new=1 old=1 free_float=0.8", COUNTS)
    assert (tiny.members(1), tiny.members(1, "free_float")) == ({"B": 2500}, {"B": Decimal("0.8")})


def test_leaving_prices_are_all_booked_before_the_proceeds_are_spread(tiny):
    members = "weight; A,25%; B,50%; C,25%"
    actions = "1 A delisting price=0; 1 C merger price=120"
    tiny.start("A 100 -; C 100 -", actions, members, formula="shares")
    assert (tiny.levels(), tiny.members(1)) == ("800.00", {"B": 8})


def test_share_change_applies_to_share_counts_only(tiny):
    tiny.start("A 100 110 110", "1 A share_change amount=3000; 2 A share_change amount=9", COUNTS)
    tiny.compose(1, "weight; A,50%; B,50%")
    assert tiny.levels() == "1075.00 1075.00"
    assert tiny.members(2)["A"] == Decimal("1954.545455")  # 430,000 / 2 / 110


def test_price_weighted_divisor_absorbs_a_split(tiny):
    tiny.start("A 100 53", SPLIT, "shares; A,1; B,1", formula="price-weighted")
    assert tiny.levels() == "1020.00"  # 153 / 0.15


@both_formulas
def test_renamed_member_carries_its_price_until_it_trades(tiny, formula):
    tiny.start("A 100; C - - 110", "1 A rename other=C", formula=formula)
    assert (tiny.levels(), list(tiny.members(2))) == ("1000.00 1050.00", ["B", "C"])


@both_formulas
@pytest.mark.parametrize("under", ["A", "C"])
def test_split_on_the_day_of_a_rename_counts_under_either_id(tiny, formula, under):
    actions = f"1 A rename other=C; 1 {under} split new=1 old=10"
    assert tiny.start("A 100; C - - 1100", actions, formula=formula).levels() == "1000.00 1050.00"


@both_formulas
def test_shares_of_a_listed_company_follow_its_split_of_that_day(tiny, formula):
    tiny.start("A 100 80; C 40 20", f"{SPIN_OFF}; 1 C split new=2 old=1", formula=formula)
    assert tiny.levels() == "1000.00"


def test_shares_of_a_listed_company_go_ex_in_their_own_currency(tiny):
    tiny.start("A 100 80; C 20 10", f"{SPIN_OFF}; 1 C spin_off amount=10", listed="C,EUR,DE")
    tiny.fixings("0,EUR,USD,2")
    assert tiny.levels() == "1000.00"


def test_ticker_that_passes_to_another_company_follows_its_dates(tiny):
    tiny.start("A 100; C 7")
    changes = f"A,USD,OLD,\nA,USD,NEW,{DAYS[2]}\nC,USD,CCC,\nC,USD,OLD,{DAYS[3]}"
    tiny.load("securities", f"security,currency,ticker,from\n{changes}")
    tiny.closes("1,OLD,102; 2,NEW,104; 3,NEW,106; 3,OLD,8; 1,B,100; 2,B,100; 3,B,100")
    tiny.actions("3 OLD dividend amount=1")
    assert tiny.levels() == "1010.00 1020.00 1030.00"


def test_announced_action_waits_for_its_ex_date_and_can_be_amended(tiny):
    tiny.start("A 100 100", f"2 A dividend amount=5 id=d announced={DAYS[0]}")
    assert tiny.levels() == "1000.00"
    tiny.actions("3 A dividend amount=10 id=d")
    tiny.desk.approve_last()
    tiny.closes("2,A,100; 3,A,90")
    assert tiny.levels() == "1000.00 1000.00 1000.00"


@both_formulas
def test_cancelled_action_is_as_if_never_recorded(tiny, formula):
    split = "1 A split new=1 old=3"
    assert tiny.start("A 100 100", split, formula=formula).levels() == "666.67"
    tiny.desk.correct("actions", action_file(f"{split} status=cancelled"))
    assert (tiny.levels(), tiny.members(1)) == ("1000.00", tiny.members(0))
