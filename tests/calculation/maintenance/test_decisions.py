"""Committee decisions that act on the calculation."""

from decimal import Decimal

import pytest

from tests.calculation.tiny import DAYS, SOURCED, both_formulas


@both_formulas
@pytest.mark.parametrize(("terms", "level"), [("", "1100.00"), ("--price 60", "880.00")])
def test_removed_member_leaves_at_its_last_close_or_the_committees_price(
    tiny, formula, terms, level
):
    tiny.start("A 100 50; B 100 110", formula=formula).decide(1, f"remove --security A {terms}")
    assert (tiny.levels(), list(tiny.members(1))) == (level, ["B"])


@both_formulas
@pytest.mark.parametrize(
    ("terms", "level"),
    [("--security A", "1050.00"), ("--security A --weight 0.2", "1020.00")],
)
def test_successor_inherits_a_weight_or_is_given_one(tiny, formula, terms, level):
    tiny.start("A 100 50; C 20 22", formula=formula).decide(1, f"successor --successor C {terms}")
    assert tiny.levels() == level


def test_successor_inherits_from_a_member_that_is_delisted_that_day(tiny):
    tiny.start("A 100; C 20 22", "1 A delisting price=80", formula="shares")
    tiny.decide(1, "successor --security A --successor C")
    assert (tiny.levels(), tiny.members(1)) == ("940.00", {"B": 5, "C": 20})


def test_successor_by_size_takes_its_part_of_the_free_float_cap_before_the_announcement(tiny):
    # On day 0 C is worth 20 * 2500 * 0.5, a fifth of what B and C are worth together.
    tiny.start("A 100; C 20 25 25 30", formula="shares")
    tiny.reference("shares_outstanding,free_float", "0,B,1000,1; 0,C,2500,0.5")
    tiny.decide(3, f"successor --security A --successor C --by-size --announced {DAYS[1]}")
    assert (tiny.levels(), tiny.members(3)) == ("1000.00 1000.00 1040.00", {"B": 8, "C": 8})


@pytest.mark.parametrize(
    ("action", "closes", "rules", "weight"),
    [
        ("2 A rename other=D", "A 100 100; D - - 100 100", "", "0.2"),
        ("2 A spin_off other=D new=1 old=1", "A 100 100 60 60; D - - 40 40", "", "0.2"),
        ("2 A merger other=B new=1 old=1", "A 100 100", "", "0.2"),
        ("2 A merger other=B new=1 old=1", "A 100 100", 'actions.extraordinary = "freeze"', "0.2"),
        ("1 A merger other=B new=1 old=1", "A 100", 'actions.extraordinary = "freeze"', "0.2"),
        ("1 A insolvency", "A 100", 'actions.insolvency = "zero-without-close"', "0.25"),
    ],
)
def test_successor_by_size_counts_each_company_once(tiny, action, closes, rules, weight):
    tiny.start(f"{closes}; C 100 100 100 100", action, rules=rules)
    tiny.reference("shares_outstanding,free_float", "0,A,1000,1; 0,B,3000,1; 0,C,1000,1")
    tiny.decide(3, f"successor --successor C --by-size --announced {DAYS[2]}")
    tiny.ledger.publish()
    assert round(tiny.members(3, "weight")["C"], 6) == Decimal(weight)


def test_successors_of_one_open_each_get_their_weight(tiny):
    tiny.start("A 100 100; C 100 100; D 100 100; E 100 100", formula="shares")
    tiny.decide(1, "successor --successor C --weight 0.1")
    tiny.decide(1, "successor --successor D --weight 0.4")
    tiny.decide(1, "successor --security A --successor E")
    assert tiny.levels() == "1000.00"
    assert tiny.members(1) == {"B": 2.5, "C": 1, "D": 4, "E": 2.5}


@pytest.mark.parametrize("price", ["", " price=40"])
def test_member_that_is_removed_as_it_spins_off_counts_once(tiny, price):
    tiny.start("A 100 60; C - 40", f"1 A spin_off other=C new=1 old=1{price}")
    tiny.decide(1, "remove --security A")
    assert tiny.levels() == "1000.00"


def test_member_that_is_removed_before_it_or_its_spin_off_has_traded_counts_once(tiny):
    tiny.start("A 100 - - 60; C - - - 40", "1 A spin_off other=C new=1 old=1")
    tiny.decide(2, "remove --security A")
    assert tiny.levels() == "1000.00 1000.00 1000.00"


def test_successors_cannot_take_the_whole_index(tiny):
    tiny.start("A 100 100; C 100 100; D 100 100")
    tiny.decide(1, "successor --successor C --weight 0.6")
    tiny.decide(1, "successor --successor D --weight 0.4")
    assert "have weights of 1.0 together" in tiny.stop()[0]


def test_weight_of_a_successor_is_warned_of_in_a_price_weighted_index(tiny):
    tiny.start("A 100 100; C 100 100", members="shares; A,1; B,1", formula="price-weighted")
    terms = ["--successor", "C", "--weight", "0.1", "--effective", DAYS[1], "--reason", "judged"]
    assert "C joins with one share" in tiny.desk.attempt("decide", "X", "successor", *terms).text


def test_price_by_judgement_stands_in_for_the_close(tiny):
    tiny.start("A 100 50 50 110").decide(1, f"price --security A --price 90 --until {DAYS[2]}")
    assert tiny.levels() == "950.00 950.00 1050.00"


def test_disregarded_close_leaves_the_one_before(tiny):
    tiny.start("A 100 102 7 104").decide(2, "disregard --security A")
    assert tiny.levels() == "1010.00 1010.00 1020.00"


def test_disregarded_action_does_not_apply(tiny):
    tiny.start("A 100 100", "1 A split new=2 old=1 id=s").decide(1, "disregard --action s")
    assert tiny.levels() == "1000.00"


def test_disregarded_fixing_leaves_the_one_before(tiny):
    tiny.start("A 100 100 100", listed="A,EUR,DE").fixings(
        "0,EUR,USD,1; 1,EUR,USD,9; 2,EUR,USD,1.1"
    )
    tiny.decide(1, "disregard --pair USD/EUR")
    assert tiny.levels() == "1000.00 1050.00"


def test_committee_chooses_among_exchange_rates(tiny):
    tiny.start("A 100 100 100", listed="A,EUR,DE", rules='fx.sources = ["bank"]')
    tiny.fixings("0,EUR,USD,1,bank; 1,EUR,USD,1.1,bank; 1,EUR,USD,1.2,street", SOURCED)
    tiny.fixings("2,EUR,USD,1.1,bank; 2,EUR,USD,1.2,street", SOURCED)
    tiny.decide(1, f"exchange-rate --source street --pair EUR/USD --until {DAYS[1]}")
    assert tiny.levels() == "1100.00 1050.00"


@pytest.mark.parametrize(
    ("formula", "terms", "levels"),
    [
        ("shares", "--price-factor 0.8", "1000.00 1050.00"),  # 6.25 shares gain 8.
        ("divisor", "--price-factor 0.8", "1000.00 1044.44"),  # 940 / 0.9
        ("shares", "--price-factor 0.8 --shares-factor 1.25", "1000.00 1050.00"),
        ("divisor", "--price-factor 0.8 --shares-factor 1.25", "1000.00 1050.00"),
        ("divisor", "--shares-factor 3", "1000.00 910.00"),  # (15 * 88 + 500) / 2
    ],
)
def test_adjustment_by_hand_keeps_the_level(tiny, formula, terms, levels):
    tiny.start("A 100 - 88", formula=formula).decide(1, f"adjust --security A {terms}")
    assert tiny.levels() == levels


def test_earlier_days_keep_the_rule_book_that_was_in_force(tiny):
    actions = "1 A dividend amount=20; 2 B dividend amount=20"
    book = {"formula": "shares", "variants": "NTR"}
    tiny.start("A 100 80 80; B 100 100 80", actions, rules="withholding.US = 1", **book)
    amended = tiny.desk.file(tiny.rulebook(rules="withholding.US = 0", **book), ".toml")
    tiny.decide(2, f"amend --rulebook {amended}")
    assert tiny.levels("NTR") == "900.00 900.00"


def test_set_changes_one_key_from_a_day_on(tiny):
    tiny.start("A 100 101 101").decide(2, "set --key precision.level --value 3")
    assert tiny.levels() == "1005.00 1005.000"


def test_nothing_follows_termination(tiny):
    tiny.start("A 100 102 104 106").decide(2, "terminate")
    assert tiny.levels() == "1010.00 1020.00"
    assert "nothing follows" in tiny.refused(3, "remove --security A")


def test_decision_counts_only_once_a_second_person_approves(tiny):
    desk = tiny.start("A 100 102").desk
    terms = ["--security", "A", "--effective", DAYS[1], "--reason", "fraud"]
    desk.run("decide", "X", "remove", *terms, by="committee")
    assert "committee" in desk.refused("approve", 1, by="committee")
    assert tiny.levels() == "1010.00"
    desk.run("reject", 1, "--reason", "unproven", by="oversight")
    assert "already rejected" in desk.refused("approve", 1, by="oversight")
    [row] = desk.rows("decisions")
    found = [row[name] for name in ("status", "proposer", "settled_by", "reason")]
    assert found == ["rejected", "committee", "oversight", "fraud"]


def test_decision_that_reaches_into_published_days_is_a_correction(tiny):
    desk = tiny.start("A 100 102 104").desk
    assert tiny.levels() == "1010.00 1020.00"
    tiny.decide(2, "remove --security A")
    assert [row["kind"] for row in desk.rows("corrections")] == ["decision: remove"]
    restated = desk.rows("restatements", "X", "--variant", "PR")
    assert [(row["date"], row["old"], row["new"]) for row in restated] == [
        (DAYS[2], "1020.00", "1010.00")
    ]
    desk.run("verify")


def test_revoked_decision_is_as_if_never_taken(tiny):
    tiny.start("A 100 102").decide(1, "remove --security A")
    assert tiny.levels() == "1000.00"
    tiny.decide(1, "revoke --decision 1")
    assert tiny.levels() == "1010.00"
    tiny.desk.run("verify")


def test_short_notice_is_recorded_as_a_deviation(tiny):
    tiny.start("A 100", rules='notice = { decisions = "2 trading days", rule_changes = "30 days" }')
    friday = f"--announced {DAYS[4]}"
    tiny.decide(5, f"remove --security A {friday}")
    tiny.decide(6, f"adjust --security B --shares-factor 2 {friday}")
    tiny.decide(6, f"set --key precision.level --value 3 {friday}")
    tiny.decide(5, f"price --security B --price 90 {friday}")
    assert [row["deviations"] for row in tiny.desk.rows("decisions")] == [
        "notice of 1 trading days, where the rule book asks for 2",
        "",
        "notice of 4 days, where the rule book asks for 30",
        "",
    ]


def test_proposal_warns_of_a_leaver_that_is_no_member_and_a_successor_that_is_one(tiny):
    tiny.start("A 100 100; C 20 20").levels()
    terms = ["--security", "C", "--successor", "B", "--effective", DAYS[2], "--reason", "merged"]
    said = tiny.desk.run("decide", "X", "successor", *terms).err
    assert "C is no member" in said
    assert "B is a member already" in said


def test_decision_that_makes_no_sense_is_refused(tiny):
    tiny.start("A 100 100; C 20 20").levels()
    for text, words in {
        "remove": "needs its security",
        "remove --security Z": "unknown security 'Z'",
        "price --security A --price 0": "above 0",
        "waive --screen size": "no screen 'size'",
        "set --key precision.levl --value 3": "did you mean 'level'",
        "set --key currency --value EUR": "currency",
        "disregard --action nothing": "no action",
        "exchange-rate --source nobody": "no fixing",
        "resumption": "no market disruption",
        "rebalance": "no reviews",
    }.items():
        assert words in tiny.refused(2, text), text


@pytest.mark.parametrize(("days", "unpublished"), [(0, 0), (8, 8)])
def test_disruption_holds_levels_back_and_then_marks_them(tiny, days, unpublished):
    closes = "A 100 102" + " -" * 9 + " 110; B 100 100" + " -" * 9 + " 100"
    tiny.start(closes, rules=f"disruption.publish_after = {days}", variants="GTR")
    tiny.decide(2, "disruption")
    tiny.decide(11, "resumption")
    tiny.desk.run("publish")
    rows = [(row["date"], row["level"], row["disrupted"]) for row in tiny.desk.rows("levels", "X")]
    marked = [(day, "1010.00", "true") for day in DAYS[2 + unpublished : 11]]
    assert rows[1:] == [(DAYS[1], "1010.00", "false"), *marked, (DAYS[11], "1050.00", "false")]
    tiny.desk.run("verify")
