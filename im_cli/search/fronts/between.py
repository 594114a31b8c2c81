"""Pareto local search, for the seed sets that lie between those that a sweep finds.

No weighting of the objectives prefers a set in a hollow of the front, and a grid of budgets passes
over some costs. Such sets are a few changes away from their neighbours.
"""

from collections.abc import Callable, Sequence

import numpy as np

from im_cli.graph.graph import Nodes
from im_cli.problem.fronts import pareto
from im_cli.problem.fronts.tradeoff import Tradeoff
from im_cli.search.context import Seeds

MOST_POINTS = 384
_ROUNDS, _PARENTS, _CHILDREN = 40, 16, 8
_BORROWED = 0.6  # The share of the newcomers that come from other sets of the front.


def explored(
    tradeoff: Tradeoff,
    seed_sets: list[Seeds],
    pool: Nodes,
    gains_of: Callable[[Seeds], Sequence[float]],
    spent: Callable[[], bool],
    rng: np.random.Generator,
) -> list[Seeds]:
    """The non-dominated among these and their variations, which are tried until all is `spent`."""
    seen: set[frozenset[int]] = set()
    front: list[Seeds] = []
    costs: list[float] = []
    merits, new = np.zeros((0, len(tradeoff.names))), seed_sets
    for _ in range(_ROUNDS):
        fresh = {key: seeds for seeds in new if (key := frozenset(seeds)) not in seen}
        seen.update(fresh)
        if new := list(filter(tradeoff.allows, fresh.values())):
            merits = np.vstack([merits, tradeoff.merits(new, list(map(gains_of, new)))])
            front = front + new
            costs += map(tradeoff.problem.cost_of, new)
            order = np.argsort(costs, kind="stable")  # Of equal ones, the cheapest stays.
            rows = np.sort(order[pareto.non_dominated(merits[order])])
            rows = rows[pareto.thinned(merits[rows], MOST_POINTS)]
            costs = [costs[row] for row in rows]
            front, merits = [front[row] for row in rows], merits[rows]
        if spent() or not front:
            break
        parents = np.sort(rng.integers(len(front), size=_PARENTS)).repeat(_CHILDREN)
        new = [_varied(front[row], front, pool, tradeoff.sizes_vary, rng) for row in parents]
    return front


def _varied(
    parent: Seeds, front: list[Seeds], pool: Nodes, sizes_vary: bool, rng: np.random.Generator
) -> Seeds:
    """After one or a few changes, in each of which a seed leaves, or one enters, or both."""
    seeds = parent.copy()
    for kind, whom, whence, mate, which in rng.random((rng.geometric(0.6), 5)).tolist():
        if seeds and (kind < 0.75 or not sizes_vary):
            del seeds[int(whom * len(seeds))]
        if kind > 0.25 or not sizes_vary:
            offered = list(set(front[int(mate * len(front))]).difference(parent))
            if offered and whence < _BORROWED:
                seeds.append(offered[int(which * len(offered))])
            else:  # The pool is ranked, and a strong node is drawn more often.
                seeds.append(int(pool[int((len(pool) + 1) ** which) - 1]))
    return list(dict.fromkeys(seeds))
