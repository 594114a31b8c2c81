"""From one population to the children of the next: selection, crossover and mutation."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.problem.limits import Seeds
from im_cli.search.context import Search
from im_cli.search.evolution.bandit import Bandit
from im_cli.search.parts import Mutation


def tournament_winners(
    fitness: Floats, count: int, size: int, rng: np.random.Generator
) -> list[int]:
    """Each is the fittest of `size` individuals drawn with replacement."""
    entrants = rng.integers(len(fitness), size=(count, size))
    return cast(list[int], entrants[np.arange(count), fitness[entrants].argmax(axis=1)].tolist())


def crossover(mother: Seeds, father: Seeds, point: float) -> tuple[Seeds, Seeds]:
    """One-point crossover over the nodes that the parents do not share, so none is repeated.

    `point`, in [0, 1), chooses the cut. The parents are left as they are.
    """
    first, second = mother.copy(), father.copy()
    if unshared := set(mother).symmetric_difference(father):
        hers = [position for position, node in enumerate(mother) if node in unshared]
        his = [position for position, node in enumerate(father) if node in unshared]
        both = min(len(hers), len(his))  # Under a budget the parents differ in size.
        for rank in range(1 + int(point * max(both - 1, 0)), both):
            first[hers[rank]], second[his[rank]] = father[his[rank]], mother[hers[rank]]
    return first, second


def mutation_sites(sizes: list[int], rate: float, rng: np.random.Generator) -> list[list[int]]:
    """For each child, one forced position, then each position with probability `rate`."""
    sites, k = [[position] for position in rng.integers(sizes).tolist()], max(sizes)
    for gene in np.flatnonzero(rng.random(len(sizes) * k) < rate).tolist():
        if gene % k < sizes[gene // k]:
            sites[gene // k].append(gene % k)
    return sites


class Mutator:
    """Applies a run's mutations, and counts their uses."""

    def __init__(self, mutations: Sequence[Mutation], bandit: Bandit, search: Search) -> None:
        self._mutations = mutations
        self._bandit = bandit
        self._search = search
        self.uses = [0] * len(mutations)  # In the latest generation.

    def mutate(self, children: list[Seeds], sites: list[list[int]], generation: int) -> Floats:
        """Change the children in place, and return their fitness."""
        search = self._search
        self.uses = [0] * len(self._mutations)
        if len(self._mutations) > 1:
            return self._by_bandit(children, sites, generation)
        mutate = self._mutations[0].mutate
        for child, positions in zip(children, sites, strict=True):
            if search.out_of_time():
                break
            before = child.copy()
            for position in positions:
                mutate(child, position, search)
            child[:] = search.repair(child, before)
            self.uses[0] += len(positions)
        return search.evaluate(children)

    def _by_bandit(self, children: list[Seeds], sites: list[list[int]], generation: int) -> Floats:
        """A reward needs the fitness before and after each single mutation."""
        search = self._search
        fitness = search.evaluate(children).tolist()
        for index, child in enumerate(children):
            if search.out_of_time():
                break
            for position in sites[index]:
                arm = self._bandit.choose(generation, search.rng)
                unchanged = child.copy()
                self._mutations[arm].mutate(child, position % len(child), search)
                child[:] = search.repair(child, unchanged)
                before, fitness[index] = fitness[index], search.evaluate([child]).item()
                self._bandit.reward(arm, before, fitness[index])
                self.uses[arm] += 1
        return np.array(fitness)
