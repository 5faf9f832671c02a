"""Every term of an action or a composition counts, or the import says that it does not."""

import pytest

from tests.calculation.tiny import COUNTS, DAYS, action_file, both_formulas


@both_formulas
@pytest.mark.parametrize(
    ("action", "level"),
    [
        ("merger amount=120", "1100.00"),
        ("merger amount=70 other=B new=1 old=2", "1100.00"),  # 70 and half of 100
        ("nationalisation amount=60", "800.00"),
    ],
)
def test_amount_of_a_removal_is_paid_in_cash(tiny, formula, action, level):
    assert tiny.start("A 100 -", f"1 A {action}", formula=formula).levels() == level


def test_cash_beside_shares_that_have_no_price_is_a_finding(tiny):
    tiny.start("A 100 -", "1 A merger amount=70 other=Z new=1 old=2")
    assert (tiny.levels(), tiny.findings()) == ("1000.00", [(1, "acquirer", "A")])


@pytest.mark.parametrize("kind", ["dividend", "special_dividend", "stock_dividend"])
def test_dividend_in_another_companys_shares_gives_those_shares(tiny, kind):
    tiny.start("A 100 80; C 40 40", f"1 A {kind} other=C new=1 old=2", COUNTS)
    assert (tiny.levels(), tiny.members(1)) == ("1000.00", {"A": 1000, "B": 1000, "C": 500})


def test_spin_off_counts_at_its_price_and_not_at_an_earlier_close(tiny):
    tiny.start("A 100 70; C 20 -", "1 A spin_off other=C new=1 old=1 price=30")
    assert tiny.levels() == "1000.00"


def test_price_weighted_member_has_a_factor(tiny):
    tiny.start("A 1000 1100", members="cap_factor; A,0.1; B,1", formula="price-weighted")
    assert tiny.levels() == "1050.00"


@pytest.mark.parametrize(("confirmed", "levels"), [(1, "1000.00"), (2, "974.36 1000.00")])
def test_dividend_is_trued_up_on_the_day_it_is_confirmed(tiny, confirmed, levels):
    action = f"1 A dividend amount=5 confirmed_on={DAYS[confirmed]} confirmed_amount=10"
    tiny.start("A 100" + " 90" * confirmed, action, rules='actions.true_up_countries = ["US"]')
    assert tiny.levels() == levels


@pytest.mark.parametrize(
    ("actions", "warning"),
    [
        ("1 A split new=2 old=1 amount=5", "'amount' of the split of A"),
        ("1 A dividend amount=5 new=1 old=10", "the ratio of the dividend of A"),
        ("1 A dividend amount=5 other=B new=1 old=10", "'other' of the dividend of A"),
        ("1 A merger amount=5 price=120", "keep one of the two"),
        ("1 A takeover_bid amount=120", "count at under 'price'"),
        ("1 A rights new=1 old=2", "give the subscription 'price'"),
        ("1 A buyback new=1 old=9 price=120 free_float=0.5", "in a share_change"),
        ("1 A spin_off amount=5 tax_rate=10%", "'tax_rate' of the spin_off of A"),
        ("1 A rename other=C; 2 A dividend amount=5", "write C"),
        ("1 A rename other=B; 1 B rename other=C; 1 B dividend amount=5", "takes it up, write A"),
    ],
)
def test_import_warns_of_what_does_not_count(tiny, actions, warning):
    tiny.start("A 100; C - -")
    said = tiny.desk.run("import", "actions", tiny.desk.file(action_file(actions))).text
    assert warning in " ".join(said.split())


def test_import_is_quiet_where_every_term_counts(tiny):
    tiny.start("A 100; C 10")
    actions = "1 A dividend other=C new=1 old=9; 2 A merger other=B new=1 old=2 amount=5"
    said = tiny.desk.run("import", "actions", tiny.desk.file(action_file(actions))).text
    assert "warning" not in said
