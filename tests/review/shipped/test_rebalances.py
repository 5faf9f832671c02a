"""Each shipped rule book, published through a review."""

from decimal import Decimal

import pytest

from tests.review.shipped.exposure import ABROAD, AT_HOME, GLOBAL, exposure_scene
from tests.review.shipped.scene import Scene

BILLION = 10**9
MLPS = [f"S{number:02}" for number in range(1, 21)]


def test_weights_of_the_selection_day_become_shares_at_the_adjustment_close(tmp_path):
    scene = Scene(tmp_path, "brazil-mid-cap", "2021-05-03")
    scene.list("AB", "USD", "BR", "XNYS")
    scene.describe("AB", market_cap_usd=BILLION, free_float=1, adv_3m_usd=BILLION)
    scene.describe("AB", min_monthly_volume_6m=BILLION)
    scene.describe("A", "2021-05-14", market_cap_usd=3 * BILLION)
    scene.describe("A", "2021-05-17", market_cap_usd=9 * BILLION)
    scene.trade("AB", 10, "2021-06-01", A={"2021-05-20": 12})
    scene.run("publish")
    assert scene.held("2021-05-28") == {"A": 5, "B": 5}
    # 75% and 25% of 110, at 12 and 10.
    assert scene.held("2021-05-31") == {"A": Decimal("6.875"), "B": Decimal("2.75")}


def test_a_leaver_is_shared_out_equally_at_the_adjustment_close(tmp_path):
    scene = Scene(tmp_path, "brazil-infrastructure", "2011-11-28")
    names = ["REP", "TEF", "GOL", "TAM"]
    scene.list(names, "EUR", "ES", "XMAD")
    scene.hold(**dict.fromkeys(names, "25%"))
    scene.describe(names, market_cap_usd=BILLION)
    scene.describe(["GOL"], "2011-12-02", market_cap_usd=BILLION - 1)
    scene.act("2011-12-06,TAM,nationalisation")
    moves = {"REP": {"2011-12-08": 12}, "GOL": {"2011-12-09": 14}, "TAM": {"2011-12-07": 11}}
    scene.trade(names, 10, "2011-12-12", **moves)
    scene.run("publish")
    # REP 30 and TEF 25 each gain half of GOL's 35 and the frozen TAM's 25.
    assert scene.held("2011-12-09") == {"REP": 5, "TEF": Decimal("5.5")}
    assert scene.series("NTR")["2011-12-12"] == 115


def test_a_member_that_was_bid_for_keeps_its_frozen_value_and_trades_again(tmp_path):
    scene = Scene(tmp_path, "brazil-infrastructure", "2011-11-28")
    scene.list(["REP", "TAM"], "EUR", "ES", "XMAD")
    scene.hold(REP="50%", TAM="50%")
    scene.describe(["REP", "TAM"], market_cap_usd=BILLION)
    scene.act("2011-12-06,TAM,takeover_bid")
    scene.trade(["REP", "TAM"], 10, "2011-12-12", TAM={"2011-12-07": 20, "2011-12-12": 22})
    scene.run("publish")
    assert scene.held("2011-12-09") == {"REP": 5, "TAM": Decimal("2.5")}
    assert list(scene.series("NTR").values())[-2:] == [100, 105]


@pytest.mark.parametrize("day", ["2011-12-01", "2011-12-07"])
def test_a_member_that_was_bid_for_stays_under_the_id_that_it_has_got_since(tmp_path, day):
    scene = Scene(tmp_path, "brazil-infrastructure", "2011-11-28")
    scene.list(["REP", "TAM", "NEW"], "EUR", "ES", "XMAD")
    scene.hold(REP="50%", TAM="50%")
    scene.describe(["REP", "TAM"], market_cap_usd=BILLION)
    scene.act("2011-11-29,TAM,takeover_bid,", f"{day},TAM,rename,NEW", columns=",other")
    moves = {"TAM": {day: None}, "NEW": {"2011-11-28": None, day: 20}}
    scene.trade(["REP", "TAM", "NEW"], 10, "2011-12-12", **moves)
    scene.run("publish")
    assert scene.held("2011-12-09") == {"REP": 5, "NEW": Decimal("2.5")}


def test_a_disruption_is_counted_in_the_days_of_sao_paulo(tmp_path):
    scene = Scene(tmp_path, "brazil-mid-cap", "2022-02-17")
    scene.list(["A"], "USD", "BR", "BVMF")
    scene.hold(A=1)
    scene.trade(["A"], 10, "2022-03-08")
    scene.run("decide", scene.index, "disruption", "--effective", "2022-02-21", "--reason", "down")
    scene.run("--by", "oversight", "approve", "1")
    scene.run("publish")
    # With Carnival on 28 February and 1 March, the eighth trading day is 4 March.
    assert list(scene.series("NTR"))[1:] == ["2022-02-18", "2022-03-07", "2022-03-08"]


def test_a_successor_is_sized_on_a_day_on_which_only_london_is_shut(tmp_path):
    scene = Scene(tmp_path, "mlp-infrastructure", "2023-08-24")
    scene.list(["A", "S"], "USD", "US", "XNYS")
    scene.hold(A=1)
    scene.describe(["A", "S"], shares_outstanding=100, free_float=1)
    scene.trade(["A", "S"], 30, "2023-08-31", S={"2023-08-28": 10})
    days = "--announced", "2023-08-29", "--effective", "2023-08-31", "--reason", "too few"
    scene.run("decide", scene.index, "successor", "--successor", "S", "--by-size", *days)
    scene.run("--by", "oversight", "approve", "1")
    scene.run("publish")
    assert scene.per_cent("2023-08-31") == {"A": 75, "S": 25}


def mlp_scene(tmp_path, base_date):
    scene = Scene(tmp_path, "mlp-infrastructure", base_date)
    scene.list(MLPS, "USD", "US", "XNYS")
    scene.describe(MLPS, security_type="mlp", taxed_as="partnership", energy_logistics="true")
    scene.describe(MLPS, market_cap_usd=3 * BILLION, free_float=1, adv_3m_usd=BILLION)
    scene.describe(MLPS, quarters_since_distribution_held=1)
    return scene


def test_fixed_shares_follow_a_split_before_the_adjustment(tmp_path):
    scene = mlp_scene(tmp_path, "2023-04-24")
    scene.hold(S02="10%", S03="90%")
    scene.act("2023-05-02,S01,split,2,1", columns=",new,old")
    scene.trade(MLPS, 20, "2023-05-11", S01={"2023-05-02": 10}, S02={"2023-05-03": 40})
    scene.run("publish", "--through", "2023-05-01")
    scene.run("publish")
    # 5% of 100 million at 20. They are worth 105 million when the level is 110.
    assert scene.held("2023-05-10") == dict.fromkeys(MLPS, 250_000) | {"S01": 500_000}
    assert scene.series("PR", "divisor")["2023-05-11"] == Decimal("954545.454545")
    assert scene.series("PR")["2023-05-11"] == 110
    scene.run("verify")


def test_the_committee_sets_other_caps_for_a_review_that_stopped(tmp_path):
    scene = mlp_scene(tmp_path, "2023-04-24")
    scene.describe(MLPS[5:], "2023-04-26", general_partner="true")
    scene.trade(MLPS, 20, "2023-05-10")
    stopped = scene.attempt("publish")
    assert (stopped.code, max(scene.series("PR"))) == (1, "2023-04-25")
    # 10 + 9 + 8 + 7 + 6, and 7.5 more for each.
    assert "reach only 77.5%" in stopped.text
    scene.decide(
        scene.index, "set", "2023-04-26", "--key", "weighting.ladder.caps", "--value", "[0.2]"
    )
    scene.run("publish")
    assert scene.per_cent("2023-05-10") == dict.fromkeys(MLPS[:5], 20)


def test_levels_before_the_live_date_are_back_tested(tmp_path):
    scene = mlp_scene(tmp_path, "2020-03-05")
    scene.trade(MLPS, 20, "2020-03-06")
    scene.run("publish")
    rows = scene.rows("levels", scene.index, "--variant", "GTR")
    assert [row["back_tested"] for row in rows] == ["true", "false"]


def test_a_removal_below_twenty_calls_for_a_successor_weighted_by_size(tmp_path):
    scene = mlp_scene(tmp_path, "2023-03-01")
    scene.list(["NEW"], "USD", "US", "XNYS")
    scene.describe(["NEW"], market_cap_usd=6 * BILLION, free_float=1)
    scene.act("2023-03-08,S01,delisting")
    scene.trade([*MLPS, "NEW"], 20, "2023-03-14")
    assert "successor" in scene.run("publish", "--through", "2023-03-08").text
    terms = ("--successor", "NEW", "--by-size", "--announced", "2023-03-09")
    scene.decide(scene.index, "successor", "2023-03-13", *terms)
    scene.run("publish")
    # 6 of 19 * 3 + 6 billion.
    assert scene.per_cent("2023-03-13")["NEW"] == 9.5238


def test_five_days_of_a_rebalance_with_a_split_in_the_middle(tmp_path):
    scene = Scene(tmp_path, "global-superdividend", "2024-02-12")
    scene.list("ABC", "USD", "US", "XNYS")
    scene.hold(A="50%", B="50%")
    scene.describe("BC", market_class="developed", security_type="common", dividend_yield="8%")
    scene.describe("BC", market_cap_usd=BILLION, free_float=1, adv_3m_usd=BILLION)
    scene.act("2024-03-04,C,split,2,1", columns=",new,old")
    scene.trade("ABC", 100, "2024-03-07", B={"2024-03-05": 110}, C={"2024-03-04": 50})
    scene.run("publish", "--through", "2024-03-01")
    scene.run("publish")
    days = ("2024-02-29", "2024-03-01", "2024-03-04", "2024-03-05", "2024-03-06")
    assert [scene.per_cent(day) for day in days] == [
        {"A": 40, "B": 50, "C": 10},
        {"A": 30, "B": 50, "C": 20},
        {"A": 20, "B": 50, "C": 30},
        {"A": 10, "B": 50, "C": 40},
        {"B": 50, "C": 50},
    ]
    shares = [scene.held(day)["C"] for day in days]
    assert shares == [100_000, 200_000, 600_000, 840_000, 1_050_000]
    assert [scene.series("PR")[day] for day in days] == [100, 100, 100, 105, 105]
    scene.run("verify")


def test_a_june_review_moves_neither_weights_nor_divisor(tmp_path):
    scene = exposure_scene(tmp_path, "2024-05-27")
    scene.describe(["D01"], "2024-05-31", shares_outstanding=105_000_000, free_float="0.604")
    scene.trade([*AT_HOME, *ABROAD], 50, "2024-06-24", D01={"2024-06-10": 60})
    scene.run("publish")
    after = [
        scene.held("2024-06-21", column)["D01"] for column in ("shares", "free_float", "cap_factor")
    ]
    # 50 million of 63 million floating shares.
    assert after == [105_000_000, Decimal("0.6"), Decimal("0.7936507936507937")]
    assert scene.held("2024-06-21", "weight") == scene.held("2024-06-20", "weight")
    # 21 * 50 million shares at 50, over 1000.
    assert set(scene.series("PR", "divisor").values()) == {52_500_000}


def test_one_review_fills_both_indices(tmp_path):
    scene = exposure_scene(tmp_path, "2024-08-26")
    scene.describe(["G01"], "2024-08-30", brazil_revenue_share="56%")
    scene.describe(["G02"], "2024-08-30", brazil_revenue_share="55%")
    scene.describe(["D01"], "2024-08-30", free_float="4%")
    scene.decide(GLOBAL, "waive", "2024-08-28", "--screen", "free_float", "--security", "D01")
    scene.trade([*AT_HOME, *ABROAD], 50, "2024-09-23")
    scene.run("publish", scene.index)
    scene.run("publish")
    assert set(scene.held("2024-09-20")) == {*AT_HOME, "G01"}
    abroad = scene.per_cent("2024-09-20", GLOBAL)
    assert (set(abroad), abroad["G02"]) == (set(ABROAD[1:]), 2.5)
    assert set(scene.series("PR").values()) == {1000}
    scene.run("verify")


def test_a_successor_that_has_gone_itself_by_the_adjustment_takes_no_weight(tmp_path):
    scene = Scene(tmp_path, "brazil-mid-cap", "2021-05-03")
    scene.list("ABC", "USD", "BR", "XNYS")
    scene.describe("AB", market_cap_usd=BILLION, free_float=1, adv_3m_usd=BILLION)
    scene.describe("AB", min_monthly_volume_6m=BILLION)
    scene.act("2021-05-26,C,delisting")
    scene.trade("ABC", 10, "2021-06-01")
    scene.decide(scene.index, "successor", "2021-05-19", "--security", "B", "--successor", "C")
    scene.run("publish")
    assert scene.held("2021-05-28") == {"A": 5, "C": 5}
    assert scene.held("2021-05-31") == {"A": 10}
