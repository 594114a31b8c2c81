"""The nodes to block, scored afresh and set beside blocking by degree and at random."""

import logging

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.problem.blocking import BlockProblem
from im_cli.problem.limits import Seeds
from im_cli.problem.options import SolveOptions
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.progress import advance
from im_cli.scoring.answer import Answer
from im_cli.scoring.precision import GAINS, outbreaks
from im_cli.scoring.saving import SavingScore, score_plans
from im_cli.search.engines import engine_for
from im_cli.search.ranking import top_degree
from im_cli.spread.audience import SPREAD, VALUE
from im_cli.spread.outbreak import SAVED
from im_cli.wording import count

_BOUND = 0.7  # The share of a time limit by which it must be done.
# How the rest is shared: the score, the gains, blocking at random; and what these do even if late.
_TURNS = 3, 1, 1, 2
_DRAWS = 20
_FEW = 50  # Cascades.

log = logging.getLogger(__name__)


def block(problem: BlockProblem, options: SolveOptions) -> tuple[Answer, dict[str, float]]:
    """Its `seeds` are the blocked nodes. With it come the mean figures of random plans."""
    allowance = Allowance(options.time_limit)
    search_rng, rng = np.random.default_rng(options.seed).spawn(2)
    engine = engine_for(problem)(problem, search_rng, allowance, options.memory_mb)
    advance("Searching", 0)
    searching, limits = allowance.until(engine.search_share), engine.limits
    by_degree = top_degree(problem.graph, problem.candidates, limits, engine.merit)
    start = max(by_degree, engine.greedy(searching), key=engine.merit)
    chosen = engine.improve(start, limits, searching)
    if not engine.has_bound and _does_better(problem, by_degree, chosen, rng, searching):
        chosen = engine.improve(by_degree, limits, searching.with_work(0))
    _warn_of_spare_room(problem, chosen, searching)
    chosen = engine.order(chosen)
    seconds, notes = allowance.elapsed, engine.notes
    bound = engine.bound(chosen, allowance.until(_BOUND))
    if searching.is_late if bound is None else allowance.until(_BOUND).is_late:
        notes.append(
            "The time limit cut the work short. With more, the plan and its figures may improve."
        )
    del engine  # The score needs none of its memory.
    plan, rival = map(problem.with_required, (chosen, by_degree))
    turns = allowance.turns(_TURNS)
    found, theirs = score_plans(problem, [plan, rival], rng, bound, next(turns))
    gains = _gains(problem, plan, found, rng, next(turns))
    rivals = {"top_degree": Answer(problem, rival, theirs)}
    answer = Answer(problem, plan, found, options.seed, seconds, rivals, notes, gains)
    return answer, _at_random(problem, found, rng, next(turns))


def _does_better(
    problem: BlockProblem, one: Seeds, other: Seeds, rng: np.random.Generator, allowance: Allowance
) -> bool:
    """A search on plain simulations can afford few, and so may have been misled."""
    outbreak, plans = problem.outbreak, [problem.with_required(plan) for plan in (one, other)]
    saved = outbreak.sample(plans, outbreaks(outbreak, GAINS), rng, allowance).mean[:, SAVED, VALUE]
    return bool(saved[0] > saved[1])


def _gains(
    problem: BlockProblem,
    plan: Nodes,
    found: SavingScore,
    rng: np.random.Generator,
    allowance: Allowance,
) -> Floats:
    if len(plan) < 2:  # The score had more cascades.
        return np.full(len(plan), found.saved)
    cascades = outbreaks(outbreak := problem.outbreak, GAINS)
    if not outbreak.has_worlds:  # Each prefix is simulated apart.
        least = 1 if allowance.is_timed else GAINS.least
        cascades = min(cascades, max(found.simulations // len(plan), least))
        if cascades < _FEW and not outbreak.is_certain:
            log.warning(
                "What each node saves is very rough: there was time for %s.",
                count(cascades, "simulation"),
            )
    return outbreak.gains(plan, cascades, rng, allowance)


def _at_random(
    problem: BlockProblem, found: SavingScore, rng: np.random.Generator, allowance: Allowance
) -> dict[str, float]:
    """Each plan meets outbreaks of its own. What it saves there is taken off those of the score."""
    outbreak, limits = problem.outbreak, problem.limits
    rows: list[list[float]] = []
    cascades = max(min(outbreaks(outbreak, GAINS), found.simulations) // _DRAWS, 2)
    while len(rows) < _DRAWS and not (rows and allowance.is_late):
        plan = problem.with_required(limits.fit(rng.permutation(problem.candidates).tolist()))
        saved = outbreak.sample([plan], cascades, rng, allowance).mean[0, SAVED]
        rows.append([saved[SPREAD], saved[VALUE], problem.cost_of(plan)])
    nodes, value, cost = np.mean(rows, axis=0).tolist()
    nodes, value = min(nodes, found.spread_before), min(value, found.value_before)
    left = {"spread": found.spread_before - nodes, "value": found.value_before - value}
    return left | {"saved": value, "cost": cost, "draws": len(rows)}


def _warn_of_spare_room(problem: BlockProblem, chosen: Seeds, allowance: Allowance) -> None:
    """If the limits would let another node be blocked too."""
    if (size := len(problem.required) + len(chosen)) == problem.k:
        return
    others = problem.candidates[~np.isin(problem.candidates, chosen)]
    fits = problem.node_costs[others] <= problem.money_left - problem.cost_of(chosen)
    found = "that would save anything" + ", before its time ran out" * allowance.is_late
    if fits.any() and size:
        log.warning(
            "The limits allow more than the %s in the plan, but the search found no other "
            "within them %s.",
            count(size, "node"),
            found,
        )
    elif fits.any():
        log.warning("No node is blocked: the search found none %s.", found)
    elif problem.k and not len(others):
        log.warning("k is %s, but only %s may be blocked.", f"{problem.k:,}", count(size, "node"))
