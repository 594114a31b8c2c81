"""What blocking each node would save in sampled worlds, kept up to date as nodes are blocked.

A node saves those that cannot be reached without it: its subtree in the dominator tree. Its subtree
in the search tree is what it could save with the help of others. Under a hop limit the first is a
little too low, as a detour may be too long; what is reached is still exact.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats
from im_cli.problem.limits import Seeds
from im_cli.runtime.jit import inline, kernel
from im_cli.search.dominators.in_time import HALTS, MOST_CLIMBS, grow_in_time
from im_cli.spread.kernels.live_worlds import OPEN, Flood, LiveWorlds, flood
from im_cli.spread.kernels.timetable import Timetable
from im_cli.spread.sketch.index import index_members

ALONE, WITH_HELP = 0, 1

_WHOLE = 2**61  # All values of the sample. Whole numbers can be taken back without a trace.
_WORK_PER_WORLD = 16  # Finding it in memory takes as long as so many entries.

Amounts = NDArray[np.int64]


class _State(NamedTuple):
    ranks: NDArray[np.int32]
    values: Amounts
    savings: Amounts  # By node, `ALONE` and `WITH_HELP`.
    subtrees: Amounts  # Likewise by entry.
    reached: Amounts  # By world.
    changed: NDArray[np.bool_]  # By node, since the trees were last grown.


class _Space(NamedTuple):
    """By place in the order of a breadth-first search. Place 0 stands for all sources."""

    places: Amounts  # By entry; 0 if it is not reached.
    order: Amounts
    parents: Amounts
    dominators: Amounts
    sums: Amounts
    crossings: NDArray[np.int32]  # The arcs outside the search tree; or the history of places.


class Trees:
    def __init__(self, worlds: LiveWorlds, values: Floats) -> None:
        count, entries, size = len(values), len(worlds.nodes), worlds.largest + 1
        members = worlds.offsets.astype(np.uint32), worlds.nodes.view(np.uint32)
        self._first, self._holders = index_members(*members, count)
        times = np.diff(self._first)
        self._worlds, self.unit = worlds, (values @ times or 1) / _WHOLE
        self._state = _State(
            np.full(count, OPEN, np.int32),
            np.ceil(values * (times > 0) / self.unit).astype(np.int64),
            np.zeros((count, 2), np.int64),
            np.zeros((entries, 2), np.int64),
            np.zeros(len(worlds.offsets) - 1, np.int64),
            np.zeros(count, np.bool_),
        )
        arcs = np.diff(worlds.end_arc[worlds.offsets[1:] - 1], prepend=0).max(initial=0)
        self._timetable = Timetable.of(worlds)
        size += int(arcs) * worlds.has_timetable
        by_place = *np.empty((4, size), np.int64), np.empty((size, 2), np.int64)
        crossings = np.empty((max(arcs, size), 3), np.int32)
        self._space = _Space._make([*by_place, crossings]), Flood.within(worlds)
        self.blocked: set[int] = set()
        self.saved = self.work = 0  # In units, and in entries and arcs visited.
        self._regrow(np.arange(len(self._state.reached), dtype=np.uint32), np.True_)
        self.saved = 0

    @property
    def savings(self) -> Amounts:
        return self._state.savings

    def block(self, nodes: Seeds) -> None:
        """These, and no others."""
        if not (changed := list(self.blocked.symmetric_difference(nodes))):
            return
        self.blocked, state = set(nodes), self._state
        state.ranks[changed] ^= OPEN
        state.changed[changed] = True
        lists = [self._holding(node) for node in changed]
        self._regrow(lists[0] if len(lists) == 1 else self._merge(lists), np.False_)
        state.changed[changed] = False

    def is_needed(self, node: int) -> bool:
        """Whether freeing this blocked node would lose anything."""
        return _is_needed(self._worlds, self._state, self._space[1], self._holding(node), node)

    def _holding(self, node: int) -> NDArray[np.uint32]:
        return self._holders[self._first[node] : self._first[node + 1]]

    def _merge(self, lists: list[NDArray[np.uint32]]) -> NDArray[np.uint32]:
        listed = np.sort(np.concatenate(lists))
        return listed[np.diff(listed, prepend=-1) > 0]

    def _regrow(self, chosen: NDArray[np.uint32], is_new: Any) -> None:
        saved, work = _regrow(
            self._worlds, self._timetable, self._state, *self._space, chosen, is_new
        )
        self.saved, self.work = self.saved + saved, self.work + work


@kernel
def _regrow(
    worlds: Any, timetable: Any, state: Any, space: Any, times: Any, chosen: Any, is_new: bool
) -> tuple[int, int]:
    """Returns what more is saved, and the work."""
    saved = work = 0
    for world in chosen:
        base, end = worlds.offsets[world], worlds.offsets[world + 1]
        work += _WORK_PER_WORLD + (end - base) // 8
        if not (is_new or _meets_a_change(worlds, state, base, end)):
            continue
        _take_back(worlds, state, space, base, end)
        if worlds.has_timetable:
            halted = state.subtrees[:, WITH_HELP]
            size, arcs = grow_in_time(
                worlds, timetable, np.int64(world), state.ranks, space, halted
            )
        else:
            if len(worlds.delays):
                flood(worlds, np.int64(world), state.ranks, times)
            size, crossings, arcs = _search(worlds, state, space, times.arrival, base, end)
            arcs += _find_dominators(space, size, crossings)
        work += size + arcs
        reached = _sum_up(worlds, state, space, base, size)
        saved, state.reached[world] = saved + state.reached[world] - reached, reached
    return saved, work


@inline
def _meets_a_change(worlds: Any, state: Any, base: int, end: int) -> bool:
    for entry in range(np.uint64(base), np.uint64(end)):
        if state.changed[np.uint32(worlds.nodes[entry])] and state.subtrees[entry, WITH_HELP]:
            return True
    return False


@inline
def _take_back(worlds: Any, state: Any, space: Any, base: int, end: int) -> None:
    subtrees, savings = state.subtrees, state.savings
    for entry in range(np.uint64(base), np.uint64(end)):
        if subtrees[entry, WITH_HELP] > 0:
            savings[np.uint32(worlds.nodes[entry]), ALONE] -= subtrees[entry, ALONE]
            savings[np.uint32(worlds.nodes[entry]), WITH_HELP] -= subtrees[entry, WITH_HELP]
        subtrees[entry, ALONE] = subtrees[entry, WITH_HELP] = 0
        space.places[np.uint64(np.int64(entry) - base)] = 0


@inline
def _search(worlds: Any, state: Any, space: Any, arrival: Any, base: int, end: int) -> Any:
    """Returns the numbers of places, of crossings, and of the arcs that were followed."""
    nodes, subtrees, ranks = worlds.nodes, state.subtrees, state.ranks
    places, order, parents, _, _, crossings = space
    size, count, arcs = 1, 0, np.int64(0)
    for entry in range(np.uint64(base), np.uint64(end)):
        node, own = np.uint32(nodes[entry]), np.uint64(np.int64(entry) - base)
        if worlds.starts[entry] >= 0 and ranks[node] != OPEN:
            subtrees[entry, WITH_HELP] = HALTS
        elif worlds.starts[entry] >= 0:
            places[own], order[size], parents[size], size = size, entry, 0, size + 1
    place = 1
    while place < size:
        tail = np.uint64(order[place])
        first, last = np.uint64(worlds.first_arc[tail]), np.uint64(worlds.end_arc[tail])
        arcs += np.int64(last - first)
        for arc in range(first, last):
            head = np.uint32(worlds.heads[arc])
            own = np.uint64(np.int64(head) - base)
            if (
                len(worlds.delays)
                and arrival[np.int64(tail) - base] + worlds.delays[arc] > worlds.last_step
            ):
                continue
            if places[own]:
                crossings[count, 0], crossings[count, 1] = place, places[own]
                count += 1
            elif ranks[np.uint32(nodes[head])] != OPEN:
                subtrees[head, WITH_HELP] = HALTS
            else:
                places[own], order[size], parents[size], size = size, head, place, size + 1
        place += 1
    return size, count, arcs


@inline
def _find_dominators(space: Any, size: int, count: int) -> int:
    """The iterative method of Cooper, Harvey and Kennedy, from the search tree: a node moves up
    to its common ancestor with each node that has an arc into it. Returns the work.

    On very deep trees that could take quadratic time. Then the rest move to the top, which only
    understates what their ancestors save."""
    _, _, parents, dominators, _, crossings = space
    for place in range(np.uint64(size)):
        dominators[place] = parents[place]
    work, climbs, most_climbs, has_moved = 0, 0, MOST_CLIMBS * (size + count), True
    while has_moved:
        has_moved, kept = False, 0
        for crossing in range(np.uint64(count)):
            tail, head = np.uint32(crossings[crossing, 0]), np.uint32(crossings[crossing, 1])
            old = dominators[head]
            if old:
                new = old if climbs < most_climbs else 0
                new, climbs = _common_ancestor(dominators, new, np.int64(tail), climbs)
                new, climbs = _common_ancestor(dominators, new, parents[head], climbs)
                dominators[head] = new
                has_moved |= new != old
                crossings[kept, 0], crossings[kept, 1] = tail, head
                kept += new > 0
                work += 1
        count = kept
    return work + climbs // 8


@inline
def _common_ancestor(dominators: Any, one: Any, other: Any, climbs: int) -> Any:
    """An ancestor has an earlier place. It also counts on the `climbs`."""
    while one != other and min(one, other):
        one, other = min(one, other), dominators[np.uint64(max(one, other))]
        climbs += 1
    return min(one, other), climbs


@inline
def _sum_up(worlds: Any, state: Any, space: Any, base: int, size: int) -> Any:
    """Returns the value that is reached. A node counts a trifle `WITH_HELP`, to mark it reached."""
    places, order, parents, dominators, sums, _ = space
    for signed in range(size):
        sums[signed, ALONE] = sums[signed, WITH_HELP] = 0
    for signed in range(size - 1, 0, -1):
        place = np.uint64(signed)
        entry = np.uint64(order[place])
        node = np.uint32(worlds.nodes[entry])
        is_last = not worlds.has_timetable or places[np.int64(entry) - base] == signed
        alone = sums[place, ALONE] + state.values[node] * is_last
        helped = sums[place, WITH_HELP] + state.values[node] * is_last + 1
        sums[np.uint64(dominators[place]), ALONE] += alone
        sums[np.uint64(parents[place]), WITH_HELP] += helped
        state.subtrees[entry, ALONE] += alone
        state.subtrees[entry, WITH_HELP] += helped
        state.savings[node, ALONE] += alone
        state.savings[node, WITH_HELP] += helped
    return sums[0, ALONE]


@kernel
def _is_needed(worlds: Any, state: Any, space: Any, chosen: Any, node: int) -> bool:
    state.ranks[node], is_needed = OPEN, False
    for world in chosen:
        flood(worlds, np.int64(world), state.ranks, space)
        base, reached = worlds.offsets[world], 0
        for entry in range(worlds.offsets[world + 1] - base):
            reached += state.values[worlds.nodes[base + entry]] * (space.level[entry] >= 0)
        is_needed = reached > state.reached[world]
        if is_needed:
            break
    state.ranks[node] = 0
    return is_needed
