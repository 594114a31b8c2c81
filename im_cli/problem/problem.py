"""What is asked. One `Problem` travels through the search, the score and the certificate."""

import hashlib
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, cast

import numpy as np
from numpy.typing import NDArray

from im_cli.errors import InputError
from im_cli.graph.graph import NOBODY, Floats, Graph, Nodes
from im_cli.problem.limits import ROUNDING, Limits, Seeds
from im_cli.problem.objective import OBJECTIVES, Measures, Objective
from im_cli.problem.scenarios import Optima, Scenarios
from im_cli.spread.audience import EVERYONE, VALUE, Audience
from im_cli.spread.diffusion import Diffusion
from im_cli.spread.estimate.simulation import Simulation
from im_cli.spread.model import Model
from im_cli.wording import amount, count


@dataclass(frozen=True, eq=False)
class Problem:
    """In its plainest form: find the k nodes that spread furthest."""

    noun: ClassVar[str] = "seed"  # What is chosen is a ...
    all_barred: ClassVar[str] = "No node may be a seed: each is"

    diffusion: Diffusion
    k: int | None = None  # Exactly so many seeds; with a budget or a reach, at most so many.
    max_hop: int | None = None
    audience: Audience = EVERYONE
    costs: Floats | None = None  # By node; left out, 1 each.
    budget: float | None = None
    required: Nodes = field(default_factory=lambda: NOBODY)
    eligible: NDArray[np.bool_] | None = None
    reach: float | None = None  # The value that the cheapest seeds must reach.
    gain: Objective = OBJECTIVES["spread"]  # What the seeds are to reach, or the most of.
    confidence: float = 0.99  # Of the certificate, and that `reach` is reached.
    scenarios: Scenarios | None = None  # `diffusion` is then that of the first.
    optima: Optima | None = None  # Of the scenarios. They must be found before it is solved.

    def __post_init__(self) -> None:
        graph, required = self.graph, len(self.required)
        if self.exact_size is not None and not 1 <= self.exact_size <= graph.node_count:
            raise InputError(
                f"k is {self.k}, but must be between 1 and the {graph.node_count:,} nodes of "
                f"{graph.name}."
            )
        if self.k is not None and required > self.k:
            raise InputError(f"k is {self.k}, and {required:,} {self.noun}s are required.")
        if self.money_left < 0:
            dearest = self.required[self.node_costs[self.required].argmax()]
            raise InputError(
                f"The required {self.noun}s cost {amount(self.cost_of(self.required))}, beyond the "
                f"budget of {amount(self.budget or 0)}. The dearest is '{graph.labels[dearest]}'."
            )
        if (available := required + len(self.candidates)) < (self.exact_size or 1):
            raise InputError(
                f"k is {self.k}, and only {count(available, 'node')} may be seeds. The rest "
                "are excluded, immune or not eligible."
                if self.exact_size
                else f"{self.all_barred} excluded, immune, not eligible or beyond the budget."
            )

    @property
    def graph(self) -> Graph:
        return (self.scenarios or self.diffusion).graph

    @cached_property
    def simulation(self) -> Simulation:
        return Simulation(self.diffusion, self.max_hop, self.audience)

    @property
    def alone(self) -> list["Problem"]:
        """A problem for each scenario, or else itself. That is not kept: it would be a cycle, and
        keep the problem's tables alive."""
        return self._by_scenario or [self]

    @cached_property
    def _by_scenario(self) -> list["Problem"]:
        """A scenario has four bounds, which share the risk: `docs/certificate.md` lists them."""
        if not self.scenarios:
            return []
        confidence = 1 - (1 - self.confidence) / (2 * len(self.scenarios.listed))
        plain = replace(self.for_most_value(), confidence=confidence, scenarios=None, optima=None)
        return [replace(plain, diffusion=each) for each in self.scenarios.diffusions]

    def for_most_value(self) -> "Problem":
        """The same, whatever else it aimed at."""
        return replace(self, gain=OBJECTIVES["spread" if self.audience.values is None else "value"])

    @property
    def models(self) -> list[Model]:
        """Those without a certificate first."""
        found = (each.diffusion.model for each in self.alone)
        return sorted(found, key=lambda model: model.has_reverse_sampler)

    @property
    def exact_size(self) -> int | None:
        return self.k if self.budget is None and self.reach is None else None

    def within(self, max_hop: int | None) -> "Problem":
        """The same, looking no further than `max_hop` either."""
        limit = min(filter(None, [self.max_hop, max_hop]), default=None)
        return self if limit == self.max_hop else replace(self, max_hop=limit)

    def with_budget(self, budget: float) -> "Problem":
        """Reach the most for this much."""
        return replace(self, budget=budget, reach=None)

    # Who may be seeded.

    @cached_property
    def node_costs(self) -> Floats:
        return np.ones(self.graph.node_count) if self.costs is None else self.costs

    def cost_of(self, seeds: Iterable[int]) -> float:
        return float(f"{math.fsum(self.node_costs[list(seeds)]):.14g}")

    @cached_property
    def money_left(self) -> float:
        if self.budget is None:
            return math.inf
        return self.budget * (1 + ROUNDING) - self.cost_of(self.required)

    @cached_property
    def candidates(self) -> Nodes:
        """The nodes that could join the required ones, in ascending order."""
        allowed = self.node_costs <= self.money_left
        if self.eligible is not None:
            allowed &= self.eligible
        allowed[self.required] = allowed[self.diffusion.immune] = False
        return np.flatnonzero(allowed).astype(np.int32)

    @property
    def cheapest_start(self) -> float:
        """The least that any allowed seeds cost."""
        if len(self.required):
            return self.cost_of(self.required)
        return float(self.node_costs[self.candidates].min())

    def with_required(self, chosen: Nodes | Seeds) -> Nodes:
        return np.concatenate([self.required, np.asarray(chosen, np.int32)])

    @cached_property
    def limits(self) -> Limits:
        return self.limits_among(self.candidates)

    def limits_among(self, nodes: Nodes) -> Limits:
        """What these candidates may add to the required seeds. A budget that cannot bind, as when
        all cost the same, becomes a number of seeds."""
        free = len(nodes) if self.k is None else min(self.k - len(self.required), len(nodes))
        if self.exact_size is not None:
            return Limits.exactly(free, self.graph.node_count)
        costs, budget = np.sort(self.node_costs[nodes]), self.money_left
        most = min(free, int(costs.cumsum().searchsorted(budget, side="right")))
        least = 0 if len(self.required) else min(most, 1)
        if self.reach is None and costs[len(costs) - most :].sum() <= budget:
            return Limits(np.ones(self.graph.node_count), math.inf, least, most)
        return Limits(self.node_costs, budget, least, most, self.reach or math.inf)

    def violation(self, seeds: Nodes) -> str | None:
        """Why these seeds are not allowed, if so. Whether they get to `reach` is not asked."""
        labels = self.graph.labels
        if len(missing := np.setdiff1d(self.required, seeds)):
            return f"The required node '{labels[missing[0]]}' is not among the seeds."
        if len(immune := np.intersect1d(seeds, self.diffusion.immune)):
            return f"The seed '{labels[immune[0]]}' is immune. Take it out of one of the lists."
        if self.eligible is not None and len(barred := seeds[~self.eligible[seeds]]):
            return f"The seed '{labels[barred[0]]}' is excluded or not eligible."
        if self.k is not None and len(seeds) > self.k:
            return f"k is {self.k}, and there are {len(seeds):,} seeds."
        if self.budget is not None and (cost := self.cost_of(seeds)) > self.budget * (1 + ROUNDING):
            return f"The seeds cost {amount(cost)}, beyond the budget of {amount(self.budget)}."
        return None

    # What counts.

    @property
    def objective(self) -> Objective:
        return self.gain if self.reach is None else OBJECTIVES["cost"]

    @cached_property
    def measures(self) -> Measures:
        if self.scenarios:
            wholes = cast(Optima, self.optima).values
            return Measures(np.full(len(wholes), VALUE), wholes)
        return self.gain.measures(self.audience)

    def measure(self, means: Callable[[Simulation], Floats]) -> Floats:
        """Its measures along the last axis, from what `means` gives in the audience's columns."""
        columns, wholes = self.measures
        if self.scenarios:
            return (
                np.stack([means(each.simulation)[..., VALUE] for each in self.alone], -1) / wholes
            )
        return means(self.simulation)[..., columns] / wholes

    @property
    def is_maximin(self) -> bool:
        """Whether the least of several measures counts, so that gains may grow."""
        return self.gain.by_group or self.scenarios is not None

    @property
    def counts_nodes(self) -> bool:
        """Whether seeds are judged by the plain size of their cascades."""
        audience = self.audience
        return not self.is_maximin and audience.values is None and audience.acceptance is None

    @property
    def total_value(self) -> float:
        return self.audience.total(self.graph.node_count)

    @cached_property
    def ceiling(self) -> float:
        """What reaching everyone would give."""
        everyone = np.arange(self.graph.node_count, dtype=np.int32)
        return float(self.measures.least(self.audience.totals(everyone)))

    @property
    def node_worth(self) -> float:
        """What an average node is worth to the objective."""
        return self.ceiling * len(self.measures.columns) / self.graph.node_count

    @cached_property
    def fingerprint(self) -> str | None:
        """A hash of what the nodes' columns and lists put into the problem; None if nothing."""
        audience, sha = self.audience, hashlib.sha256()
        arrays: list[Any] = [audience.values, audience.acceptance, audience.groups, self.costs]
        arrays += [self.eligible, self.required if len(self.required) else None]
        models = self.scenarios.listed if self.scenarios else [self.diffusion]
        arrays += [each.model.node_data(self.graph) for each in models]
        arrays += [self.diffusion.immune if len(self.diffusion.immune) else None]
        for position, array in enumerate(arrays):
            if array is not None:
                sha.update(bytes([position]) + array.tobytes())
        return sha.hexdigest()[:32] if any(array is not None for array in arrays) else None

    @property
    def settings(self) -> list[Any]:
        """All that tells it from another problem on the same graph, as JSON."""
        limits = [self.k, self.budget, self.reach, self.gain.name, self.max_hop, self.confidence]
        models = self.scenarios.listed if self.scenarios else [self.diffusion.model]
        return [*(each.spec() for each in models), *limits, self.fingerprint]
