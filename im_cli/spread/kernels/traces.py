"""Cascades kept whole: whom each reached, when, and every live arc between those nodes.

Any subset of the seeds can be played again on those arcs, in the same world and without the model.
An arc takes a number of steps. Under a timetable, it is instead crossed at one step alone, by what
reached its tail before that; two nodes may then have several arcs.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.runtime.jit import inline, kernel
from im_cli.spread.kernels.arcs import sort_by_key

NEVER: Any = np.int64(2**62)  # As a literal, it would compile kernels anew.
_ENOUGH = 2**16  # Entries or arcs after which no further cascade is begun.

Entries = NDArray[np.int32]  # Positions in `Traces.nodes`.


class Traces(NamedTuple):
    """Cascade i is the entries from `offsets[i]` to `offsets[i + 1]`. Its seeds come first, in
    the order given, and without a timetable the arcs out of one entry stand together."""

    offsets: NDArray[np.int64]
    nodes: Nodes
    steps: NDArray[np.int32]  # When each was reached; 0 for a seed.
    tails: Entries
    heads: Entries
    delays: NDArray[np.int32]  # The steps that each arc takes, or its step in the timetable.
    keys: NDArray[np.uint64]  # What each cascade was drawn from.
    has_timetable: bool

    def onward(self, values: Floats) -> Floats:
        """For each entry, its node's value with that of all the entries that it was first to."""
        sums, parents = values[self.nodes], np.full(len(self.nodes), -1, np.int32)
        _sum_onward(self, np.argsort(-self.steps, kind="stable"), parents, sums)
        return sums

    def arcs_by_tail(self) -> tuple[Any, Any, Entries, NDArray[np.int32]]:
        """By entry, its first arc and the end of its arcs; and their heads and delays."""
        if not self.has_timetable:
            first, end = spans = np.zeros((2, len(self.nodes)), np.uint32)
            _find_spans(self.tails, spans)
            return first, end, self.heads, self.delays
        offsets, order = sort_by_key(self.tails, len(self.nodes))
        offsets = offsets.astype(np.uint32)
        return offsets[:-1], offsets[1:], self.heads[order], self.delays[order]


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
    has_timetable: bool

    @classmethod
    def for_graph(cls, graph: Graph, has_timetable: bool) -> "Log":
        arcs = graph.contacts.arcs if has_timetable and graph.contacts else graph.indices
        by_entry = np.empty((3, graph.node_count + _ENOUGH), np.int32)
        by_arc = np.empty((3, len(arcs) + _ENOUGH), np.int32)
        empty = np.zeros(graph.node_count, np.int32), np.zeros(2, np.int64)
        return cls._make([*empty, *by_entry, *by_arc, has_timetable])

    def take(self, offsets: NDArray[np.int64], keys: NDArray[np.uint64]) -> Traces:
        """What was written. It stays valid until this thread traces again."""
        entries, arcs = self.filled.tolist()
        self.filled[:] = 0
        by_arc = self.tails[:arcs], self.heads[:arcs], self.delays[:arcs]
        by_entry = self.nodes[:entries], self.steps[:entries]
        return Traces(offsets, *by_entry, *by_arc, keys, self.has_timetable)


@inline
def cross(arcs: Any, arc: Any, step: Any) -> Any:
    """When what reached an arc's tail at `step` gets to its head. `arcs` may lack their delays."""
    if arcs.has_timetable:
        return np.int64(arcs.delays[arc]) if step < arcs.delays[arc] else NEVER
    return np.int64(step + (arcs.delays[arc] if len(arcs.delays) else 0))


@inline
def enter(log: Any, node: Any, step: Any) -> None:
    entry = np.uint64(log.filled[0])
    log.nodes[entry], log.steps[entry], log.linked_from[entry] = node, step, -1
    log.entry[node] = log.filled[0] = log.filled[0] + 1


@inline
def begin(log: Any, seeds: Any, taking_part: Any) -> None:
    for position in range(len(seeds)):
        if taking_part[position]:
            enter(log, seeds[position], 0)


@inline
def link(log: Any, tail: int, node: Any, delay: int) -> None:
    """The arc from the entry `tail` to `node` is live. Loops and repeats are passed over."""
    if log.entry[node] == 0:
        enter(log, node, log.steps[tail] + delay)
    head = log.entry[node] - 1
    if head != tail and log.linked_from[head] != tail:
        log.linked_from[head] = tail
        add_arc(log, tail, head, delay)


@inline
def add_arc(log: Any, tail: Any, head: Any, delay: Any) -> None:
    arc = np.uint64(log.filled[1])
    log.tails[arc], log.heads[arc], log.delays[arc] = tail, head, delay
    log.filled[1] += 1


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
def _sum_onward(traces: Any, latest_first: Any, parents: Any, sums: Any) -> None:
    for arc in range(len(traces.tails) - 1, -1, -1):
        tail, head = traces.tails[arc], traces.heads[arc]
        if cross(traces, arc, traces.steps[tail]) == traces.steps[head]:
            parents[head] = tail
    for entry in latest_first:
        if parents[entry] >= 0:
            sums[parents[entry]] += sums[entry]
