"""The bound on the optimum, from a sketch. `docs/certificate.md` derives them."""

import math

import numpy as np

from im_cli.problem.limits import LEAST_PRICE
from im_cli.problem.problem import Problem
from im_cli.runtime.allowance import UNTIMED, Allowance
from im_cli.scoring.relaxation import Relaxation, relax
from im_cli.spread.sketch.index import Sketch
from im_cli.spread.sketch.reverse_sets import ReverseSample

# The rates of Chernoff's bound, and their shares of the risk. 0.01 suits the usual sample.
_DOUBLINGS = np.arange(-6, 11)
_RATES = 0.01 * 2.0**_DOUBLINGS
_RATE_SHARES = (1.0 + abs(_DOUBLINGS)) ** -3 / ((1.0 + abs(_DOUBLINGS)) ** -3).sum()
_COST_ROUNDS = 3  # Each costs a relaxation, and gains less than the one before.
_ROUNDING = 1e-6  # Of sums in single precision.


def bound_on_optimum(
    problem: Problem,
    sample: ReverseSample,
    sketch: Sketch,
    seeds: list[int],
    risk: float,
    allowance: Allowance = UNTIMED,
    proven: float = math.inf,
) -> float:
    """No allowed seeds reach more, or get to `reach` for less, except with probability `risk`.

    `sketch` indexes all of `sample`. Good `seeds`, which leave out the required ones, make the
    bound tight; it holds for any. If the sketch's own optimum is `proven`, it needs no relaxation.
    """
    least, most = _exact_parts(problem, sample)
    if problem.reach is not None:
        # The first margin narrows down what the cheapest seeds can get of the sampled sets.
        error = sampling_margin(sample, 0.0, problem.reach - least, risk)
        lowest = problem.reach - error - most
        error = sampling_margin(sample, lowest, problem.reach - least, risk)
        return _least_cost(problem, sketch, seeds, problem.reach - error, allowance)
    if proven == math.inf:
        proven = relax(sketch, problem, seeds, allowance).bound
    bound = sample.granted + proven
    sampled = bound - sample.certain
    error = sampling_margin(sample, sampled - most, sampled - least, risk)
    return min(bound + error, problem.ceiling)


def sampling_margin(sample: ReverseSample, least: float, most: float, risk: float) -> float:
    """How far the truth may exceed the sample, for a seed set that is fixed beforehand and that
    gets from `least` to `most` of the sampled sets. It holds wherever sampling stopped."""
    if not sample.chunks:
        return 0.0
    exponents = np.log(sample.group_count / (risk * _RATE_SHARES)) / sample.set_count
    spans = -np.expm1(-_RATES)
    # The excess is concave in the share of the sets that are met, and highest at this one.
    shares = (np.log(_RATES / spans) - exponents) / _RATES
    shares = np.clip(shares, max(least / sample.mass, 0), max(most / sample.mass, 0))
    excess = -np.expm1(-_RATES * shares - exponents) / spans - shares
    return float(sample.mass * max(excess.min(), 0))


def _exact_parts(problem: Problem, sample: ReverseSample) -> tuple[float, float]:
    """The least and the most that the optimum gets from the sets that hold one node alone."""
    if sample.group_count > 1:
        return 0.0, math.inf
    limits, others = problem.limits, np.sort(sample.alone[problem.candidates])
    sure = float(sample.alone[problem.required].sum())
    return sure + others[: limits.least].sum(), sure + others[::-1][: limits.most].sum()


def _least_cost(
    problem: Problem, sketch: Sketch, seeds: list[int], target: float, allowance: Allowance
) -> float:
    """Of any seeds that reach `target` on the sketch. A relaxation is tightest near the budget
    that it was made for, so each round makes one for the bound of the round before."""
    budget, least = problem.cost_of([*problem.required, *seeds]), problem.cheapest_start
    for _ in range(_COST_ROUNDS):
        found = _cheapest_cover(
            problem, relax(sketch, problem.with_budget(budget), seeds, allowance), target
        )
        if found <= least:
            break
        budget = least = found
        while seeds and problem.cost_of([*problem.required, *seeds]) > budget:
            seeds = seeds[:-1]
    return least


def _cheapest_cover(problem: Problem, relaxation: Relaxation, target: float) -> float:
    """The cost of the required seeds, and of the fractions of others that make up the rest."""
    values, costs = (a[problem.candidates] for a in (relaxation.values, problem.node_costs))
    order = np.argsort(-values / (costs + LEAST_PRICE))
    order = order[values[order] > 0]
    values, costs = values[order], costs[order]
    lacking = target * (1 - _ROUNDING) - relaxation.constant - (values.cumsum() - values)
    cost = float(costs @ np.clip(lacking / values, 0, 1))
    whole = (problem.node_costs % 1 == 0).all()
    return problem.cost_of(problem.required) + (math.ceil(cost) if whole else cost)
