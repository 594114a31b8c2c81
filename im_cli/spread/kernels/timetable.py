"""The arcs of worlds with a timetable, in time order, for what one sweep through them can tell."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.spread.kernels.live_worlds import LiveWorlds
from im_cli.spread.kernels.traces import Entries

OUTSIDE = -1  # The tail of the arc by which an entry is reached at its start.


class Timetable(NamedTuple):
    """World i has the arcs from `offsets[i]` to `offsets[i + 1]`. Their ends count from its first
    entry. It is empty for worlds without a timetable."""

    offsets: NDArray[np.int64]
    steps: NDArray[np.int32]
    tails: Entries
    heads: Entries

    @classmethod
    def of(cls, worlds: LiveWorlds) -> "Timetable":
        if not worlds.has_timetable:
            return cls(np.zeros(0, np.int64), *np.zeros((3, 0), np.int32))
        widths = (worlds.end_arc - worlds.first_arc).astype(np.int32)
        tails = np.arange(len(widths), dtype=np.int32).repeat(widths)
        started = np.flatnonzero(worlds.starts >= 0).astype(np.int32)
        tails = np.append(tails, np.full_like(started, OUTSIDE))
        heads = np.append(worlds.heads, started)
        steps = np.append(worlds.delays, worlds.starts[started])
        sizes = np.diff(worlds.offsets)
        world = np.arange(len(sizes), dtype=np.int32).repeat(sizes)[heads]
        order = np.argsort(world.astype(np.int64) << 32 | steps)
        world = world[order]
        bases = worlds.offsets.astype(np.int32)[world]
        tails = np.maximum(tails[order] - bases, np.int32(OUTSIDE))
        offsets = world.searchsorted(np.arange(len(sizes) + 1, dtype=np.int32))
        return cls(offsets, steps[order], tails, heads[order] - bases)
