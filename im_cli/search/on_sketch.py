"""Solving where spread is submodular: greedy and swaps on one sketch, which gives the bound too."""

import math

import numpy as np

from im_cli.graph.graph import Nodes
from im_cli.problem.problem import Problem
from im_cli.problem.reaching import ReachCheck, cheapest
from im_cli.problem.scoring import optimum_bound
from im_cli.problem.sentinels import anchored_sample
from im_cli.problem.sketching import (
    SketchFitness,
    greedy_start,
    grown,
    reduced_sketch,
)
from im_cli.runtime.progress import advance
from im_cli.search.anchors import with_anchors
from im_cli.search.context import Seeds
from im_cli.search.effort import Effort, Found
from im_cli.search.swaps import improved, without_idle
from im_cli.spread.greedy import Gains, by_marginal_gain

# The shares of a time limit by which the sample, the search and the bound must be done.
_SAMPLE, _SEARCH, _BOUND = 0.35, 0.6, 0.85
# The sets that the seeds should cover. Sampling error then costs the bound about 1%.
_SETS_FOR_SEARCH, _SETS_FOR_BOUND = 100_000, 175_000
_MEMBERS_FOR_BOUND = 2e7  # A sample is not grown beyond this for the bound alone.
_LEAST_SAMPLED = 0.2  # The share of the seeds' worth that counts as sampled, even if less is.
_TIMES_AS_MANY_DRAWN = 2
_CLEAR_GAIN = 0.02  # As a share of the whole. A pilot cannot rank smaller ones.
_FAIR_ERROR = 0.004  # Of one group's share.
# For the swaps; more if greedy alone took a good part of that. It is least wrong with equal costs.
_WORK, _BUDGET_WORK, _FAIR_WORK = 3e6, 1e7, 4e8


def solve_on_sketch(problem: Problem, effort: Effort, rng: np.random.Generator) -> Found:
    check = ReachCheck(problem, rng)
    if problem.reach is not None:
        check.require_reachable()
    sample, anchors, pilot = anchored_sample(
        problem, rng, effort.memory_mb, effort.deadline(_SAMPLE)
    )
    found = grown(
        sample, lambda *given: reduced_sketch(problem, *given), shortfall, effort.deadline(_SAMPLE)
    )
    advance("Searching", 0)
    notes = []
    if sample.cut_short and (error := found.relative_error()) > _precision(found):
        notes.append(f"The memory budget held the sketch's precision to {error:.2g}.")
    required, deadline = problem.required.tolist(), effort.deadline(_SEARCH)
    work = _FAIR_WORK if problem.fair else _WORK if problem.exact_size else _BUDGET_WORK
    work = max(work, float(found.gains.cover.work[0]))

    def best_on(gains: Gains, start: Seeds | None = None) -> Seeds:
        start, prices = greedy_start(gains) if start is None else start, problem.node_costs
        return without_idle(gains, improved(gains, start, prices, work, rng, deadline), prices)

    def best_within(budgeted: Problem) -> Nodes:
        found.gains.limits = budgeted.limits._replace(
            costs=problem.node_costs, budget=budgeted.money_left
        )
        return np.array(required + best_on(found.gains), np.int32)

    if problem.reach is None:
        chosen = best_on(found.gains, found.greedy)
    else:
        guess = problem.cost_of(required + found.greedy)
        chosen = cheapest(check, best_within, guess, deadline).tolist()[len(required) :]
    seeds, first = chosen, required
    if pilot is not None:  # Only whole sets show who starts the giant cascade.
        seeds = with_anchors(found, anchors, pilot, chosen, best_on, rng, deadline)
        clear = _CLEAR_GAIN * pilot.gains.level(seeds)
        first = by_marginal_gain(pilot.sketch, seeds, required, clear)
    search_seconds = effort.elapsed()
    seeds = by_marginal_gain(found.sketch, seeds, first)
    bound = optimum_bound(found, chosen, effort.deadline(_BOUND)) if effort.certifies else None
    return Found(seeds, search_seconds, bound, notes=notes)


def _precision(fitness: SketchFitness) -> float:
    """Over many seeds the errors average out, so each needs less precision."""
    return float(np.clip((len(fitness.greedy) / _SETS_FOR_SEARCH) ** 0.5, 0.005, 0.02))


def shortfall(fitness: SketchFitness) -> float:
    """How many times as large the sample should be."""
    sample = fitness.sample
    affordable = _MEMBERS_FOR_BOUND / max(sample.drawn, 1)
    # Seeds whose worth is known exactly may meet no sets at all, however many are drawn.
    worth = fitness.gains.totals(fitness.greedy).mean() or fitness.problem.ceiling
    met = max(fitness.covered(), _LEAST_SAMPLED * worth / (sample.scale or math.inf))
    if fitness.problem.fair:
        return min(_FAIR_ERROR**-2 / met, 2 * affordable)
    for_bound = min(_SETS_FOR_BOUND / (met + sample.abandoned), affordable)
    for_search = (fitness.relative_error() / _precision(fitness)) ** 2
    if sample.abandoned:  # Those cost time and no memory, so the budget does not limit them.
        for_search = min(for_search, _TIMES_AS_MANY_DRAWN * affordable)
    return max(for_search, for_bound)
