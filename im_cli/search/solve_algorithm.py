"""The methods of `im solve` and `im front`, as an algorithm that experiments can compare with."""

from dataclasses import replace
from typing import ClassVar

import numpy as np
from pydantic import Field

from im_cli.problem.fronts.pareto import hypervolume
from im_cli.problem.fronts.tradeoff import Tradeoff
from im_cli.problem.problem import Problem
from im_cli.problem.sketching import MemoryBudget
from im_cli.search.context import Search
from im_cli.search.effort import Effort
from im_cli.search.fronts.context import FrontOutcome, FrontSearch
from im_cli.search.fronts.solver import search_front
from im_cli.search.parts import Algorithm, Outcome, algorithms
from im_cli.search.solver import search_seeds


@algorithms.register("solve")
class Solve(Algorithm):
    """The method of `im solve`, or with `objectives` that of `im front`. It ignores `spread`."""

    stands_alone: ClassVar[bool] = True

    time_limit: float | None = Field(
        None, gt=0, description="As `--time-limit`. Runs then do not repeat."
    )
    memory_mb: MemoryBudget = 1024

    def run(self, search: Search) -> Outcome:
        problem = _filtered(search.problem, search)
        found = search_seeds(problem, self._effort(), search.rng)
        fitness = search.evaluate([found.seeds[len(problem.required) :]]).item()
        return Outcome(np.array(found.seeds, np.int32), fitness, 0, "done", notes=found.notes)

    def objection_to_front(self, tradeoff: Tradeoff) -> str | None:
        return None

    def run_front(self, front: FrontSearch) -> FrontOutcome:
        tradeoff = replace(front.tradeoff, problem=_filtered(front.tradeoff.problem, front.lead))
        found = search_front(tradeoff, self._effort(), front.lead.rng)
        volume = hypervolume(front.merits(found.seed_sets))
        return FrontOutcome(found.seed_sets, volume, 0, "done", notes=found.notes)

    def _effort(self) -> Effort:
        return Effort(self.memory_mb, self.time_limit, certifies=False)  # All runs share a bound.


def _filtered(problem: Problem, search: Search) -> Problem:
    eligible = search.in_pool.copy()
    eligible[problem.required] = True
    return replace(problem, eligible=eligible)
