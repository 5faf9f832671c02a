import pytest

from ledger.errors import CannotCalculate
from ledger.review.timing.implementation import plan_of
from ledger.review.timing.schedule import base_review
from tests.review.shipped.scene import Scene
from tests.review.world import BILLION, World, candidate, per_cent, rule_of

DAY = "2011-12-02"
MEMBERS = {"CCRO3": "0.5", "REP": "0.3", "TEF": "0.2"}


@pytest.fixture
def world():
    world = World("brazil-infrastructure", market_cap_usd=2 * BILLION)
    return world.add("CCRO3").add("REP").add("TEF")


def test_a_member_stays_at_one_billion_and_leaves_below_it(world):
    world.change(DAY, "REP", market_cap_usd=BILLION).change(DAY, "TEF", market_cap_usd=BILLION - 1)
    assert world.review(DAY, MEMBERS).leavers == ["TEF"]


def test_a_leavers_weight_goes_to_the_others_in_equal_parts(world):
    review = world.change(DAY, "TEF", market_cap_usd=1).review(DAY, MEMBERS)
    assert per_cent(review) == {"CCRO3": 60, "REP": 40}
    assert plan_of(review, world.pricing).method == "drift"


def test_nobody_joins_or_returns(world):
    review = world.add("ITUB").add("OTHER").review(DAY, MEMBERS)
    assert candidate(review, "ITUB").reason == "selection.list: has left for good"
    assert candidate(review, "OTHER").reason == "selection.list: is not named"


def test_a_frozen_member_leaves_unless_it_was_only_bid_for_and_still_qualifies(world):
    world.action("2011-06-01", "CCRO3", "takeover_bid")
    world.action("2011-06-01", "REP", "delisting")
    world.action("2011-06-01", "TEF", "takeover_bid")
    world.change(DAY, "TEF", market_cap_usd=BILLION - 1)
    assert world.review(DAY, MEMBERS, frozen=MEMBERS).leavers == ["REP", "TEF"]


def test_a_member_without_a_market_cap_stops_the_review(world):
    world.change("2011-06-01", "TEF", market_cap_usd="unset")
    (dates,) = world.schedule("2011-12-01", "2011-12-31")
    with pytest.raises(CannotCalculate, match="TEF lacks market_cap_usd"):
        world.review(dates, MEMBERS)
    assert "would stop a real review" in world.review(DAY, MEMBERS).notes[0]
    world.decide("waive", "2011-12-01", screen="size", security="TEF")
    assert world.review(dates, MEMBERS).leavers == []


def test_an_insolvent_member_is_zero_only_when_its_own_exchange_trades(tmp_path):
    scene = Scene(tmp_path, "brazil-infrastructure", "2011-11-10")
    scene.list(["A", "B"], "EUR", "BR", "BVMF")
    scene.hold(A="50%", B="50%")
    scene.act("2011-11-11,A,insolvency")
    # Sao Paulo is shut on the 15th.
    scene.trade(["A", "B"], 10, "2011-11-16", A={"2011-11-11": 2, "2011-11-15": None})
    scene.run("publish")
    assert list(scene.series("NTR").values()) == [100, 60, 60, 60, 50]


def test_a_successor_stays_and_a_spin_off_leaves(world):
    world.add("HEIR").add("CHILD").action(
        "2011-06-01", "REP", "spin_off", other="CHILD", new=1, old=1
    )
    assert world.review(DAY, ["REP", "HEIR", "CHILD"]).leavers == ["CHILD"]


def test_the_list_is_matched_by_isin_id_or_ticker_and_follows_renames(world):
    world.add("1", isin="BRCPFEACNOR0").add("CPFE3").add("2", ticker="GOL").add("NEW")
    world.action("2011-06-01", "TEF", "rename", other="NEW")
    review = world.review(DAY)
    assert per_cent(review) == dict.fromkeys(["1", "2", "CCRO3", "NEW", "REP"], 20)
    assert "MRVE3" in review.notes[0]


def test_the_index_does_not_start_without_all_seventeen(world):
    with pytest.raises(CannotCalculate, match="ticker or ISIN of MRVE3, PDGR3"):
        world.review(base_review(world.pricing.rules))


def test_the_first_members_need_no_market_cap():
    world = World("brazil-infrastructure")
    for key in world.pricing.rules.first.selection.list:
        world.add(key)
    world.change("2010-01-01", "GOL", market_cap_usd=1)
    first = world.review(base_review(world.pricing.rules))
    assert list(per_cent(first).values()) == [5.882353] * 17
    assert rule_of(world.review("2010-11-29"), "GOL") == "screens.size"


@pytest.mark.parametrize(
    ("terms", "events", "weights"),
    [
        (("--security", "TAM"), [], {"REP": 50, "TEF": 30, "HEIR": 20}),
        # HEIR's half leaves REP 25, TEF 15 and TAM 10, which goes to the three in equal parts.
        (("--weight", "0.5"), [], {"REP": 28.3333, "TEF": 18.3333, "HEIR": 53.3333}),
        (("--security", "TAM"), ["2011-12-08,HEIR,merger"], {"REP": 60, "TEF": 40}),
    ],
)
def test_a_successor_named_after_the_selection_stays_unless_it_has_gone(
    tmp_path, terms, events, weights
):
    scene = Scene(tmp_path, "brazil-infrastructure", "2011-11-28")
    names = ["REP", "TEF", "TAM", "HEIR"]
    scene.list(names, "EUR", "ES", "XMAD")
    scene.hold(REP="50%", TEF="30%", TAM="20%")
    scene.describe(names, market_cap_usd=BILLION)
    scene.act("2011-11-30,TAM,merger", *events)
    scene.trade(names, 10, "2011-12-12")
    scene.decide(scene.index, "successor", "2011-12-06", "--successor", "HEIR", *terms)
    scene.run("publish")
    assert scene.per_cent("2011-12-09") == weights
