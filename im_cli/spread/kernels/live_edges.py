"""Tables from which a node's live edges are drawn at a cost per *live* edge.

An edge of probability p gets the rate -ln(1 - p). A node draws a Poisson number of hits with the
sum of its rates, and each hit picks an edge in proportion to its rate. An edge is then hit at least
once with probability p, independently of the others. Edges so likely that their hits would cost
more than a coin get a coin.
"""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats
from im_cli.runtime.fast_random import Word
from im_cli.runtime.intrinsics import wide_multiply
from im_cli.runtime.jit import inline, kernel
from im_cli.runtime.threads import thread_map
from im_cli.spread.kernels.alias import SLOT, alias_tables, draw, offsets_of
from im_cli.spread.kernels.arcs import Arcs
from im_cli.spread.kernels.hit_counts import NEGLIGIBLE, HitCounts, exactly, poisson

# A node's distribution of hits, its span of `targets` or `even_targets`, and its number of coins.
ROW = np.dtype([(name, np.uint32) for name in ("table", "first", "width", "coins")], align=True)

_COIN_ABOVE = 1 - np.exp(-1)  # The probability whose rate is one hit.
# Nodes share Poisson tables. Where totals differ too much for that, each is rounded up to a grid,
# and the surplus hits fall on the node itself, where they change nothing.
_MOST_EXACT_TABLES = 4096
_RATES_PER_DOUBLING = 16
_BLOCK = 2**18  # Arcs.


class LiveEdges(NamedTuple):
    rows: NDArray[Any]
    counts: HitCounts
    targets: NDArray[Any]  # Alias tables of the node that a hit reaches; or,
    even_targets: NDArray[np.uint32]  # if all edges of a node are alike, just those nodes.
    first_coin: NDArray[np.uint32]
    coins: NDArray[Any]


def independent_edges(arcs: Arcs) -> LiveEdges:
    """Each arc is live with its own chance."""
    rows, totals, are_even = _survey(arcs, True)
    drawn = totals
    if not are_even or len(np.unique(totals)) > _MOST_EXACT_TABLES:
        steps = np.ceil(np.log2(np.maximum(totals, NEGLIGIBLE)) * _RATES_PER_DOUBLING)
        drawn = np.where(totals > 0, np.exp2(steps / _RATES_PER_DOUBLING), 0.0)
    distinct = np.unique(drawn)
    rows["table"] = distinct.searchsorted(drawn)
    counts = HitCounts.of([poisson(rate) for rate in distinct])
    return LiveEdges(rows, counts, *_tabulate(arcs, True, rows, drawn - totals, are_even))


def exclusive_edges(arcs: Arcs) -> LiveEdges:
    """At most one arc of each tail is live: the linear threshold model, walked backwards."""
    rows, totals, are_even = _survey(arcs, False)
    rows["table"] = totals > 0
    counts, unused = HitCounts.of([exactly(0), exactly(1)]), np.where(totals > 0, 1 - totals, 0)
    return LiveEdges(rows, counts, *_tabulate(arcs, False, rows, unused, are_even))


@inline
def aim(row: Any, targets: Any, even_targets: Any, word: Word) -> Word:
    """The node that a hit of this row reaches."""
    if len(targets):
        return draw(targets, row.first, row.width, word)
    return np.uint64(even_targets[column_of(row, word)])


@inline
def column_of(row: Any, word: Word) -> Word:
    """Where `aim` looks."""
    return row.first + wide_multiply(word, np.uint64(row.width))[0]


def _survey(arcs: Arcs, by_rate: bool) -> tuple[NDArray[Any], Floats, bool]:
    """The rows with their widths and coins, each one's total mass, and whether the masses within
    every row are alike. A mass is a rate, or else the chance itself."""
    rows, totals = np.zeros(len(arcs.offsets) - 1, ROW), np.zeros(len(arcs.offsets) - 1)
    return rows, totals, _count_arcs(arcs.offsets, arcs.chances, by_rate, rows, totals)


def _tabulate(arcs: Arcs, by_rate: bool, rows: Any, surplus: Floats, are_even: bool) -> Any:
    """The last four fields of `LiveEdges`. Threads share the rows, in blocks that stay cached."""
    surplus = surplus * (surplus > 1e-12)  # Less than this is an error of rounding.
    rows["width"] += surplus > 0
    offsets, first_coin = offsets_of(rows["width"]), offsets_of(rows["coins"]).astype(np.uint32)
    rows["first"], are_even = offsets[:-1], are_even and not surplus.any()
    targets, coins = np.zeros(0 if are_even else offsets[-1], SLOT), np.empty(first_coin[-1], SLOT)
    # If no row has lost only some of its arcs, the heads serve as they stand.
    are_whole = are_even and ((rows["width"] == 0) | (rows["width"] == np.diff(arcs.offsets))).all()
    even_targets = np.empty(offsets[-1] if are_even and not are_whole else 0, np.uint32)

    def fill(span: tuple[int, int]) -> None:
        own, (low, high) = offsets[span[0] : span[1] + 1], offsets[list(span)]
        heads = even_targets[low:high] if len(even_targets) else np.empty(high - low, np.uint32)
        masses = np.empty(high - low)
        _list_arcs(*arcs, by_rate, surplus, *span, heads, masses, coins[first_coin[span[0]] :])
        if not are_even:
            targets[low:high] = alias_tables(own - low, heads, masses)

    cuts = arcs.offsets.searchsorted(np.arange(0, arcs.offsets[-1], _BLOCK))
    thread_map(fill, list(pairwise(np.union1d(cuts, len(rows)).tolist())))
    if are_whole:
        rows["first"], even_targets = arcs.offsets[:-1], arcs.heads.view(np.uint32)
    return targets, even_targets, first_coin, coins


@kernel
def _count_arcs(offsets: Any, chances: Any, by_rate: bool, rows: Any, totals: Any) -> bool:
    are_even, last, mass = True, 0.0, 0.0
    for node in range(len(rows)):
        row = rows[node]
        for arc in range(offsets[node], offsets[node + 1]):
            chance = chances[arc]
            if by_rate and chance > _COIN_ABOVE:
                row.coins += 1
            elif chance > 0:
                if chance != last:
                    are_even &= row.width == 0
                    last, mass = chance, -math.log1p(-chance) if by_rate else chance
                row.width += 1
                totals[node] += mass
    return are_even


@kernel
def _list_arcs(
    offsets: Any,
    heads: Any,
    chances: Any,
    by_rate: bool,
    surplus: Any,
    first: int,
    end: int,
    targets: Any,
    masses: Any,
    coins: Any,
) -> None:
    """Of the nodes from `first` to `end`. A node's surplus is an arc to itself."""
    listed, tossed, last, mass = 0, 0, 0.0, 0.0
    for node in range(first, end):
        for arc in range(offsets[node], offsets[node + 1]):
            chance = chances[arc]
            if by_rate and chance > _COIN_ABOVE:
                coin, tossed = coins[tossed], tossed + 1
                coin.threshold = chance * 2.0**32 - (chance == 1)
                coin.own, coin.alias = heads[arc], heads[arc] if chance == 1 else node
            elif chance > 0:
                if chance != last:
                    last, mass = chance, -math.log1p(-chance) if by_rate else chance
                targets[listed], masses[listed], listed = heads[arc], mass, listed + 1
        if surplus[node]:
            targets[listed], masses[listed], listed = node, surplus[node], listed + 1
