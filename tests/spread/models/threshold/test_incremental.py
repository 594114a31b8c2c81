"""After any sequence of moves, the incremental state equals a plain simulation from scratch."""

from dataclasses import replace

import numba
import numpy as np
import pytest
from exact import diffusion_of
from exact_thresholds import random_graph, steps_of
from helpers import graph_of

from im_cli.spread.models.threshold.incremental import add, remove, take_back
from im_cli.spread.models.threshold.worlds import Worlds

NODES = 30


@numba.njit
def undo(net, state, block, node):
    take_back(net, state, block, node)


def worlds_of(graph, threshold, max_hop=None, acceptance=1.0, blocks=1):
    weights = None if graph.weights is None else "weights"
    model = diffusion_of(graph, "threshold", threshold=threshold, p=weights).model
    network = model.network(graph, model.probabilities(graph))
    network = replace(network, acceptance=np.full(NODES, acceptance))
    network = network.within(max_hop) if max_hop else network
    return Worlds(network, network.net(np.arange(NODES) % 4.0, np.arange(NODES) % 3), blocks)


def random_moves(worlds, block, rng, count):
    """The seeds after each move. Some are added only to be taken back."""
    seeds = set()
    for _ in range(count):
        crowded = len(seeds) > rng.integers(12)
        node = int(rng.choice(sorted(seeds if crowded else set(range(NODES)) - seeds)))
        (remove if crowded else add)(worlds.net, worlds.state, block, node)
        if not crowded and rng.random() < 0.3:
            undo(worlds.net, worlds.state, block, node)
        else:
            seeds ^= {node}
        yield sorted(seeds)


@pytest.mark.parametrize("seed", range(24))
def test_fixed_thresholds(seed):
    rng, graph = np.random.default_rng(seed), random_graph(seed, weighted=seed % 3 == 0)
    threshold, max_hop = [0.2, 0.35, 0.5][seed % 5 % 3], [None, None, 1, 3][seed % 4]
    worlds = worlds_of(graph, threshold, max_hop)
    worlds.draw(0, [], rng)
    for seeds in random_moves(worlds, 0, rng, 60):
        truth = np.array(sorted(steps_of(graph, threshold, seeds, max_hop)), int)
        assert np.flatnonzero(worlds.state.active[0, -NODES:]).tolist() == truth.tolist()
        assert worlds.state.reached.tolist() == np.bincount(truth % 3, truth % 4, 3).tolist()


def by_world(words):
    return (words[:, None] >> np.arange(64, dtype=np.uint64)) % 2 == 1


@pytest.mark.parametrize("seed", range(12))
def test_each_of_many_worlds(seed):
    rng, graph = np.random.default_rng(seed), random_graph(seed, weighted=seed % 3 == 0)
    max_hop = [None, None, None, 2][seed % 4]
    worlds = worlds_of(graph, [0.1, 0.6], max_hop, acceptance=[1, 0.6][seed % 2], blocks=2)
    worlds.draw(1, [], rng)
    needs, willing = worlds.state.lack[1, :NODES].copy(), by_world(worlds.state.willing[1])
    network = worlds_of(graph, 0.5).network
    weights = np.zeros((NODES, NODES), np.int64)
    weights[network.heads, network.tails] = network.weights
    for seeds in random_moves(worlds, 1, rng, 150):
        active = willing & np.isin(np.arange(NODES), seeds)[:, None]
        for _ in range(max_hop or NODES):
            active |= weights @ active >= needs
        assert (by_world(worlds.state.active[1, -NODES:]) == active).all()
        assert worlds.state.reached.sum() == np.arange(NODES) % 4 @ active.sum(axis=1)


def test_the_worlds_are_those_of_the_model():
    """Two nodes that each follow with chance 1/3 do so independently, and so do two that accept."""
    graph = graph_of([(source, hub) for source in range(5) for hub in (5, 6)], NODES)
    rng = np.random.default_rng(0)
    worlds, drawn = worlds_of(graph, [0.3, 0.6], acceptance=0.5), []
    for _ in range(1000):
        worlds.draw(0, [0, 1], rng)
        drawn.append(by_world(worlds.state.active[0])[[0, 1, 5, 6]])
    first, second, one_hub, other_hub = np.hstack(drawn)
    found = [first, first & second, one_hub, one_hub & other_hub]
    assert np.mean(found, axis=1) == pytest.approx([1 / 2, 1 / 4, 1 / 12, 1 / 36], abs=0.015)
