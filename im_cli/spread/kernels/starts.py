"""How a reverse-reachable set of two or more nodes begins: its root, and its first live arc."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Nodes
from im_cli.runtime.fast_random import Word, next_uniform
from im_cli.runtime.jit import inline, kernel
from im_cli.spread.kernels.arcs import Arcs
from im_cli.spread.kernels.workspace import ONE

_WHOLE = 2.0**32 - 1


class FirstArcs(NamedTuple):
    """Of the arcs into each root, the live one from the lowest node."""

    offsets: NDArray[np.int64]
    sources: Nodes
    shares: NDArray[np.uint32]  # Given that one is live, the chance that it is this or an earlier.


def first_arcs(inward: Arcs, exclusive: bool = False) -> tuple[FirstArcs, Floats]:
    """With each node's chance that any is live. They are independent, or else `exclusive`."""
    firsts = FirstArcs(inward.offsets, inward.heads, np.zeros(len(inward.heads), np.uint32))
    totals = np.zeros(len(inward.offsets) - 1)
    _accumulate(inward.offsets, inward.chances, float(not exclusive), firsts.shares, totals)
    return firsts, totals


@kernel
def _accumulate(offsets: Any, chances: Any, overlap: float, shares: Any, totals: Any) -> None:
    for node in range(len(totals)):
        whole = so_far = 0.0
        for arc in range(offsets[node], offsets[node + 1]):
            whole += chances[arc] * (1 - overlap * whole)
        for arc in range(offsets[node], offsets[node + 1] if whole else 0):
            so_far += chances[arc] * (1 - overlap * so_far)
            shares[arc] = so_far / whole * _WHOLE
        totals[node] = whole


@inline
def next_root(cumulative: Any, root: Word, index: Any, count: Any, state: Word) -> Any:
    """The new state, the root of set `index` of `count`, and the point's place in that root's
    stretch of `cumulative`, from 0 to 1. `root` is that of the set before."""
    state, fraction = next_uniform(state)
    point, last = (index + fraction) * (cumulative[-1] / count), np.uint64(len(cumulative) - 1)
    while cumulative[root] <= point and root < last:
        root += ONE
    before = cumulative[root - ONE] if root else 0.0
    return state, root, (point - before) / (cumulative[root] - before)


@inline
def next_arc(firsts: Any, root: Word, place: float, arc: Word) -> Word:
    """The first live arc at this place of the root. On a small graph it is mostly `arc`, that of
    the set before."""
    low, point = np.uint64(firsts.offsets[root]), np.int64(place * (_WHOLE - 1))
    if arc < low or firsts.shares[arc] <= point:
        arc, width = low, np.uint64(firsts.offsets[root + ONE]) - low
        while width > ONE:
            half = width >> ONE
            arc += half * np.uint64(firsts.shares[arc + half - ONE] <= point)
            width -= half
    return arc
