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
from im_cli.runtime.jit import kernel

# One column of an alias table, or one coin: `own` below the threshold, else `alias`.
SLOT = np.dtype([(name, np.uint32) for name in ("threshold", "own", "alias")], align=True)
_SPANS = ("first_count", "counts", "first_target", "targets", "first_coin", "coins")
ROW = np.dtype([(name, np.uint32) for name in _SPANS], align=True)

_COIN_ABOVE = 1 - np.exp(-1)  # The probability whose rate is one hit.
# Nodes share Poisson tables: a total rate is rounded up to this grid, and the surplus hits fall on
# the node itself, where they change nothing.
_RATES_PER_DOUBLING = 32
_NEGLIGIBLE = 1e-14


class LiveEdges(NamedTuple):
    rows: NDArray[Any]  # For each node, its spans in the three tables below.
    counts: NDArray[Any]  # Alias tables of the number of hits.
    targets: NDArray[Any]  # Alias tables of the node that a hit reaches.
    coins: NDArray[Any]
    most_hits: int


def independent_edges(node_count: int, tails: Nodes, heads: Nodes, chances: Floats) -> LiveEdges:
    """Each arc is live with its own chance. The arcs are sorted by tail."""
    by_coin = chances > _COIN_ABOVE
    by_hits = ~by_coin & (chances > 0)
    rates = -np.log1p(-chances[by_hits])
    totals = np.bincount(tails[by_hits], rates, node_count)
    rounded = _round_up(totals)
    rows = np.zeros(node_count, ROW)
    counts = _count_tables(rows, rounded)
    targets = _target_tables(rows, tails[by_hits], heads[by_hits], rates, rounded - totals)
    coins = _coins(rows, tails[by_coin], heads[by_coin], chances[by_coin])
    return LiveEdges(rows, counts, targets, coins, int(counts["own"].max()))


def exclusive_edges(node_count: int, tails: Nodes, heads: Nodes, chances: Floats) -> LiveEdges:
    """At most one arc of each tail is live: the linear threshold model, walked backwards."""
    rows = np.zeros(node_count, ROW)
    rows["counts"] = 1
    exactly_one_hit = np.array([(0, 1, 1)], SLOT)
    unused = 1 - np.bincount(tails, chances, node_count)
    possible = chances > 0
    targets = _target_tables(rows, tails[possible], heads[possible], chances[possible], unused)
    return LiveEdges(rows, exactly_one_hit, targets, np.zeros(0, SLOT), 1)


def _round_up(totals: NDArray[Any]) -> Floats:
    steps = np.ceil(np.log2(np.maximum(totals, _NEGLIGIBLE)) * _RATES_PER_DOUBLING)
    return np.where(totals > 0, np.exp2(steps / _RATES_PER_DOUBLING), 0.0)


def _poisson(rate: float) -> tuple[NDArray[np.int64], Floats]:
    """The counts that are not negligible, and numbers in proportion to their probabilities."""
    if rate == 0:
        return np.zeros(1, np.int64), np.ones(1)
    reach = 9 * rate**0.5 + 20
    counts = np.arange(max(int(rate - reach), 0), int(rate + reach))
    logs = np.concatenate([[0.0], np.cumsum(np.log(rate / counts[1:]))])
    masses = np.exp(logs - logs.max())
    return counts[masses > _NEGLIGIBLE], masses[masses > _NEGLIGIBLE]


def _count_tables(rows: NDArray[Any], rates: Floats) -> NDArray[Any]:
    distinct, table = np.unique(rates, return_inverse=True)
    counts, masses = zip(*map(_poisson, distinct), strict=True)
    lengths = np.array([len(values) for values in counts])
    offsets = _offsets(lengths)
    rows["first_count"], rows["counts"] = offsets[table], lengths[table]
    return _alias_tables(offsets, np.concatenate(counts), np.concatenate(masses))


def _target_tables(
    rows: NDArray[Any], tails: Nodes, heads: Nodes, masses: Floats, surplus: NDArray[Any]
) -> NDArray[Any]:
    degrees = np.bincount(tails, minlength=len(rows))
    padded = np.flatnonzero(surplus > _NEGLIGIBLE)
    ends = np.cumsum(degrees)[padded]
    degrees[padded] += 1
    offsets = _offsets(degrees)
    rows["first_target"], rows["targets"] = offsets[:-1], degrees
    return _alias_tables(
        offsets, np.insert(heads, ends, padded), np.insert(masses, ends, surplus[padded])
    )


def _coins(rows: NDArray[Any], tails: Nodes, heads: Nodes, chances: Floats) -> NDArray[Any]:
    degrees = np.bincount(tails, minlength=len(rows))
    rows["first_coin"], rows["coins"] = _offsets(degrees)[:-1], degrees
    coins = np.empty(len(tails), SLOT)
    coins["threshold"] = np.minimum(chances * 2.0**32, 2.0**32 - 1)
    coins["own"] = heads
    coins["alias"] = np.where(chances == 1, heads, tails)
    return coins


def _offsets(lengths: NDArray[Any]) -> NDArray[np.int64]:
    return np.concatenate([[0], np.cumsum(lengths)])


def _alias_tables(offsets: NDArray[np.int64], values: NDArray[Any], masses: Floats) -> NDArray[Any]:
    slots = np.zeros(len(values), SLOT)
    slots["own"] = slots["alias"] = values
    _pair_columns(slots, offsets, masses, np.empty(np.diff(offsets).max(), np.int64))
    return slots


@kernel
def _pair_columns(slots: Any, offsets: Any, masses: Any, stack: Any) -> None:
    """Vose's method on each span: a short column is topped up from a tall one. Spends `masses`."""
    for table in range(len(offsets) - 1):
        first, end = offsets[table], offsets[table + 1]
        total = 0.0
        for column in range(first, end):
            total += masses[column]
        short, tall = 0, len(stack)  # Two stacks, which grow towards each other.
        for column in range(first, end):
            masses[column] *= (end - first) / total
            if masses[column] < 1:
                stack[short] = column
                short += 1
            else:
                tall -= 1
                stack[tall] = column
        while short > 0 and tall < len(stack):
            low, high = stack[short - 1], stack[tall]
            slots[low].threshold = np.uint32(masses[low] * 2.0**32)
            slots[low].alias = slots[high].own
            masses[high] -= 1 - masses[low]
            if masses[high] < 1:
                stack[short - 1] = high
                tall += 1
            else:
                short -= 1
