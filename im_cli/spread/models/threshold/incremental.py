"""Adding and removing one seed of a threshold cascade, at the cost of what that changes.

An arc is *counted* if its tail was active before its head. A node's `lack` is what it needs less
the weight of its counted arcs, so no node leans on one that leans on it. Each step works on a
block of worlds at once, with a bit for each.
"""

from typing import Any

import numpy as np

from im_cli.runtime.fast_random import Word
from im_cli.runtime.jit import inline, kernel
from im_cli.spread.models.threshold.lanes import count, lower

NONE, ONE = np.uint64(0), np.uint64(1)
# Work is counted in arcs. A call, and a visit to a node, take about as long as this many:
_CALL, _VISIT = 12, 4


@kernel
def start(net: Any, state: Any, block: int, seeds: Any) -> None:
    """Run the cascade in a block where nobody is active yet."""
    _forget(state)
    back = NONE
    for node in seeds:
        state.held[block, node] = state.willing[block, node]
        back = _enqueue(state, back, node, state.willing[block, node])
    _spread(net, state, block, back)


@kernel
def add(net: Any, state: Any, block: int, node: int) -> None:
    _forget(state)
    state.held[block, node] = state.willing[block, node]
    _spread(net, state, block, _enqueue(state, NONE, node, open_to(state, block, node)))


@inline
def open_to(state: Any, block: int, node: int) -> Word:
    """The worlds in which seeding the node would change anything."""
    return state.willing[block, node] & ~state.active[block, node]


@inline
def take_back(net: Any, state: Any, block: int, node: int) -> None:
    """Undo the `add` that came last. Nothing older leans on it, so this beats `remove`."""
    lack, counted, tally = state.lack[block], state.counted[block], state.tally[0]
    state.held[block, node] = NONE
    for tail in state.changed[: tally.changed]:
        worlds = state.flipped[tail]
        state.active[block, tail] ^= worlds
        state.reached[net.groups[tail]] -= net.values[tail] * count(worlds)
        for arc in range(net.first[tail], net.first[tail + ONE]):
            lost = counted[arc] & worlds
            counted[arc] ^= lost
            lower(lack, net.heads[arc], lost, -net.weights[arc])
        tally.work += net.first[tail + ONE] - net.first[tail]


@kernel
def remove(net: Any, state: Any, block: int, node: int) -> None:
    """Switch off all that leaned on the seed, then let those follow again who still can."""
    _forget(state)
    lack, counted, tally = state.lack[block], state.counted[block], state.tally[0]
    active, held = state.active[block], state.held[block]
    unsupported = held[node] ^ lower(lack, node, held[node], 0)
    held[node] = NONE
    front, back = NONE, _enqueue(state, NONE, node, unsupported)
    while front < back:
        tail, worlds = _flip(net, state, block, front, -1.0)
        front += ONE
        for arc in range(net.first[tail], net.first[tail + ONE]):
            head, lost = net.heads[arc], counted[arc] & worlds
            counted[arc] ^= lost
            short = lost ^ lower(lack, head, lost, -net.weights[arc])
            back = _enqueue(state, back, head, short & active[head] & ~held[head])
    back = NONE
    for head in state.changed[: tally.changed]:
        worlds = state.flipped[head]
        for entry in range(net.first_in[head], net.first_in[head + ONE]):
            arc = net.arcs_in[entry]
            found = worlds & active[net.tails_in[entry]] & ~counted[arc]
            counted[arc] |= found
            lower(lack, head, found, net.weights[arc])
        tally.work += _VISIT + net.first_in[head + ONE] - net.first_in[head]
        back = _enqueue(state, back, head, lower(lack, head, worlds, 0))
    _spread(net, state, block, back)


@inline
def _spread(net: Any, state: Any, block: int, back: Word) -> None:
    lack, counted, active = state.lack[block], state.counted[block], state.active[block]
    front = NONE
    while front < back:
        tail, worlds = _flip(net, state, block, front, 1.0)
        front += ONE
        for arc in range(net.first[tail], net.first[tail + ONE]):
            head = net.heads[arc]
            found = worlds & ~active[head]
            counted[arc] |= found
            back = _enqueue(state, back, head, lower(lack, head, found, net.weights[arc]))


@inline
def _enqueue(state: Any, back: Word, node: int, worlds: Word) -> Word:
    """A node stands in the queue once, and gathers worlds while it waits."""
    if worlds:
        if not state.waiting[node]:
            state.queue[back & np.uint64(len(state.queue) - 1)] = node
            back += ONE
        state.waiting[node] |= worlds
    return back


@inline
def _flip(net: Any, state: Any, block: int, front: Word, sign: float) -> tuple[Word, Word]:
    """Switch the next node of the queue on or off, in the worlds that it gathered."""
    tally, node = state.tally[0], state.queue[front & np.uint64(len(state.queue) - 1)]
    worlds, state.waiting[node] = state.waiting[node], NONE
    state.active[block, node] ^= worlds
    state.changed[tally.changed] = node
    tally.changed += state.flipped[node] == NONE
    state.flipped[node] ^= worlds
    state.reached[net.groups[node]] += sign * net.values[node] * count(worlds)
    tally.work += _VISIT + net.first[node + ONE] - net.first[node]
    return node, worlds


@inline
def _forget(state: Any) -> None:
    tally = state.tally[0]
    for node in state.changed[: tally.changed]:
        state.flipped[node] = NONE
    tally.changed = 0
    tally.work += _CALL
