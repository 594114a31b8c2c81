"""One hop of 64 cascades at once: the inner loop of forward simulation and of reverse sampling.

A hop lists its hits, aims them and admits them in three flat loops, so that almost no branch
depends on a random number.
"""

from typing import Any

import numpy as np

from im_cli.runtime.fast_random import Word, next_word
from im_cli.runtime.intrinsics import prefetch, write_eight
from im_cli.runtime.jit import kernel, subroutine
from im_cli.spread.kernels.alias import draw, toss
from im_cli.spread.kernels.hit_counts import CELLS, REMAINDER
from im_cli.spread.kernels.live_edges import aim, column_of
from im_cli.spread.kernels.workspace import (
    BATCH,
    BURST,
    LANES,
    ONE,
    ZERO,
    activate,
    entry_of,
    lane_of,
    node_of,
)

NO_HOP_LIMIT = 2**31
BEYOND_CACHE = 2**15  # Nodes. From here on, it pays to ask for memory before it is needed.
_ENDLESS: Any = np.int64(NO_HOP_LIMIT)  # As a literal, it would compile `run_out` anew.


def hops_within(max_hop: int | None) -> int:
    """A hop limit as kernels take it."""
    return min(max_hop or NO_HOP_LIMIT, NO_HOP_LIMIT)


@subroutine
def run_out(edges: Any, space: Any, head: Word, tail: Word, hops: int, state: Word) -> Any:
    """Continue from the entries `head` to `tail` for up to `hops` hops, queueing all that they
    activate. Returns the new tail and state."""
    visited, queue, hits = space.visited, space.queue, space.hits
    while head < tail and hops > 0:
        end = tail
        hops -= 1
        while head < end:
            stop, listed, state = _list_hits(edges, space, head, min(end, head + BATCH), state)
            state = _aim_hits(edges, visited, hits, listed, state)
            for hit in range(listed):
                tail = activate(visited, queue, tail, hits[hit])
            if len(edges.coins):
                tail, state = _toss_coins(edges, space, head, stop, tail, state)
            head = stop
    return tail, state


@subroutine
def _list_hits(edges: Any, space: Any, head: Word, stop: Word, state: Word) -> Any:
    """Copy each entry to `hits` once per hit, until that is full. Returns how far it got."""
    rows, (cells, offsets, remainders) = edges.rows, edges.counts
    queue, hits, dice, die_bytes = space.queue, space.hits, space.dice, space.die_bytes
    for die in range(((stop - head) >> np.uint64(3)) + ONE):
        state, dice[die] = next_word(state)
    position, listed = head, ZERO
    while position < stop and listed < BATCH:
        entry = queue[position]
        table = np.uint64(rows[node_of(entry)].table)
        count = np.uint64(cells[table * np.uint64(CELLS) + die_bytes[position - head]])
        write_eight(hits, listed, entry)
        if count > BURST:
            if count == REMAINDER:
                state, word = next_word(state)
                first = offsets[table]
                count = draw(remainders, first, offsets[table + ONE] - first, word)
            written = BURST
            while written < count:
                write_eight(hits, listed + written, entry)
                written += BURST
        listed += count
        position += ONE
    return position, listed, state


@subroutine
def _aim_hits(edges: Any, visited: Any, hits: Any, listed: Word, state: Word) -> Word:
    """Replace the source of each hit by its target."""
    rows, targets, even_targets = edges.rows, edges.targets, edges.even_targets
    fetched, ahead = listed if len(rows) > BEYOND_CACHE else ZERO, state
    for hit in range(fetched):
        ahead, word = next_word(ahead)
        column = column_of(rows[node_of(hits[hit])], word)
        if len(targets):
            prefetch(targets, column)
        else:
            prefetch(even_targets, column)
    for hit in range(listed):
        row = rows[node_of(hits[hit])]
        state, word = next_word(state)
        hits[hit] = entry_of(aim(row, targets, even_targets, word), lane_of(hits[hit]))
    for hit in range(fetched):
        prefetch(visited, node_of(hits[hit]))
        prefetch(rows, node_of(hits[hit]))
    return state


@subroutine
def _toss_coins(edges: Any, space: Any, head: Word, stop: Word, tail: Word, state: Word) -> Any:
    rows, first_coin, coins = edges.rows, edges.first_coin, edges.coins
    visited, queue, tossers = space.visited, space.queue, space.hits
    count = ZERO
    for position in range(head, stop):
        tossers[count] = entry = queue[position]
        count += np.uint64(rows[node_of(entry)].coins != 0)
    for tosser in range(count):
        owner, lane = node_of(tossers[tosser]), lane_of(tossers[tosser])
        coin, end = np.uint64(first_coin[owner]), np.uint64(first_coin[owner + ONE])
        while coin < end:
            state, word = next_word(state)
            tail = activate(visited, queue, tail, entry_of(toss(coins[coin], word), lane))
            coin += ONE
    return tail, state


@kernel
def add_in_turn(edges: Any, space: Any, seeds: Any, count: int, state: Word, added: Any) -> None:
    """Count the nodes that each seed adds to `count` cascades of those before it. Without a hop
    limit, a node that is active has done all it can, so each seed simply continues them."""
    visited, queue = space.visited, space.queue
    for done in range(0, count, LANES):
        tail = ZERO
        for position in range(len(seeds)):
            head = tail
            for lane in range(min(LANES, count - done)):
                tail = activate(visited, queue, tail, entry_of(seeds[position], lane))
            tail, state = run_out(edges, space, head, tail, _ENDLESS, state)
            added[position] += tail - head
        for position in range(tail):
            visited[node_of(queue[position])] = 0
