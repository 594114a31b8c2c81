import numpy as np
import pytest
from exact import spreads, tiny_diffusion

import im_cli
from im_cli.spread.estimate.simulation import Simulation


@pytest.mark.parametrize("model", ["ic", "wc", "lt"])
@pytest.mark.parametrize("max_hop", [1, 2, None])
def test_gains_agree_with_enumeration(model, max_hop):
    for seed in range(6):
        diffusion, rng = tiny_diffusion(seed, model, nodes=7, arcs=11), np.random.default_rng(seed)
        seeds = rng.permutation(7)[:4].astype(np.int32)
        truth = np.diff(spreads(diffusion, [seeds[:n] for n in range(5)], max_hop))
        found = Simulation(diffusion, max_hop).gains(seeds, 40_000, rng)
        assert found == pytest.approx(truth, abs=0.03)


def test_gains_are_not_those_of_the_sample_that_chose_the_seeds(shared):
    solution = im_cli.solve("facebook", 50, p=0.1, memory_mb=16)
    assert min(solution.gains) >= 0
    assert sum(solution.gains) == pytest.approx(solution.spread, abs=4 * solution.std / 200**0.5)
    first_ten = im_cli.estimate_spread("facebook", solution.seeds[:10], p=0.1, simulations=4000)
    assert sum(solution.gains[10:]) == pytest.approx(solution.spread - first_ten.spread, abs=4)
