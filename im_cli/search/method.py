"""A way to search: an algorithm with its fitness, filter and operators."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field, field_validator

from im_cli.errors import InputError
from im_cli.graph.graph import Nodes
from im_cli.problem.limits import Seeds
from im_cli.problem.problem import Problem
from im_cli.problem.tradeoff import Tradeoff
from im_cli.registry import Options, Registry
from im_cli.scoring.pareto import hypervolume
from im_cli.scoring.reach_check import ReachCheck
from im_cli.search import parts
from im_cli.search.context import FrontSearch, Search
from im_cli.search.evolution.filters import NoFilter
from im_cli.search.evolution.initializers import RandomStart
from im_cli.search.evolution.mutations import GlobalRandom
from im_cli.search.minimum_cost import search_budgets
from im_cli.search.parts import Algorithm, Filter, Initializer, Mutation, Outcome
from im_cli.search.spread_functions import (
    MonteCarlo,
    MonteCarloMaxHop,
    SpreadFunction,
    spread_functions,
)
from im_cli.spread.models import models

# Importing registers them, and `im list` keeps this order.
# isort: off
from im_cli.search.evolution.ea import Evolution
from im_cli.search.baselines import imm, celf, heuristics  # noqa: F401
from im_cli.search.evolution import nsga2  # noqa: F401
from im_cli.search.threshold import memetic  # noqa: F401
from im_cli.search.baselines import solve  # noqa: F401
# isort: on

REGISTRIES: dict[str, Registry[Any]] = {
    "model": models,
    "spread": spread_functions,
    "algorithm": parts.algorithms,
    "filter": parts.filters,
    "initializer": parts.initializers,
    "mutations": parts.mutations,
}


class Method(Options):
    """The defaults are the paper's basic EA."""

    algorithm: Annotated[Algorithm, parts.algorithms] = Field(
        Evolution(), description="What searches for the seeds."
    )
    spread: Annotated[SpreadFunction, spread_functions] = Field(
        MonteCarloMaxHop(), description="The fitness that the search sees."
    )
    filter: Annotated[Filter, parts.filters] = Field(
        NoFilter(), description="Which nodes the search may use."
    )
    initializer: Annotated[Initializer, parts.initializers] = Field(
        RandomStart(), description="How the EA's first population is made."
    )
    mutations: tuple[Annotated[Mutation, parts.mutations], ...] = Field(
        (GlobalRandom(),), description="The EA's mutations. A bandit chooses among several."
    )

    @field_validator("mutations", mode="before")
    @classmethod
    def _one_or_more(cls, value: Any) -> Any:
        if value is None or value in ([], ()):
            raise ValueError("name at least one mutation, such as global_random")
        return value if isinstance(value, list | tuple) else [value]

    @field_validator("mutations")
    @classmethod
    def _each_once(cls, value: tuple[Mutation, ...]) -> tuple[Mutation, ...]:
        names = [mutation.name for mutation in value]
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f"'{name}' is listed more than once")
        return value

    @property
    def fitness(self) -> SpreadFunction:
        """`spread`, unless the algorithm has no use for it."""
        return MonteCarlo() if self.algorithm.stands_alone else self.spread

    def pool(self, problem: Problem) -> Nodes:
        """The candidates that the filter lets through, which must be enough."""
        pool, least = self._filter(problem), problem.limits.least
        if len(pool) < least:
            raise InputError(
                f"The filter '{self.filter.name}' leaves {len(pool):,} nodes of "
                f"{problem.graph.name}, fewer than k = {least}. Loosen it, or lower k."
            )
        return pool

    def _filter(self, problem: Problem) -> Nodes:
        if objection := self.filter.objection(problem):
            raise InputError(objection)
        graph, limits = problem.graph, problem.limits
        size = len(problem.required) + limits.most
        pool = np.unique(np.asarray(self.filter.nodes(problem.diffusion, size), np.int32))
        if len(pool) and (pool[0] < 0 or pool[-1] >= graph.node_count):
            raise InputError(f"The filter '{self.filter.name}' must give node indices, not labels.")
        return np.intersect1d(pool, problem.candidates, assume_unique=True)

    def start(self, problem: Problem, rng: np.random.Generator) -> Search:
        return Search(self, problem.within(self.fitness.hop_limit), self.pool(problem), rng)

    def prepare(self, problem: Problem) -> None:
        """Refuse what cannot work on this problem, and compute what the runs share."""
        rng = np.random.default_rng(0)
        if problem.reach is not None:
            ReachCheck(problem, rng).require_reachable()
            # A budget that its search could try: enough for any one candidate.
            dearest = problem.node_costs[problem.candidates].max(initial=0)
            spare = min(dearest, problem.money_left)
            problem = problem.with_budget(problem.cost_of(problem.required) + spare)
        search = self.start(problem, rng)
        search.admit(self.fitness)
        search.admit(self.algorithm)
        if search.k:
            self.algorithm.prepare(search)

    def search(self, problem: Problem, rng: np.random.Generator) -> Outcome[Nodes]:
        """The outcome's seeds include the required ones."""
        if self.algorithm.stands_alone:
            return self.algorithm.run(self.start(problem, rng))
        if problem.reach is not None:
            return self._minimize_cost(problem, rng)
        search = self.start(problem, rng)
        if not search.k:
            return Outcome(problem.required, search.evaluate([[]]).item(), 1, "only_solution")
        outcome = self.algorithm.run(search)
        seeds = problem.with_required(search.check(outcome.seeds, self.algorithm))
        return replace(outcome, seeds=seeds, notes=[*search.notes, *outcome.notes])

    def start_front(self, tradeoff: Tradeoff, rng: np.random.Generator) -> FrontSearch:
        return FrontSearch(tradeoff, [self.start(aim, rng) for aim in tradeoff.aims])

    def prepare_front(self, tradeoff: Tradeoff) -> None:
        if objection := self.algorithm.objection_to_front(tradeoff):
            raise InputError(objection)
        for search in self.start_front(tradeoff, np.random.default_rng(0)).searches:
            search.admit(self.fitness)
            if search.k:
                self.algorithm.prepare(search)

    def search_front(self, tradeoff: Tradeoff, rng: np.random.Generator) -> Outcome[list[Seeds]]:
        front = self.start_front(tradeoff, rng)
        if not front.lead.k:
            return Outcome([Seeds()], hypervolume(front.merits([[]])), 1, "only_solution")
        outcome = self.algorithm.run_front(front)
        notes = [*(note for search in front.searches for note in search.notes), *outcome.notes]
        return replace(outcome, notes=list(dict.fromkeys(notes)))

    def _minimize_cost(self, problem: Problem, rng: np.random.Generator) -> Outcome[Nodes]:
        """One search for each budget that is tried. The history is that of the one that won."""
        tried: list[Outcome[Nodes]] = []

        def best_within(budgeted: Problem) -> Nodes:
            if len(self._filter(budgeted)) < budgeted.limits.least:  # It keeps only dearer nodes.
                return problem.required
            tried.append(self.search(budgeted, rng))
            return tried[-1].seeds

        seeds = search_budgets(ReachCheck(problem, rng), best_within)
        winner = next((outcome for outcome in tried if outcome.seeds is seeds), tried[-1])
        return replace(winner, seeds=seeds, evaluations=sum(one.evaluations for one in tried))
