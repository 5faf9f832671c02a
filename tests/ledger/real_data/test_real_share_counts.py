"""Real indices that hold their exchanges' share counts, against the official figures."""

from decimal import Decimal

from tests.ledger.real_data.test_real_indices import column


def misses(levels, folder):
    """How far each level is from the official one."""
    official = column(folder / "official.csv", "date", "level")
    assert levels.keys() == official.keys()
    return [abs(Decimal(levels[day]) - level) for day, level in official.items()]


def test_the_moex_index_matches_671_of_675_closes_through_ten_rebalances(desk, shared_data):
    folder = shared_data / "imoex"
    desk.run("import", "holidays", folder / "holidays.csv")
    desk.load_folder(folder)
    desk.run("publish")
    off = misses(desk.levels("IMOEX"), folder)
    assert (off.count(0), len(off)) == (671, 675)
    assert max(off) <= Decimal("0.15")
    desk.run("verify")


def test_the_ibovespa_is_the_net_variant_within_58_cents(desk, shared_data):
    folder = shared_data / "ibovespa"
    desk.load_folder(folder)
    desk.run("publish")
    off = misses(desk.levels("IBOV", "--variant", "NTR"), folder)
    assert len(off) == 42
    assert max(off) <= Decimal("0.58")
    # B3 reinvests interest on capital after tax, so the gross variant is not the official one.
    assert max(misses(desk.levels("IBOV", "--variant", "GTR"), folder)) > Decimal("0.58")
    desk.run("verify")
