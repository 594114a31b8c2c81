import itertools

import numpy as np
import pytest
from exact import diffusion_of, size_distributions, tiny_diffusion
from helpers import graph_of

from im_cli.spread.audience import SPREAD, Audience
from im_cli.spread.estimate.paired_estimates import PairedSampler
from im_cli.spread.estimate.simulation import Simulation

WORLDS = 20_000


def arrays(sets):
    return [np.array(seeds, np.int32) for seeds in sets]


@pytest.mark.parametrize("max_hop", [None, 2])
@pytest.mark.parametrize("model", ["ic", "lt", "sir"])
def test_each_set_has_its_exact_mean_and_variance(model, max_hop):
    diffusion = tiny_diffusion(3, model, nodes=5, arcs=9)
    sets = [s for size in (1, 2, 3) for s in itertools.combinations(range(5), size)]
    masses, sizes = size_distributions(diffusion, sets, max_hop), np.arange(6)
    means = np.tile(masses @ sizes, 3)  # Three times over, to need more than one word.
    variances = np.tile(masses @ sizes**2, 3) - means**2
    sampler = PairedSampler(Simulation(diffusion, max_hop), arrays(3 * sets))
    found = sampler.sample(WORLDS, np.random.default_rng(0))
    assert (abs(found.mean[:, SPREAD] - means) <= 4.5 * (variances / WORLDS + 1e-12) ** 0.5).all()
    assert found.variance[:, SPREAD] == pytest.approx(variances, rel=0.1, abs=0.005)


@pytest.mark.parametrize(
    "model", [{"model": "wc"}, {"model": "threshold", "threshold": (0.1, 0.7)}]
)
def test_values_groups_and_acceptance_count_as_for_one_set(model):
    rng = np.random.default_rng(0)
    diffusion = diffusion_of(graph_of(rng.integers(12, size=(30, 2)), 12), **model)
    groups = np.arange(12, dtype=np.int32) % 3
    audience = Audience(rng.random(12) * (groups > 0), rng.random(12), groups, ("a", "b", "c"))
    sets = arrays([[7], [7, 2], [11, 0, 5], [0, 2, 7, 9]])
    found = PairedSampler(Simulation(diffusion, None, audience), sets).sample(WORLDS, rng)
    for row, seeds in enumerate(sets):
        alone = Simulation(diffusion, None, audience).sample(seeds, WORLDS, rng)
        error = (2 * alone.variance / WORLDS) ** 0.5
        assert (abs(found.mean[row] - alone.mean) <= 4.5 * error).all()


def test_all_sets_meet_the_same_worlds():
    diffusion = diffusion_of(graph_of(np.random.default_rng(0).integers(80, size=(300, 2)), 80))
    prefixes = arrays(range(size) for size in range(1, 81))
    found = PairedSampler(Simulation(diffusion, 3), prefixes).sample(3, np.random.default_rng(0))
    assert (np.diff(found.mean[:, SPREAD]) >= 0).all()
