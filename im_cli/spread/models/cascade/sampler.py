"""The reverse sampler of the models whose live arcs into one node tell nothing of another's."""

from typing import Any

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.runtime.fast_random import Word
from im_cli.runtime.intrinsics import prefetch
from im_cli.runtime.jit import inline, kernel
from im_cli.runtime.threads import per_thread
from im_cli.spread.kernels.arcs import Arcs
from im_cli.spread.kernels.frontier import run_out
from im_cli.spread.kernels.live_edges import exclusive_edges, independent_edges
from im_cli.spread.kernels.starts import first_arcs, next_arc, next_root
from im_cli.spread.kernels.workspace import (
    LANES,
    ONE,
    ZERO,
    Workspace,
    activate,
    entry_of,
    lane_of,
    node_of,
)
from im_cli.spread.simulator import ReverseSampler


class LiveEdgeSampler(ReverseSampler):
    def __init__(self, inward: Arcs, hops: int, exclusive: bool = False) -> None:
        """If they are `exclusive`, at most one arc into each node is live."""
        self._firsts, self.root_chances = first_arcs(inward, exclusive)
        self._edges = edges = (exclusive_edges if exclusive else independent_edges)(inward)
        self._hops, self._one_arc = hops, exclusive
        self._space = per_thread(lambda: Workspace.for_edges(edges))

    def draw(self, cumulative: Floats, sentinels: Any, key: Word, ends: Any, members: Any) -> bool:
        by_lane = np.empty(LANES, np.uint64)
        starts = self._firsts, cumulative, self._one_arc, by_lane
        limits = self._hops, sentinels
        return _draw_sets(self._edges, starts, self._space(), limits, key, ends, members)


@kernel
def _draw_sets(
    edges: Any, starts: Any, space: Any, limits: Any, state: Word, ends: Any, members: Any
) -> bool:
    visited, queue, sizes = space.visited, space.queue, space.sizes
    arcs, cumulative, one_arc, firsts = starts
    hops, sentinels = limits
    root, arc, used = ZERO, ZERO, 0
    for done in range(0, len(ends), LANES):
        roots = ZERO
        for lane in range(LANES):
            state, root, place = next_root(cumulative, root, done + lane, len(ends), state)
            arc = next_arc(arcs, root, place, arc)
            firsts[lane] = first = np.uint64(arcs.sources[arc])
            prefetch(visited, first)
            prefetch(edges.rows, first)
            roots = activate(visited, queue, roots, entry_of(root, lane))

        # Given the first live edge, those before it are dead and those after it are drawn as ever.
        tail = drawn = roots
        if not one_arc:
            drawn, state = run_out(edges, space, ZERO, roots, min(hops, 1), state)
        for position in range(roots, drawn):
            entry = queue[position]
            node, its_lane = node_of(entry), lane_of(entry)
            later = np.uint64(node > firsts[its_lane])
            visited[node] ^= (ONE - later) << its_lane
            queue[tail] = entry
            tail += later
        for lane in range(LANES):
            tail = activate(visited, queue, tail, entry_of(firsts[lane], lane))
        tail, state = _run_until(edges, space, roots, tail, hops - 1, sentinels, state)

        if used + np.int64(tail) > len(members):
            for position in range(tail):
                visited[node_of(queue[position])] = 0
            return False
        for position in range(tail):
            sizes[lane_of(queue[position])] += 1
        for lane in range(LANES):
            sizes[lane], used = used, used + sizes[lane]  # Now where the lane writes next.
            ends[done + lane] = used
        for position in range(tail):
            entry = queue[position]
            visited[node_of(entry)] = 0
            members[np.uint64(sizes[lane_of(entry)])] = node_of(entry)
            sizes[lane_of(entry)] += 1
        for lane in range(LANES):
            sizes[lane] = 0
    return True


@inline
def _run_until(
    edges: Any, space: Any, head: Word, tail: Word, hops: int, sentinels: Any, state: Word
) -> Any:
    """Like `run_out`, but a lane that has met a sentinel leaves the frontier."""
    queue, stopped = space.queue, ZERO
    while head < tail and hops > 0:
        end, stride = tail, 1 if len(sentinels) else hops
        for position in range(head, end if len(sentinels) else head):
            stopped |= np.uint64(sentinels[node_of(queue[position])]) << lane_of(queue[position])
        for position in range(head, end if stopped else head):
            entry = queue[position]
            queue[position], queue[head] = queue[head], entry
            head += (stopped >> lane_of(entry)) & ONE
        tail, state = run_out(edges, space, head, end, stride, state)
        head, hops = end, hops - stride
    return tail, state
