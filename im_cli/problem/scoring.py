"""The final, independent score of a seed set, with its certificate."""

import logging
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from im_cli.graph.graph import Floats, Nodes
from im_cli.problem.certificate import bound_on_optimum, lower_bound_on_mean
from im_cli.problem.claims import OBJECTIVE_NAMES
from im_cli.problem.options import HopLimit
from im_cli.problem.problem import ROUNDING, Objective, Problem
from im_cli.problem.sentinels import anchored_sample
from im_cli.problem.sketching import SketchFitness, grown, reduced_sketch
from im_cli.registry import Options
from im_cli.runtime.cache import Arrays
from im_cli.runtime.progress import advance
from im_cli.spread.audience import SHARES, SPREAD, VALUE
from im_cli.spread.estimates import Estimate, marginal_gains, sample, unseen_cascades, widened
from im_cli.spread.frontier import hops_within
from im_cli.spread.simulation import Samples

# A small sample, so that the bound stays a small part of an experiment.
_BOUND_MEMORY_MB = 128
_BOUND_ERROR = 0.002

log = logging.getLogger(__name__)

Confidence = Annotated[
    float, Field(ge=0.5, lt=1, description="The chance that both bounds of a certificate hold.")
]


@dataclass(frozen=True, kw_only=True)
class Score(Estimate):
    objective: Objective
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


def risk_per_bound(problem: Problem) -> float:
    return (1 - problem.confidence) / 2


def optimum_bound(found: SketchFitness, seeds: list[int], deadline: float | None = None) -> float:
    """The side of the certificate that is about all seed sets. `seeds` omit the required ones."""
    advance("Certifying", 0)
    risk = risk_per_bound(found.problem)
    return bound_on_optimum(found.problem, found.sample, found.sketch, seeds, risk, deadline)


def score(
    problem: Problem,
    seeds: Nodes,
    simulations: int,
    rng: np.random.Generator,
    bound: float | None = None,
    deadline: float | None = None,
) -> Score:
    """From fresh simulations; with an `optimum_bound`, also the certificate.

    Under `reach`, the seeds must have been shown to get there; `problem/reaching.py` does that.
    """
    diffusion, audience, max_hop = problem.diffusion, problem.audience, problem.max_hop
    advance("Scoring", 0)
    samples = sample(diffusion, seeds, simulations, max_hop, rng, deadline, audience, "Scoring")
    cost = problem.cost_of(seeds)
    rare = unseen_cascades(samples, diffusion, seeds, max_hop, rng, audience)
    facts = spread_and_value(problem, samples, rare)
    if audience.groups is not None:
        shares = np.where(audience.group_values > 0, samples.mean[SHARES], None).tolist()  # type: ignore[call-overload]
        rows = zip(audience.group_names, np.bincount(audience.groups).tolist(), shares, strict=True)
        facts["groups"] = {name: {"size": size, "share": share} for name, size, share in rows}
        facts["worst_group"] = min(share for share in shares if share is not None)
    if bound is not None:
        if problem.reach is None:
            low = surely_achieved(problem, seeds, samples, risk_per_bound(problem))
            high = max(bound, low)
            explain_excess(problem, [(samples.mean[problem.judged_by].min(), high)])
        else:
            low, high = min(bound, cost), cost
        facts |= {"lower_bound": low, "upper_bound": high, "confidence": problem.confidence}
        facts["certified_ratio"] = low / high if high else 1.0
    return Score(objective=problem.objective, cost=cost, **facts)


def gains_of(
    problem: Problem, seeds: Nodes, found: Score, simulations: int, rng: np.random.Generator
) -> Floats:
    """What each seed adds, in further cascades. Scaled to sum to the score, one seed's gain would
    carry the luck of the others."""
    if len(seeds) == 1:  # Its gain is the score, which had more cascades.
        return np.array([found.value])
    how = problem.max_hop, rng, problem.audience
    return marginal_gains(problem.diffusion, seeds, simulations, *how)


def spread_and_value(
    problem: Problem, samples: Samples, rare: tuple[float, float]
) -> dict[str, Any]:
    """Both with their intervals, as fields of a score. `rare` is from `unseen_cascades`."""
    spread = widened(Estimate.of_row(samples, SPREAD), rare[SPREAD], problem.graph.node_count)
    value = widened(Estimate.of_row(samples, VALUE), rare[VALUE], problem.total_value)
    return asdict(spread) | {"value": value.spread, "value_ci95": value.ci95}


def explain_excess(problem: Problem, estimates_and_bounds: Iterable[tuple[float, float]]) -> None:
    """The two come from different samples, so an estimate can pass its own upper bound."""
    if any(estimate > bound * (1 + ROUNDING) for estimate, bound in estimates_and_bounds):
        log.warning(
            "An estimate of the %s lies above its certified upper bound. That is the estimate's "
            "sampling error: trust the bound.",
            OBJECTIVE_NAMES[problem.objective],
        )


def surely_achieved(problem: Problem, seeds: Nodes, samples: Samples, risk: float) -> float:
    """The seeds reach this much value, or share of every group, except with probability `risk`.

    Only the bound of the group that truly is the worst must hold, so the risk is not divided.
    """
    floors = _floors(problem, seeds)
    return min(
        lower_bound_on_mean(Estimate.of_row(samples, row), float(floors[row]), risk)
        for row in problem.judged_by.tolist()
    )


def surely_reached(problem: Problem, seeds: Nodes) -> Nodes:
    diffusion, sure = problem.diffusion, problem.audience.sure_of(seeds)
    hops = hops_within(problem.max_hop)
    return diffusion.model.surely_reached(problem.graph, diffusion.probabilities, sure, hops)


def _floors(problem: Problem, seeds: Nodes) -> Floats:
    """The measures of a cascade in which everything that can fail does."""
    nodes = surely_reached(problem, seeds)
    if problem.audience.is_plain:
        return np.full(2, float(len(nodes)))
    return np.asarray(problem.audience.measures(np.array([0, len(nodes)]), nodes)[0])


def shared_bound(problem: Problem) -> float | None:
    """An `optimum_bound` from a sample of its own, which is cached; None if the model has none."""
    if not problem.diffusion.model.has_reverse_sampler:
        return None

    def shortfall(fitness: SketchFitness) -> float:
        seeds = max(len(fitness.greedy) / fitness.sketch.group_count, 1)
        return float((fitness.relative_error() / _BOUND_ERROR) ** 2 / seeds)

    def compute() -> Arrays:
        sets = anchored_sample(problem, np.random.default_rng(0), _BOUND_MEMORY_MB).sample
        found = grown(sets, lambda *given: reduced_sketch(problem, *given), shortfall)
        return {"bound": np.array(optimum_bound(found, found.greedy))}

    return float(problem.graph.derive("bounds", problem.settings, compute)["bound"])


class Evaluation(Options):
    simulations: int = Field(10_000, ge=2, le=10**12, description="Cascades for the final score.")
    max_hop: HopLimit = None
    certificate: bool = Field(True, description="Also bound the distance from the optimum.")
    confidence: Confidence = 0.99

    def score(self, problem: Problem, seeds: Nodes, rng: np.random.Generator) -> Score:
        bound = self.bound(problem)
        return score(problem.within(self.max_hop), seeds, self.simulations, rng, bound)

    def bound(self, problem: Problem) -> float | None:
        return shared_bound(problem.within(self.max_hop)) if self.certificate else None
