"""Every eligible company is in exactly one of the two indices that share a universe."""

import pytest

from ledger.errors import CannotCalculate
from tests.review.shipped.exposure import (
    ABROAD,
    AT_HOME,
    DAY,
    GLOBAL,
    exposure_scene,
    exposure_world,
)


def hold(scene, index, names):
    rows = [f"{scene.base_date},{name},{1 / len(names):.6f}" for name in names]
    scene.load("composition", "\n".join(["date,security,weight", *rows]), "--index", index)


def test_members_imported_on_the_selection_day_keep_their_sides(tmp_path):
    scene = exposure_scene(tmp_path, DAY)
    scene.describe(["D01"], DAY, brazil_revenue_share="47%")
    scene.describe(["G01"], DAY, brazil_revenue_share="52%")
    hold(scene, scene.index, AT_HOME)
    hold(scene, GLOBAL, ABROAD)
    scene.trade([*AT_HOME, *ABROAD], 50, "2024-09-20")
    scene.run("publish")
    assert sorted(scene.held("2024-09-20")) == AT_HOME
    assert sorted(scene.held("2024-09-20", index=GLOBAL)) == ABROAD


def test_the_first_review_leaves_the_other_index_its_imported_members(tmp_path):
    scene = exposure_scene(tmp_path, "2024-08-01")
    scene.describe(["D01"], "2024-08-01", brazil_revenue_share="47%")
    hold(scene, scene.index, AT_HOME)
    scene.trade([*AT_HOME, *ABROAD], 50, "2024-08-01")
    scene.run("publish")
    assert sorted(scene.held("2024-08-01", index=GLOBAL)) == ABROAD


def test_a_change_in_one_index_stops_the_review_until_it_is_made_in_both(tmp_path):
    scene = exposure_scene(tmp_path, "2024-08-26")
    scene.describe(["G01"], DAY, brazil_revenue_share="53%")
    scene.trade([*AT_HOME, *ABROAD], 50, "2024-09-20")
    change = ("set", "2024-08-28", "--key", "selection.split.lower_keeps", "--value", "52%")
    scene.decide(scene.index, *change)
    stopped = scene.attempt("publish")
    assert stopped.code == 1
    assert "differ in selection.split.lower_keeps" in stopped.err
    scene.decide(GLOBAL, *change)
    scene.run("publish")
    assert sorted(scene.held("2024-09-20")) == [*AT_HOME, "G01"]
    assert sorted(scene.held("2024-09-20", index=GLOBAL)) == ABROAD[1:]
    scene.run("verify")


def test_a_change_that_reaches_behind_a_review_is_made_in_one_index_after_the_other(tmp_path):
    scene = exposure_scene(tmp_path, "2024-08-26")
    scene.trade([*AT_HOME, *ABROAD], 50, "2024-09-20")
    scene.run("publish")
    for index in (scene.index, GLOBAL):
        scene.decide(index, "set", "2024-08-28", "--key", "selection.minimum", "--value", "19")
        scene.run("verify")
    assert len(scene.rows("review", GLOBAL, "--on", DAY)) == len(AT_HOME) + len(ABROAD)


def review_beside(kind, effective, **terms):
    """A review of the one index, after a decision on the other."""
    other = exposure_world("global")
    other.decide(kind, effective, **terms)
    return exposure_world().review(DAY, partner_rules=other.pricing.rules)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("screens.size.members.above", "1"),
        ("selection.minimum", "19"),
        ("share_classes.margin", "0.3"),
        ("fields.brazil_asset_share.default", "0"),
        ("reviews.semi-annual.months", "[4, 10]"),
    ],
)
def test_the_key_in_which_the_two_differ_is_named(key, value):
    with pytest.raises(CannotCalculate, match=f"differ in {key}, so"):
        review_beside("set", DAY, key=key, value=value)


@pytest.mark.parametrize(
    ("effective", "key", "value"),
    [(DAY, "weighting.cap", "0.09"), ("2024-08-31", "selection.minimum", "19")],
)
def test_other_weights_or_a_later_change_stop_nothing(effective, key, value):
    assert len(review_beside("set", effective, key=key, value=value).selected) == 20


def test_an_index_that_has_ended_need_not_agree():
    world, other = exposure_world(), exposure_world("global")
    other.decide("terminate", "2024-08-29")
    world.decide("set", DAY, key="selection.minimum", value="19")
    assert len(world.review(DAY, partner_rules=other.pricing.rules).selected) == 20
