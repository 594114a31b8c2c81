"""The evolutionary algorithm of Konotopska and Iacca (2021)."""

import itertools
from collections.abc import Iterator
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from im_cli.graph.graph import Nodes
from im_cli.search.context import Search
from im_cli.search.evolution.breeding import Mutator, mutation_sites, tournament_winners
from im_cli.search.evolution.generational import Generational
from im_cli.search.generations import Generation
from im_cli.search.parts import Outcome, algorithms


@algorithms.register("ea")
class Evolution(Generational):
    """The paper's evolutionary algorithm."""

    elites: int = Field(1, ge=0, description="The best individuals, which survive unchanged.")

    @model_validator(mode="after")
    def _room_for_children(self) -> Self:
        if self.elites >= self.population_size:
            raise ValueError(f"elites must be below population_size, {self.population_size}")
        return self

    def run(self, search: Search) -> Outcome[Nodes]:
        best, _, history, reason = self.evolve(self._generations(search), search)
        seeds = np.array(best.fittest, np.int32)
        return Outcome(seeds, float(best.fitness.max()), search.evaluations, reason, history)

    def _generations(self, search: Search) -> Iterator[Generation]:
        rng, mutations, size = search.rng, search.method.mutations, self.population_size
        mutator = Mutator(mutations, self.new_bandit(search), search)
        names = [m.name for m in mutations]
        population = self.smart_start(size, search)
        population += [search.random_seeds() for _ in range(size - len(population))]
        fitness, count = search.evaluate(population), size - self.elites
        for number in itertools.count(1):
            yield Generation(population, fitness, dict(zip(names, mutator.uses, strict=True)))
            winners = tournament_winners(fitness, count + count % 2, self.tournament_size, rng)
            parents = [population[winner] for winner in winners]
            children = self.cross(parents, rng, search.repair)[:count]
            sites = mutation_sites(list(map(len, children)), self.mutation_rate, rng)
            childrens_fitness = mutator.mutate(children, sites, number)
            # Elites keep their fitness: with a fresh, noisy one the best could fall.
            elites = np.argsort(-fitness, kind="stable")[: self.elites]
            population = [population[elite] for elite in elites] + children
            fitness = np.concatenate([fitness[elites], childrens_fitness])
