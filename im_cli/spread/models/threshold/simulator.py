"""Threshold cascades from scratch, one world at a time. Scores come from here, not the search."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Graph, Nodes
from im_cli.runtime.fast_random import Word, next_uniform, next_word
from im_cli.runtime.jit import allocating_kernel, inline, kernel
from im_cli.runtime.threads import per_thread
from im_cli.spread.kernels.moments import record
from im_cli.spread.kernels.traces import Traces, begin, finish, link
from im_cli.spread.models.threshold.network import ThresholdNetwork
from im_cli.spread.simulator import CreditingSimulator

_UNTOUCHED, _ACTIVE = 0, -1  # In place of the weight that a node still lacks.
_STRIDE = np.uint64(0xA0761D6478BD642F)  # From one node's place in a random stream to the next's.


class ThresholdSimulator(CreditingSimulator):
    def __init__(self, graph: Graph, network: ThresholdNetwork) -> None:
        super().__init__(graph)
        size = graph.node_count + 1
        self._tables = graph.indptr, graph.indices, network.weights, network.low, network.width
        self._certain = not network.width.any()
        self._space = per_thread(
            lambda: (np.zeros(size, np.int64), *np.empty((3, size), np.uint32))
        )

    def sizes(self, *arguments: Any) -> None:
        _sizes(self._tables, self._space(), self._certain, *arguments)

    def write_traces(self, *arguments: Any) -> int:
        return _traces(self._tables, self._space(), *arguments)

    def credit(self, traces: Traces, seeds: Nodes, hops: int) -> NDArray[np.int32]:
        by_node = np.zeros((4, len(self._tables[0])), np.int32)
        by_node[0, seeds] = np.arange(len(seeds))
        ranks = np.empty(len(traces.nodes), np.int32)
        _credit(self._tables, self._space(), traces, hops, by_node, ranks)
        return ranks

    def reached(self, seeds: Nodes, hops: int) -> Nodes:
        """The active nodes of one world."""
        space = self._space()
        size = _cascade(self._tables, space, seeds.astype(np.int32), hops, np.uint64(0))
        return np.sort(space[1][:size]).astype(np.int32)


@inline
def _need(tables: Any, node: Any, key: Word) -> Any:
    """It depends on the key and the node alone, so that all seed sets meet the same world."""
    low, width = tables[3][node], tables[4][node]
    _, spot = next_uniform(key + np.uint64(node) * _STRIDE)
    return max(np.int64(np.ceil(low + width * spot)), 1)


@kernel
def _cascade(tables: Any, space: Any, seeds: Any, hops: int, key: Word) -> int:
    """Fill `queue` with the active nodes in order, and `tippers` with the place there of the
    neighbour who tipped each. Returns their number."""
    indptr, indices, weights = tables[:3]
    lack, queue, tippers, touched = space
    head = tail = touches = 0
    for seed in seeds:
        if lack[seed] == _UNTOUCHED:
            lack[seed] = _ACTIVE
            queue[tail] = touched[tail] = seed
            touches = tail = tail + 1
    while head < tail and hops > 0:
        end = tail
        for place in range(head, end):
            for arc in range(np.uint64(indptr[queue[place]]), np.uint64(indptr[queue[place] + 1])):
                node = np.uint64(indices[arc])
                before = lack[node]
                if before == _UNTOUCHED:
                    before = _need(tables, node, key)
                    touched[touches] = node
                    touches += 1
                after = before - weights[arc]
                lack[node] = after if after > 0 else _ACTIVE
                queue[np.uint64(tail)], tippers[np.uint64(tail)] = node, place
                tail += (before > 0) & (after <= 0)
        head, hops = end, hops - 1
    for node in touched[:touches]:
        lack[node] = _UNTOUCHED
    return tail


@kernel
def _sizes(
    tables: Any,
    space: Any,
    certain: bool,
    seed_sets: Any,
    simulations: Any,
    keys: Any,
    hops: int,
    moments: Any,
) -> None:
    for row in range(len(seed_sets)):
        state = keys[row]
        # Sizes are recorded as differences from the first, so its equals would add nothing.
        for _ in range(1 if certain else simulations[row]):
            state, key = next_word(state)
            record(moments, row, _cascade(tables, space, seed_sets[row], hops, key))


@allocating_kernel
def _traces(tables: Any, space: Any, log: Any, batch: Any, offsets: Any) -> int:
    """The arc that tips a node stands for all the arcs that it needed."""
    (seeds, taking_part, keys, hops), (_, queue, tippers, _) = batch, space
    for cascade in range(len(keys)):
        willing = seeds[taking_part[cascade]]
        size = _cascade(tables, space, willing, hops, keys[cascade])
        begin(log, seeds, taking_part[cascade])
        for place in range(len(willing), size):
            link(log, offsets[cascade] + tippers[place], queue[place], 1)
        if finish(log, offsets, cascade):
            return cascade + 1
    return len(keys)


@allocating_kernel
def _credit(tables: Any, space: Any, traces: Any, hops: int, by_node: Any, ranks: Any) -> None:
    """Let the seeds act one after another. Under a hop limit, each round takes one step from the
    nodes of the round before, in the order of the seeds that they are credited to."""
    indptr, indices, weights = tables[:3]
    lack, queue, _, touched = space
    position, credit, sources, credits = by_node[0], by_node[1], by_node[2], by_node[3]
    unlimited = hops >= len(lack)
    for cascade in range(len(traces.offsets) - 1):
        entries = slice(traces.offsets[cascade], traces.offsets[cascade + 1])
        seeds = traces.nodes[entries][traces.steps[entries] == 0]
        count = len(seeds)
        sources[:count], credits[:count] = seeds, position[seeds]
        for _ in range(1 if unlimited else hops):
            head = tail = touches = 0
            for turn in range(count):
                source = sources[turn]
                if lack[source] != _ACTIVE:
                    touched[touches] = source
                    touches += lack[source] == _UNTOUCHED
                    lack[source], queue[tail], credit[source] = _ACTIVE, source, credits[turn]
                    tail += 1
                while head < tail if unlimited else head == turn:
                    source = queue[head] if unlimited else source
                    head += 1
                    for arc in range(indptr[source], indptr[source + 1]):
                        node = indices[arc]
                        if lack[node] == _UNTOUCHED:
                            lack[node], touched[touches] = (
                                _need(tables, node, traces.keys[cascade]),
                                node,
                            )
                            touches += 1
                        if lack[node] > weights[arc]:
                            lack[node] -= weights[arc]
                        elif lack[node] != _ACTIVE:
                            lack[node], queue[tail], credit[node] = _ACTIVE, node, credits[turn]
                            tail += 1
            for node in touched[:touches]:
                lack[node] = _UNTOUCHED
            settled = tail == count
            for place in range(tail):
                settled &= credits[place] == credit[queue[place]]
                sources[place], credits[place] = queue[place], credit[queue[place]]
            count = tail
            if settled:
                break
        for entry in range(entries.start, entries.stop):
            ranks[entry] = credit[traces.nodes[entry]]
