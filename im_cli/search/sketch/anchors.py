"""Choosing seeds on a sketch that takes a giant cascade for granted."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from im_cli.problem.limits import Seeds
from im_cli.problem.problem import Problem
from im_cli.runtime.allowance import Allowance
from im_cli.search.sketch.greedy import Gains, order_by_gain
from im_cli.search.sketch.sampling import SketchFitness

_WORTH_A_TEST = 1e-3  # Of the objective. The less is at stake, the more cascades it takes.
_EVIDENCE = 8  # A loss as large as the stake would show in so many cascades, on average.
_MARGIN = 0.75  # The loss must be below this share of the stake, since it is a noisy estimate.
_FIRST_CASCADES = 32  # They double from here, so a plain loss is seen early.
_WORTH_WHOLE_SETS = 3e-3  # Of the objective. Sampling them is the cost that sentinels avoid.
_WHOLE_MEMBERS = 2e7  # As many as a usual sample has.
_STARTER_GAIN = (
    1e-3  # Of the objective. A seed that adds less to the huge sets does not start them.
)


def place_anchors(
    found: SketchFitness,
    anchors: Seeds,
    pilot: SketchFitness,
    unanchored: Seeds,
    best_on: Callable[[Gains], Seeds],
    rng: np.random.Generator,
    allowance: Allowance,
) -> Seeds:
    """The best seeds, among them the anchors that are worth a place.

    Cheaper seeds may start the giant cascade nearly as surely, and the others may start it anyway.
    So the anchors give way to the former, and then one by one to the latter, wherever fresh
    cascades show that this loses less than it gains.
    """
    problem = found.problem

    def best_beside(kept: Seeds) -> Seeds:
        if not kept:
            return unanchored
        rest = replace(problem, required=problem.with_required(kept))
        nodes = np.intersect1d(found.gains.ranked, rest.candidates)
        return kept + best_on(Gains(found.sketch, nodes, rest.limits_among(nodes), rest.required))

    kept, seeds = anchors, best_beside(anchors)
    best = found.gains.level(seeds)
    whole = best + found.sample.granted

    def consider(others: Seeds) -> None:
        nonlocal kept, seeds, best
        if found.gains.level(unanchored) - best > _WORTH_A_TEST * whole and not allowance.is_late:
            trial = best_beside(others)
            if (stake := found.gains.level(trial) - best) > _WORTH_A_TEST * whole:
                loss = _estimate_loss(
                    problem, trial, anchors, stake, _EVIDENCE * whole / stake, rng
                )
                if loss < _MARGIN * stake:
                    kept, seeds, best = others, trial, best + stake - loss

    if found.gains.level(unanchored) - best > _WORTH_WHOLE_SETS * whole:
        consider(_find_starters(pilot, best_on, allowance))
    for node in list(kept):
        consider([other for other in kept if other != node])
    return seeds


def _find_starters(
    pilot: SketchFitness, best_on: Callable[[Gains], Seeds], allowance: Allowance
) -> Seeds:
    """The best seeds on more whole sets, as far as they meet the huge ones."""
    problem, sample = pilot.problem, pilot.sample
    sample.grow(allowance.work * _WHOLE_MEMBERS / sample.typical_size, allowance)
    whole = SketchFitness(problem, sample, problem.candidates)
    seeds, sizes = best_on(whole.gains), np.diff(sample.offsets)
    huge = whole.sketch._replace(copies=(sizes > sizes.mean()).astype(np.uint32))
    required, least = problem.required.tolist(), _STARTER_GAIN * whole.gains.level(seeds)
    return order_by_gain(huge, seeds, required, least)[len(required) :]


def _estimate_loss(
    problem: Problem,
    seeds: Seeds,
    anchors: Seeds,
    stake: float,
    cascades: float,
    rng: np.random.Generator,
) -> float:
    """What the anchors would add to these seeds. It stops once that is plainly over `stake`."""
    first = [*problem.required, *seeds]
    order = np.array([*first, *(node for node in anchors if node not in seeds)], np.int32)
    total, done = 0.0, 0
    while done < cascades and total <= stake * min(4 * done, _MARGIN * cascades):
        count = max(done, _FIRST_CASCADES)
        total += count * problem.simulation.gains(order, count, rng)[len(first) :].sum()
        done += count
    return total / done
