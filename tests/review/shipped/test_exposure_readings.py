"""Where the exposure indices' guide meets spin-offs, mergers and late news."""

from decimal import Decimal

import pytest

from tests.review.shipped.exposure import ABROAD, AT_HOME, DAY, exposure_scene, exposure_world
from tests.review.world import MILLION, per_cent, rule_of

NAMES = [*AT_HOME, *ABROAD]


def test_a_foreign_company_qualifies_by_its_assets_too():
    world = exposure_world().add("X", country="LU", brazil_revenue_share="0.4")
    assert rule_of(world.review(DAY), "X") == "screens.brazilian"
    world.change(DAY, "X", brazil_asset_share="0.5")
    assert rule_of(world.review(DAY), "X") == "selection.split"


@pytest.mark.parametrize(
    ("ex_date", "rule"), [("2024-07-10", "in"), ("2024-08-12", "screens.traded_value")]
)
def test_a_spin_off_has_the_fast_track_as_a_member(ex_date, rule):
    world = exposure_world().add("KID", adv_3m_usd=None, min_monthly_volume_6m=None)
    world.action(ex_date, "D001", "spin_off", other="KID", new=1, old=1)
    world.change(DAY, "KID", adv_3m_usd=5 * MILLION, min_monthly_volume_6m=250_000)
    world.close(DAY, "KID", 10)
    assert rule_of(world.review(DAY, ["D001", "KID"]), "KID") == rule


def test_an_acquirer_that_is_in_both_indices_keeps_its_side():
    world = exposure_world().add("X", brazil_revenue_share="0.3")
    february = world.review("2024-02-29")
    world.change(DAY, "X", brazil_revenue_share="0.52")
    review = world.review(DAY, ["X"], earlier=[february], partner=["X"])
    assert "X" in review.leavers


@pytest.mark.parametrize("count", [200 * MILLION, None])
def test_weights_take_an_older_market_cap_to_the_weighting_days_close(count):
    world = exposure_world()
    world.fixing("2024-01-02", "USD", "BRL", 2)
    world.change("2024-01-02", "D001", market_cap_usd=1000 * MILLION)
    if count:
        world.change("2024-01-02", "D001", shares_outstanding=count)
    world.close("2024-01-02", "D001", 10)
    world.close(DAY, "D001", 20)
    # Half the index goes by size, of which D001 has 2 parts in 21, and half equally.
    assert per_cent(world.review(DAY), 4)["D001"] == round(100 / 21 + 2.5, 4)


def scene_with(tmp_path, *rows, columns, through="2024-02-01", **moves):
    scene = exposure_scene(tmp_path, "2024-01-15")
    scene.act(*rows, columns=columns)
    scene.trade(NAMES, 100, through, **moves)
    return scene


def test_a_dividend_that_is_announced_after_its_ex_date_counts_as_zero(tmp_path):
    row = "2024-01-17,D01,dividend,21,0,2024-01-18"
    columns = ",amount,tax_rate,announced"
    scene = scene_with(tmp_path, row, columns=columns, through="2024-01-17", D01={"2024-01-17": 79})
    assert "was announced late and counts as 0" in scene.run("publish").text
    assert scene.series("NTR")["2024-01-17"] == 990  # 21% of one member in 21


def test_a_share_change_waits_for_three_trading_days_of_notice(tmp_path):
    rows = [f"2024-01-{day},D{day - 28:02},share_change,120000000" for day in (29, 30)]
    scene = scene_with(tmp_path, *rows, columns=",amount", through="2024-03-01")
    scene.run("publish")
    counts = [scene.held(day) for day in ("2024-02-01", "2024-03-01")]
    millions = [[held[name] / MILLION for name in ("D01", "D02")] for held in counts]
    assert millions == [[120, 100], [120, 120]]


def test_an_acquirer_brings_in_no_second_line_of_a_company(tmp_path):
    row = "2024-01-17,D01,merger,G01,1,1"
    scene = scene_with(tmp_path, row, columns=",other,new,old", through="2024-01-17")
    scene.describe(["G01", "D02"], "2024-01-16", company="C")
    scene.run("publish")
    assert scene.per_cent("2024-01-17") == dict.fromkeys(AT_HOME[1:], Decimal(5))
