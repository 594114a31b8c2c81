"""A whole front with no tuning: a sweep for each gain, and a local search between its seed sets."""

from dataclasses import replace

import numpy as np

from im_cli.problem.limits import Limits, Seeds
from im_cli.problem.options import SolveOptions
from im_cli.problem.tradeoff import Tradeoff
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.progress import counting
from im_cli.scoring.front import FrontScore, score_front
from im_cli.scoring.front_bound import FrontBound
from im_cli.search.engine import Engine
from im_cli.search.engines import engine_for
from im_cli.search.pareto_local_search import pareto_local_search
from im_cli.search.sweep import front_steps, sweep

_SEARCH, _SCORE = 0.7, 0.9  # Of a time limit. A front has hundreds of points to score and certify.
_BOUND = 0.9  # Of a gain's time. The local search gets the rest.
_FEWER_STEPS = 40  # Where each step is searched for several mixtures of the gains.
_FIRST_MIXTURE = 3  # Times the time of another, since it has the search at the front's end.
_KEPT_IN_BLENDS = 0.25, 0.5, 0.75  # Evenly spread; the local search fills the gaps.
_WORK_FOR_BLENDS = 0.12  # Of a search, for each of those shares: that of one greedy start.


def solve_front(tradeoff: Tradeoff, options: SolveOptions) -> tuple[FrontScore, list[str]]:
    """With the search's notes."""
    allowance = Allowance(options.time_limit)
    search_rng, rng = np.random.default_rng(options.seed).spawn(2)
    how = search_rng, allowance.until(_SEARCH), options.memory_mb
    seed_sets, bound, notes = search_front(tradeoff, *how, certify=True)
    seconds = allowance.elapsed
    front = score_front(tradeoff, seed_sets, rng, bound, allowance=allowance.until(_SCORE))
    return replace(front, search_seconds=seconds), notes


def search_front(
    tradeoff: Tradeoff,
    rng: np.random.Generator,
    allowance: Allowance,
    memory_mb: float,
    certify: bool,
) -> tuple[list[Seeds], FrontBound | None, list[str]]:
    """The candidates, the bound if there is one, and the notes."""
    aims, kind = tradeoff.aims, engine_for(tradeoff.problem)
    seed_sets, bound, notes = [Seeds()] * tradeoff.allows([]), None, []
    for aim, turn in zip(aims, allowance.turns([1] * len(aims)), strict=True):
        engine, is_mixed = kind(aim, rng, turn, memory_mb, tradeoff), aim is not aims[0]
        steps = front_steps(tradeoff, _FEWER_STEPS) if is_mixed else front_steps(tradeoff)
        swept = _sweep_mixtures(engine, steps, turn.until(engine.sweep_share))
        if swept and is_mixed and len(engine.mixtures) == 1:
            swept += _blend(kind(aims[0], rng, turn, memory_mb, tradeoff), steps, swept, turn)
        seed_sets += (swept := list(filter(tradeoff.allows, swept)))
        if certify and not is_mixed:
            bound = engine.bound_front(swept, turn.until(_BOUND))
        # Against size alone, the sweep has been at every point.
        if swept and aim is aims[-1] and (is_mixed or tradeoff.problem.budget is not None):
            earlier = seed_sets[: -len(swept)]  # They stay: their own engine knew them better.
            seed_sets = earlier + pareto_local_search(engine, tradeoff, seed_sets, turn)
        notes += engine.notes
        del engine  # The next one gets the whole memory budget.
    return seed_sets, bound, list(dict.fromkeys(notes))


def _sweep_mixtures(engine: Engine, steps: list[Limits], allowance: Allowance) -> list[Seeds]:
    seed_sets, count = list[Seeds](), len(engine.mixtures) if steps else 0
    turns = allowance.turns([_FIRST_MIXTURE, *[1] * (count - 1)])
    for done, weight in enumerate(engine.mixtures[:count]):
        if done and allowance.is_late:
            break
        engine.mix(weight)
        with counting("Searching", done / count, (done + 1) / count):
            seed_sets += sweep(engine, steps, next(turns).with_work(1))
    return seed_sets


def _blend(
    engine: Engine, steps: list[Limits], others: list[Seeds], allowance: Allowance
) -> list[Seeds]:
    """Where gains cannot be mixed: some seeds for another gain, completed by this engine."""
    each = Allowance(work=_WORK_FOR_BLENDS / len(steps))
    return [
        engine.complete(seeds[: round(share * len(seeds))], limits, each)
        for limits, seeds in zip(steps, others, strict=True)
        for share in _KEPT_IN_BLENDS
        if not allowance.is_late
    ]
