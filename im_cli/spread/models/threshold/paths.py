"""The likeliest way for each node to follow: under thresholds, what a likeliest path is elsewhere.

A node follows if some of its in-neighbours do, and its threshold is within their weight. Low
thresholds favour all of those events, so their joint chance is at least the product (Harris 1960).
"""

from heapq import heappop, heappush
from typing import Any

import numpy as np

from im_cli.graph.graph import Graph
from im_cli.runtime.jit import allocating_kernel
from im_cli.spread.kernels.paths import PathQuery, Paths
from im_cli.spread.models.threshold.network import ThresholdNetwork


def find_adoptions(graph: Graph, network: ThresholdNetwork, query: PathQuery) -> Paths:
    seeds, starts, hops, least = query
    chances, lengths = np.zeros(graph.node_count), np.zeros(graph.node_count, np.int32)
    chances[seeds] = starts
    arcs = graph.indptr, graph.indices, network.weights
    _settle(arcs, network.low, network.width, seeds.astype(np.int64), hops, least, chances, lengths)
    return Paths(chances, lengths)


@allocating_kernel
def _settle(
    arcs: Any, low: Any, width: Any, seeds: Any, hops: int, least: float, chances: Any, lengths: Any
) -> None:
    """As Dijkstra's method: each node's team of in-neighbours grows from the likeliest down."""
    indptr, heads, weights = arcs
    team_weight, team_chance, team_step = np.zeros(len(low)), np.ones(len(low)), lengths.copy()
    heap = [(-chances[seed], seed) for seed in seeds[:0]]
    for seed in seeds:
        heappush(heap, (-chances[seed], seed))
    while heap:
        key, tail = heappop(heap)
        if -key < chances[tail] or lengths[tail] >= hops:
            continue
        for arc in range(indptr[tail], indptr[tail + 1]):
            head = np.int64(heads[arc])
            team_weight[head] += weights[arc]
            team_chance[head] *= chances[tail]
            team_step[head] = max(team_step[head], lengths[tail] + 1)
            beyond = team_weight[head] - low[head]
            follows = 1.0 if beyond >= width[head] else max(beyond, 0.0) / max(width[head], 1e-300)
            chance = team_chance[head] * follows
            if chance >= least and chance > chances[head]:
                chances[head], lengths[head] = chance, team_step[head]
                heappush(heap, (-chance, head))
