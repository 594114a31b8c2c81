"""For greedy: each node's gain, kept up to date at the cost of what a new seed changes.

A gain can rise as well as fall here, so an old one bounds nothing. But it holds until something
changes beside a node that the candidate tips, and each such node lists its candidates.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats
from im_cli.runtime.jit import inline, kernel
from im_cli.search.threshold.moves import NOBODY, mark, note, worth
from im_cli.spread.models.threshold.incremental import add, open_to, take_back

_MOST_LINKS = 2**23  # 64 MB. When they run out, all gains are measured anew.
_COUNTERS = np.dtype([(name, np.int64) for name in ("turn", "cursor", "links", "guesses")])


class GainCache(NamedTuple):
    tree: Floats  # Its second half has each node's gain for its size, and each parent the larger.
    sizes: Floats
    stale: NDArray[np.bool_]
    measured: NDArray[np.int64]  # The turn in which each gain was.
    first_link: NDArray[np.int32]  # By node, where the list of those who tip it starts; or 0.
    links: NDArray[np.int32]  # A candidate, and the next link.
    seen: NDArray[np.int64]
    change: Floats  # By group.
    counters: NDArray[Any]

    @classmethod
    def of(cls, guesses: Floats, sizes: Floats, network_size: int, groups: int) -> "GainCache":
        """A node whose guess is minus infinity is never chosen."""
        width = 1 << len(guesses).bit_length()
        levels = [np.pad(guesses / sizes, (0, width - len(guesses)), constant_values=-np.inf)]
        while len(levels[0]) > 1:
            levels.insert(0, levels[0].reshape(-1, 2).max(axis=1))
        return cls(
            tree=np.concatenate([[0.0], *levels]),
            sizes=sizes,
            stale=np.ones(len(guesses), bool),
            measured=np.zeros(len(guesses), np.int64),
            first_link=np.zeros(network_size, np.int32),
            links=np.zeros((min(256 * network_size, _MOST_LINKS), 2), np.int32),
            seen=np.zeros(network_size, np.int64),
            change=np.zeros(groups),
            counters=np.zeros(1, _COUNTERS),
        )


@kernel
def best_node(net: Any, state: Any, pick: Any, cache: Any, work: int) -> Any:
    """The affordable node that gains most for its size, or NOBODY.

    Stale gains are measured in rotation. If `work` does not do for all, the rest stand as guesses
    until one comes out on top.
    """
    counters, tally, dials = cache.counters[0], state.tally[0], pick.dials[0]
    count, leaves, end = len(cache.stale), len(cache.tree) // 2, tally.work + work
    counters.turn += 1
    full = counters.links == len(cache.links) - 1
    if full or len(pick.before) > 1:  # Any seed changes what each group is worth.
        counters.links = 0
        for node in range(len(cache.first_link)):
            cache.first_link[node], cache.stale[node % count] = 0, True
    left = count
    while True:
        rotating = left > 0 and tally.work < end
        if rotating:
            node, left = counters.cursor, left - 1
            counters.cursor = node + 1 if node + 1 < count else 0
        elif cache.tree[1] == -np.inf:
            return NOBODY
        else:
            node = 1
            while node < leaves:
                node = 2 * node + (cache.tree[2 * node] < cache.tree[2 * node + 1])
            node -= leaves
            if dials.spent + pick.costs[node] > dials.budget:
                _enter(cache, node, -np.inf)
                continue
        outdated = cache.stale[node] and cache.measured[node] != counters.turn
        if outdated and cache.tree[leaves + node] > -np.inf:
            _enter(cache, node, _measure(net, state, pick, cache, node) / cache.sizes[node])
        elif not rotating:
            counters.guesses += left > 0
            return node


@kernel
def take(net: Any, state: Any, pick: Any, cache: Any, node: int) -> None:
    """Make the node a seed, and mark the gains that this may change."""
    note(pick, node)
    _enter(cache, node, -np.inf)
    for block in range(pick.dials[0].blocks):
        add(net, state, block, node)
        for tail in state.changed[: state.tally[0].changed]:
            _outdate_around(net, cache, tail)
            for head in net.heads[net.first[tail] : net.first[tail + 1]]:
                if state.flipped[tail] & ~state.active[block, head]:
                    _outdate_around(net, cache, head)


@inline
def _measure(net: Any, state: Any, pick: Any, cache: Any, node: int) -> float:
    counters, blocks, now = cache.counters[0], pick.dials[0].blocks, mark(state, pick)
    cache.stale[node], cache.measured[node] = False, counters.turn
    pick.dials[0].evaluations += 1
    for group in range(len(pick.before)):
        cache.change[group] = 0
    for block in range(blocks):
        if open_to(state, block, node):
            add(net, state, block, node)
            for group in range(len(pick.before)):
                cache.change[group] += state.reached[group] - pick.before[group]
            for follower in state.changed[1 : state.tally[0].changed]:
                _link(cache, follower, node)
            take_back(net, state, block, node)
    for group in range(len(pick.before)):
        state.reached[group] = pick.before[group] + cache.change[group]
    gain = worth(state, pick, blocks) - now
    for group in range(len(pick.before)):
        state.reached[group] = pick.before[group]
    return gain


@inline
def _link(cache: Any, follower: int, node: int) -> None:
    counters, first = cache.counters[0], cache.first_link[follower]
    if counters.links == len(cache.links) - 1:
        cache.stale[node] = True
    elif first == 0 or cache.links[first, 0] != node:
        counters.links += 1
        cache.links[counters.links, 0], cache.links[counters.links, 1] = node, first
        cache.first_link[follower] = counters.links


@inline
def _outdate_around(net: Any, cache: Any, node: int) -> None:
    if cache.seen[node] != cache.counters[0].turn:
        cache.seen[node] = cache.counters[0].turn
        _outdate(cache, node)
        for tail in net.tails_in[net.first_in[node] : net.first_in[node + 1]]:
            _outdate(cache, tail)


@inline
def _outdate(cache: Any, node: int) -> None:
    if node < len(cache.stale):
        cache.stale[node] = True
    link, cache.first_link[node] = cache.first_link[node], 0
    while link:
        cache.stale[cache.links[link, 0]] = True
        link = cache.links[link, 1]


@inline
def _enter(cache: Any, node: int, gain: float) -> None:
    place = len(cache.tree) // 2 + node
    cache.tree[place] = gain
    while place > 1:
        place //= 2
        cache.tree[place] = max(cache.tree[2 * place], cache.tree[2 * place + 1])
