import itertools

import networkx as nx
import numpy as np
import pytest
from exact import all_spreads, diffusion_of, tiny_diffusion
from helpers import graph_of

import im_cli
from im_cli.problem.problem import Problem
from im_cli.scoring.certificate import bound_on_optimum
from im_cli.search.sketch.sampling import reverse_sample
from im_cli.search.sketch.sentinels import anchor_sample
from im_cli.spread.sketch.coverage import Coverage
from im_cli.spread.sketch.index import Sketch


def sample_with(sentinels, problem, seed, chunk_members):
    marks = np.isin(np.arange(problem.graph.node_count), sentinels)
    sample = reverse_sample(problem, np.random.default_rng(seed), 64, chunk_members, marks)
    sample.grow(1)
    return sample


@pytest.mark.parametrize("model", ["ic", "lt", "sir"])
@pytest.mark.parametrize("max_hop", [None, 2])
def test_the_sketch_estimates_what_seeds_reach_beside_the_sentinels(model, max_hop):
    for seed in range(3):
        problem = Problem(tiny_diffusion(seed, model, nodes=5, arcs=8), 1, max_hop)
        sample = sample_with([0], problem, seed, 2**17)
        coverage = Coverage(Sketch.of(sample))
        for (first, other), truth in all_spreads(problem.diffusion, 2, max_hop).items():
            if first == 0:
                assert sample.granted + coverage.level([other]) == pytest.approx(truth, abs=0.03)


def test_the_bound_holds_whichever_nodes_are_sentinels():
    graphs, risk, failures = 200, 0.05, 0
    for seed in range(graphs):
        problem = Problem(tiny_diffusion(seed, ["ic", "wc", "lt"][seed % 3], arcs=7), 1)
        truth = all_spreads(problem.diffusion, 1)
        # With the best seed as the sentinel and no other allowed, the bound has no slack.
        best = max(truth, key=truth.get)
        sentinels = best if seed % 4 else (seed % 6, seed % 5)
        problem = Problem(problem.diffusion, 1, eligible=np.arange(6) == best[0])
        sample = sample_with(sentinels, problem, seed, 64)
        bound = bound_on_optimum(problem, sample, Sketch.of(sample), list(best), risk)
        failures += bound < truth[best] - 1e-9
    assert failures <= risk * graphs


def rings(*sizes):
    starts = itertools.accumulate(sizes, initial=0)
    return [(a + i, a + (i + 1) % n) for a, n in zip(starts, sizes, strict=False) for i in range(n)]


@pytest.mark.parametrize(("k", "optimum"), [(1, 1510), (2, 2310), (3, 2330), (4, 2335), (6, 2340)])
def test_giant_rings_of_certain_arcs_are_solved_exactly(k, optimum):
    """The first ring is best entered from a path of ten nodes, too short for a pilot to notice."""
    path = [(node, node + 1) for node in range(2340 - 10, 2340 - 1)] + [(2339, 0)]
    graph = graph_of(rings(1500, 800, 20, 5, 3, 2) + path)
    problem = Problem(diffusion_of(graph, "ic", p=1), k)
    if k > 1:
        assert anchor_sample(problem, np.random.default_rng(0), 1024).anchors
    found = im_cli.solve(graph, k, p=1)
    assert found.spread == optimum <= found.upper_bound < 1.02 * optimum
    assert found.gains == sorted(found.gains, reverse=True)


@pytest.mark.parametrize("directed", [False, True])
def test_beside_a_giant_cascade_the_later_seeds_are_told_apart(directed):
    """A dense core, and stars of 2 to 21 nodes that it never reaches."""
    network = nx.gnm_random_graph(1500, 15_000, seed=0, directed=directed)
    for leaves in range(1, 21):
        network.add_edges_from((f"hub{leaves}", f"leaf{leaves}.{i}") for i in range(leaves))
    found = im_cli.solve(network, 6, p=0.4)
    assert found.seeds[1:] == [f"hub{leaves}" for leaves in range(20, 15, -1)]
    assert found.certified_ratio > 0.98


def test_a_dear_anchor_gives_way_to_cheap_seeds_that_start_the_cascade_too():
    network = nx.DiGraph([*rings(1000), *((0, node) for node in range(2, 40))])
    network.add_edges_from((node, node + 1) for node in range(1000, 1100, 2))
    found = im_cli.solve(network, p=1, cost="degree", budget=42)
    assert found.spread == 1000 + 2 * 20 <= found.upper_bound
