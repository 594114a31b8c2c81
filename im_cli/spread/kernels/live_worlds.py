"""Worlds of live arcs, played again from some of the seeds, or with some nodes blocked.

`ranks` has each node's position in a plan, or `OPEN`. At a `level`, the nodes of a lower rank are
blocked.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import NOBODY, Nodes
from im_cli.runtime.jit import allocating_kernel, inline, kernel
from im_cli.spread.kernels.frontier import NO_HOP_LIMIT
from im_cli.spread.kernels.traces import NEVER, Entries, Traces, cross

OPEN: Any = np.int64(2**31 - 1)  # As a literal, it would compile kernels anew.


class LiveWorlds(NamedTuple):
    """World i is the entries from `offsets[i]` to `offsets[i + 1]`."""

    offsets: NDArray[np.int64]
    nodes: Nodes
    starts: NDArray[np.int32]  # The step at which the outbreak comes in from outside; else -1.
    first_arc: NDArray[np.uint32]
    end_arc: NDArray[np.uint32]
    heads: Entries
    delays: NDArray[np.int32]  # Empty where time does not matter.
    last_step: int  # The hop limit, or else just before `NEVER`.
    has_timetable: bool

    @classmethod
    def of(cls, traces: Traces, hops: int) -> "LiveWorlds":
        starts, arcs = -np.sign(traces.steps), traces.arcs_by_tail()
        last_step = int(NEVER) - 1 if hops == NO_HOP_LIMIT else hops
        return cls(traces.offsets, traces.nodes, starts, *arcs, last_step, traces.has_timetable)

    def without_needless_delays(self) -> "LiveWorlds":
        """For those who ask only who is reached."""
        is_needed = self.has_timetable or self.last_step < NO_HOP_LIMIT
        return self if is_needed else self._replace(delays=self.delays[:0])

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


def first_to_reach(worlds: LiveWorlds, seeds: Nodes) -> NDArray[np.int32]:
    """For each entry, the position of the first of `seeds` with a live path to it."""
    credits = np.empty(len(worlds.nodes), np.int32)
    _start_in_turn(worlds.without_needless_delays(), seeds, NOBODY, Flood.within(worlds), credits)
    return credits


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
            step = cross(worlds, arc, arrival[entry])
            if step < arrival[target] and step <= worlds.last_step:
                arrival[target] = step
                if not waiting[target] and _is_open(worlds, base + target, ranks, level):
                    waiting[target], queue[tail] = 1, target
                    tail = tail + 1 if tail + 1 < len(queue) else 0


@inline
def _is_open(worlds: Any, entry: Any, ranks: Any, level: Any) -> bool:
    return len(ranks) == 0 or bool(ranks[worlds.nodes[entry]] >= level)


@kernel
def _start_in_turn(worlds: Any, seeds: Any, nobody: Any, space: Any, credits: Any) -> None:
    """Each flood continues the one before, at a lower level."""
    for world in range(len(worlds.offsets) - 1):
        base, size = worlds.offsets[world], worlds.offsets[world + 1] - worlds.offsets[world]
        for entry in range(size):
            space.arrival[entry], space.level[entry], space.waiting[entry] = NEVER, -1, 0
        start = 0
        for rank in range(len(seeds)):
            if start < size and worlds.nodes[base + start] == seeds[rank]:
                space.arrival[start], space.queue[0], start = 0, start, start + 1
                _flow_on(worlds, base, nobody, np.int64(len(seeds) - rank), space, np.int64(1))
        for entry in range(size):
            credits[base + entry] = len(seeds) - space.level[entry]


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
