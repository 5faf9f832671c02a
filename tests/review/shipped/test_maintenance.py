"""The shipped rule books' switches: what each does between two reviews."""

import pytest

from tests.review.shipped.scene import Scene

OLDER = [("brazil-mid-cap", "USD"), ("brazil-infrastructure", "EUR")]
EXPOSURE = "brazil-domestic-exposure"
END = "2024-04-19"


def two_shares(tmp_path, book, currency, country="BR"):
    """A and B have half of the index each from 2 April 2024."""
    scene = Scene(tmp_path, book, "2024-04-02")
    scene.list("ABC", currency, country, "XFRA")
    scene.hold(A="50%", B="50%")
    scene.load("taxes", f"from,country,rate\n2000-01-01,{country},20%")
    return scene


def published(scene, variant):
    scene.run("publish")
    return scene.series(variant)


@pytest.mark.parametrize(("book", "currency"), OLDER)
def test_a_net_dividend_buys_more_of_the_same_share(tmp_path, book, currency):
    scene = two_shares(tmp_path, book, currency)
    scene.act("2024-04-04,A,dividend,25", columns=",amount")
    scene.trade("AB", 100, END, A={"2024-04-04": 80})
    assert published(scene, "NTR")[END] == 100
    assert scene.held(END) == {"A": 0.625, "B": 0.5}


@pytest.mark.parametrize(("book", "currency"), OLDER)
def test_a_merged_member_is_frozen_and_an_insolvent_one_is_zero_without_a_close(
    tmp_path, book, currency
):
    scene = two_shares(tmp_path, book, currency)
    scene.act("2024-04-04,A,merger", "2024-04-08,B,insolvency")
    moves = {"2024-04-08": 20, "2024-04-09": None, "2024-04-10": 10}
    scene.trade("AB", 100, END, A={"2024-04-04": 110, "2024-04-05": 130}, B=moves)
    scene.run("publish", "--carry-on")
    levels = scene.series("NTR")
    assert [levels[f"2024-04-{day:02}"] for day in (5, 8, 9, 10)] == [105, 65, 55, 60]


@pytest.mark.parametrize(("book", "currency"), OLDER)
def test_a_disruption_holds_levels_back_for_eight_days(tmp_path, book, currency):
    scene = two_shares(tmp_path, book, currency)
    scene.trade("AB", 100, END)
    scene.decide(book, "disruption", "2024-04-08")
    assert list(published(scene, "NTR"))[-3:] == ["2024-04-05", "2024-04-18", END]


@pytest.mark.parametrize(
    ("book", "level"), [("global-superdividend", 100), ("mlp-infrastructure", 75)]
)
def test_us_dividends_bear_tax_unless_the_rule_book_exempts_them(tmp_path, book, level):
    scene = two_shares(tmp_path, book, "USD", "US")
    scene.act("2024-04-04,A,dividend,62.5", "2024-04-04,B,dividend,62.5", columns=",amount")
    scene.trade("AB", 100, END, A={"2024-04-04": "37.5"}, B={"2024-04-04": "37.5"})
    # With 20% tax, 37.5 of the 50 that are left.
    assert published(scene, "NTR")[END] == level


@pytest.mark.parametrize("book", ["global-superdividend", "mlp-infrastructure", EXPOSURE])
def test_a_delisted_member_leaves_to_the_others(tmp_path, book):
    scene = two_shares(tmp_path, book, "BRL" if book == EXPOSURE else "USD")
    scene.act("2024-04-04,A,delisting")
    scene.trade("AB", 100, END, B={"2024-04-05": 110})
    levels = published(scene, "PR")
    assert (levels[END] * 10, scene.per_cent(END)) == (levels["2024-04-02"] * 11, {"B": 100})


@pytest.mark.parametrize(("book", "currency"), OLDER)
def test_capital_measures_change_the_shares_and_not_the_level(tmp_path, book, currency):
    scene = two_shares(tmp_path, book, currency)
    measures = ["2024-04-04,A,rights,1,1,56,4", "2024-04-04,B,capital_reduction,1,4,,"]
    scene.act(*measures, "2024-04-08,B,split,2,1,,", columns=",new,old,price,amount")
    scene.trade("AB", 100, END, A={"2024-04-04": 80}, B={"2024-04-04": 400, "2024-04-08": 200})
    assert set(published(scene, "NTR").values()) == {100}
    # The right is worth (100 - 56 - 4) / 2.
    assert scene.held(END) == {"A": 0.625, "B": 0.25}


@pytest.mark.parametrize(("book", "currency"), OLDER)
def test_a_successor_takes_the_weight_of_a_frozen_member(tmp_path, book, currency):
    scene = two_shares(tmp_path, book, currency)
    scene.act("2024-04-04,A,merger")
    scene.trade("ABC", 100, END, A={"2024-04-04": 120, "2024-04-05": None})
    scene.decide(book, "successor", "2024-04-10", "--security", "A", "--successor", "C")
    assert published(scene, "NTR")[END] == 110
    assert scene.per_cent(END) == {"B": 45.4545, "C": 54.5455}


def test_an_extraordinary_rebalance_is_refused_where_the_guideline_has_none(tmp_path):
    scene = two_shares(tmp_path, "global-superdividend", "USD")
    order = ("decide", scene.index, "rebalance", "--effective", END, "--reason", "judgement")
    assert "allows no extraordinary rebalance" in scene.refused(*order)


@pytest.mark.parametrize(
    ("book", "kind", "enough", "too_late"),
    [
        ("mlp-infrastructure", ("remove", "--security", "A"), "2024-04-17", "2024-04-18"),
        ("global-superdividend", ("remove", "--security", "A"), "2024-04-17", "2024-04-18"),
        (EXPOSURE, ("remove", "--security", "A"), "2024-04-15", "2024-04-16"),
        (EXPOSURE, ("set", "--key", "weighting.cap", "--value", "9%"), "2024-03-20", "2024-03-21"),
    ],
)
def test_short_notice_is_a_deviation(tmp_path, book, kind, enough, too_late):
    scene = two_shares(tmp_path, book, "USD")
    order = ("decide", book, *kind, "--effective", END, "--reason", "judgement", "--announced")
    assert "deviation" not in scene.run(*order, enough).text
    assert "deviation" in scene.run(*order, too_late).text


def test_a_special_dividend_counts_net_in_the_price_variant(tmp_path):
    scene = two_shares(tmp_path, EXPOSURE, "BRL")
    scene.act("2024-04-04,A,special_dividend,50", columns=",amount")
    scene.trade("AB", 100, END, A={"2024-04-04": 50})
    # 150 of the 160 that are left after 40 net.
    assert published(scene, "PR")[END] == 937.5


def test_the_franked_part_of_a_dividend_bears_no_tax(tmp_path):
    scene = two_shares(tmp_path, EXPOSURE, "BRL", "AU")
    scene.act("2024-04-04,A,dividend,50,80%", columns=",amount,untaxed_fraction")
    scene.trade("AB", 100, END, A={"2024-04-04": 52})
    # The tax is 20% of 10, so a fall of 48 leaves the level where it was.
    assert published(scene, "NTR")[END] == 1000


def test_a_spin_off_that_does_not_qualify_leaves_after_two_days(tmp_path):
    scene = two_shares(tmp_path, EXPOSURE, "BRL")
    scene.act("2024-04-04,A,spin_off,C,1,1", columns=",other,new,old")
    child = {"2024-04-02": None, "2024-04-04": 20}
    scene.trade("ABC", 100, END, A={"2024-04-04": 80}, C=child)
    assert set(published(scene, "PR").values()) == {1000}
    assert (scene.per_cent("2024-04-04")["C"], set(scene.held("2024-04-05"))) == (10, {"A", "B"})


@pytest.mark.parametrize(("size", "members"), [(150_000_001, {"B", "C"}), (150_000_000, {"B"})])
def test_an_eligible_acquirer_replaces_its_target(tmp_path, size, members):
    scene = two_shares(tmp_path, EXPOSURE, "BRL")
    scene.describe("C", security_type="common", listing_country="BR", b3_collateral="true")
    scene.describe("C", market_cap_usd=size, free_float=1)
    scene.act("2024-04-04,A,merger,C,1,1", columns=",other,new,old")
    scene.trade("ABC", 100, END)
    scene.run("publish")
    assert set(scene.held(END)) == members


def test_a_share_change_above_a_tenth_comes_in_next_month(tmp_path):
    scene = Scene(tmp_path, EXPOSURE, "2024-04-22")
    scene.list("AB", "BRL", "BR", "BVMF")
    start = "date,security,shares\n2024-04-22,A,1000\n2024-04-22,B,1000"
    scene.load("composition", start, "--index", EXPOSURE)
    scene.act("2024-04-24,A,share_change,1101", "2024-04-24,B,share_change,1100", columns=",amount")
    scene.trade("AB", 100, "2024-05-02")
    scene.run("publish")
    assert scene.held("2024-04-30") == {"A": 1000, "B": 1000}
    assert scene.held("2024-05-02") == {"A": 1101, "B": 1000}


def test_a_japanese_dividend_is_trued_up_in_index_points(tmp_path):
    scene = two_shares(tmp_path, EXPOSURE, "BRL", "JP")
    scene.act(
        "2024-04-04,A,dividend,,2024-04-10,5", columns=",amount,confirmed_on,confirmed_amount"
    )
    scene.trade("AB", 100, END)
    levels = published(scene, "NTR")
    # The unknown amount counts as 0; 4 net on half of the index are 20 points.
    assert (levels["2024-04-09"], levels["2024-04-10"]) == (1000, 1020)
