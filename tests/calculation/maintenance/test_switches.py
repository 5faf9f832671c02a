"""Where guidelines differ, the rule book's `actions` table decides."""

from decimal import Decimal

import pytest

from tests.calculation.tiny import COUNTS, DAYS, SOURCED, both_formulas

FREEZE = 'actions.extraordinary = "freeze"'
THRESHOLD = 'actions.share_change_threshold = "10%"'
SCREENS = """
    reviews.yearly = { months = [12], adjustment = { day = "last business day" } }
    screens.price = { field = "price", at_least = 50 }
"""


@pytest.mark.parametrize(
    ("rules", "event", "levels"),
    [
        ("", "delisting", "1000.00 1100.00"),  # A leaves at 100, and B is the index.
        ("", "takeover_bid", "1100.00 1200.00"),
        (FREEZE, "takeover_bid", "1100.00 1150.00"),  # A stays at the event day's 120.
        (FREEZE, "merger other=B new=1 old=1", "1100.00 1150.00"),
        (FREEZE, "nationalisation price=60", "800.00 850.00"),
    ],
)
def test_extraordinary_event_removes_or_freezes(tiny, rules, event, levels):
    tiny.start("A 100 120 130; B 100 100 110", f"1 A {event}", formula="shares", rules=rules)
    assert tiny.levels() == levels


def test_frozen_price_lasts_until_the_composition_is_next_set(tiny):
    tiny.start("A 100 120 125 150", "1 A takeover_bid", formula="shares", rules=FREEZE)
    tiny.compose(2, "weight; A,50%; B,50%")
    assert tiny.levels() == "1100.00 1100.00 1210.00"  # 550 / 125 shares of A gain 25 each.


@pytest.mark.parametrize(
    ("until", "members"), [("next-composition", ["A", "B"]), ("next-ordinary-adjustment", ["B"])]
)
def test_frozen_member_may_have_to_leave_at_the_ordinary_adjustment(tiny, until, members):
    rules = f"""{FREEZE}
        actions.frozen_until = "{until}"
        reviews.yearly.months = [2]
        reviews.yearly.selection = {{ day = "adjustment day", offset = -3 }}
        reviews.yearly.adjustment = {{ day = "first Friday" }}
    """
    tiny.start("A 100 100 120 130 140", "2 A takeover_bid", formula="shares", rules=rules)
    assert tiny.levels() == "1000.00 1100.00 1100.00 1100.00"
    assert list(tiny.members(4)) == members


@pytest.mark.parametrize(
    ("switch", "levels"),
    [
        ("carry", "600.00 600.00 550.00"),
        ("zero-without-close", "600.00 500.00 550.00"),
        ("remove", "1000.00 1000.00 1000.00"),
    ],
)
def test_insolvent_member(tiny, switch, levels):
    rules = f'actions.insolvency = "{switch}"'
    tiny.start("A 100 20 - 10", "1 A insolvency", formula="shares", rules=rules)
    assert tiny.levels() == levels


def test_insolvent_member_stays_at_zero_when_it_is_delisted(tiny):
    rules = f'{FREEZE}\nactions.insolvency = "zero-without-close"'
    tiny.start("A 100 20 - -", "1 A insolvency; 3 A delisting", formula="shares", rules=rules)
    assert tiny.levels() == "600.00 500.00 500.00"


@pytest.mark.parametrize(
    ("switch", "least", "last"),
    [
        ("stay", 50, "1025.00"),
        ("leave", 30, "1000.00"),
        ("stay-if-eligible", 50, "1000.00"),
        ("stay-if-eligible", 30, "1025.00"),
    ],
)
def test_spin_off_stays_or_leaves_after_two_days_of_trading(tiny, switch, least, last):
    rules = f'actions.spin_offs = "{switch}"' + SCREENS.replace("50", str(least))
    action = "1 A spin_off other=C new=1 old=2 price=40"
    tiny.start("A 100 80 80 80 80; C - - 44 40 50", action, rules=rules)
    assert tiny.levels() == f"1000.00 1010.00 1000.00 {last}"


def test_spin_off_days_counts_the_days_of_trading(tiny):
    rules = 'actions.spin_offs = "leave"\nactions.spin_off_days = 1'
    tiny.start("A 100 80 80; C - 40 50", "1 A spin_off other=C new=1 old=2", rules=rules)
    assert (tiny.levels(), list(tiny.members(1))) == ("1000.00 1000.00", ["A", "B"])


@pytest.mark.parametrize(
    ("switch", "closes", "members", "level"),
    [
        ("ignore", "50 55", {"B": 1000}, "1000.00"),
        ("replace-if-eligible", "50 55", {"B": 1000, "C": 2000}, "1050.00"),
        ("replace-if-eligible", "49 55", {"B": 1000}, "1000.00"),
    ],
)
def test_eligible_outsider_may_replace_its_target(tiny, switch, closes, members, level):
    rules = f'actions.outside_acquirer = "{switch}"{SCREENS}'
    tiny.start(f"A 100; C {closes}", "1 A merger other=C new=2 old=1", COUNTS, rules=rules)
    assert (tiny.levels(), tiny.members(1)) == (level, members)


@pytest.mark.parametrize(
    ("change", "shares"),
    [
        ("share_change amount=1101", [1000, 1101]),
        ("share_change amount=1100", [1000, 1000]),
        ("share_change amount=1050 cause=merger", [1050, 1050]),
        ("buyback new=1 old=5 price=100", [1000, 800]),
        ("share_change amount=1500; 2 A split new=2 old=1", [2000, 3000]),
    ],
)
def test_share_change_above_the_threshold_waits_for_the_next_month(tiny, change, shares):
    tiny.start("A 100 - - -", f"1 A {change}", COUNTS, rules=THRESHOLD)
    assert [tiny.members(day)["A"] for day in (2, 3)] == shares
    assert tiny.levels() == "1000.00 1000.00 1000.00"


def test_waiting_share_change_follows_a_rename(tiny):
    actions = "1 A share_change amount=1500; 2 A rename other=C; 3 C split new=2 old=1"
    tiny.start("A 100; C - - 100 50", actions, COUNTS, rules=THRESHOLD)
    assert tiny.members(3) == {"B": 1000, "C": 3000}


def test_waiting_share_change_lapses_when_weights_replace_the_counts(tiny):
    tiny.start("A 100 - - -", "1 A share_change amount=1500", COUNTS, rules=THRESHOLD)
    tiny.compose(2, "weight; A,25%; B,75%")
    assert tiny.members(3) == {"A": 500, "B": 1500}


def test_unknown_amount_counts_as_zero_and_is_never_restated(tiny):
    assert tiny.start("A 100 90", "1 A dividend amount=").levels() == "950.00"
    tiny.actions(f"1 A dividend amount= confirmed_on={DAYS[2]} confirmed_amount=10")
    tiny.closes("2,A,90")
    assert (tiny.levels(), tiny.findings()) == ("950.00 950.00", [(1, "amount", "A")])
    assert tiny.desk.rows("corrections") == []


def test_unknown_amount_can_stop_publication(tiny):
    tiny.start("A 100 90", "1 A dividend amount=", rules='actions.unknown_amount = "stop"')
    assert "has no amount" in tiny.stop()[0]


@both_formulas
def test_estimate_is_trued_up_in_index_points_with_no_restatement(tiny, formula):
    # The missing 5 on 5,000,000 shares over a divisor of 975,000; or on 5 shares.
    first, trued = {"divisor": ("974.36", "1000.00"), "shares": ("973.68", "998.68")}[formula]
    rules = 'actions.true_up_countries = ["JP", "KR"]'
    tiny.start("A 100 90", "1 A dividend amount=5", listed="A,USD,JP", formula=formula, rules=rules)
    assert tiny.levels() == first
    tiny.actions(f"1 A dividend amount=5 confirmed_on={DAYS[3]} confirmed_amount=10")
    tiny.closes("2,A,90; 3,A,90")
    assert tiny.levels() == f"{first} {first} {trued}"
    assert tiny.last()["PR"] == "950.00"
    assert tiny.desk.rows("restatements", "X") == []


def test_precision_rounds_a_close_in_its_own_currency_and_a_fixing_as_quoted(tiny):
    rules = "precision = { price = 1, fx = 2, shares = 3, level = 4 }"
    tiny.start("A 300.04 300.05", listed="A,BRL,BR", formula="shares", rules=rules)
    tiny.fixings("0,USD,BRL,6.995")
    assert tiny.members(0)["A"] == Decimal("11.667")  # 500 / (300 / 7)
    assert tiny.levels() == "1000.1810"  # 500 + 11.667 * 300.1 / 7


def test_precision_rounds_factors_and_the_divisor(tiny):
    rules = "precision = { free_float = 1, cap_factor = 2, divisor = 1 }"
    tiny.start("A 100 100", members="shares,free_float,cap_factor; A,1000,0.45,0.125", rules=rules)
    assert (tiny.levels(), tiny.desk.rows("levels", "X")[0]["divisor"]) == ("1000.00", "6.5")


def test_ranked_source_of_fixings_wins(tiny):
    tiny.start("A 100 100", listed="A,EUR,DE", rules='fx.sources = ["second", "first"]')
    tiny.fixings("0,EUR,USD,1,first; 1,EUR,USD,1.1,first; 1,EUR,USD,1.2,second", SOURCED)
    assert tiny.levels() == "1100.00"


@pytest.mark.parametrize("closes", ["A 100 120; C - - 130", "A 100; C - 120 130"])
def test_bid_on_the_day_of_a_rename_freezes_the_close_under_either_id(tiny, closes):
    actions = "1 A takeover_bid; 1 A rename other=C"
    tiny.start(closes, actions, rules='actions.extraordinary = "freeze"')
    assert tiny.levels() == "1100.00 1100.00"


@both_formulas
def test_dividend_in_a_frozen_members_shares_counts_at_their_market_price(tiny, formula):
    actions = "1 B takeover_bid; 2 B split new=2 old=1; 3 A spin_off other=B new=1 old=5"
    rules = '[actions]\nextraordinary = "freeze"'
    tiny.start("A 100 100 100 90; B 100 100 50 50", actions, formula=formula, rules=rules)
    assert tiny.levels() == "1000.00 1000.00 1000.00"
