"""The state of 64 cascades that run side by side.

Each cascade has a lane, one bit of a node's word in `visited`. A queue entry is `node << 6 | lane`.
Indices are unsigned, which spares Numba's checks for negative ones.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.runtime.fast_random import Word
from im_cli.runtime.jit import inline
from im_cli.spread.kernels.live_edges import LiveEdges

LANES = 64
MOST_NODES = 2**26  # What an entry's 32 bits leave for the node.

ZERO, ONE, LANE_BITS, LANE_MASK = np.uint64(0), np.uint64(1), np.uint64(6), np.uint64(LANES - 1)
BATCH = np.uint64(2048)  # Hits listed before they are resolved; they stay in the nearest cache.
BURST = np.uint64(8)  # Hits are listed this many at a time, whatever their number.


class Workspace(NamedTuple):
    """One thread's memory. Only the pages that a cascade reaches are ever backed.

    `visited` and `sizes` are all zeros between calls, so no call pays for every node.
    """

    visited: NDArray[np.uint64]
    sizes: NDArray[np.int64]  # By lane.
    queue: NDArray[np.uint32]
    hits: NDArray[np.uint32]
    dice: NDArray[np.uint64]
    die_bytes: NDArray[np.uint8]  # The same memory.

    @classmethod
    def for_edges(cls, edges: LiveEdges) -> "Workspace":
        nodes, dice = len(edges.rows), np.empty(int(BATCH) // 8 + 1, np.uint64)
        return cls(
            visited=np.zeros(nodes, np.uint64),
            sizes=np.zeros(LANES, np.int64),
            queue=np.empty(nodes * LANES + 1, np.uint32),
            hits=np.empty(int(BATCH + BURST) + edges.counts.most, np.uint32),
            dice=dice,
            die_bytes=dice.view(np.uint8),
        )


@inline
def entry_of(node: Any, lane: Any) -> Word:
    return (np.uint64(node) << LANE_BITS) | np.uint64(lane)


@inline
def node_of(entry: Any) -> Word:
    return np.uint64(entry) >> LANE_BITS


@inline
def lane_of(entry: Any) -> Word:
    return np.uint64(entry) & LANE_MASK


@inline
def activate(visited: Any, queue: Any, tail: Word, entry: Any) -> Word:
    """Queue the entry unless its lane has the node already; return the new tail."""
    lanes = visited[node_of(entry)]
    visited[node_of(entry)] = lanes | (ONE << lane_of(entry))
    queue[tail] = entry
    return tail + (~(lanes >> lane_of(entry)) & ONE)
