"""Forward linear threshold: along the active nodes' arcs, or for large cascades on a forest."""

from typing import Any

import numpy as np

from im_cli.graph.graph import Floats, Graph
from im_cli.runtime.fast_random import Word, next_uniform
from im_cli.runtime.jit import inline, kernel
from im_cli.runtime.threads import per_thread
from im_cli.spread.kernels.arcs import reversed_arcs
from im_cli.spread.kernels.live_edges import exclusive_edges
from im_cli.spread.kernels.moments import record
from im_cli.spread.kernels.traces import begin, finish, link
from im_cli.spread.models.linear_threshold.forests import Forest, grow, subtrees
from im_cli.spread.simulator import LiveEdgeSimulator

_ARCS_PER_FOLLOWER = 0.5  # Visiting so many takes as long as drawing one node's live arc.


class Resistances(LiveEdgeSimulator):
    def __init__(self, graph: Graph, weights: Floats) -> None:
        super().__init__(graph)
        size = graph.node_count + 1
        self._arcs = graph.indptr, graph.indices, weights
        self._space = per_thread(lambda: (np.zeros(size), *np.empty((2, size), np.uint32)))
        inward = exclusive_edges(reversed_arcs(graph, weights))
        self._forest = per_thread(lambda: Forest.on(inward))

    def sizes(self, *arguments: Any) -> None:
        _sizes((self._arcs, self._space(), self._forest()), *arguments)

    def write_traces(self, *arguments: Any) -> int:
        return _traces((self._arcs, self._space()), *arguments)


@kernel
def _sizes(ways: Any, seed_sets: Any, simulations: Any, keys: Any, hops: int, moments: Any) -> None:
    """Each cascade goes the way that would have been cheaper for those before it."""
    arcs, space, forest = ways
    forest_work = _ARCS_PER_FOLLOWER * len(forest.followers) + len(forest.child) // 32
    for row in range(len(seed_sets)):
        state, seeds, work, done = keys[row], seed_sets[row], 0, 0
        while done < simulations[row] and work <= forest_work * (done + 1):
            state, size, visited = _along_arcs(arcs, space, seeds, hops, state)
            record(moments, row, size)
            work, done = work + visited, done + 1
        for _ in range(done, simulations[row]):
            state = grow(forest, state)
            record(moments, row, subtrees(forest, seeds, hops))


@inline
def _push(space: Any, node: Word, weight: float, state: Word, touches: int) -> Any:
    """`resistance` is the weight that a node still lacks: 0 until touched, negative once active.
    Returns the state, the number of nodes touched, and whether this tips the node."""
    resistance, _, touched = space
    state, fraction = next_uniform(state)
    before = resistance[node]
    touched[np.uint64(touches)] = node
    after = (1.0 - fraction if before == 0 else before) - weight
    resistance[node] = after if after > 0 else -1.0
    return state, touches + (before == 0), (before >= 0) & (after <= 0)


@inline
def _along_arcs(arcs: Any, space: Any, seeds: Any, hops: int, state: Word) -> Any:
    """Returns the state, the cascade's size and the arcs visited."""
    indptr, indices, weights = arcs
    resistance, queue, touched = space
    head = tail = touches = hop = visited = 0
    for column in range(len(seeds)):
        if resistance[seeds[column]] == 0:
            resistance[seeds[column]] = -1.0
            queue[tail] = touched[tail] = seeds[column]
            touches = tail = tail + 1
    while head < tail and hop < hops:
        end = tail
        for position in range(head, end):
            first, last = indptr[queue[position]], indptr[queue[position] + 1]
            visited += last - first
            for arc in range(np.uint64(first), np.uint64(last)):
                node = np.uint64(indices[arc])
                state, touches, tips = _push(space, node, weights[arc], state, touches)
                queue[np.uint64(tail)] = node
                tail += tips
        head = end
        hop += 1
    for position in range(touches):
        resistance[touched[position]] = 0.0
    return state, tail, visited


@kernel
def _traces(tables: Any, log: Any, batch: Any, offsets: Any) -> int:
    """The arc that tips a node is its one live arc. Seeds have one too, for when they are none."""
    (indptr, indices, weights), space = tables
    resistance, _, touched = space
    seeds, taking_part, keys, hops = batch
    for cascade in range(len(keys)):
        state, tail, touches = keys[cascade], offsets[cascade], 0
        begin(log, seeds, taking_part[cascade])
        while tail < log.filled[0] and log.steps[tail] < hops:
            for arc in range(indptr[log.nodes[tail]], indptr[log.nodes[tail] + 1]):
                node = np.uint64(indices[arc])
                state, touches, tips = _push(space, node, weights[arc], state, touches)
                if tips:
                    link(log, tail, node, 1)
            tail += 1
        for position in range(touches):
            resistance[touched[position]] = 0.0
        if finish(log, offsets, cascade):
            return cascade + 1
    return len(keys)
