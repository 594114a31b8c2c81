"""One hop of 64 cascades at once: the inner loop of forward simulation and of reverse sampling.

Each cascade has a lane, one bit of a node's word in `visited`. A queue entry is `node << 6 | lane`.
A hop first lists its hits, then resolves them in one flat loop, so that almost no branch depends on
a random number. Indices are unsigned, which spares Numba's checks for negative ones.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.runtime.fast_random import Word, next_word, wide_multiply
from im_cli.runtime.jit import inline, kernel
from im_cli.spread.live_edges import LiveEdges

LANES = 64
MOST_NODES = 2**26  # What an entry's 32 bits leave for the node.
NO_HOP_LIMIT = 2**31

ZERO, ONE, LANE_BITS, LANE_MASK = np.uint64(0), np.uint64(1), np.uint64(6), np.uint64(LANES - 1)
_HALF_WORD = np.uint64(32)
_BURST = np.uint64(8)  # Hits are listed this many at a time, whatever their number.
_BATCH = np.uint64(2048)  # Hits listed before they are resolved; they stay in the nearest cache.


class Workspace(NamedTuple):
    """One thread's memory. `visited` is all zeros between calls, so no call pays for every node."""

    visited: NDArray[np.uint64]
    queue: NDArray[np.uint32]  # Only the pages that a cascade reaches are ever backed by memory.
    hits: NDArray[np.uint32]
    tossers: NDArray[np.uint32]  # Entries whose node has coins.
    sizes: NDArray[np.int64]  # By lane.

    @classmethod
    def for_edges(cls, edges: LiveEdges) -> "Workspace":
        nodes = len(edges.rows)
        return cls(
            np.zeros(nodes, np.uint64),
            np.empty(nodes * LANES + 1, np.uint32),
            np.empty(int(_BATCH + _BURST) + edges.most_hits, np.uint32),
            np.empty(int(_BATCH), np.uint32),
            np.zeros(LANES, np.int64),
        )


@inline
def _toss(slot: Any, fraction: Word) -> Word:
    own, alias = np.uint64(slot.own), np.uint64(slot.alias)
    return own if (fraction >> _HALF_WORD) < slot.threshold else alias


@inline
def activate(visited: Any, queue: Any, tail: Word, node: Word, lane: Word) -> Word:
    """Queue the node unless this lane has it already; return the new tail."""
    lanes = visited[node]
    visited[node] = lanes | (ONE << lane)
    queue[tail] = (node << LANE_BITS) | lane
    return tail + (~(lanes >> lane) & ONE)


@kernel
def advance(edges: Any, space: Any, head: Word, tail: Word, state: Word) -> tuple[Word, Word]:
    """Queue what the entries from `head` to `tail` activate. Returns the new tail and state."""
    rows, counts, targets, coins, _ = edges
    visited, queue, hits, tossers, _ = space
    end = tail
    while head < end:
        listed = tossing = ZERO
        stop = min(end, head + _BATCH)
        while head < stop and listed < _BATCH:
            entry = queue[head]
            head += ONE
            row = rows[np.uint64(entry) >> LANE_BITS]
            tossers[tossing] = entry
            tossing += np.uint64(row.coins != 0)
            state, word = next_word(state)
            column, fraction = wide_multiply(word, np.uint64(row.counts))
            upto = listed + _toss(counts[row.first_count + column], fraction)
            while True:
                for offset in range(_BURST):
                    hits[listed + offset] = entry
                listed += _BURST
                if listed >= upto:
                    break
            listed = upto
        for hit in range(listed):
            source = np.uint64(hits[hit])
            row = rows[source >> LANE_BITS]
            state, word = next_word(state)
            column, fraction = wide_multiply(word, np.uint64(row.targets))
            node = _toss(targets[row.first_target + column], fraction)
            tail = activate(visited, queue, tail, node, source & LANE_MASK)
        for tosser in range(tossing):
            source = np.uint64(tossers[tosser])
            row = rows[source >> LANE_BITS]
            for coin in range(np.uint64(row.coins)):
                state, word = next_word(state)
                node = _toss(coins[row.first_coin + coin], word)
                tail = activate(visited, queue, tail, node, source & LANE_MASK)
    return tail, state


@kernel
def run_out(
    edges: Any, space: Any, head: Word, tail: Word, hops: int, state: Word
) -> tuple[Word, Word]:
    """Advance until the cascades die out or have made `hops` hops."""
    while head < tail and hops > 0:
        reached, state = advance(edges, space, head, tail, state)
        head, tail = tail, reached
        hops -= 1
    return tail, state
