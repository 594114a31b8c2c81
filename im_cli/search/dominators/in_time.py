"""Dominators under a timetable, where blocking a node can also make others miss their arcs.

What a node needs depends on the time: each further way into it can only shorten that list. So it
gets a new place in the tree whenever the list changes, and its arcs hang from the place of their
time. Its value counts at its last place.
"""

from typing import Any

import numpy as np

from im_cli.runtime.jit import inline
from im_cli.spread.kernels.live_worlds import OPEN
from im_cli.spread.kernels.timetable import OUTSIDE

HALTS = -1  # In place of a subtree, at a blocked node that the outbreak gets to.
MOST_CLIMBS = 64  # Up the tree, for each arc. Usual worlds need a few.
_FIRST, _BEFORE, _SINCE = range(3)  # Of a place: its entry's first and previous, and its step.


@inline
def grow_in_time(
    worlds: Any, timetable: Any, world: Any, ranks: Any, space: Any, halted: Any
) -> Any:
    """Fill the tree, and mark in `halted` the blocked entries that are got to. Returns the number
    of places, and the work."""
    places, order, parents, dominators, _, history = space
    base, first, end = worlds.offsets[world], timetable.offsets[world], timetable.offsets[world + 1]
    history[0, _FIRST], size, climbs = 0, 1, 0
    for arc in range(first, end):
        step, tail, head = timetable.steps[arc], timetable.tails[arc], timetable.heads[arc]
        source = 0 if tail == OUTSIDE else places[np.uint32(tail)]
        while source and history[source, _SINCE] == step:
            source = history[source, _BEFORE]
        if source == 0 and tail != OUTSIDE:
            continue
        if ranks[np.uint32(worlds.nodes[base + head])] != OPEN:
            halted[base + head] = HALTS
            continue
        old, above = places[np.uint32(head)], source
        if old:
            above = dominators[old] if climbs < MOST_CLIMBS * (end - first) else 0
            above, climbs = _needed_by_both(dominators, history, above, source, climbs)
            if above == dominators[old]:
                continue
        places[head], order[size], dominators[size] = size, base + head, above
        parents[size] = parents[old] if old else history[source, _FIRST]
        history[size, _FIRST] = history[old, _FIRST] if old else size
        history[size, _BEFORE], history[size, _SINCE] = old, step
        size += 1
    return size, end - first + climbs // 8


@inline
def _needed_by_both(dominators: Any, history: Any, one: Any, other: Any, climbs: int) -> Any:
    """Those above a node were first reached before it. Of two places of one node, the later needs
    only some of what the earlier does."""
    while min(one, other) and history[one, _FIRST] != history[other, _FIRST]:
        if history[one, _FIRST] > history[other, _FIRST]:
            one = dominators[one]
        else:
            other = dominators[other]
        climbs += 1
    return max(one, other) if min(one, other) else 0, climbs
