"""Threshold cascades in exact fractions and plain Python, as the truth for the compiled ones."""

from fractions import Fraction

import numpy as np
from helpers import graph_of


def random_graph(seed, nodes=30, arcs=110, weighted=False):
    """Weights are in twentieths, so that ties are common."""
    rng = np.random.default_rng(seed)
    pairs = sorted({(u, v) for u, v in rng.integers(nodes, size=(arcs, 2)).tolist() if u != v})
    if not weighted:
        return graph_of(pairs, nodes, directed=bool(seed % 2))
    left, weights = [20] * nodes, []
    for _, head in pairs:
        weights.append(min(int(rng.integers(9)), left[head]))
        left[head] -= weights[-1]
    return graph_of(pairs, nodes, weights=np.array(weights) / 20)


def steps_of(graph, thresholds, seeds, max_hop=None):
    """By active node, the step in which it follows."""
    thresholds = [Fraction(str(each)) for each in np.broadcast_to(thresholds, graph.node_count)]
    into = [[] for _ in thresholds]
    for arc, (tail, head) in enumerate(zip(graph.arc_sources(), graph.indices, strict=True)):
        even = Fraction(1, int(graph.in_degree[head]))
        into[head].append(
            (tail, even if graph.weights is None else Fraction(str(graph.weights[arc])))
        )
    steps = dict.fromkeys(map(int, seeds), 0)
    for step in range(1, (max_hop or graph.node_count) + 1):
        new = [
            node
            for node, arcs in enumerate(into)
            if node not in steps
            and arcs
            and sum(weight for tail, weight in arcs if tail in steps) >= thresholds[node]
        ]
        if not new:
            break
        steps |= dict.fromkeys(new, step)
    return steps
