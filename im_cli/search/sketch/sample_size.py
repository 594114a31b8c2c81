"""How many times as large a sample should be, for each of its uses."""

import math

import numpy as np

from im_cli.search.sketch.sampling import SketchFitness

# The sets that the seeds should cover. Sampling error then costs the bound about 1%.
_SETS_FOR_BOUND = 175_000
# For so many seeds, this precision of each one's contribution.
_SEEDS, _PRECISIONS = (2.5, 40, 1000), (0.005, 0.02, 0.03)
_MEMBERS_FOR_BOUND = 2e7  # About a second's worth. A sample grows no further for the bound alone.
_LEAST_SAMPLED = 0.2  # The share of the seeds' worth that counts as sampled, even if less is.
_TIMES_AS_MANY_DRAWN = 2  # As for the bound, where most sets are abandoned.
_FAIR_ERROR = 0.004  # Of one group's share. The least of several noisy shares errs low by as much.
# For each scenario: an error of 0.5%, unless its sets are huge. Its optimum had a full sample.
_SETS_FOR_SCENARIO, _MEMBERS_FOR_SCENARIO = 40_000, 4e6
# The sets that a front's first seed should cover, for 0.5%; and the most growth for that alone.
_SETS_FOR_ONE_SEED, _MOST_GROWTH = 40_000, 2


def wanted_precision(fitness: SketchFitness) -> float:
    """Over many seeds the errors average out, so each needs less precision."""
    return float(np.interp(len(fitness.greedy) ** 0.5, np.sqrt(_SEEDS), _PRECISIONS))


def shortfall(fitness: SketchFitness, work: float = 1) -> float:
    """How many times as large the sample should be, for this share of the usual work."""
    sample = fitness.sample
    affordable = work * _MEMBERS_FOR_BOUND / max(sample.drawn, 1)
    met = _met(fitness)
    if fitness.sketch.group_count > 1:
        return min(_FAIR_ERROR**-2 / met, 2 * affordable)
    for_bound = min(_SETS_FOR_BOUND / (met + sample.abandoned), affordable)
    for_search = work * (fitness.relative_error() / wanted_precision(fitness)) ** 2
    if sample.abandoned:  # Those cost time and no memory, so the budget does not limit them.
        for_search = min(for_search, _TIMES_AS_MANY_DRAWN * affordable)
    return max(for_search, for_bound)


def scenario_shortfall(fitness: SketchFitness) -> float:
    """Of one scenario's sample, among several."""
    sample = fitness.sample
    met = _met(fitness) + sample.abandoned
    return min(_SETS_FOR_SCENARIO / met, _MEMBERS_FOR_SCENARIO / max(sample.drawn, 1))


def _met(fitness: SketchFitness) -> float:
    """Seeds whose worth is known exactly may meet no sets at all, however many are drawn."""
    worth = float(fitness.gains.totals(fitness.greedy).mean()) or fitness.problem.ceiling
    return max(fitness.covered(), _LEAST_SAMPLED * worth / (fitness.sample.scale or math.inf))


def front_shortfall(fitness: SketchFitness) -> float:
    """As for a solution at the front's end, but large enough for its start too."""
    factor, problem = shortfall(fitness), fitness.problem
    for_one = _SETS_FOR_ONE_SEED / max(fitness.sample.tally[problem.candidates].max(initial=0), 1)
    return float(np.clip(for_one, factor, _MOST_GROWTH * factor))
