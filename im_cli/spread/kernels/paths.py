"""The likeliest path from the seeds to each node."""

from typing import Any, NamedTuple

import numpy as np

from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.runtime.jit import kernel


class PathQuery(NamedTuple):
    seeds: Nodes
    starts: Any  # The seeds' own chances of taking part.
    hops: int
    least: float  # A lower chance counts as 0.


class Paths(NamedTuple):
    """By node."""

    chances: Floats
    lengths: Nodes


def find_paths(graph: Graph, probabilities: Floats, query: PathQuery) -> Paths:
    seeds, starts, hops, least = query
    chances, lengths = np.zeros(graph.node_count), np.zeros(graph.node_count, np.int32)
    chances[seeds] = starts
    arcs = graph.indptr, graph.indices, probabilities
    changed, listed = np.empty(graph.node_count, np.int32), np.zeros(graph.node_count, bool)
    frontier = np.array(seeds, np.int32)
    for hop in range(min(hops, graph.node_count)):
        count = _extend_paths(arcs, frontier, chances[frontier], least, chances, changed, listed)
        if not count:
            break
        frontier = changed[:count].copy()
        lengths[frontier] = hop + 1
    return Paths(chances, lengths)


@kernel
def _extend_paths(
    arcs: Any, tails: Any, so_far: Any, least: float, chances: Any, changed: Any, listed: Any
) -> int:
    """One hop from `tails`. Returns how many nodes gained, which it lists in `changed`."""
    indptr, heads, probabilities = arcs
    count = 0
    for index in range(len(tails)):
        for arc in range(indptr[tails[index]], indptr[tails[index] + 1]):
            head, chance = heads[arc], so_far[index] * probabilities[arc]
            if chance >= least and chance > chances[head]:
                chances[head] = chance
                if not listed[head]:
                    listed[head], changed[count] = True, head
                    count += 1
    for index in range(count):
        listed[changed[index]] = False
    return count
