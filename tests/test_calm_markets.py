"""A few calm markets. `scripts/simulate --calm` searches many more."""

import pytest

from scripts.simulation.calm import scenario


@pytest.mark.parametrize("seed", range(6))
def test_a_calm_market_keeps_its_level_and_every_size(seed, tmp_path):
    scenario.run(seed, tmp_path)
