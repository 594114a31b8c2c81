import itertools

import networkx as nx
import numpy as np
import pytest
from exact import (
    all_spreads,
    diffusion_of,
    epidemic_outcomes,
    size_distributions,
    spreads,
    tiny_diffusion,
)
from helpers import estimate, graph_of
from scipy import stats

import im_cli
from im_cli.spread.estimate.simulation import Simulation
from im_cli.spread.kernels.frontier import hops_within
from im_cli.spread.sketch.reverse_sets import ReverseSample

# Node 1 has four ways to node 5, which succeed or fail together with the length of its period.
FAN = [(0, 1), (1, 2), (1, 3), (1, 4), (1, 5), (2, 5), (3, 5), (4, 5)]
MIRRORED = [(5 - tail, 5 - head) for tail, head in FAN]
# Pairs of a recovery and a hop limit. In the last three, delays are drawn and no steps played.
REGIMES = [(1, 2), (1, None), (0.6, 1), (0.6, 2), (0.6, None), (0.2, 4), (0.2, None), (0, 3)]
REGIMES += [(0, 40), (0.02, None), (0, None)]
SETS = [*itertools.combinations(range(6), 1), (0, 3), (2, 4)]


def cases(recovery):
    yield tiny_diffusion(1, "sir", arcs=10, recovery=recovery)
    yield tiny_diffusion(2, "sir", arcs=10, recovery=recovery)
    for edges in (FAN, MIRRORED):
        yield diffusion_of(graph_of(edges), "sir", p=0.6 * recovery + 0.02, recovery=recovery)


def assert_distributed(sizes, masses):
    observed, expected = np.bincount(sizes.astype(int), minlength=len(masses)), masses * len(sizes)
    assert not observed[masses == 0].any()
    assert (abs(observed - expected) <= 4.5 * np.sqrt(expected) + 2).all()


def reverse_spreads(diffusion, max_hop, seed_sets):
    sample = ReverseSample(diffusion, max_hop, np.random.default_rng(0), 64, 2**16)
    sample.grow(150_000)
    masks = np.add.reduceat(1 << sample.members.astype(int), sample.offsets[:-1].astype(int))
    found = [
        sample.alone[list(seeds)].sum()
        + sample.scale * np.count_nonzero(masks & sum(1 << seed for seed in seeds))
        for seeds in seed_sets
    ]
    return found, 4 * sample.mass / 2 / sample.set_count**0.5


@pytest.mark.parametrize(("recovery", "max_hop"), REGIMES)
def test_sizes_traces_gains_and_reverse_sets_agree_with_the_markov_chain(recovery, max_hop):
    rng, seeds = np.random.default_rng(0), np.array([1, 4, 0], np.int32)
    for diffusion in cases(recovery):
        masses = size_distributions(diffusion, [seeds[:1], seeds[:2], seeds], max_hop)
        twice = np.tile([1, 4, 1], (10_000, 1))
        assert_distributed(Simulation(diffusion, max_hop).sizes(twice, 1, rng).mean, masses[1])
        means = masses @ np.arange(7)
        found = estimate(diffusion, seeds[:1], 50_001, max_hop, rng)
        assert found.spread == pytest.approx(means[0], abs=0.02 * found.std + 1e-4)
        sizes = [
            np.diff(t.offsets) for t in Simulation(diffusion, max_hop).trace(seeds[:2], 10_000, 1)
        ]
        assert_distributed(np.concatenate(sizes), masses[1])
        gains = Simulation(diffusion, max_hop).gains(seeds, 20_000, rng)
        assert gains == pytest.approx(np.diff(means, prepend=0), abs=0.05)
        found, error = reverse_spreads(diffusion, max_hop, SETS)
        assert found == pytest.approx(spreads(diffusion, SETS, max_hop), abs=error)


@pytest.mark.parametrize("edges", [FAN, MIRRORED])
@pytest.mark.parametrize("max_hop", [12, None])
def test_it_is_not_ic_with_the_same_chances(edges, max_hop):
    graph, hub = graph_of(edges), edges[1][0]
    epidemic = diffusion_of(graph, "sir", p=0.15, recovery=0.25)
    independent = diffusion_of(graph, "ic", p=epidemic.probabilities[0])
    (truth,), (found, error) = (
        spreads(epidemic, [[hub]], max_hop),
        reverse_spreads(epidemic, max_hop, [[hub]]),
    )
    assert abs(found[0] - truth) < error < abs(spreads(independent, [[hub]])[0] - truth) / 2


@pytest.mark.parametrize("max_hop", [1, 2, None])
def test_recovery_1_is_ic(max_hop):
    epidemic, cascade = tiny_diffusion(4, "sir", recovery=1), tiny_diffusion(4, "ic")
    assert epidemic.probabilities == pytest.approx(cascade.probabilities)
    assert spreads(epidemic, SETS, max_hop) == pytest.approx(spreads(cascade, SETS, max_hop))


@pytest.mark.parametrize("max_hop", [3, None])
def test_a_trace_has_the_steps_of_the_chain_and_of_its_own_arcs(max_hop):
    diffusion = diffusion_of(graph_of(FAN), "sir", p=0.3, recovery=0.3)
    by_step, count = np.zeros((4, 6)), 20_000
    for traces in Simulation(diffusion, max_hop).trace(np.array([1]), count, 0):
        shortest = np.where(traces.nodes == 1, 0, 10**6)
        np.minimum.at(shortest, traces.heads, traces.steps[traces.tails] + traces.delays)
        assert (shortest == traces.steps).all() and traces.steps.max() <= hops_within(max_hop)
        for step in range(4):
            by_step[step] += np.bincount(traces.nodes[traces.steps <= step], minlength=6)
    for step in (1, 2, 3):
        outcomes = epidemic_outcomes(diffusion, [1], step).items()
        truth = [sum(mass for nodes, mass in outcomes if node in nodes) for node in range(6)]
        assert by_step[step] / count == pytest.approx(truth, abs=0.015)


@pytest.mark.parametrize("max_hop", [5, None])
def test_reverse_sets_agree_with_simulation_on_a_dense_graph(max_hop):
    graph = graph_of(nx.powerlaw_cluster_graph(30, 6, 0.8, seed=0).edges, directed=False)
    diffusion = diffusion_of(graph, "sir", p=0.03, recovery=0.2)
    seed_sets = [[0], [7], [29]]
    found, error = reverse_spreads(diffusion, max_hop, seed_sets)
    forward = Simulation(diffusion, max_hop).sizes(
        np.array(seed_sets), 300_000, np.random.default_rng(0)
    )
    assert found == pytest.approx(forward.mean, abs=error)


@pytest.mark.parametrize("p", [1e-12, 0.5])
def test_si_reaches_everyone_in_the_end_but_not_surely_in_time(p):
    graph, seeds = graph_of(FAN), np.array([0], np.int32)
    found = im_cli.solve(graph, 1, p=p, recovery=0)
    assert (found.spread, found.std, found.lower_bound) == (6, 0, 6)
    diffusion = diffusion_of(graph, "sir", p=p, recovery=0)
    assert diffusion.model.surely_reached(graph, diffusion.probabilities, seeds, 9).tolist() == [0]


@pytest.mark.parametrize("max_hop", [3, None])
def test_the_certificate_holds_on_brute_forced_graphs(max_hop):
    failures, runs = 0, 6
    for seed in range(runs):
        recovery, k = [0.5, 0.2, 0.02][seed % 3], 1 + seed % 2
        diffusion = tiny_diffusion(seed, "sir", recovery=recovery)
        truth = all_spreads(diffusion, k, max_hop)
        asked = {"p": "weights", "recovery": recovery, "max_hop": max_hop}
        found = im_cli.solve(diffusion.graph, k, **asked, seed=seed, jobs=1, memory_mb=16)
        achieved, optimum = truth[tuple(sorted(map(int, found.seeds)))], max(truth.values())
        assert achieved >= 0.99 * optimum and found.certified_ratio > 0.9
        failures += found.lower_bound > achieved + 1e-9 or found.upper_bound < optimum - 1e-9
    assert failures <= stats.binom.ppf(0.99, runs, 0.01)


def test_values_and_acceptance():
    graph, values = graph_of(FAN), np.array([1, 0, 2, 0, 1, 9])
    graph.attributes["worth"] = [str(value) for value in values]
    outcomes = epidemic_outcomes(diffusion_of(graph, "sir", p=0.3, recovery=0.4), [1], 3)
    truth = 0.5 * sum(mass * values[list(nodes)].sum() for nodes, mass in outcomes.items())
    asked = {"p": 0.3, "recovery": 0.4, "max_hop": 3, "value": "worth", "acceptance": 0.5}
    found = im_cli.solve(graph, 1, **asked, exclude=[2, 3, 4, 5], memory_mb=16)
    assert found.value == pytest.approx(truth, rel=0.03)
    assert found.lower_bound <= truth <= found.upper_bound


@pytest.mark.parametrize(
    "wrong", [{"recovery": 1.5}, {"recovery": "soon"}, {"recovery": "nan"}, {"p": -1}]
)
def test_senseless_options_are_refused(wrong):
    with pytest.raises(im_cli.InputError, match=next(iter(wrong))):
        diffusion_of(graph_of(FAN), "sir", **wrong)


@pytest.mark.parametrize("other", [{"model": "wc"}, {"threshold": 0.5}])
def test_another_model_refuses_its_recovery_by_name(other):
    with pytest.raises(im_cli.InputError, match="recovery is an option of the model sir, not of"):
        im_cli.estimate_spread(graph_of(FAN), [0], recovery=0.5, **other)
