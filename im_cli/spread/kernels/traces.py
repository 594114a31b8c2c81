"""Cascades kept whole: whom each reached, when, and every live arc between those nodes.

Any subset of the seeds can be played again on those arcs, in the same world and without the model.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.runtime.jit import inline, kernel
from im_cli.spread.kernels.frontier import NO_HOP_LIMIT

_ENOUGH = 2**16  # Entries or arcs after which no further cascade is begun.

Entries = NDArray[np.int32]  # Positions in `Traces.nodes`.


class Traces(NamedTuple):
    """Cascade i is the entries from `offsets[i]` to `offsets[i + 1]`. Its seeds come first, in
    the order given, and the arcs out of one entry stand together."""

    offsets: NDArray[np.int64]
    nodes: Nodes
    steps: NDArray[np.int32]  # When each was reached; 0 for a seed.
    tails: Entries
    heads: Entries
    delays: NDArray[np.int32]  # The steps that each arc takes.
    keys: NDArray[np.uint64]  # What each cascade was drawn from.

    def replay(self, seeds: Nodes, hops: int) -> NDArray[np.int32]:
        """For each entry, the position of the first of `seeds` with a live path to it."""
        ranks = np.full(len(self.nodes), -1, np.int32)
        scratch, limit = np.zeros((3, len(ranks)), np.int32), 0 if hops == NO_HOP_LIMIT else hops
        _replay(self, self.arc_spans(), seeds, limit, ranks, scratch)
        return ranks

    def onward(self, values: Floats) -> Floats:
        """For each entry, its node's value with that of all the entries that it was first to."""
        sums, parents = values[self.nodes], np.full(len(self.nodes), -1, np.int32)
        parents[self.heads[::-1]] = self.tails[::-1]
        for step in np.unique(self.steps)[:0:-1]:
            entries = np.flatnonzero(self.steps == step)
            np.add.at(sums, parents[entries], sums[entries])
        return sums

    def arc_spans(self) -> NDArray[np.uint32]:
        """Two rows by entry: its first arc, and the end of its arcs."""
        spans = np.zeros((2, len(self.nodes)), np.uint32)
        _find_spans(self.tails, spans)
        return spans


class Log(NamedTuple):
    """Where a kernel writes traces, with `begin`, `link` and `finish`. Like a `Workspace`, it
    belongs to one thread and is only backed as far as it is used."""

    entry: Entries  # By node, one more than its entry in the current cascade; else 0.
    filled: NDArray[np.int64]  # The numbers of entries and of arcs.
    nodes: Nodes
    steps: NDArray[np.int32]
    linked_from: Entries  # By entry, the tail of the latest arc into it.
    tails: Entries
    heads: Entries
    delays: NDArray[np.int32]

    @classmethod
    def for_graph(cls, graph: Graph) -> "Log":
        by_entry = np.empty((3, graph.node_count + _ENOUGH), np.int32)
        by_arc = np.empty((3, len(graph.indices) + _ENOUGH), np.int32)
        return cls(np.zeros(graph.node_count, np.int32), np.zeros(2, np.int64), *by_entry, *by_arc)

    def take(self, offsets: NDArray[np.int64], keys: NDArray[np.uint64]) -> Traces:
        """What was written. It stays valid until this thread traces again."""
        entries, arcs = self.filled.tolist()
        self.filled[:] = 0
        by_arc = self.tails[:arcs], self.heads[:arcs], self.delays[:arcs]
        return Traces(offsets, self.nodes[:entries], self.steps[:entries], *by_arc, keys)


@inline
def _enter(log: Any, node: Any, step: Any) -> None:
    entry = log.filled[0]
    log.nodes[entry], log.steps[entry], log.linked_from[entry] = node, step, -1
    log.entry[node] = log.filled[0] = entry + 1


@inline
def begin(log: Any, seeds: Any, taking_part: Any) -> None:
    for position in range(len(seeds)):
        if taking_part[position]:
            _enter(log, seeds[position], 0)


@inline
def link(log: Any, tail: int, node: Any, delay: int) -> None:
    """The arc from the entry `tail` to `node` is live. Loops and repeats are passed over."""
    if log.entry[node] == 0:
        _enter(log, node, log.steps[tail] + delay)
    head, arc = log.entry[node] - 1, log.filled[1]
    if head != tail and log.linked_from[head] != tail:
        log.linked_from[head] = tail
        log.tails[arc], log.heads[arc], log.delays[arc] = tail, head, delay
        log.filled[1] = arc + 1


@inline
def finish(log: Any, offsets: Any, cascade: int) -> bool:
    """End a cascade. Returns whether the log is full."""
    offsets[cascade + 1] = log.filled[0]
    for entry in range(offsets[cascade], offsets[cascade + 1]):
        log.entry[log.nodes[entry]] = 0
    return bool(log.filled[0] > _ENOUGH or log.filled[1] > _ENOUGH)


@kernel
def _find_spans(tails: Any, spans: Any) -> None:
    for arc in range(len(tails)):
        if spans[1, tails[arc]] == 0:
            spans[0, tails[arc]] = arc
        spans[1, tails[arc]] = arc + 1


@kernel
def _replay(traces: Any, spans: Any, seeds: Any, hops: int, ranks: Any, scratch: Any) -> None:
    """Add the seeds one by one. Under a hop limit (0 for none), a node that a later seed reaches
    sooner may carry it further, and so is visited again."""
    arrival, waiting, queue = scratch[0], scratch[1], scratch[2]
    for cascade in range(len(traces.offsets) - 1):
        start = traces.offsets[cascade]
        for rank in range(len(seeds)):
            if start == traces.offsets[cascade + 1] or traces.nodes[start] != seeds[rank]:
                continue
            if ranks[start] < 0:
                ranks[start] = rank
            arrival[start], queue[0], head, tail, queued = 0, start, 0, 1, 1
            start += 1
            while queued:
                entry = queue[head]
                head, queued = (head + 1 if head + 1 < len(queue) else 0), queued - 1
                waiting[entry] = 0
                for arc in range(spans[0, entry], spans[1, entry]):
                    target = traces.heads[arc]
                    step = arrival[entry] + traces.delays[arc] if hops else 0
                    if step > hops or (ranks[target] >= 0 and step >= arrival[target]):
                        continue
                    arrival[target] = step
                    if ranks[target] < 0:
                        ranks[target] = rank
                    if not waiting[target]:
                        waiting[target], queue[tail] = 1, target
                        tail, queued = (tail + 1 if tail + 1 < len(queue) else 0), queued + 1
