"""Good seeds with no tuning, scored afresh and, where the engine has a bound, certified."""

import logging
from dataclasses import replace
from typing import cast

import numpy as np

from im_cli.errors import InputError
from im_cli.problem.limits import Seeds
from im_cli.problem.options import SolveOptions
from im_cli.problem.problem import Problem
from im_cli.problem.scenarios import Optima, Scenarios
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.notices import about
from im_cli.runtime.progress import advance, within
from im_cli.scoring.answer import Answer
from im_cli.scoring.precision import ROUGH
from im_cli.scoring.reach_check import ReachCheck
from im_cli.scoring.score import Score, certificate, make_record, score
from im_cli.search.engine import Engine
from im_cli.search.engines import engine_for
from im_cli.search.minimum_cost import minimize_cost
from im_cli.search.ranking import top_degree
from im_cli.wording import count, figure

_BOUND = 0.85  # The share of a time limit by which it must be done.
_SCORE_PER_GAINS = 3  # What each score gets of the rest, if the gains get 1. Its error counts more.
_FOR_FAIRNESS = 0.7  # Of a time limit. The search that it is compared with needs no certificate.
# Of a time limit, for the scenarios alone; and of what is then left, for all of them together.
_FOR_OPTIMA, _FOR_WORST = 0.45, 0.85
_CLEAR_LEAD = 0.02  # In the worst share, beyond the noise of a rough score.
_GROUPS_NAMED = 3
_HARMFUL = 1.02  # What fewer seeds reach, over what all do.

log = logging.getLogger(__name__)


def solve(problem: Problem, options: SolveOptions) -> Answer:
    """Seeds that are chosen by group are set beside those for the most value."""
    if problem.scenarios:
        return _solve_scenarios(problem, options)
    allowance = Allowance(options.time_limit)
    own = allowance.until(_FOR_FAIRNESS if problem.gain.by_group else 1)
    answer = search_and_score(problem, options, own)
    is_futile = problem.gain.by_group and not problem.gain.of(answer.score)
    if not is_futile:
        answer = replace(answer, found_gains=answer.estimate_gains(own))
    if not problem.gain.by_group:
        _warn_of_harmful_seeds(answer)
        return answer
    rest = Allowance(options.time_limit).until(1 - _FOR_FAIRNESS)
    with about("Without fairness, for comparison"):
        other = search_and_score(problem.for_most_value(), options, rest, shown_beside=problem)
    if is_futile:
        answer = _give_up_fairness(answer, other)
        answer = replace(answer, found_gains=answer.estimate_gains(rest))
    return replace(answer, rivals={"unconstrained": other, **answer.rivals})


def _give_up_fairness(fair: Answer, other: Answer) -> Answer:
    """Where the fairest seeds miss a group, those that reach most are no worse for the worst."""
    problem, facts = fair.problem, dict(vars(other.score))
    if (bound := fair.score.upper_bound) is not None:
        facts |= certificate(0.0, bound, problem.confidence)
    groups = other.score.groups or {}
    shares = {name: group["share"] for name, group in groups.items() if group["share"] is not None}
    missed = [f"'{name}'" for name, share in shares.items() if not share]
    if not problem.gain.of(other.score):
        log.warning(
            "The worst share is 0, because no allowed seeds were found that reach every group. So "
            "these seeds were chosen to %s instead. They miss %s of the %s in every simulation "
            "(%s). For a fair answer, allow more seeds or use fewer, larger groups. A group that "
            "no seed can get to needs a member who may be a seed.",
            *(other.problem.gain.purpose, f"{len(missed):,}", count(len(shares), "group")),
            ", ".join(missed[:_GROUPS_NAMED] + ["..."] * (len(missed) > _GROUPS_NAMED)),
        )
    found = make_record(Score, facts)
    return replace(fair, seeds=other.seeds, score=found, chosen_for=other.problem.gain)


def _warn_of_harmful_seeds(answer: Answer) -> None:
    totals = answer.gains.cumsum()
    if not answer.problem.diffusion.model.is_monotone and totals.max() > _HARMFUL * totals[-1]:
        log.warning(
            "Fewer seeds do better: the first %s alone would reach about %s instead of %s, because "
            "of the duration. With a budget in place of k, needless seeds are left out.",
            *(f"{totals.argmax() + 1:,}", figure(totals.max()), figure(totals[-1])),
        )


def find_optima(problem: Problem, options: SolveOptions, allowance: Allowance) -> Optima:
    """Solve each scenario alone."""
    listed, answers = cast(Scenarios, problem.scenarios).listed, []
    turns = allowance.turns([1] * len(listed))
    for at, (scenario, alone, turn) in enumerate(zip(listed, problem.alone, turns, strict=True)):
        with about(f"Under {scenario.name} alone"), within(f"Under {scenario.name}"):
            answers.append(search_and_score(alone, options, turn.with_work(1), stream=at))
        if not answers[-1].score.value:
            raise InputError(
                f"Under {scenario.name}, no allowed seeds reach any value, so it has no shares."
            )
    scores = [answer.score for answer in answers]
    figures = np.array([(s.value, s.lower_bound, s.upper_bound) for s in scores], float)
    return Optima([answer.seeds for answer in answers], *figures.T)


def _solve_scenarios(problem: Problem, options: SolveOptions) -> Answer:
    """The seeds are set beside each scenario's own."""
    allowance, listed = Allowance(options.time_limit), cast(Scenarios, problem.scenarios).listed
    optima = find_optima(problem, options, allowance.until(_FOR_OPTIMA))
    problem, for_optima = replace(problem, optima=optima), allowance.elapsed
    answer = search_and_score(problem, options, allowance.part(_FOR_WORST).with_work(1))
    rivals = {}
    rng, turns = np.random.default_rng([options.seed, 2]), allowance.turns([1] * len(listed))
    for scenario, seeds in zip(listed, optima.seeds, strict=True):
        with about(f"With the seeds of {scenario.name}, for comparison"):
            found = answer.score
            if set(seeds) != set(answer.seeds):
                found = score(problem, seeds, rng, allowance=next(turns), rough=ROUGH)
        rivals[scenario.name] = Answer(problem, seeds, found)
    merit = problem.objective.merit
    best = max(rivals.values(), key=lambda rival: merit(rival.score))
    # The search may have been short of memory or time.
    if merit(best.score) > merit(answer.score) + _CLEAR_LEAD:
        found = score(problem, best.seeds, rng, answer.score.upper_bound, allowance=allowance)
        answer = replace(answer, seeds=best.seeds, score=found)
    seconds = for_optima + cast(float, answer.search_seconds)
    answer = replace(answer, rivals=rivals | answer.rivals, search_seconds=seconds)
    return replace(answer, found_gains=answer.estimate_gains(allowance))


def search_seeds(
    problem: Problem, rng: np.random.Generator, allowance: Allowance, memory_mb: float
) -> tuple[Seeds, dict[str, Seeds], Engine]:
    """The seeds in order, the rivals to show in place of a bound, and the engine. Under `reach`,
    the seeds are shown to get there."""
    check = ReachCheck(problem, rng)
    check.require_reachable()
    engine = engine_for(problem)(problem, rng, allowance, memory_mb)
    advance("Searching", 0)
    greedy, rivals = engine.greedy(allowance.until(engine.search_share)), {}
    allowance, limits = allowance.until(engine.search_share), engine.limits  # It knows better now.
    if not engine.has_bound:
        by_degree = top_degree(problem.graph, problem.candidates, limits, engine.merit)
        rivals = {"greedy": greedy, "top_degree": by_degree}
    seeds = greedy
    if problem.optima:  # One scenario's own seeds may be good under all.
        own = [np.intersect1d(each, problem.candidates).tolist() for each in problem.optima.seeds]
        seeds = max([greedy, *(s for s in own if len(s) >= limits.least)], key=engine.merit)
    seeds = engine.improve(seeds, limits, allowance)
    if limits.has_target:
        seeds = minimize_cost(engine, check, seeds, rivals.values(), allowance)
    advance("Searching", 1)
    return engine.order(seeds), rivals, engine


def search_and_score(
    problem: Problem,
    options: SolveOptions,
    allowance: Allowance,
    shown_beside: Problem | None = None,
    stream: int | None = None,
    brief: bool = False,
) -> Answer:
    """It has a certificate, or else rivals unless it is `brief`. It has neither if it is
    `shown_beside` the answer to another problem, on which it is then scored.
    Each `stream` has random numbers of its own."""
    in_full = shown_beside is None
    entropy = options.seed if stream is None else [options.seed, 3, stream]
    search_rng, rng = np.random.default_rng(entropy).spawn(2)
    chosen, rivals, engine = search_seeds(problem, search_rng, allowance, options.memory_mb)
    search_seconds, notes = allowance.elapsed, engine.notes
    rivals = rivals if in_full and not brief else {}
    bound = engine.bound(chosen, allowance.until(_BOUND)) if in_full else None
    del engine  # The score needs none of its memory.
    seeds = problem.with_required(chosen)
    turns = allowance.turns([*[_SCORE_PER_GAINS] * (1 + len(rivals)), 1])
    turn, others = next(turns).with_work(allowance.work), {}
    found = score(shown_beside or problem, seeds, rng, bound, allowance=turn)
    for name, other in rivals.items():
        with about(f"With {name.replace('_', ' ')}, for comparison"):
            nodes = problem.with_required(other)
            # Each scenario needs a number of simulations of its own.
            simulations, own = None if problem.scenarios else found.simulations, found
            if set(nodes) != set(seeds):
                own = score(problem, nodes, rng, None, simulations, next(turns))
            others[name] = Answer(problem, nodes, own)
    return Answer(problem, seeds, found, options.seed, search_seconds, others, notes)
