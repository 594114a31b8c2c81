"""What the EA and NSGA-II share: their options, their start and their end."""

from collections.abc import Callable, Iterable
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field, model_validator

from im_cli.problem.limits import Seeds
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.memory import require_memory
from im_cli.search.context import FrontSearch, Search
from im_cli.search.evolution.bandit import BANDITS, Bandit
from im_cli.search.evolution.breeding import crossover
from im_cli.search.generations import Generation, Run, run_generations
from im_cli.search.parts import Algorithm

_BYTES_PER_GENE = 64  # A Python integer, its place in two generations, and the arrays of a step.


class Generational(Algorithm):
    """What the algorithms share that breed with the initializer and the mutations."""

    gives_order: ClassVar[bool] = False

    population_size: int = Field(100, ge=2, le=10**6, description="Individuals per generation.")
    generations: int = Field(100, ge=0, description="The most generations after the first.")
    patience: int | None = Field(
        10,
        ge=1,
        description="Stop after this many generations without a better best fitness. "
        "Left out, it is a tenth of `generations`; null never stops early.",
    )
    time_limit: float | None = Field(
        None, gt=0, description="Also stop after this many seconds. Runs then do not repeat."
    )
    crossover_rate: float = Field(1.0, ge=0, le=1, description="The chance that a pair is crossed.")
    mutation_rate: float = Field(
        0.1, ge=0, le=1, description="The chance per gene of a mutation besides the forced one."
    )
    tournament_size: int = Field(5, ge=1, le=1000, description="Individuals per tournament.")
    bandit: Literal["ucb1", "probability_matching"] = Field(
        "ucb1",
        description="What chooses among several mutations: the paper's rule, which soon settles on "
        "one, or a rule that keeps adapting.",
    )
    bandit_window: int = Field(
        100, ge=1, le=10**6, description="How many of a mutation's latest rewards count."
    )

    @model_validator(mode="before")
    @classmethod
    def _patience_follows_generations(cls, values: Any) -> Any:
        generations = values.get("generations") if isinstance(values, dict) else None
        try:
            return {"patience": max(-(-int(generations) // 10), 1), **values}  # type: ignore[arg-type]
        except (TypeError, ValueError, OverflowError):  # Left out, or reported by its own field.
            return values

    def prepare(self, search: Search) -> None:
        require_memory(
            self.population_size * search.k * _BYTES_PER_GENE,
            f"A population of {self.population_size:,} with k = {search.k:,}",
            "Lower population_size.",
        )
        for part in (search.method.initializer, *search.method.mutations):
            search.admit(part)
            part.prepare(search)

    def new_bandit(self, search: Search) -> Bandit:
        return BANDITS[self.bandit](len(search.method.mutations), self.bandit_window)

    def smart_start(self, size: int, search: Search) -> list[Seeds]:
        initializer = search.method.initializer
        smart = initializer.individuals(size, search)[:size]
        return [search.check(seeds, initializer) for seeds in smart]

    def evolve(self, generations: Iterable[Generation], run: Search | FrontSearch) -> Run:
        searches = [run] if isinstance(run, Search) else run.searches
        allowance = Allowance(self.time_limit)
        for search in searches:
            search.allowance = allowance

        def stop(generation: int, stalled: int) -> str | None:
            if isinstance(run, Search) and len(run.pool) == run.k:
                return "only_solution"
            if generation >= self.generations:
                return "generations"
            if self.patience is not None and stalled >= self.patience:
                return "patience"
            return "time_limit" if allowance.is_late else None

        return run_generations(generations, run, stop)

    def cross(
        self,
        parents: list[Seeds],
        rng: np.random.Generator,
        repair: Callable[[Seeds, Seeds], Seeds] = lambda child, _: child,
    ) -> list[Seeds]:
        """A child for each of the parents, who pair up in turn."""
        children: list[Seeds] = []
        for pair, (chance, point) in enumerate(rng.random((len(parents) // 2, 2)).tolist()):
            mother, father = parents[2 * pair : 2 * pair + 2]
            if chance < self.crossover_rate:
                children += map(repair, crossover(mother, father, point), (mother, father))
            else:
                children += [mother.copy(), father.copy()]
        return children
