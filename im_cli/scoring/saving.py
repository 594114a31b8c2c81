"""The score of plans to block, on fresh outbreaks that all of them meet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from im_cli.graph.graph import NOBODY, Nodes
from im_cli.problem.blocking import BlockProblem
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.notices import about
from im_cli.runtime.progress import advance
from im_cli.scoring.lower_bound import lower_bound_on_mean, risk_per_bound
from im_cli.scoring.precision import SAVING, outbreaks, outbreaks_between
from im_cli.scoring.score import Score, certificate, make_record, summarize, warn_of_excess, widen
from im_cli.spread.audience import VALUE
from im_cli.spread.estimate.rare_cascades import unseen_cascades
from im_cli.spread.estimate.samples import Estimate, Samples
from im_cli.spread.outbreak import AFTER, BEFORE, SAVED

_ERROR = 0.005  # The standard error that is aimed at, as a share of the saving.


@dataclass(frozen=True, kw_only=True)
class SavingScore(Score):
    """The figures that any score has are those after blocking; its certificate is about `saved`.
    A group also has its `share_before`."""

    spread_before: float
    value_before: float
    saved: float
    saved_ci95: tuple[float, float]


def score_plans(
    problem: BlockProblem,
    plans: Sequence[Nodes],
    rng: np.random.Generator,
    bound: float | None,
    allowance: Allowance,
) -> list[SavingScore]:
    """The first is certified, if there is a `bound`, and only its intervals allow for rare
    cascades."""
    advance("Scoring", 0)
    outbreak = problem.outbreak
    first = outbreaks(outbreak, SAVING[0])
    samples = outbreak.sample(plans, first, rng, allowance, "Scoring")
    saved = samples.at((0, SAVED, VALUE))
    wanted = saved.variance / (_ERROR * saved.mean) ** 2 if saved.mean > 0 else 0
    more = outbreaks_between(outbreak, SAVING, float(wanted)) - first
    if more and not allowance.is_late:
        samples = samples.plus(outbreak.sample(plans, more, rng, allowance, "Scoring further"))
    rare = [(0.0, 0.0)] * 2
    cases = (BEFORE, "Without blocking", NOBODY), (AFTER, "After blocking", plans[0])
    for when, subject, blocked in cases if len(problem.sources) else ():
        with about(subject):
            simulation, seen = problem.simulation.without(blocked), samples.at((0, when))
            rare[when] = unseen_cascades(simulation, problem.sources, seen, rng, "sources")
    own = _summarize(problem, plans[0], samples.at(0), rare, bound)
    warn_of_excess(problem.objective, [own])
    others = ((plan, samples.at(at)) for at, plan in enumerate(plans) if at)
    return [own, *(_summarize(problem, *each, [(0.0, 0.0)] * 2, None) for each in others)]


def _summarize(
    problem: BlockProblem, plan: Nodes, samples: Samples, rare: Any, bound: float | None
) -> SavingScore:
    before, after = (
        summarize([problem], plan, samples.at(when), rare[when], None, 0)
        for when in (BEFORE, AFTER)
    )
    saved = Estimate.of_row(samples.at(SAVED), VALUE)
    facts = vars(after) | {"spread_before": before.spread, "value_before": before.value}
    least = 0.0 if problem.diffusion.model.is_monotone else -problem.total_value
    interval = widen(saved, rare[BEFORE][VALUE], problem.total_value, least).ci95
    facts |= {"saved": saved.spread, "saved_ci95": interval}
    for name, group in (before.groups or {}).items():
        cast(Any, after.groups)[name]["share_before"] = group["share"]
    if bound is not None:
        low = lower_bound_on_mean(saved, 0.0, risk_per_bound(problem))
        facts |= certificate(low, max(bound, low), problem.confidence)
    return make_record(SavingScore, facts)
