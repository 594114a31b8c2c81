"""A front's score: that of each point, all in the same worlds, and certified together."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.problem.limits import Seeds
from im_cli.problem.objective import OBJECTIVES, Measures
from im_cli.problem.problem import Problem
from im_cli.problem.tradeoff import Tradeoff
from im_cli.runtime.allowance import UNTIMED, Allowance
from im_cli.runtime.progress import advance
from im_cli.scoring import pareto
from im_cli.scoring.front_bound import FrontBound
from im_cli.scoring.lower_bound import risk_per_bound
from im_cli.scoring.precision import FRONT, NO_CHANCE
from im_cli.scoring.score import make_record, precision_for, summarize, warn_of_excess
from im_cli.spread.estimate.paired_estimates import PairedSampler
from im_cli.spread.estimate.rare_cascades import unseen_cascades
from im_cli.spread.estimate.samples import Samples
from im_cli.wording import short_repr

_NARROWING = 4  # From the candidates of one round to those of the next, as its work falls too.
_ERROR = 0.002  # Relative. The bounds on the optimum are several times as far off as this.


@dataclass(frozen=True, repr=False)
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

    def __repr__(self) -> str:
        return short_repr("Point", self, ["seeds", "cost", "spread", "certified_ratio"])


@dataclass(frozen=True)
class FrontScore:
    objectives: list[str]
    hypervolume: float
    points: list[Point]  # From the cheapest or smallest up. None dominates another.
    knee: int  # A position in `points`.
    confidence: float | None  # That the bounds of all points hold; None without a certificate.
    # What the hypervolume measures size and cost against; None unless they are objectives.
    most_seeds: int | None
    most_cost: float | None
    search_seconds: float = 0.0
    seconds: float = 0.0  # All but loading the graph and writing the folder.
    model: dict[str, Any] = field(default_factory=dict)  # As a config spells it.
    warnings: list[str] = field(default_factory=list)


def score_front(
    tradeoff: Tradeoff,
    candidates: Sequence[Seeds],
    rng: np.random.Generator,
    bound: FrontBound | None = None,
    simulations: int | None = None,
    allowance: Allowance = UNTIMED,
) -> FrontScore:
    """The candidates that no other dominates in fresh simulations."""
    aims, names, problem = tradeoff.aims, tradeoff.names, tradeoff.aims[0]
    distinct = {frozenset(chosen): chosen for chosen in candidates}
    # Of equally good ones, the first is kept.
    chosen = sorted(distinct.values(), key=lambda seeds: (problem.cost_of(seeds), len(seeds)))
    sets = list(map(problem.with_required, chosen))
    samples = _sample(problem, sets, simulations, rng, allowance)
    gains = np.column_stack([aim.measures.least(samples.mean) for aim in aims])
    merits = tradeoff.merits(chosen, gains)
    # By cost or size; failing those, from the most spread to the fairest.
    order = [names.index(name) for name in ("cost", "size", problem.gain.name) if name in names]
    rows = sorted(pareto.non_dominated(merits), key=lambda row: (-merits[row, order]).tolist())
    # The seeds that go furthest are the likeliest to start a rare, huge cascade.
    furthest, risk = max(rows, key=lambda row: gains[row, 0]), risk_per_bound(problem) / len(sets)
    rare = unseen_cascades(problem.simulation, sets[furthest], samples.at(furthest), rng)
    scores, points = [], []
    for row in rows:
        seeds = sets[row].tolist()
        most = None if bound is None else bound.at(tradeoff, seeds)
        scores.append(summarize(aims, sets[row], samples.at(row), rare, most, risk))
        points.append(make_record(Point, vars(scores[-1]) | {"seeds": seeds, "size": len(seeds)}))
    warn_of_excess(problem.gain, scores)
    return FrontScore(
        objectives=list(names),
        hypervolume=pareto.hypervolume(merits[rows]),
        points=points,
        knee=pareto.knee(merits[rows], [OBJECTIVES[name].sign > 0 for name in names]),
        confidence=scores[0].confidence,
        most_seeds=tradeoff.most_seeds if "size" in names else None,
        most_cost=problem.budget if "cost" in names else None,
    )


def name_seeds(front: FrontScore, names: Callable[[Seeds], list[Any]]) -> FrontScore:
    """With labels, or the user's own nodes, in place of indices."""
    facts = (vars(point) | {"seeds": names(point.seeds)} for point in front.points)
    return replace(front, points=[make_record(Point, each) for each in facts])


def _sample(
    problem: Problem,
    sets: list[Nodes],
    simulations: int | None,
    rng: np.random.Generator,
    allowance: Allowance,
) -> Samples:
    """All sets meet the same worlds. Small ones vary most and cost least, so they meet more."""

    def sample(rows: Iterable[int], turn: int, wanted: float = math.inf) -> Samples:
        sampler = PairedSampler(problem.simulation, [sets[row] for row in rows], paired=not turn)
        precision = precision_for(problem, FRONT[turn])
        worlds = simulations if simulations and precision is not NO_CHANCE else None
        worlds = worlds or precision.cascades(sampler.work_per_world(rng))
        return sampler.sample(int(min(worlds, max(wanted, precision.least))), rng, allowance)

    advance("Scoring", 0)
    samples, count = sample(range(len(sets)), 0), len(sets)
    for turn in range(1, 0 if simulations else len(FRONT)):
        advance("Scoring", turn / len(FRONT))
        errors, count = _relative_errors(problem.measures, samples), -(-count // _NARROWING)
        rows = np.sort(np.argsort(-errors, kind="stable")[: min(count, (errors > _ERROR).sum())])
        if not len(rows) or allowance.is_late:
            break
        wanted = (samples.count[rows, 0] * (errors[rows] / _ERROR) ** 2).max()
        samples.put(rows, samples.at(rows).plus(sample(rows, turn, wanted)))
    advance("Scoring", 1)
    return samples


def _relative_errors(measures: Measures, samples: Samples) -> Floats:
    columns = measures.columns[(samples.mean[:, measures.columns] / measures.wholes).argmin(axis=1)]
    least = samples.at((np.arange(len(columns)), columns))
    return np.asarray(least.standard_error / np.maximum(least.mean, 1e-300))
