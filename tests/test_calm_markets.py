"""A few calm markets. `scripts/simulate --calm` searches many more."""

import pytest

from scripts.simulation import calm


@pytest.mark.parametrize("seed", range(6))
def test_a_calm_market_keeps_its_level_and_every_size(seed, tmp_path):
    calm.run(seed, tmp_path)
