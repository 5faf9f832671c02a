"""The two indices that share a universe, with enough members on each side for their caps."""

from tests.review.shipped.scene import Scene
from tests.review.world import BILLION, MILLION, World

DAY = "2024-08-30"
AT_HOME, ABROAD = ([f"{side}{number:02}" for number in range(1, 22)] for side in "DG")
GLOBAL = "brazil-global-exposure"


def exposure_world(side="domestic", at_home=20, abroad=20):
    world = World(
        f"brazil-{side}-exposure",
        currency="BRL",
        country="BR",
        exchange="BVMF",
        security_type="common",
        b3_collateral=True,
        free_float="0.5",
        market_cap_usd=BILLION,
        adv_3m_usd=10 * MILLION,
        min_monthly_volume_6m=MILLION,
        brazil_revenue_share="0.8",
        revenue_ttm=100,
    )
    world.add_many("D", at_home)
    world.add_many("G", abroad, brazil_revenue_share="0.2")
    return world


def exposure_scene(tmp_path, base_date):
    scene = Scene(tmp_path, "brazil-domestic-exposure", base_date)
    scene.run("define", GLOBAL, "--base-date", base_date)
    names = [*AT_HOME, *ABROAD]
    scene.list(names, "BRL", "BR", "BVMF")
    scene.load("fx", "date,base,quote,rate\n2024-01-02,USD,BRL,5")
    scene.describe(names, security_type="common", b3_collateral="true", revenue_ttm=100)
    scene.describe(names, shares_outstanding=100_000_000, free_float="0.5")
    scene.describe(names, adv_3m_usd=BILLION, min_monthly_volume_6m=BILLION)
    scene.describe(AT_HOME, brazil_revenue_share="80%")
    scene.describe(ABROAD, brazil_revenue_share="20%")
    return scene
