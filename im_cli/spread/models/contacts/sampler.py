"""The reverse sampler: back in time from the root, hop by hop.

A member's deadline is the latest step at which it passes it on towards the root. Its own contacts
are drawn from the earliest up to there, and further if a later deadline turns up.
"""

from typing import Any

import numpy as np

from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.runtime.fast_random import Word, next_uniform
from im_cli.runtime.jit import inline, kernel
from im_cli.runtime.threads import per_thread
from im_cli.spread.kernels.starts import next_root
from im_cli.spread.kernels.workspace import ONE, ZERO
from im_cli.spread.models.chances import rate_of
from im_cli.spread.models.contacts.lists import LAST_STEP, ContactLists, is_kept, next_live
from im_cli.spread.simulator import ReverseSampler


class ContactSampler(ReverseSampler):
    def __init__(
        self, graph: Graph, inward: ContactLists, tails: Nodes, chances: Floats, hops: int
    ) -> None:
        """By arc: its tail, or -1 if it is dead; and the chance that any contact is live."""
        rates = np.bincount(graph.indices, rate_of(chances), graph.node_count)
        self.root_chances = -np.expm1(-rates)  # The first live contact is drawn with the set.
        self._tables, self._hops = (inward, tails), hops
        self._space = per_thread(lambda: np.zeros((7, graph.node_count + 1), np.int32))

    def draw(self, cumulative: Floats, sentinels: Any, key: Word, ends: Any, members: Any) -> bool:
        limits = self._hops, sentinels
        return _draw_sets(self._tables, cumulative, self._space(), limits, key, ends, members)


@kernel
def _draw_sets(
    tables: Any, cumulative: Any, space: Any, limits: Any, state: Word, ends: Any, members: Any
) -> bool:
    found, deadlines, pending, waiting = space[0], space[1], space[2], space[3]
    root, used = ZERO, 0
    for index in range(len(ends)):
        state, root, _ = next_root(cumulative, root, index, len(ends), state)
        state, size = _sources(tables, space, limits, np.int32(root), state)
        for position in range(size):
            node = np.uint32(found[position])
            if used < len(members):
                members[used] = node
            deadlines[node], pending[node], waiting[node], used = 0, 0, 0, used + 1
        if used > len(members):
            return False
        ends[index] = used
    return True


@inline
def _sources(tables: Any, space: Any, limits: Any, root: Any, state: Word) -> Any:
    """`pending` is one more than a member's next live contact, or 0 if that is yet to be drawn.
    A hop goes by the deadlines that it began with."""
    (lists, tails), (hops, sentinels) = tables, limits
    found, deadlines, pending, waiting = space[0], space[1], space[2], space[3]
    coming, frontier, frontier_deadlines = space[4], space[5], space[6]
    state, contact = _first_live(lists, tails, root, state)
    found[0], coming[0], deadlines[root], pending[root] = root, root, LAST_STEP, contact + 1
    size = count = ONE
    while count and hops:
        for place in range(count):
            node = np.uint32(coming[place])
            frontier[place], frontier_deadlines[place], waiting[node] = node, deadlines[node], 0
        width, count, hops = count, ZERO, hops - 1
        for place in range(width):
            node, deadline = np.uint32(frontier[place]), frontier_deadlines[place]
            contact, end, stride = pending[node] - 1, lists.offsets[node + ONE], lists.strides[node]
            if contact < 0:
                state, contact = next_live(lists, stride, lists.offsets[node], end, state)
            while contact < end and lists.steps[np.uint64(contact)] < deadline:
                step, arc = lists.steps[np.uint64(contact)], lists.arcs[np.uint64(contact)]
                state, contact = next_live(lists, stride, contact + 1, end, state)
                if tails[np.uint32(arc)] < 0:
                    continue
                tail = np.uint32(tails[np.uint32(arc)])
                old = deadlines[tail]  # Without branches: they could not be foreseen.
                found[size], coming[count], deadlines[tail] = tail, tail, max(old, step)
                size += np.uint64(old == 0)
                count += np.uint64((step > old) & (waiting[tail] == 0))
                waiting[tail] |= step > old
                if len(sentinels) and sentinels[tail]:
                    return state, size
            pending[node] = contact + 1
    return state, size


@inline
def _first_live(lists: Any, tails: Any, root: Any, state: Word) -> Any:
    """Given that there is one. The first proposal is drawn given that there is one of those."""
    first, end, stride = lists.offsets[root], lists.offsets[root + 1], lists.strides[root]
    while True:
        state, fraction = next_uniform(state)
        gap = -np.log1p(fraction * np.expm1((first - end) / stride)) * stride
        contact = min(first + np.int64(gap), end - 1)
        state, stays = is_kept(lists, contact, state)
        while contact < end:
            if stays and tails[lists.arcs[contact]] >= 0:
                return state, contact
            state, contact = next_live(lists, stride, contact + 1, end, state)
            stays = True
