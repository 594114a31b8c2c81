"""Each node's chance and step, and each seed's credit, against exact enumeration."""

import itertools
import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from exact import diffusion_of, epidemic_outcomes, tiny_diffusion, worlds
from exact_thresholds import random_graph, steps_of
from helpers import graph_of

import im_cli

SEEDS = [4, 0]
SIMULATIONS = 100_000


def tables_of(graph, seeds=SEEDS, **keywords):
    found = im_cli.estimate_spread(graph, seeds, simulations=SIMULATIONS, **keywords)
    tables = found.tables()
    sums = tables.nodes.chance.sum(), tables.seeds.credit.sum(), tables.steps.new.sum()
    assert sums == pytest.approx([tables.steps.total.iloc[-1]] * 3, rel=1e-9)
    error = 1e-9 + 4 * found.std * (1 / SIMULATIONS + 1 / 50_000) ** 0.5  # They are other cascades.
    assert [sums[0], tables.seeds.gain.sum()] == pytest.approx([found.spread] * 2, abs=error)
    return tables


def assert_arrivals(tables, masses):
    """`masses[node, step]` is the chance of being reached in just that step."""
    chances, steps = masses.sum(axis=1), np.arange(masses.shape[1])
    assert tables.nodes.chance.to_numpy() == pytest.approx(chances, abs=0.007)
    assert not tables.nodes.chance[chances == 0].any()
    assert tables.nodes.step[chances == 0].isna().all()
    assert tables.nodes.reached_by[chances == 0].isna().all()
    for node in np.flatnonzero(chances > 0.005):
        mean = masses[node] @ steps / chances[node]
        error = math.sqrt(masses[node] @ (steps - mean) ** 2 / SIMULATIONS) / chances[node]
        assert tables.nodes.step[node] == pytest.approx(mean, abs=4 * error + 1e-9)
    new = np.bincount(tables.steps.step, tables.steps.new, len(steps))
    assert new == pytest.approx(masses.sum(axis=0), abs=0.02)


def over_live_edges(diffusion, max_hop, acceptance):
    """The masses, and by node and seed the chance of arriving first, with ties shared."""
    count = diffusion.graph.node_count
    masses, firsts = np.zeros((count, count)), np.zeros((count, len(SEEDS)))
    for chance, live in worlds(diffusion):
        world = nx.DiGraph(live)
        world.add_nodes_from(SEEDS)
        steps = np.full((count, len(SEEDS)), np.inf)
        for rank, seed in enumerate(SEEDS):
            for node, step in nx.single_source_shortest_path_length(world, seed, max_hop).items():
                steps[node, rank] = step
        for willing in itertools.product([True, False], repeat=len(SEEDS)):
            share = chance * math.prod(acceptance if one else 1 - acceptance for one in willing)
            for node, row in enumerate(np.where(willing, steps, np.inf) if share else []):
                if row.min() < np.inf:
                    masses[node, int(row.min())] += share
                    firsts[node] += share * (row == row.min()) / (row == row.min()).sum()
    return masses, firsts


@pytest.mark.parametrize("model", ["ic", "wc", "lt", "trivalency"])
@pytest.mark.parametrize(("max_hop", "acceptance"), [(None, 1), (2, 0.6)])
def test_live_edge_models(model, max_hop, acceptance):
    diffusion = tiny_diffusion(3, "wc" if model == "trivalency" else model, arcs=10)
    graph, p = diffusion.graph, "weights" if diffusion.model.uses_weights else None
    if model == "trivalency":
        weighted = replace(graph, weights=diffusion_of(graph, model).probabilities)
        diffusion = diffusion_of(weighted, "ic", p="weights")
    tables = tables_of(graph, model=model, p=p, max_hop=max_hop, acceptance=acceptance)
    masses, firsts = over_live_edges(diffusion, max_hop, acceptance)
    assert masses[:, 1:].sum() > 0.01
    assert_arrivals(tables, masses)
    assert tables.seeds.credit.to_numpy() == pytest.approx(firsts.sum(axis=0), abs=0.02)
    for node in np.flatnonzero(np.ptp(firsts, axis=1) > 0.02):
        assert tables.nodes.reached_by[node] == str(SEEDS[firsts[node].argmax()])


@pytest.mark.parametrize(("recovery", "max_hop"), [(0.7, None), (0.3, 3), (0, 4)])
def test_epidemics(recovery, max_hop):
    diffusion = tiny_diffusion(3, "sir", arcs=10, recovery=recovery)
    by_step = np.zeros((6, (max_hop or 20) + 1))
    for step in range(by_step.shape[1]):
        for nodes, chance in epidemic_outcomes(diffusion, SEEDS, step).items():
            by_step[list(nodes), step] += chance
    tables = tables_of(diffusion.graph, p="weights", recovery=recovery, max_hop=max_hop)
    assert_arrivals(tables, np.diff(by_step, prepend=0))


@pytest.mark.parametrize("threshold", [0.3, "own"])
@pytest.mark.parametrize("max_hop", [None, 1])
def test_fixed_thresholds(threshold, max_hop):
    own = np.random.default_rng(0).choice([0.2, 0.25, 0.5], 30)
    graph = replace(random_graph(1), attributes={"own": list(map(str, own))})
    seeds = [7, 3, 20, 11]
    steps = steps_of(graph, own if threshold == "own" else threshold, seeds, max_hop)
    nodes = tables_of(graph, seeds, threshold=threshold, max_hop=max_hop).nodes
    assert len(steps) > len(seeds)
    assert nodes.chance.tolist() == [float(node in steps) for node in range(30)]
    assert nodes.step.dropna().to_dict() == steps


def test_ranged_thresholds():
    """Between 0.2 and 0.8, all thresholds in one stretch between these ends act alike."""
    graph = graph_of([(0, 1), (4, 1), (2, 1), (0, 2), (3, 2), (1, 3), (2, 3), (4, 3), (3, 5)])
    ends = np.array([0.2, 1 / 3, 0.5, 2 / 3, 0.8])
    stretches = list(zip(np.diff(ends) / 0.6, (ends[1:] + ends[:-1]) / 2, strict=True))
    masses = np.zeros((6, 6))
    for picked in itertools.product(stretches, repeat=3):
        chances, thresholds = zip(*picked, strict=True)
        for node, step in steps_of(graph, [1, *thresholds, 1, 0.5], SEEDS).items():
            masses[node, step] += math.prod(chances)
    assert_arrivals(tables_of(graph, threshold=(0.2, 0.8)), masses)


def test_under_thresholds_a_node_goes_to_the_seed_behind_the_neighbour_who_tips_it():
    """Node 3 needs both seed 0, which is there at once, and node 2. Node 4 needs both seeds."""
    graph = graph_of([(0, 3), (1, 2), (2, 3), (0, 4), (1, 4)])
    tables = tables_of(graph, [0, 1], threshold=1)
    assert tables.nodes.reached_by.tolist()[:4] == ["0", "1", "1", "1"]
    assert tables.seeds.credit.to_numpy() == pytest.approx([1.5, 3.5], abs=0.06)


def test_the_tables_do_not_depend_on_the_threads():
    found = im_cli.estimate_spread("karate", ["0", "33"])
    for one, other in zip(found.tables(jobs=1), found.tables(jobs=3), strict=True):
        assert one.equals(other)
