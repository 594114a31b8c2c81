"""A front where spread is submodular: one sketch for each gain serves all sizes and budgets."""

import math

import numpy as np

from im_cli.problem.fronts.bounds import FrontBound
from im_cli.problem.fronts.tradeoff import Tradeoff
from im_cli.problem.problem import Problem
from im_cli.problem.sketching import SketchFitness, grown, reduced_sketch, reverse_sample
from im_cli.runtime.cache import Arrays
from im_cli.runtime.clocks import is_past
from im_cli.runtime.progress import advance
from im_cli.search.context import Seeds
from im_cli.search.effort import Effort
from im_cli.search.fronts.between import explored
from im_cli.search.fronts.sweep import STEPS, Candidates, fitted, steps, turns, unheard
from im_cli.search.on_sketch import shortfall
from im_cli.search.swaps import STAGES, improved, without_idle
from im_cli.spread.coverage import Coverage
from im_cli.spread.greedy import Aim, Gains, Limits

# The shares of a gain's time by which its sample, sweep, bound and exploration must be done.
_SAMPLE, _SWEEP, _BOUND, _BETWEEN = 0.35, 0.7, 0.9, 1.0
_SETS_FOR_ONE_SEED, _MOST_GROWTH = 40_000, 2  # The latter as a multiple of `im solve`'s sample.
# The work of the last step of a sweep, and that of all others as a multiple of it.
_WORK, _FAIR_WORK = (1e7, 7), (4e8, 3)
_WORK_BETWEEN = 3e8
_FAIRNESS = 1.0, 0.7, 0.5, 0.33, 0.2, 0.1, 0.04  # Its weight against the share reached of all.
_STEPS_PER_MIX = 40
_SHARED_MEMORY_MB = 128


def front_on_sketch(tradeoff: Tradeoff, effort: Effort, rng: np.random.Generator) -> Candidates:
    seed_sets: list[Seeds] = [[]] if tradeoff.allows([]) else []
    bound, notes, aims = None, [], tradeoff.aims
    for turn, problem in enumerate(aims):
        left = effort.seconds and (effort.seconds - effort.elapsed()) / (len(aims) - turn)
        part = Effort(effort.memory_mb, left)
        found = _sketch(tradeoff, problem, part, rng)
        if found.sample.cut_short and shortfall(found) > 1:
            error = found.relative_error()
            notes.append(f"The memory budget held the sketch's precision to {error:.2g}.")
        swept = _swept(tradeoff, found, rng, part.deadline(_SWEEP))
        if bound is None and effort.certifies:
            advance("Bounding", 0)
            with unheard():
                bound = FrontBound.of(tradeoff, found, swept, part.deadline(_BOUND))
        if swept and turn == len(aims) - 1 and (turn or tradeoff.problem.budget is not None):
            swept = _between(tradeoff, found, seed_sets + swept, rng, part.deadline(_BETWEEN))
        seed_sets += swept
        del found  # The next sketch gets the whole memory budget.
    return Candidates(seed_sets, bound, notes)


def shared_bound(tradeoff: Tradeoff) -> FrontBound | None:
    """For the runs of an experiment: from a sample of its own, and cached."""
    problem = tradeoff.aims[0]
    if not problem.diffusion.model.has_reverse_sampler:
        return None

    def compute() -> Arrays:
        found = _sketch(tradeoff, problem, Effort(_SHARED_MEMORY_MB), np.random.default_rng(0))
        good = [fitted(found.greedy, limits) for limits in steps(tradeoff)]
        with unheard():
            return FrontBound.of(tradeoff, found, list(filter(tradeoff.allows, good)))._asdict()

    key = [problem.settings, sorted(tradeoff.names)]
    return FrontBound(**problem.graph.derive("front_bounds", key, compute))


def _sketch(
    tradeoff: Tradeoff, problem: Problem, effort: Effort, rng: np.random.Generator
) -> SketchFitness:
    """As for `im solve` at the front's end, but large enough for its start too."""

    def wanted(found: SketchFitness) -> float:
        factor = shortfall(found)
        if problem.fair or not tradeoff.sizes_vary:
            return factor
        for_one = _SETS_FOR_ONE_SEED / max(found.sample.tally[problem.candidates].max(initial=0), 1)
        return float(np.clip(for_one, factor, _MOST_GROWTH * factor))

    # A node that is not worth its cost at the end is no better earlier, unless money is short.
    prices = tradeoff.limits.budget == math.inf
    return grown(
        reverse_sample(problem, rng, effort.memory_mb),
        lambda sample, price: reduced_sketch(problem, sample, price if prices else 0.0),
        wanted,
        effort.deadline(_SAMPLE),
    )


def _swept(
    tradeoff: Tradeoff, found: SketchFitness, rng: np.random.Generator, deadline: float | None
) -> list[Seeds]:
    """Each step starts from the better of the step before and greedy's first seeds."""
    problem, gains = found.problem, found.gains
    if not np.array_equal(gains.limits.costs, tradeoff.limits.costs):
        gains = Gains(found.sketch, gains.ranked, tradeoff.limits, problem.required)
    mixes = _FAIRNESS[: len(_FAIRNESS) if len(tradeoff.aims) > 1 else 1] if problem.fair else (0,)
    limits = steps(tradeoff, _STEPS_PER_MIX if len(mixes) > 1 else STEPS)
    if not limits:
        return []
    work, others = _FAIR_WORK if problem.fair else _WORK
    work = max(work, float(found.gains.cover.work[0]))
    # Few seeds overlap most, and greedy is furthest from the best there.
    weights = np.tile(np.arange(1, len(limits) + 1) ** -0.75, len(mixes))
    weights = np.minimum(others * weights / weights.sum(), 1)
    weights[len(limits) - 1] = 1
    stages = STAGES if problem.fair else 1  # Only annealing needs them.
    shares, seed_sets = turns(weights.tolist(), deadline), list[Seeds]()
    for fairness in mixes:
        if seed_sets and is_past(deadline):
            break
        aim, gains.limits = found.gains.aim, tradeoff.limits
        if problem.fair:
            aim = Aim((1 - fairness) * _parts(problem), fairness, aim.sharpness)
        gains.aim = aim
        greedy = gains.completed([]) if seed_sets or gains is not found.gains else found.greedy
        # All of greedy's first: going back and forth between unlike seeds is slow.
        fallbacks = [_start(gains, step, greedy) for step in limits]
        seeds: Seeds = []
        for step, fallback, (share, end) in zip(limits, fallbacks, shares, strict=False):
            if is_past(deadline):
                _, seeds = fallback
            else:
                _, seeds = max(_start(gains, step, seeds), fallback)
                seeds = rng.permutation(seeds).tolist()  # There may be work for only the first few.
                with unheard():
                    seeds = improved(
                        gains, seeds, problem.node_costs, share * work, rng, end, stages
                    )
            if len(tradeoff.aims) == 1:  # Otherwise the other gain may miss them.
                seeds = without_idle(gains, seeds, problem.node_costs)
            seed_sets.append(seeds)
    return list(filter(tradeoff.allows, seed_sets))


def _start(gains: Gains, limits: Limits, order: Seeds) -> tuple[float, Seeds]:
    """As many of these seeds as fit, and greedy's choices after them; with their merit."""
    gains.limits = limits
    seeds = gains.completed(fitted(order, limits))
    totals = gains.totals(seeds)
    return float(gains.aim.weights @ totals + gains.aim.fairness * totals.min()), seeds


def _parts(problem: Problem) -> np.ndarray:
    """Of the total value, for each group of a fair sketch."""
    values = problem.audience.group_values
    return np.asarray(values[values > 0] / problem.total_value)


def _between(
    tradeoff: Tradeoff,
    found: SketchFitness,
    seed_sets: list[Seeds],
    rng: np.random.Generator,
    deadline: float | None,
) -> list[Seeds]:
    problem = found.problem
    coverage = Coverage(found.sketch, problem.required)
    wholes = _parts(problem) * problem.total_value if problem.fair else np.ones(1)

    def gains_of(seeds: Seeds) -> tuple[float, float]:
        totals = coverage.totals(seeds)
        return float(wholes @ totals), totals.min()

    def spent() -> bool:
        return coverage.cover.work[0] > _WORK_BETWEEN or is_past(deadline)

    return explored(tradeoff, seed_sets, found.gains.ranked, gains_of, spent, rng)
