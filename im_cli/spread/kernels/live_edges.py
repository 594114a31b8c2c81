"""Tables from which a node's live edges are drawn at a cost per *live* edge.

An edge of probability p gets the rate -ln(1 - p). A node draws a Poisson number of hits with the
sum of its rates, and each hit picks an edge in proportion to its rate. An edge is then hit at least
once with probability p, independently of the others. Edges so likely that their hits would cost
more than a coin get a coin.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Nodes
from im_cli.runtime.fast_random import Word
from im_cli.runtime.intrinsics import wide_multiply
from im_cli.runtime.jit import inline
from im_cli.spread.kernels.alias import SLOT, alias_tables, draw, offsets_of
from im_cli.spread.kernels.hit_counts import NEGLIGIBLE, HitCounts, exactly, poisson

# A node's distribution of hits, its span of `targets` or `even_targets`, and its number of coins.
ROW = np.dtype([(name, np.uint32) for name in ("table", "first", "width", "coins")], align=True)

_COIN_ABOVE = 1 - np.exp(-1)  # The probability whose rate is one hit.
# Nodes share Poisson tables. Where totals differ too much for that, each is rounded up to a grid,
# and the surplus hits fall on the node itself, where they change nothing.
_MOST_EXACT_TABLES = 4096
_RATES_PER_DOUBLING = 16


class LiveEdges(NamedTuple):
    rows: NDArray[Any]
    counts: HitCounts
    targets: NDArray[Any]  # Alias tables of the node that a hit reaches; or,
    even_targets: NDArray[np.uint32]  # if all edges of a node are alike, just those nodes.
    first_coin: NDArray[np.uint32]
    coins: NDArray[Any]


def independent_edges(node_count: int, tails: Nodes, heads: Nodes, chances: Floats) -> LiveEdges:
    """Each arc is live with its own chance. The arcs are sorted by tail."""
    rows = np.zeros(node_count, ROW)
    by_coin = chances > _COIN_ABOVE
    coins = _coins(rows, tails[by_coin], heads[by_coin], chances[by_coin])
    by_hits = ~by_coin & (chances > 0)
    tails, heads, rates = tails[by_hits], heads[by_hits], -np.log1p(-chances[by_hits])
    totals = drawn = np.bincount(tails, rates, node_count)
    if not _are_even(tails, rates) or len(np.unique(totals)) > _MOST_EXACT_TABLES:
        steps = np.ceil(np.log2(np.maximum(totals, NEGLIGIBLE)) * _RATES_PER_DOUBLING)
        drawn = np.where(totals > 0, np.exp2(steps / _RATES_PER_DOUBLING), 0.0)
    distinct, rows["table"] = np.unique(drawn, return_inverse=True)
    counts = HitCounts.of([poisson(rate) for rate in distinct])
    return LiveEdges(rows, counts, *_targets(rows, tails, heads, rates, drawn - totals), *coins)


def exclusive_edges(node_count: int, tails: Nodes, heads: Nodes, chances: Floats) -> LiveEdges:
    """At most one arc of each tail is live: the linear threshold model, walked backwards."""
    rows = np.zeros(node_count, ROW)
    no_coins = _coins(rows, tails[:0], heads[:0], chances[:0])
    tails, heads, chances = tails[chances > 0], heads[chances > 0], chances[chances > 0]
    totals = np.bincount(tails, chances, node_count)
    rows["table"] = totals > 0
    counts = HitCounts.of([exactly(0), exactly(1)])
    unused = np.where(totals > 0, 1 - totals, 0)
    return LiveEdges(rows, counts, *_targets(rows, tails, heads, chances, unused), *no_coins)


@inline
def aim(row: Any, targets: Any, even_targets: Any, word: Word) -> Word:
    """The node that a hit of this row reaches."""
    if len(targets):
        return draw(targets, row.first, row.width, word)
    return np.uint64(even_targets[row.first + wide_multiply(word, np.uint64(row.width))[0]])


def _are_even(tails: Nodes, masses: Floats) -> bool:
    return bool(np.all((tails[1:] != tails[:-1]) | (masses[1:] == masses[:-1])))


def _targets(
    rows: NDArray[Any], tails: Nodes, heads: Nodes, masses: Floats, surplus: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[np.uint32]]:
    widths = np.bincount(tails, minlength=len(rows))
    padded = np.flatnonzero(surplus > 1e-12)  # Less than this is an error of rounding.
    ends = np.cumsum(widths)[padded]
    widths[padded] += 1
    offsets = offsets_of(widths)
    rows["first"], rows["width"] = offsets[:-1], widths
    if len(padded) == 0 and _are_even(tails, masses):
        return np.zeros(0, SLOT), heads.astype(np.uint32)
    heads, masses = np.insert(heads, ends, padded), np.insert(masses, ends, surplus[padded])
    return alias_tables(offsets, heads, masses), np.zeros(0, np.uint32)


def _coins(
    rows: NDArray[Any], tails: Nodes, heads: Nodes, chances: Floats
) -> tuple[NDArray[np.uint32], NDArray[Any]]:
    rows["coins"] = np.bincount(tails, minlength=len(rows))
    coins = np.empty(len(tails), SLOT)
    coins["threshold"] = np.minimum(chances * 2.0**32, 2.0**32 - 1)
    coins["own"] = heads
    coins["alias"] = np.where(chances == 1, heads, tails)
    return offsets_of(rows["coins"]).astype(np.uint32), coins
