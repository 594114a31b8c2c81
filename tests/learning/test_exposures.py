"""The sums that a fit works on, against a walk through every tick."""

import networkx as nx
import numpy as np
import pytest
from helpers import graph_of

from im_cli.learning.closeness import closeness
from im_cli.learning.exposures import Exposures
from im_cli.learning.timeline import Timeline

NODES, ITEMS, END = 9, 5, 60


def timeline_of(seed):
    rng = np.random.default_rng(seed)
    graph = graph_of(list(nx.gnp_random_graph(NODES, 0.3, seed, directed=True).edges), NODES)
    rows = sorted(
        (item, float(rng.integers(END - 5)), node)
        for item in range(ITEMS)
        for node in rng.choice(NODES, rng.integers(1, NODES), replace=False)
    )
    rows += [(ITEMS, 3.0, 0), (ITEMS, 4.0, 1)]  # So that a tick is 1.
    items, times, nodes = map(np.array, zip(*rows, strict=True))
    return Timeline.of(graph, items.astype(np.int32), nodes.astype(np.int32), times, END), rows


@pytest.mark.parametrize("seed", range(8))
def test_each_tick_at_risk_is_counted_once(seed):
    timeline, rows = timeline_of(seed)
    chosen = np.arange(ITEMS + 1) % 3 != seed % 4
    seen, when = Exposures(timeline, chosen), {(item, node): time for item, time, node in rows}
    tries, causes = np.zeros_like(seen.tries), []
    waiting = np.zeros((ITEMS + 1, len(seen.age_bins)))
    for item in np.flatnonzero(chosen):
        start = min(time for own, time, _ in rows if own == item)
        for node in range(NODES):
            for now in range(int(start) + 1, int(when.get((item, node), END)) + 1):
                if now - start <= seen.age_bins.edges[-1]:
                    waiting[item, seen.age_bins.of(now - start)] += 1
                for arc in np.flatnonzero(seen.heads == node):
                    delay = now - when.get((item, seen.tails[arc]), np.inf)
                    if 0 < delay <= seen.delay_bins.edges[-1]:
                        tries[arc, seen.delay_bins.of(delay)] += 1
                        causes += [(item, node, arc)] * (now == when.get((item, node)))
    assert seen.tries * seen.delay_bins.widths == pytest.approx(tries)
    bins, left = seen.age_bins, NODES - np.bincount(seen.items, minlength=ITEMS + 1)
    found = bins.covered(seen.horizons, left, np.arange(ITEMS + 1), ITEMS + 1)
    found += bins.covered(seen.ages, 1.0, seen.items, ITEMS + 1)
    assert found * bins.widths == pytest.approx(waiting)
    assert seen.horizons.before(bins.widths[None], 0) == pytest.approx(
        np.minimum(timeline.horizons * chosen, bins.edges[-1])
    )
    events = np.repeat(np.arange(len(seen.events)), np.diff(seen.offsets))
    listed = zip(seen.event_items[events], seen.event_nodes[events], seen.causes, strict=True)
    assert causes and sorted(listed) == sorted(causes)


@pytest.mark.parametrize("seed", range(4))
def test_a_shuffle_moves_times_only_within_an_item_and_a_component(seed):
    edges = [(0, 1), (2, 1), (2, 3), (4, 5), (5, 6), (6, 7)]
    nodes, times = np.tile(np.arange(8, dtype=np.int32), 2), np.arange(16.0) ** 2
    timeline = Timeline.of(graph_of(edges, 8), np.repeat(np.int32([0, 1]), 8), nodes, times, 300)
    shuffled = timeline.shuffle(np.random.default_rng(seed)).ticks
    assert (shuffled != timeline.ticks).any()
    assert (np.sort(shuffled.reshape(4, 4)) == timeline.ticks.reshape(4, 4)).all()


def test_closeness_agrees_with_networkx():
    network = nx.gnp_random_graph(30, 0.2, 1, directed=True)
    graph, ties = graph_of(list(network.edges), 30), network.to_undirected()
    arcs = list(zip(graph.arc_sources().tolist(), graph.indices.tolist(), strict=True))
    shared, returned = closeness(graph)
    assert np.expm1(shared) == pytest.approx([len({*ties[u]} & {*ties[v]}) for u, v in arcs])
    assert returned.tolist() == [network.has_edge(v, u) for u, v in arcs]
