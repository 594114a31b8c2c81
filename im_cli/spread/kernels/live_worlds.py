"""Worlds of live arcs, played again with some nodes blocked.

`ranks` has each node's position in a plan, or `OPEN`. At a `level`, the nodes of a lower rank are
blocked.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Nodes
from im_cli.runtime.jit import allocating_kernel, kernel
from im_cli.spread.kernels.frontier import NO_HOP_LIMIT
from im_cli.spread.kernels.traces import Entries, Traces

OPEN: Any = np.int64(2**31 - 1)  # As literals, these would compile kernels anew.
NEVER: Any = np.int64(2**62)


class LiveWorlds(NamedTuple):
    """World i is the entries from `offsets[i]` to `offsets[i + 1]`."""

    offsets: NDArray[np.int64]
    nodes: Nodes
    starts: NDArray[np.int32]  # The step at which the outbreak comes in from outside; else -1.
    first_arc: NDArray[np.uint32]
    end_arc: NDArray[np.uint32]
    heads: Entries
    delays: NDArray[np.int32]  # Empty where time does not matter.
    last_step: int  # Below `NEVER` only under a hop limit.

    @classmethod
    def of(cls, traces: Traces, hops: int) -> "LiveWorlds":
        starts, (first, end) = -np.sign(traces.steps), traces.arc_spans()
        arcs = first, end, traces.heads, traces.delays
        return cls(traces.offsets, traces.nodes, starts, *arcs, cls.last_step_within(hops))

    @staticmethod
    def last_step_within(hops: int) -> int:
        return int(NEVER) if hops == NO_HOP_LIMIT else hops

    def without_needless_delays(self) -> "LiveWorlds":
        """For those who ask only who is reached."""
        return self if self.last_step < NEVER else self._replace(delays=self.delays[:0])

    @property
    def largest(self) -> int:
        return int(np.diff(self.offsets).max(initial=0))


class Flood(NamedTuple):
    """Working memory, by entry within one world."""

    arrival: NDArray[np.int64]  # At a blocked node, when it would be reached.
    level: NDArray[np.int64]  # The highest at which it is reached; -1 if at none so far.
    waiting: NDArray[np.int64]
    queue: NDArray[np.int64]  # A ring.

    @classmethod
    def within(cls, worlds: LiveWorlds) -> "Flood":
        return cls(*np.empty((4, worlds.largest + 1), np.int64))


class Reached(NamedTuple):
    """Cascades as in `Traces`, without their arcs."""

    offsets: NDArray[np.int64]
    nodes: Nodes
    steps: NDArray[Any]


def ranks_of(plan: Nodes, node_count: int) -> NDArray[np.int32]:
    ranks = np.full(node_count, OPEN, np.int32)
    ranks[plan] = np.arange(len(plan))
    return ranks


def replay(worlds: LiveWorlds, ranks: NDArray[np.int32]) -> Reached:
    """With the whole plan blocked."""
    size = len(worlds.nodes)
    room = Reached(np.zeros_like(worlds.offsets), np.empty(size, np.int32), np.empty(size, int))
    _replay(worlds, ranks, Flood.within(worlds), room)
    return Reached(room.offsets, *(array[: room.offsets[-1]] for array in room[1:]))


def saved_by(worlds: LiveWorlds, ranks: NDArray[np.int32]) -> NDArray[np.int64]:
    """For each entry, the rank that ends the shortest prefix of the plan to save it, or `OPEN`."""
    savers = np.empty(len(worlds.nodes), np.int64)
    _open_in_turn(worlds.without_needless_delays(), ranks, Flood.within(worlds), savers)
    return savers


@kernel
def flood(worlds: Any, world: Any, ranks: Any, space: Any) -> None:
    """Fill `space` for one world, with the whole plan blocked."""
    base, queued = worlds.offsets[world], np.int64(0)
    for entry in range(worlds.offsets[world + 1] - base):
        start = worlds.starts[base + entry]
        space.arrival[entry], space.level[entry] = start if start >= 0 else NEVER, -1
        space.waiting[entry] = start >= 0 and ranks[worlds.nodes[base + entry]] == OPEN
        space.queue[queued] = entry
        queued += space.waiting[entry]
    _flow_on(worlds, base, ranks, OPEN, space, queued)


@kernel
def _flow_on(worlds: Any, base: int, ranks: Any, level: Any, space: Any, queued: Any) -> None:
    """From the entries in the queue. One that is reached sooner may carry further, and so is
    visited again."""
    (arrival, levels, waiting, queue), head, tail = space, 0, queued
    while head != tail:
        entry = queue[head]
        head, waiting[entry] = (head + 1 if head + 1 < len(queue) else 0), 0
        levels[entry] = max(levels[entry], level)
        for arc in range(worlds.first_arc[base + entry], worlds.end_arc[base + entry]):
            target = worlds.heads[arc] - base
            step = arrival[entry] + (worlds.delays[arc] if len(worlds.delays) else 0)
            if step < arrival[target] and step <= worlds.last_step:
                arrival[target] = step
                if not waiting[target] and ranks[worlds.nodes[base + target]] >= level:
                    waiting[target], queue[tail] = 1, target
                    tail = tail + 1 if tail + 1 < len(queue) else 0


@kernel
def _replay(worlds: Any, ranks: Any, space: Any, reached: Any) -> None:
    count = 0
    for world in range(len(worlds.offsets) - 1):
        flood(worlds, world, ranks, space)
        base = worlds.offsets[world]
        for entry in range(worlds.offsets[world + 1] - base):
            reached.nodes[count] = worlds.nodes[base + entry]
            reached.steps[count] = space.arrival[entry]
            count += space.level[entry] >= 0
        reached.offsets[world + 1] = count


@allocating_kernel
def _open_in_turn(worlds: Any, ranks: Any, space: Any, savers: Any) -> None:
    """The last of the plan is opened first, so each flood continues the one before."""
    entry_of, present = np.zeros(len(ranks), np.int32), np.empty(len(space.queue), np.int32)
    for world in range(len(worlds.offsets) - 1):
        flood(worlds, world, ranks, space)
        base, end, count = worlds.offsets[world], worlds.offsets[world + 1], 0
        for entry in range(end - base):
            rank = ranks[worlds.nodes[base + entry]]
            if rank != OPEN:
                entry_of[rank], present[count], count = entry, rank, count + 1
        for rank in np.sort(present[:count])[::-1]:
            if space.arrival[entry_of[rank]] < NEVER:
                space.queue[0] = entry_of[rank]
                _flow_on(worlds, base, ranks, np.int64(rank), space, np.int64(1))
        for entry in range(end - base):
            savers[base + entry] = space.level[entry]
