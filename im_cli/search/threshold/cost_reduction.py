"""Of seed sets that reach as much, the cheaper."""

import numpy as np

from im_cli.problem.limits import ROUNDING
from im_cli.runtime.allowance import Allowance
from im_cli.search.threshold import moves
from im_cli.search.threshold.annealing import Anneal
from im_cli.search.threshold.chain import Chain
from im_cli.search.threshold.landscape import Landscape, Picked
from im_cli.search.threshold.population import FIRST_HEAT


def reduce_cost(
    landscape: Landscape, picked: Picked, allowance: Allowance, rng: np.random.Generator
) -> Picked:
    problem = landscape.problem
    if (problem.exact_size and problem.costs is None) or not landscape.value(picked):
        return picked
    if not landscape.uncertain and problem.costs is not None:  # Elsewhere, no two are just equal.
        picked = min(picked, _anneal(landscape, picked, allowance, rng), key=problem.cost_of)
    return _drop_idle(landscape, picked, allowance, rng)


def _anneal(
    landscape: Landscape, picked: Picked, allowance: Allowance, rng: np.random.Generator
) -> Picked:
    """With what the seeds reach as its target, a chain keeps the cheapest that meet it."""
    problem, target = landscape.problem, landscape.value(picked) * (1 - ROUNDING)
    budget, costs = problem.cost_of(picked) * (1 + ROUNDING), problem.node_costs
    limits = landscape.limits._replace(costs=costs, budget=budget, enough=target)
    chain = Chain(landscape.narrow(limits), picked, rng, allowance)
    Anneal().improve(chain, FIRST_HEAT)
    spare = np.setdiff1d(problem.candidates, chain.best)
    spare = spare[np.argsort(costs[spare], kind="stable")]
    found = np.append(chain.best, spare[: max(limits.least - len(chain.best), 0)])
    return found if landscape.value(found) >= target else picked


def _drop_idle(
    landscape: Landscape, picked: Picked, allowance: Allowance, rng: np.random.Generator
) -> Picked:
    """Less those that no world misses, the dearest first."""
    chain = Chain(landscape, picked, rng, allowance, landscape.judging_blocks)
    chain.refine(1)  # All its blocks of worlds.
    enough, work = chain.value * (1 - ROUNDING), chain.worlds.work + allowance.work
    for node in picked[np.argsort(-landscape.problem.node_costs[picked], kind="stable")].tolist():
        if chain.dials["count"] <= landscape.limits.least or chain.worlds.work > work:
            break
        moves.toggle(*chain.arrays, node)
        if chain.value < enough:
            moves.toggle(*chain.arrays, node)
    return chain.picked
