"""The one score: seeds measured on fresh simulations, with their certificate."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar, cast

import numpy as np

from im_cli.graph.graph import Nodes
from im_cli.problem.limits import ROUNDING
from im_cli.problem.objective import OBJECTIVES, Objective
from im_cli.problem.problem import Problem
from im_cli.problem.scenarios import Optima, Scenarios
from im_cli.runtime.allowance import UNTIMED, Allowance
from im_cli.runtime.notices import about
from im_cli.runtime.progress import advance
from im_cli.scoring.certificate import sampling_margin
from im_cli.scoring.lower_bound import risk_per_bound, surely_achieved
from im_cli.scoring.precision import NO_CHANCE, SCORE, Precision
from im_cli.spread.audience import FIRST_GROUP, SPREAD, VALUE
from im_cli.spread.estimate.backwards import SeedSample
from im_cli.spread.estimate.rare_cascades import unseen_cascades
from im_cli.spread.estimate.samples import Estimate, Samples
from im_cli.wording import figure, interval

_PILOT = 64  # Cascades, to see how large they are. The simulator runs so many at once anyway.
_FOR_PILOT = 0.2  # Of a time limit.
# Poisson's 97.5% limit for an event seen once, less that one. It serves for 0 to 3 too.
_UNSEEN_CASCADES = 4.6
_NOISY = 0.05  # The width of an interval, as a share of its estimate.
_HUGE = 10_000  # The nodes of a cascade from which the fewest that a score takes exceed its work.
# Sets in place of cascades are as precise as if those deviated by this share of their mean, and
# take at least so many members for each. They may cost this share of the cascades' work.
_LIKE_DEVIATION, _LEAST_MEMBERS, _MOST_OF_FORWARDS = 0.045, 4000, 1 / 3

Record = TypeVar("Record")

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Score(Estimate):
    objective: str
    cost: float
    value: float
    value_ci95: tuple[float, float]
    worst_group: float | None = None  # The least share. These two are None without groups.
    groups: dict[str, dict[str, Any]] | None = None  # By name: its `size`, and its `share`.
    # The optimum of the objective lies between the bounds, and these seeds stand at one of them.
    lower_bound: float | None = None
    upper_bound: float | None = None
    certified_ratio: float | None = None
    confidence: float | None = None  # The chance that both hold.


@dataclass(frozen=True, kw_only=True)
class ScenarioScore(Score):
    """The figures that any score has are those of the first scenario."""

    worst_scenario: float
    scenarios: list[dict[str, Any]]  # Each one's `model`, `value`, `best` and `share`.


@dataclass(frozen=True, kw_only=True)
class BackwardScore(Score):
    reverse_sets: int  # They gave the spread. The `simulations` gave only `std`.


def score(
    problem: Problem,
    seeds: Nodes,
    rng: np.random.Generator,
    bound: float | None = None,
    simulations: int | None = None,
    allowance: Allowance = UNTIMED,
    rough: Precision | None = None,
    forwards: bool = False,
) -> Score:
    """With an engine's `bound` on the optimum, it is certified. Under `reach`, the seeds must then
    have passed a `ReachCheck`. A `rough` precision is for figures that are shown without an
    interval."""
    if problem.scenarios and problem.optima:
        scores, turns = [], allowance.turns([1] * len(problem.alone))
        cases = zip(problem.scenarios.listed, problem.alone, problem.optima.highs, strict=True)
        for (scenario, alone, high), turn in zip(cases, turns, strict=True):
            own_bound = None if bound is None else float(high)
            with about(f"Under {scenario.name}"):
                asked = own_bound, simulations, turn, rough
                scores.append(score(alone, seeds, rng, *asked, forwards=True))
                if not rough:
                    _warn_of_noise(scores[-1])
        return _worst_of(problem, seeds, scores, bound)
    advance("Scoring", 0)
    simulation, precision = problem.simulation, precision_for(problem, rough or SCORE)
    pilot = None
    if simulations is None:
        pilot = simulation.sample(
            seeds, min(_PILOT, precision.most), rng, allowance.part(_FOR_PILOT)
        )
        work = pilot.mean[SPREAD] * problem.diffusion.work_per_node
        simulations = precision._replace(work=allowance.work * precision.work).cascades(work)
        if not forwards and (
            back := score_backwards(problem, seeds, rng, bound, simulations, allowance, pilot)
        ):
            return back
    if pilot and allowance.is_late:
        samples = pilot
    else:
        samples = simulation.sample(seeds, simulations, rng, allowance, "Scoring")
    rare = (0.0, 0.0) if rough else unseen_cascades(simulation, seeds, samples, rng)
    found = summarize([problem], seeds, samples, rare, bound, risk_per_bound(problem))
    warn_of_excess(problem.objective, [found])
    return found


def score_backwards(
    problem: Problem,
    seeds: Nodes,
    rng: np.random.Generator,
    bound: float | None,
    cascades: int,
    allowance: Allowance = UNTIMED,
    pilot: Samples | None = None,
) -> Score | None:
    """From reverse-reachable sets in place of so many `cascades`, if those are huge and the sets
    are much cheaper. Only the deviation is then from cascades: those of a `pilot`."""
    simulation, diffusion = problem.simulation, problem.diffusion
    suits = diffusion.model.has_reverse_sampler and problem.audience.is_plain
    if not suits or problem.scenarios or problem.graph.node_count < _HUGE:
        return None
    pilot = pilot or simulation.sample(seeds, _PILOT, rng)
    # Cascades that are all alike give the spread exactly, which sets cannot.
    if (size := float(pilot.mean[SPREAD])) < _HUGE or not pilot.variance[SPREAD]:
        return None
    sample = SeedSample(simulation, seeds, rng)
    sets = sample.sets_for(size, _LIKE_DEVIATION * size / cascades**0.5)
    forwards = size * diffusion.work_per_node
    if not sample.mass or sets * sample.typical_size > _MOST_OF_FORWARDS * cascades * forwards:
        return None
    sets = max(sets, _LEAST_MEMBERS * cascades / sample.typical_size)
    sample.grow(max(allowance.work * sets, 1), allowance, "Scoring")
    spread, ci95, cost = sample.granted, sample.ci95, problem.cost_of(seeds)
    facts: dict[str, Any] = {"spread": spread, "ci95": ci95, "value": spread, "value_ci95": ci95}
    facts |= {"std": float(pilot.variance[SPREAD]) ** 0.5, "simulations": int(pilot.count[SPREAD])}
    facts |= {"cost": cost, "objective": problem.objective.name, "reverse_sets": sample.set_count}

    def surely() -> float:
        """What the seeds miss is bounded as an optimum is."""
        missed = sample.scale * (sample.set_count - sample.abandoned)
        margin = sampling_margin(sample, missed, missed, risk_per_bound(problem))
        return max(spread - margin, sample.certain)

    found = make_record(BackwardScore, facts | _certify(problem, cost, bound, surely))
    warn_of_excess(problem.objective, [found])
    return found


def precision_for(problem: Problem, usual: Precision) -> Precision:
    return NO_CHANCE if all(each.simulation.is_certain for each in problem.alone) else usual


def _warn_of_noise(found: Score) -> None:
    """A scenario's share is shown without an interval."""
    low, high = found.value_ci95
    if high - low > _NOISY * found.value:
        log.warning(
            "Its share is uncertain: from %s simulations, the seeds reach %s (%s).",
            *(f"{found.simulations:,}", figure(found.value), interval(found.value_ci95)),
        )


def _worst_of(problem: Problem, seeds: Nodes, scores: list[Score], bound: float | None) -> Score:
    """Each of the `scores` is certified against its own scenario's optimum, if there is a bound."""
    listed, optima = cast(Scenarios, problem.scenarios).listed, cast(Optima, problem.optima)
    rows: list[dict[str, Any]] = []
    for scenario, own, best, found in zip(listed, optima.seeds, optima.values, scores, strict=True):
        best = found.value if set(own) == set(seeds) else max(float(best), found.value)
        share = found.value / best if best else 1.0
        rows.append({"model": scenario.spec(), "value": found.value, "best": best, "share": share})
    facts = vars(scores[0]) | {"objective": problem.objective.name, "scenarios": rows}
    facts["worst_scenario"] = min(row["share"] for row in rows)
    if bound is not None:
        low = min(cast(float, found.certified_ratio) for found in scores)
        facts |= certificate(low, max(bound, low), problem.confidence)
    return make_record(ScenarioScore, facts)


def summarize(
    aims: Sequence[Problem],
    seeds: Nodes,
    samples: Samples,
    rare: tuple[float, float],
    bound: float | None,
    risk: float,
) -> Score:
    """The `aims` differ only in their gain, and the certificate is about the first. `rare` is from
    `unseen_cascades`, and `risk` is that of the seeds' own side of the certificate."""
    problem, audience, cost = aims[0], aims[0].audience, aims[0].cost_of(seeds)
    spread = widen(Estimate.of_row(samples, SPREAD), rare[SPREAD], problem.graph.node_count)
    value = widen(Estimate.of_row(samples, VALUE), rare[VALUE], problem.total_value)
    facts = {aim.gain.name: float(aim.measures.least(samples.mean)) for aim in aims} | vars(spread)
    facts |= {"value": value.spread, "value_ci95": value.ci95, "cost": cost}
    if audience.groups is not None:
        pairs = zip(samples.mean[FIRST_GROUP:], audience.group_values, strict=True)
        shares = [float(reached / whole) if whole else None for reached, whole in pairs]
        rows = zip(audience.group_names, np.bincount(audience.groups).tolist(), shares, strict=True)
        facts["groups"] = {name: {"size": size, "share": share} for name, size, share in rows}
        facts["worst_group"] = min(share for share in shares if share is not None)
    facts |= _certify(problem, cost, bound, lambda: surely_achieved(problem, seeds, samples, risk))
    return make_record(Score, facts | {"objective": problem.objective.name})


def _certify(
    problem: Problem, cost: float, bound: float | None, surely: Callable[[], float]
) -> dict[str, float]:
    """`surely` gives the seeds' own side, which is their cost if that is the objective."""
    if bound is None:
        return {}
    if problem.objective.sign < 0:
        return certificate(min(bound, cost), cost, problem.confidence)
    return certificate(low := surely(), max(bound, low), problem.confidence)


def certificate(low: float, high: float, confidence: float) -> dict[str, float]:
    ratio = low / high if high else 1.0
    return {
        "lower_bound": low,
        "upper_bound": high,
        "certified_ratio": ratio,
        "confidence": confidence,
    }


def make_record(kind: type[Record], facts: Mapping[str, Any]) -> Record:
    """A result from the facts that are its fields. It also keeps the figure of an objective that
    has no field, so `vars` gives all of a result where `asdict` may not."""
    names = {field.name for field in fields(cast(Any, kind))}
    record = kind(**{name: fact for name, fact in facts.items() if name in names})
    vars(record).update((name, facts[name]) for name in OBJECTIVES if name in facts)
    return record


def warn_of_excess(objective: Objective, scores: Iterable[Score]) -> None:
    """The two come from different samples, so an estimate can pass its own upper bound."""
    pairs = ((objective.of(each), each.upper_bound) for each in scores)
    if any(bound is not None and estimate > bound * (1 + ROUNDING) for estimate, bound in pairs):
        log.warning(
            "An estimate of the %s lies above its certified upper bound. That is the estimate's "
            "sampling error: trust the bound.",
            objective.noun,
        )


def widen(found: Estimate, rare: float, most: float, least: float = 0.0) -> Estimate:
    """Its interval allows for unseen cascades that add `rare`, and keeps to what is possible."""
    low, high = found.ci95
    high += _UNSEEN_CASCADES * rare / found.simulations
    return replace(found, ci95=(max(low, least), float(max(min(high, most), found.spread))))
