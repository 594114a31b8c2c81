"""Pareto local search, for the seed sets that lie between those that a sweep finds.

No weighting of the objectives prefers a set in a hollow of the front, and a grid of budgets passes
over some costs. Such sets are a few changes away from their neighbours.
"""

import numpy as np

from im_cli.graph.graph import Nodes
from im_cli.problem.limits import Seeds
from im_cli.problem.tradeoff import Tradeoff
from im_cli.runtime.allowance import Allowance
from im_cli.scoring import pareto
from im_cli.search.engine import Engine
from im_cli.search.ranking import draw_ranked

_MOST_POINTS = 384  # Each must be scored, 64 at a time.
# Parents are few and have many children each, since like seed sets are quick to measure in a row.
_ROUNDS, _PARENTS, _CHILDREN = 40, 16, 8
_ONE_CHANGE, _RESIZING = 0.6, 0.5  # Most missing sets are one change away, of either kind.
_BORROWED = 0.6  # The share of the newcomers that come from other sets of the front.


def pareto_local_search(
    engine: Engine, tradeoff: Tradeoff, seed_sets: list[Seeds], allowance: Allowance
) -> list[Seeds]:
    """The non-dominated among these and their variations. The engine is that of the last aim."""
    rng, work = engine.rng, 0.0
    seen: set[frozenset[int]] = set()
    front: list[Seeds] = []
    costs: list[float] = []
    merits, new = np.zeros((0, len(tradeoff.names))), seed_sets
    for _ in range(_ROUNDS):
        fresh = {key: seeds for seeds in new if (key := frozenset(seeds)) not in seen}
        seen.update(fresh)
        if new := list(filter(tradeoff.allows, fresh.values())):
            totals, shares = zip(*map(engine.measure, new), strict=True)
            work += sum(shares)
            gains = list(map(tradeoff.gains_from, totals))
            merits = np.vstack([merits, tradeoff.merits(new, gains)])
            front = front + new
            costs += map(tradeoff.problem.cost_of, new)
            order = np.argsort(costs, kind="stable")  # Of equal ones, the cheapest stays.
            rows = np.sort(order[pareto.non_dominated(merits[order])])
            rows = rows[pareto.thin(merits[rows], _MOST_POINTS)]
            costs = [costs[row] for row in rows]
            front, merits = [front[row] for row in rows], merits[rows]
        if work > allowance.work or allowance.is_late or not front:
            break
        parents = np.sort(rng.integers(len(front), size=_PARENTS)).repeat(_CHILDREN)
        new = [_vary(front[row], front, engine.ranked, tradeoff.sizes_vary, rng) for row in parents]
    return front


def _vary(
    parent: Seeds, front: list[Seeds], pool: Nodes, sizes_vary: bool, rng: np.random.Generator
) -> Seeds:
    """After one or a few changes, in each of which a seed leaves, or one enters, or both."""
    seeds = parent.copy()
    for kind, whom, whence, mate, which in rng.random((rng.geometric(_ONE_CHANGE), 5)).tolist():
        if seeds and (kind < 1 - _RESIZING / 2 or not sizes_vary):
            del seeds[int(whom * len(seeds))]
        if kind > _RESIZING / 2 or not sizes_vary:
            offered = list(set(front[int(mate * len(front))]).difference(parent))
            if offered and whence < _BORROWED:
                seeds.append(offered[int(which * len(offered))])
            else:
                seeds.append(draw_ranked(pool, which))
    return list(dict.fromkeys(seeds))
