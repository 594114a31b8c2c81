"""Sampled worlds, cut into the parts that have no arc between them once the sources are taken out.

Blocking a node changes nothing outside its own component, which is often a tiny part of its world.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from im_cli.runtime.jit import inline, kernel
from im_cli.spread.kernels.alias import offsets_of
from im_cli.spread.kernels.live_worlds import LiveWorlds

Lot = tuple[Any, ...]  # The sizes of components, their nodes, starts, arc counts, heads and delays.


def split(worlds: LiveWorlds, keeps_sources: bool) -> Lot:
    """A copy. Sources are kept if they may be blocked."""
    entries, arcs = len(worlds.nodes), len(worlds.heads)
    lot = *np.zeros((4, entries), np.int32), *np.empty((2, arcs), np.int32)
    counts = _split(worlds, keeps_sources, np.empty((4, entries), np.int32), lot)
    components, entries, arcs = counts
    lengths = components, entries, entries, entries, arcs, arcs if len(worlds.delays) else 0
    return tuple(array[:length].copy() for array, length in zip(lot, lengths, strict=True))


def join(lots: Iterable[Lot], like: LiveWorlds) -> LiveWorlds:
    """Each component is a world of its own. They keep time as `like` does."""
    columns: Any = zip(*lots, strict=True)
    sizes, nodes, starts, widths, heads, delays = columns
    for shift, own in zip(offsets_of(list(map(len, nodes))), heads, strict=False):
        own += shift
    first = np.concatenate([[0], *widths], dtype=np.uint32, casting="unsafe")
    np.cumsum(first, out=first)
    nodes, starts, heads, delays = map(np.concatenate, (nodes, starts, heads, delays))
    offsets = offsets_of(np.concatenate(sizes))
    arcs = first[:-1], first[1:], heads, delays
    return LiveWorlds(offsets, nodes, starts, *arcs, like.last_step, like.has_timetable)


@inline
def _leader(leaders: Any, entry: Any) -> Any:
    while leaders[entry] != entry:
        leaders[entry] = leaders[leaders[entry]]
        entry = leaders[entry]
    return entry


@inline
def _matters(worlds: Any, starts: Any, arc: Any) -> bool:
    """An arc into a node that a source reaches directly matters only if it may be quicker."""
    start = starts[worlds.heads[arc]]
    return bool(start < 0 or (len(worlds.delays) > 0 and start > worlds.delays[arc]))


@kernel
def _split(worlds: Any, keeps_sources: bool, scratch: Any, lot: Any) -> tuple[int, int, int]:
    """Returns the numbers of components, entries and arcs."""
    starts, leaders, places, order = scratch[0], scratch[1], scratch[2], scratch[3]
    sizes, nodes, new_starts, widths, heads, delays = lot
    count, is_timed = len(starts), len(worlds.delays) > 0
    for entry in range(count):
        starts[entry], leaders[entry], places[entry] = worlds.starts[entry], entry, 0
    for entry in range(0 if keeps_sources else count):
        if worlds.starts[entry] == 0:
            leaders[entry] = -1
            for arc in range(worlds.first_arc[entry], worlds.end_arc[entry]):
                head, step = worlds.heads[arc], worlds.delays[arc] if is_timed else 1
                starts[head] = step if starts[head] < 0 else min(step, starts[head])
    for entry in range(count):
        if leaders[entry] >= 0:
            for arc in range(worlds.first_arc[entry], worlds.end_arc[entry]):
                if _matters(worlds, starts, arc):
                    one, other = _leader(leaders, entry), _leader(leaders, worlds.heads[arc])
                    leaders[max(one, other)] = min(one, other)

    # A counting sort by leader. That is a component's first entry, so `places` can serve twice.
    for entry in range(count):
        if leaders[entry] >= 0:
            leaders[entry] = leaders[leaders[entry]]
            places[leaders[entry]] += 1
    components = entries = arcs = 0
    for entry in range(count):
        if leaders[entry] == entry:
            sizes[components], components = places[entry], components + 1
            places[entry], entries = entries, entries + places[entry]
    for entry in range(count):
        if leaders[entry] >= 0:
            order[places[leaders[entry]]] = entry
            places[leaders[entry]] += 1
    for place in range(entries):
        places[order[place]] = place
    for place in range(entries):
        entry = order[place]
        nodes[place], new_starts[place] = worlds.nodes[entry], starts[entry]
        for arc in range(worlds.first_arc[entry], worlds.end_arc[entry]):
            if _matters(worlds, starts, arc):
                heads[arcs] = places[worlds.heads[arc]]
                delays[arcs] = worlds.delays[arc] if is_timed else 0
                widths[place], arcs = widths[place] + 1, arcs + 1
    return components, entries, arcs
