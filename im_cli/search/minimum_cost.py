"""The cheapest seeds for a `reach`: a search for the least budget with which seeds get there."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import cast

import numpy as np

from im_cli.graph.graph import Nodes
from im_cli.problem.limits import Seeds
from im_cli.problem.problem import Problem
from im_cli.runtime.allowance import UNTIMED, Allowance
from im_cli.scoring.reach_check import ReachCheck
from im_cli.search.engine import Engine

_MOST_BUDGETS = 46  # Steps double and then halve, so this spans any range of costs that is usual.
_CLOSE_ENOUGH = 0.002  # Of the cost. The check cannot tell seeds apart that differ by less.
_FIRST_STEP = 0.005  # Of an engine's guess, which is off only by its sample's error.


def minimize_cost(
    engine: Engine, check: ReachCheck, start: Seeds, rivals: Iterable[Seeds], allowance: Allowance
) -> Seeds:
    """`start` met the target in the engine's own worlds, and fresh ones have yet to show it."""
    problem = check.problem

    def best_within(budgeted: Problem) -> Nodes:
        limits = budgeted.limits._replace(costs=problem.node_costs, budget=budgeted.money_left)
        part = partial(allowance.part, engine.share_per_budget)
        starts = [engine.complete(kept, limits, part()) for kept in ([], limits.fit(start))]
        return problem.with_required(engine.improve(max(starts, key=engine.merit), limits, part()))

    guess = problem.cost_of(problem.with_required(start))
    best = search_budgets(check, best_within, guess, allowance)[len(problem.required) :].tolist()
    for rival in rivals:  # What had to be added may have made it dearer than these.
        is_cheaper = problem.cost_of(rival) < problem.cost_of(best)
        if is_cheaper and check.passes(problem.with_required(rival)):
            best = rival
    return cast(Seeds, best)


def search_budgets(
    check: ReachCheck,
    best_within: Callable[[Problem], Nodes],
    guess: float | None = None,
    allowance: Allowance = UNTIMED,
) -> Nodes:
    """The cheapest of the seed sets that `best_within` gives for ever better guesses at the budget,
    among those that are shown to reach the target."""
    problem = check.problem
    costs = problem.node_costs[problem.candidates]
    start, top = problem.cheapest_start, problem.cost_of([*problem.required, *problem.candidates])
    top = top if problem.budget is None else min(top, problem.budget)
    whole = bool((problem.node_costs % 1 == 0).all())
    unit = float(costs[costs > 0].min()) if costs.any() else 1.0
    step = float(np.median(costs)) if guess is None and len(costs) else _FIRST_STEP * (guess or 0)
    budget, step = min(max(guess or 0, start), top), max(step, unit)
    best, failed = None, None
    for _ in range(_MOST_BUDGETS):
        seeds = best_within(problem.with_budget(budget))
        if check.passes(seeds):
            best = seeds
        elif (failed := budget) >= top:
            break
        if best is None:
            budget, step = min(budget + step, top), 2 * step
            continue
        cost = problem.cost_of(best)
        below = cost - max(_CLOSE_ENOUGH * cost, whole)  # A budget above this gains too little.
        if cost <= start or below <= (failed or -1) or allowance.is_late:
            break
        budget = max(cost - step, start) if failed is None else min((failed + cost) / 2, below)
        budget, step = max(math.floor(budget) if whole else budget, start), 2 * step
        if failed is not None and budget <= failed:
            break
    return _last_resort(check, seeds) if best is None else best


def _last_resort(check: ReachCheck, seeds: Nodes) -> Nodes:
    """The search saw no gain beyond these seeds, so what they miss is too rare for its sample."""
    problem = check.problem
    unsure = np.setdiff1d(
        problem.candidates, np.append(seeds, problem.simulation.surely_reached(seeds))
    )
    if not problem.violation(more := np.append(seeds, unsure)) and check.passes(more):
        return more
    everyone = check.require_reachable()
    if everyone is None or problem.violation(everyone):
        raise check.refusal(seeds, "The best seeds found within k and budget")
    return everyone
