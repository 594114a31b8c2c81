"""The methods of `im solve` and `im front`, as an algorithm that experiments can compare with."""

from dataclasses import replace
from typing import ClassVar

from pydantic import Field

from im_cli.graph.graph import Nodes
from im_cli.problem.limits import Seeds
from im_cli.problem.options import MemoryBudget
from im_cli.problem.problem import Problem
from im_cli.problem.tradeoff import Tradeoff
from im_cli.runtime.allowance import Allowance
from im_cli.scoring.pareto import hypervolume
from im_cli.search.context import FrontSearch, Search
from im_cli.search.front import search_front
from im_cli.search.parts import Algorithm, Outcome, algorithms
from im_cli.search.solve import search_seeds


@algorithms.register("solve")
class Solve(Algorithm):
    """The method of `im solve`, or with `objectives` that of `im front`. It ignores `spread`."""

    stands_alone: ClassVar[bool] = True

    time_limit: float | None = Field(
        None, gt=0, description="As `--time-limit`. Runs then do not repeat."
    )
    memory_mb: MemoryBudget = 1024

    def run(self, search: Search) -> Outcome[Nodes]:
        problem, allowance = _filter(search.problem, search), Allowance(self.time_limit)
        seeds, _, engine = search_seeds(problem, search.rng, allowance, self.memory_mb)
        fitness = search.evaluate([seeds]).item()
        return Outcome(problem.with_required(seeds), fitness, 0, "done", notes=engine.notes)

    def objection_to_front(self, tradeoff: Tradeoff) -> str | None:
        return None

    def run_front(self, front: FrontSearch) -> Outcome[list[Seeds]]:
        tradeoff = replace(front.tradeoff, problem=_filter(front.tradeoff.problem, front.lead))
        how = front.lead.rng, Allowance(self.time_limit), self.memory_mb
        seed_sets, _, notes = search_front(tradeoff, *how, certify=False)  # All runs share a bound.
        return Outcome(seed_sets, hypervolume(front.merits(seed_sets)), 0, "done", notes=notes)


def _filter(problem: Problem, search: Search) -> Problem:
    eligible = search.in_pool.copy()
    eligible[problem.required] = True
    return replace(problem, eligible=eligible)
