"""The final, independent score of a front, with a certificate for each point."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.problem.fronts import pareto
from im_cli.problem.fronts.bounds import FrontBound
from im_cli.problem.fronts.objectives import GAINS, lead_of
from im_cli.problem.fronts.tradeoff import Chosen, Tradeoff
from im_cli.problem.problem import Problem
from im_cli.problem.scoring import explain_excess, risk_per_bound, spread_and_value, surely_achieved
from im_cli.runtime.clocks import is_past
from im_cli.runtime.progress import advance
from im_cli.spread.audience import SHARES
from im_cli.spread.estimates import unseen_cascades
from im_cli.spread.simulation import Samples
from im_cli.spread.together import Together

_WORK = 7e6, 1.5e6, 1e6, 5e5  # What each round may spend, between these numbers of worlds:
_WORLDS = 500, 200_000
_NARROWING = 4  # From the candidates of one round to those of the next.
_ERROR = 0.002  # A point whose relative error is above this may get more worlds.


@dataclass(frozen=True)
class Point:
    """One seed set of a front, with its measures from simulations that the search never saw."""

    seeds: list[Any]  # The required ones first.
    size: int
    cost: float
    spread: float
    std: float  # Of one cascade's size.
    ci95: tuple[float, float]
    simulations: int
    value: float  # The spread, unless nodes have values.
    value_ci95: tuple[float, float]
    worst_group: float | None = None  # The least share; None without groups.
    # Of the value; or of the worst group, if that is the only gain among the objectives. These
    # seeds get the lower bound, and none that are as few or as cheap get more than the upper one.
    lower_bound: float | None = None
    upper_bound: float | None = None
    certified_ratio: float | None = None


@dataclass(frozen=True)
class ScoredFront:
    points: list[Point]  # From the smallest or cheapest up.
    hypervolume: float
    knee: int


def score_front(
    tradeoff: Tradeoff,
    candidates: Sequence[Chosen],
    simulations: int | None,
    rng: np.random.Generator,
    bound: FrontBound | None = None,
    deadline: float | None = None,
) -> ScoredFront:
    """The candidates that no other dominates in fresh simulations; by default, as many of those
    as are affordable. The certificates of all points hold together."""
    problem, aims = tradeoff.problem, tradeoff.aims
    distinct = {frozenset(chosen): chosen for chosen in candidates}
    # Of equally good ones, the first is kept.
    chosen = sorted(distinct.values(), key=lambda seeds: (problem.cost_of(seeds), len(seeds)))
    sets = [np.array([*problem.required, *each], np.int32) for each in chosen]
    samples = _sampled(aims[0], sets, simulations, rng, deadline)
    gains = np.column_stack([samples.mean[:, aim.judged_by].min(axis=1) for aim in aims])
    merits = tradeoff.merits(chosen, gains)
    # By cost or size; failing those, from the most spread to the fairest.
    order = [name for name in ("cost", "size", lead_of(tradeoff.names)) if name in tradeoff.names]
    keys = -merits[:, [tradeoff.names.index(name) for name in order]]
    rows = sorted(pareto.non_dominated(merits).tolist(), key=lambda row: keys[row].tolist())
    # The seeds that go furthest are the likeliest to start a rare, huge cascade.
    furthest, risk = max(rows, key=lambda row: gains[row, 0]), risk_per_bound(problem) / len(sets)
    how = problem.max_hop, rng, problem.audience
    rare = unseen_cascades(_part(samples, furthest), problem.diffusion, sets[furthest], *how)

    def point(row: int) -> Point:
        own, seeds = _part(samples, row), sets[row]
        shares = own.mean[SHARES][problem.audience.group_values > 0]
        facts = spread_and_value(problem, own, rare)
        if bound is not None:
            low = surely_achieved(aims[0], seeds, own, risk)
            high = max(bound.at(tradeoff, seeds.tolist()), low)
            facts |= {"lower_bound": low, "upper_bound": high}
            facts["certified_ratio"] = low / high if high else 1.0
        worst = float(shares.min()) if len(shares) else None
        return Point(seeds.tolist(), len(seeds), problem.cost_of(seeds), worst_group=worst, **facts)

    points = list(map(point, rows))
    bounds = [each.upper_bound for each in points if each.upper_bound is not None]
    explain_excess(aims[0], zip(gains[rows, 0], bounds, strict=False))
    knee = pareto.knee(merits[rows], [name in GAINS for name in tradeoff.names])
    return ScoredFront(points, pareto.hypervolume(merits[rows]), knee)


def _sampled(
    problem: Problem,
    sets: list[Nodes],
    simulations: int | None,
    rng: np.random.Generator,
    deadline: float | None,
) -> Samples:
    """All sets meet the same worlds. Small ones vary most and cost least, so they meet more."""

    def sampled(rows: Sequence[int], turn: int, most: float = _WORLDS[1]) -> Samples:
        some = [sets[row] for row in rows]
        together = Together(problem.diffusion, some, problem.max_hop, problem.audience, not turn)
        if problem.diffusion.model.is_certain() and problem.audience.acceptance is None:
            return together.sample(2, rng, deadline)
        worlds = simulations or np.clip(
            _WORK[turn] / together.work_per_world(rng), _WORLDS[0], most
        )
        return together.sample(int(worlds), rng, deadline)

    advance("Scoring", 0)
    samples, count = sampled(range(len(sets)), 0), len(sets)
    for turn in range(1, 0 if simulations else len(_WORK)):
        advance("Scoring", turn / len(_WORK))
        errors, count = _relative_errors(problem, samples), -(-count // _NARROWING)
        rows = np.sort(np.argsort(-errors, kind="stable")[: min(count, (errors > _ERROR).sum())])
        if not len(rows) or is_past(deadline):
            break
        wanted = (samples.count[rows, 0] * (errors[rows] / _ERROR) ** 2).max()
        more = sampled(rows.tolist(), turn, min(wanted, _WORLDS[1]))
        joined = _part(samples, rows).plus(more)
        for array, part in zip(samples, joined, strict=True):
            array[rows] = part
    advance("Scoring", 1)
    return samples


def _part(samples: Samples, index: Any) -> Samples:
    return Samples(samples.count[index], samples.mean[index], samples.squares[index])


def _relative_errors(problem: Problem, samples: Samples) -> Floats:
    columns = problem.judged_by[samples.mean[:, problem.judged_by].argmin(axis=1)]
    worst = _part(samples, (np.arange(len(columns)), columns))
    return np.asarray(np.sqrt(worst.variance / worst.count) / np.maximum(worst.mean, 1e-300))
