"""The searches for the model threshold, as algorithms of an experiment."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from im_cli.graph.graph import Nodes
from im_cli.problem.problem import Problem
from im_cli.runtime.allowance import Allowance
from im_cli.search.context import Search
from im_cli.search.generations import Generation, run_generations
from im_cli.search.parts import Algorithm, Outcome, algorithms
from im_cli.search.threshold.annealing import (
    Anneal,
    LocalSearch,
    local_searches,
)
from im_cli.search.threshold.greedy import FOR_FINISHING, FOR_GREEDY, complete, greedy
from im_cli.search.threshold.landscape import Landscape
from im_cli.search.threshold.population import Member, breed, fittest
from im_cli.spread.models.threshold.model import Threshold

NamedSearch = Annotated[LocalSearch, local_searches]
Generations = Iterator[list[Member]]


class ThresholdAlgorithm(Algorithm):
    """These follow cascades themselves, and take only the hop limit from the spread function."""

    effort: float = Field(
        1.0, gt=0, le=1e6, description="The work to do, as a multiple of that of `im solve`."
    )
    time_limit: float | None = Field(
        None, gt=0, description="Seconds to use in place of `effort`. Runs then do not repeat."
    )

    def objection(self, problem: Problem) -> str | None:
        model = problem.diffusion.model
        if problem.scenarios:
            return f"The algorithm {self.name} does not work with scenarios."
        if not isinstance(model, Threshold):
            return f"The algorithm {self.name} is for the model threshold, not for {model.name}."
        return None

    @abstractmethod
    def generations_of(
        self, landscape: Landscape, allowance: Allowance, rng: np.random.Generator
    ) -> Generations: ...

    def run(self, search: Search) -> Outcome[Nodes]:
        landscape = Landscape(search.problem, search.pool, search.limits, search.rng)
        allowance = landscape.in_arcs(Allowance(self.time_limit, self.effort))

        def generations() -> Iterator[Generation]:
            for members in self.generations_of(landscape, allowance, search.rng):
                search.evaluations += sum(member.evaluations for member in members)
                fitness = np.array([member.fitness for member in members])
                yield Generation([member.picked.tolist() for member in members], fitness)

        run = run_generations(generations(), search)
        best, finishing = np.array(run.last.fittest, np.int32), allowance.work * FOR_FINISHING
        picked = complete(landscape, best, Allowance(work=finishing), search.rng)
        # A search must fill its places, even with seeds that add nothing.
        spare = search.pool[~np.isin(search.pool, picked)]
        wanted = 1 if search.has_budget else search.k
        picked = np.concatenate([picked, spare[: max(wanted - len(picked), 0)]])
        reason = "everyone_reached" if landscape.is_unbeatable(picked) else "done"
        fitness_found, evaluations = landscape.fitness(picked), search.evaluations
        return Outcome(picked, fitness_found, evaluations, reason, run.history, landscape.notes)


@algorithms.register("greedy")
class TrueGreedy(ThresholdAlgorithm):
    """Under thresholds: add the node that gains most, with every gain up to date."""

    def generations_of(
        self, landscape: Landscape, allowance: Allowance, rng: np.random.Generator
    ) -> Generations:
        yield [greedy(landscape, allowance, rng)]


@algorithms.register("annealing")
class Annealing(ThresholdAlgorithm):
    """Under thresholds: one local search from greedy's seeds."""

    gives_order: ClassVar[bool] = False

    local_search: NamedSearch = Field(Anneal(), description="What improves the seeds.")

    def generations_of(
        self, landscape: Landscape, allowance: Allowance, rng: np.random.Generator
    ) -> Generations:
        start = greedy(landscape, allowance.part(FOR_GREEDY), rng)
        yield [start]
        if not landscape.is_unbeatable(start.picked):
            child = breed(start, None, self.local_search, landscape, allowance.part(1), rng)
            yield [fittest([child, start])._replace(evaluations=child.evaluations)]
