"""Kernels on sampled worlds, against networkx on the same worlds."""

import itertools

import networkx as nx
import numpy as np
import pytest
from exact import diffusion_of
from helpers import graph_of

from im_cli.scoring.path_bound import _add_tangents
from im_cli.search.dominators.components import join, split
from im_cli.search.dominators.trees import ALONE, Trees
from im_cli.spread.estimate.simulation import Simulation
from im_cli.spread.kernels.live_worlds import OPEN, LiveWorlds, ranks_of, replay, saved_by
from im_cli.spread.outbreak import Outbreak

NODES = 24
CASES = pytest.mark.parametrize(
    ("model", "sources", "max_hop"),
    list(itertools.product(["ic", "sir"], [[0, 1], []], [None, 2, 4])),
)


class Sample:
    def __init__(self, model, sources, max_hop):
        self.rng = rng = np.random.default_rng([len(model), len(sources), max_hop or 0])
        graph = graph_of(rng.integers(NODES, size=(50, 2)), NODES, directed=False)
        simulation = Simulation(diffusion_of(graph, model, p=0.45), max_hop)
        outbreak = Outbreak(simulation, np.array(sources, np.int32))
        (self.traces,) = outbreak.trace(12, np.uint64(7))
        self.worlds, self.max_hop = LiveWorlds.of(self.traces, simulation.hops), max_hop
        self.stakes = outbreak.stakes * rng.integers(4, size=NODES)
        self.pool = np.setdiff1d(np.arange(NODES), sources)
        traces, self.networks = self.traces, []
        for first, end in itertools.pairwise(traces.offsets):
            own = (first <= traces.tails) & (traces.tails < end)
            ends = (traces.nodes[each[own]].tolist() for each in (traces.tails, traces.heads))
            network = nx.DiGraph()
            network.add_weighted_edges_from(zip(*ends, traces.delays[own].tolist(), strict=True))
            starts = traces.nodes[first:end][traces.steps[first:end] == 0].tolist()
            network.add_weighted_edges_from(("start", node, 0) for node in starts)
            self.networks.append(network)

    def arrivals(self, plan):
        views = (nx.restricted_view(network, list(plan), []) for network in self.networks)
        found = [nx.single_source_dijkstra_path_length(v, "start", self.max_hop) for v in views]
        return [{node: step for node, step in each.items() if node != "start"} for each in found]

    def left(self, plan):
        return sum(self.stakes[list(each)].sum() for each in self.arrivals(plan))

    def plans(self, count):
        return [self.rng.choice(self.pool, self.rng.integers(6), False) for _ in range(count)]


@CASES
def test_the_trees_tell_what_each_node_saves_after_any_changes(model, sources, max_hop):
    sample = Sample(model, sources, max_hop)
    lot = split(sample.worlds.without_needless_delays(), keeps_sources=not sources)
    twice = join([tuple(map(np.copy, lot)), lot], sample.worlds)
    trees, before = Trees(twice, sample.stakes), sample.left([])
    for plan in map(np.ndarray.tolist, sample.plans(5)):
        trees.block(plan)
        left = sample.left(plan)
        assert trees.saved * trees.unit / 2 == pytest.approx(before - left, abs=1e-5)
        true = np.array([left - sample.left([*plan, node]) for node in sample.pool.tolist()])
        found = trees.savings[sample.pool, ALONE] * trees.unit / 2
        assert (found <= true + 1e-5).all() and found.sum() > 0.5 * true.sum()
        assert max_hop or found == pytest.approx(true, abs=1e-5)
        for node in plan:
            assert trees.is_needed(node) == (sample.left(set(plan) - {node}) > left)


@CASES
def test_a_replay_tells_who_is_reached_when_and_who_saves_the_rest(model, sources, max_hop):
    sample = Sample(model, sources, max_hop)
    for plan in sample.plans(5):
        offsets, nodes, steps = replay(sample.worlds, ranks := ranks_of(plan, NODES))
        spans = (slice(*ends) for ends in itertools.pairwise(offsets))
        assert [dict(zip(nodes[s], steps[s], strict=True)) for s in spans] == sample.arrivals(plan)
        savers = saved_by(sample.worlds, ranks)
        worth = sample.stakes[sample.traces.nodes[savers < OPEN]]
        lefts = [sample.left(plan[:end]) for end in range(len(plan) + 1)]
        assert np.bincount(savers[savers < OPEN], worth, len(plan)) == pytest.approx(
            -np.diff(lefts)
        )


@CASES
def test_a_tangent_lies_above_what_any_plan_saves(model, sources, max_hop):
    sample = Sample(model, sources, max_hop)
    worlds, before = sample.worlds.without_needless_delays(), sample.left([])
    for heaviest in (0, 0.3, 0.7, 2):
        weights, slopes = np.zeros((2, NODES))
        weights[sample.pool] = heaviest * sample.rng.random(len(sample.pool)) ** 2
        constant = _add_tangents(worlds, sample.stakes, weights, 1e-12, slopes)
        assert heaviest > 0.3 or max_hop is None or constant < 1e-9  # No path is out of time.
        for plan in sample.plans(10):
            assert constant + slopes[plan].sum() >= before - sample.left(plan) - 1e-9


@pytest.mark.parametrize("model", ["ic", "sir"])
def test_a_tangent_also_lies_above_the_logarithms_that_the_martingale_adds_up(model):
    """It is tight where a plan saves all, as blocking every random source does."""
    sample = Sample(model, [], None)
    losses = np.array([sample.stakes[list(each)].sum() for each in sample.arrivals([])])
    rate, sources = 0.9 / losses.max(), sample.traces.steps == 0
    weights, slopes = np.zeros((2, NODES))
    weights[sample.traces.nodes[sources]] = 1
    constant = _add_tangents(sample.worlds, sample.stakes, weights, rate, slopes)
    assert constant == pytest.approx(-np.log1p(-rate * losses).sum() / rate)
    _add_tangents(sample.worlds, sample.stakes, 0 * weights, rate, slopes)
    assert slopes[weights > 0].sum() >= constant * (1 - 1e-9) > losses.sum()


def test_a_deep_world_with_many_ways_back_takes_linear_work():
    arcs = [*((n, n + 1) for n in range(3000)), *((n, 2) for n in range(3, 3000))]
    simulation = Simulation(diffusion_of(graph_of(arcs), "ic", p=1))
    outbreak = Outbreak(simulation, np.zeros(1, np.int32))
    (traces,) = outbreak.trace(1, np.uint64(0))
    worlds = LiveWorlds.of(traces, simulation.hops).without_needless_delays()
    trees = Trees(join([split(worlds, False)], worlds), outbreak.stakes)
    assert trees.work < 20 * len(arcs)
    trees.block([1])
    assert trees.saved * trees.unit == pytest.approx(3000)
