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

_MOST_CLIMBS = 64  # For each arc. Beyond them, nodes move to the top, which only understates.


@inline
def sweep(worlds: Any, timetable: Any, world: Any, ranks: Any, space: Any, halted: Any) -> Any:
    """Fill the tree, and mark in `halted` the blocked entries that are got to. Returns the number
    of places, and the work."""
    places, order, parents, dominators, _, history = space
    base, first, end = worlds.offsets[world], timetable.offsets[world], timetable.offsets[world + 1]
    # By place: its entry's first place, its entry's place before it, and since when it holds.
    history[0, 0], size, climbs = 0, 1, 0
    for arc in range(first, end):
        step, tail, head = timetable.steps[arc], timetable.tails[arc], timetable.heads[arc]
        source = 0 if tail == OUTSIDE else places[np.uint32(tail)]
        while source and history[source, 2] == step:
            source = history[source, 1]
        if source == 0 and tail != OUTSIDE:
            continue
        if ranks[np.uint32(worlds.nodes[base + head])] != OPEN:
            halted[base + head] = -1
            continue
        old, above = places[np.uint32(head)], source
        if old:
            above = dominators[old] if climbs < _MOST_CLIMBS * (end - first) else 0
            above, climbs = _needed_by_both(dominators, history, above, source, climbs)
            if above == dominators[old]:
                continue
        places[head], order[size], dominators[size] = size, base + head, above
        parents[size] = parents[old] if old else history[source, 0]
        history[size, 0], history[size, 1], history[size, 2] = (
            history[old, 0] if old else size,
            old,
            step,
        )
        size += 1
    return size, end - first + climbs // 8


@inline
def _needed_by_both(dominators: Any, history: Any, one: Any, other: Any, climbs: int) -> Any:
    """Those above a node were first reached before it. Of two places of one node, the later needs
    only some of what the earlier does."""
    while min(one, other) and history[one, 0] != history[other, 0]:
        if history[one, 0] > history[other, 0]:
            one = dominators[one]
        else:
            other = dominators[other]
        climbs += 1
    return max(one, other) if min(one, other) else 0, climbs
