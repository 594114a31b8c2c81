"""Solving where spread is not submodular: the memetic algorithm, with rivals for a certificate."""

import numpy as np

from im_cli.graph.graph import Nodes
from im_cli.problem.problem import Problem
from im_cli.problem.reaching import ReachCheck, cheapest
from im_cli.runtime.progress import advance
from im_cli.search.algorithms.tipping import FOR_FINISHING, FOR_GREEDY, Memetic
from im_cli.search.effort import Effort, Found
from im_cli.search.tipping.allowance import WORK_PER_SECOND, Allowance
from im_cli.search.tipping.greedy import completed, greedy, top_degree
from im_cli.search.tipping.landscape import Landscape, Picked
from im_cli.search.tipping.population import Member, fittest
from im_cli.search.tipping.thrift import cheapen
from im_cli.spread.greedy import Limits

# The share of a time limit for the search. Where worlds differ, the scores take longer; and under
# `reach` it has yet to be shown that the seeds get there.
_SEARCH, _UNCERTAIN, _UNPROVEN = 0.96, 0.9, 0.7
# What follows the search takes at least so many passes over the graph; more where worlds differ.
_LAST_PASSES, _LAST_UNCERTAIN_PASSES = 40, 300


def solve_on_thresholds(problem: Problem, effort: Effort, rng: np.random.Generator) -> Found:
    advance("Searching", 0)
    check = ReachCheck(problem, rng)
    if problem.reach is not None:
        check.require_reachable()
    landscape = Landscape(problem, problem.candidates, rng, effort.memory_mb)
    deadline = effort.deadline(_share_for_search(landscape, effort))
    allowance = Allowance.usual(landscape.extent) if deadline is None else Allowance.until(deadline)
    rivals = {
        "greedy": greedy(landscape, allowance.part(FOR_GREEDY), rng),
        "top_degree": Member.of(landscape, top_degree(landscape)),
    }
    for share, members in Memetic().evolve(list(rivals.values()), landscape, allowance, rng):
        best = fittest(members)
        advance("Searching", share)
    finishing = Allowance(allowance.work * FOR_FINISHING)
    picked = completed(landscape, best.picked, finishing, rng)
    if problem.reach is None:
        picked = cheapen(landscape, picked, finishing, rng)
    else:
        picked = _shown_to_reach(
            check, landscape, picked, finishing, rng, effort.deadline(_UNCERTAIN)
        )
        for rival in rivals.values():  # What had to be added may have made it dearer than these.
            is_cheaper = problem.cost_of(rival.picked) < problem.cost_of(picked)
            if is_cheaper and check.passes(landscape.with_required(rival.picked)):
                picked = rival.picked
    advance("Searching", 1)
    search_seconds = effort.elapsed()

    among_seeds = landscape.narrowed(picked, Limits.exactly(len(picked), len(landscape.allowed)))
    ordered = completed(among_seeds, picked[:0], finishing, rng)
    others = {name: landscape.with_required(each.picked).tolist() for name, each in rivals.items()}
    seeds = landscape.with_required(ordered).tolist()
    return Found(seeds, search_seconds, rivals=others, notes=landscape.notes)


def _share_for_search(landscape: Landscape, effort: Effort) -> float:
    share, passes = _SEARCH, _LAST_PASSES
    if landscape.uncertain:
        share = _UNCERTAIN if landscape.problem.reach is None else _UNPROVEN
        passes = _LAST_UNCERTAIN_PASSES
    last_seconds = passes * landscape.extent / WORK_PER_SECOND
    return min(share, max(1 - last_seconds / (effort.seconds or np.inf), 0.5))


def _shown_to_reach(
    check: ReachCheck,
    landscape: Landscape,
    picked: Picked,
    allowance: Allowance,
    rng: np.random.Generator,
    deadline: float | None,
) -> Picked:
    """The seeds met the target in the search's own worlds. Add to them until fresh ones show it."""
    problem = landscape.problem
    cost = problem.cost_of(landscape.with_required(picked))

    def best_within(budgeted: Problem) -> Nodes:
        limits = budgeted.limits._replace(costs=problem.node_costs, budget=budgeted.money_left)
        kept = picked[problem.node_costs[picked].cumsum() <= limits.budget][: limits.most]
        within = landscape.narrowed(budgeted.candidates, limits)
        return landscape.with_required(completed(within, kept, allowance, rng))

    if not landscape.uncertain and check.passes(landscape.with_required(picked)):
        return picked
    return cheapest(check, best_within, cost, deadline)[len(problem.required) :]
