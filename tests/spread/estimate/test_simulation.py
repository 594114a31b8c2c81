import math

import numpy as np
import pytest
from exact import diffusion_of, size_distributions, tiny_diffusion
from helpers import estimate, graph_of
from scipy import stats

from im_cli.errors import InputError
from im_cli.runtime.threads import using_jobs
from im_cli.spread.estimate.samples import Estimate
from im_cli.spread.estimate.simulation import Simulation


def run(diffusion, seeds, simulations, max_hop=None, seed=0):
    seeds = np.array(seeds, np.int32)
    return estimate(diffusion, seeds, simulations, max_hop, np.random.default_rng(seed))


@pytest.mark.parametrize("model", ["ic", "wc", "lt"])
@pytest.mark.parametrize("max_hop", [1, 2, None])
def test_mean_and_deviation_agree_with_enumeration(model, max_hop):
    for seed in range(15):
        diffusion, seeds = tiny_diffusion(seed, model), [0, 3][: 1 + seed % 2]
        (masses,) = size_distributions(diffusion, [seeds], max_hop)
        sizes = np.arange(len(masses))
        mean = masses @ sizes
        variance, fourth = (masses @ (sizes - mean) ** power for power in (2, 4))
        found = run(diffusion, seeds, 100_001, max_hop, seed)
        assert abs(found.spread - mean) <= 4.5 * math.sqrt(variance / 1e5) + 1e-9
        assert abs(found.std**2 - variance) <= 4.5 * math.sqrt(fourth / 1e5) + 1e-9


@pytest.mark.parametrize("model", ["ic", "wc", "lt"])
def test_sizes_have_the_exact_distribution(model):
    diffusion = tiny_diffusion(3, model, arcs=12)
    (masses,) = size_distributions(diffusion, [[0, 1]])
    sizes = (
        Simulation(diffusion).sizes(np.tile([0, 1], (50_000, 1)), 1, np.random.default_rng(1)).mean
    )
    observed = np.bincount(sizes.astype(int), minlength=len(masses))
    assert not observed[masses == 0].any()
    assert stats.chisquare(observed[masses > 0], 50_000 * masses[masses > 0]).pvalue > 1e-3


@pytest.mark.parametrize(("p", "max_hop", "size"), [(0, None, 1), (1, None, 5), (1, 2, 4)])
def test_certain_outcomes_have_no_error(p, max_hop, size):
    graph = graph_of([(0, 1), (0, 2), (1, 3), (2, 3), (3, 4), (5, 0)], nodes=7)
    found = run(diffusion_of(graph, "ic", p=p), [0], 1000, max_hop)
    assert found == Estimate(size, 0, (size, size), 1000)


@pytest.mark.parametrize("model", ["ic", "wc", "lt"])
def test_sinks_and_graphs_without_edges(model):
    for edges in ([(0, 1), (0, 2)], []):
        assert run(diffusion_of(graph_of(edges, nodes=4), model), [1, 3], 100).spread == 2


@pytest.mark.parametrize("p", [1e-7, 0.01, 0.6, 0.9])
def test_a_hub_of_very_high_degree_is_binomial(p):
    leaves, runs = 100_000, 200_000 if p < 1e-3 else 600
    star = graph_of((0, leaf) for leaf in range(1, leaves + 1))
    found = run(diffusion_of(star, "ic", p=p), [0], runs)
    deviation = math.sqrt(leaves * p * (1 - p))
    assert abs(found.spread - 1 - leaves * p) < 4 * deviation / math.sqrt(runs)
    assert found.std == pytest.approx(deviation, rel=0.12)


def test_each_edge_of_a_row_has_its_own_probability():
    # Behind the i-th edge hang 2^i nodes, so a cascade's size spells out which edges were live.
    chances = [0.02, 0.3, 0.6, 0.7, 0.0, 1.0]
    edges, weights = [], []
    for index, chance in enumerate(chances):
        gate = 2**index
        edges += [(0, gate), *((gate, node) for node in range(gate + 1, 2 * gate))]
        weights += [chance] + [1.0] * (gate - 1)
    diffusion = diffusion_of(graph_of(edges, weights=weights), "ic", p="weights")
    sizes = Simulation(diffusion).sizes(np.zeros((200_000, 1)), 1, np.random.default_rng(0)).mean
    expected = np.array(
        [math.prod(c if n >> i & 1 else 1 - c for i, c in enumerate(chances)) for n in range(64)]
    )
    observed = np.bincount(sizes.astype(int) - 1, minlength=64)
    assert not observed[expected == 0].any()
    assert stats.chisquare(observed[expected > 0], 200_000 * expected[expected > 0]).pvalue > 1e-3


@pytest.mark.parametrize("model", ["wc", "lt"])
def test_threads_and_seed_order_change_nothing(model):
    diffusion = tiny_diffusion(1, model)
    with using_jobs(1):
        alone = run(diffusion, [0, 2], 100_000)
    with using_jobs(3):
        assert run(diffusion, [2, 0], 100_000) == alone
    assert run(diffusion, [0, 2], 100_000, seed=1) != alone


@pytest.mark.parametrize("count", [2, 30, 51, 64, 1001, 50_000])
def test_the_interval_is_students(count):
    expected = stats.t.interval(0.95, count - 1, loc=5, scale=2 / math.sqrt(count))
    assert Estimate.of(5, 2, count).ci95 == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"model": "ic", "p": 1.5}, "between 0 and 1"),
        ({"model": "ic", "p": float("nan")}, "between 0 and 1"),
        ({"model": "wc", "p": 0.1}, "wc takes no p"),
        ({"model": "lt", "p": 0.1}, "lt takes no probability"),
        ({"model": "lt", "p": "weights"}, "those into '2' sum to 1.4"),
    ],
)
def test_senseless_models_are_refused(model, message):
    with pytest.raises(InputError, match=message):
        diffusion_of(graph_of([(0, 2), (1, 2)], weights=[0.7, 0.7]), **model)
