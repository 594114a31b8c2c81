"""Forward linear threshold for large cascades, at a cost per node instead of per edge.

Each node draws its one live in-arc. That makes a forest, and a cascade is the seeds' subtrees.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.runtime.fast_random import Word, next_word
from im_cli.runtime.jit import inline
from im_cli.spread.kernels.live_edges import LiveEdges, aim
from im_cli.spread.kernels.workspace import ONE, ZERO

_NOBODY = np.uint32(2**32 - 1)


class Forest(NamedTuple):
    """One thread's memory. Children are linked lists, of positions in `followers`."""

    followers: NDArray[np.uint32]  # The nodes that have in-arcs,
    rows: NDArray[Any]  # and their rows.
    targets: NDArray[Any]
    even_targets: NDArray[np.uint32]
    child: NDArray[np.uint32]  # By node.
    is_seed: NDArray[np.bool_]
    sibling: NDArray[np.uint32]
    queue: NDArray[np.uint32]
    steps: NDArray[np.uint32]  # By place in the queue.

    @classmethod
    def on(cls, inward: LiveEdges) -> "Forest":
        followers, nodes = np.flatnonzero(inward.rows["width"]).astype(np.uint32), len(inward.rows)
        tables = inward.rows[followers], inward.targets, inward.even_targets
        lists = np.empty((3, len(followers) + 2), np.uint32)
        return cls(followers, *tables, np.empty(nodes, np.uint32), np.zeros(nodes, bool), *lists)


@inline
def grow(forest: Any, state: Word) -> Word:
    _, rows, targets, even_targets, child, _, sibling, _, _ = forest
    for node in range(len(child)):
        child[node] = _NOBODY
    for follower in range(np.uint64(len(rows))):
        row = rows[follower]
        state, word = next_word(state)
        parent = aim(row, targets, even_targets, word)
        sibling[follower], child[parent] = child[parent], follower
    return state


@inline
def subtrees(forest: Any, seeds: Any, hops: int) -> int:
    """The number of nodes within `hops` below the seeds. It cuts their children off."""
    followers, _, _, _, child, is_seed, sibling, queue, steps = forest
    head, tail, size = ZERO, ZERO, 0
    for position in range(len(seeds)):
        seed = np.uint64(seeds[position])
        queue[tail], steps[tail] = child[seed], 1
        tail += np.uint64(child[seed] != _NOBODY)
        size += not is_seed[seed]
        child[seed], is_seed[seed] = _NOBODY, True
    while head < tail:
        follower, step = queue[head], steps[head]
        node = followers[follower]
        size += not is_seed[node]
        queue[tail], steps[tail] = sibling[follower], step
        tail += np.uint64(sibling[follower] != _NOBODY)
        queue[tail], steps[tail] = child[node], step + 1
        tail += np.uint64((child[node] != _NOBODY) & (step < hops))
        head += ONE
    for position in range(len(seeds)):
        is_seed[seeds[position]] = False
    return size
