"""NSGA-II (Deb and others 2002) on seed sets of varying size, with the EA's parts."""

import itertools
from collections import Counter
from collections.abc import Iterator
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from im_cli.graph.graph import Floats
from im_cli.problem.limits import Seeds
from im_cli.problem.problem import Problem
from im_cli.problem.tradeoff import Tradeoff
from im_cli.scoring import pareto
from im_cli.search.context import FrontSearch, Search
from im_cli.search.evolution.bandit import Bandit
from im_cli.search.evolution.breeding import tournament_winners
from im_cli.search.evolution.generational import Generational
from im_cli.search.generations import Generation
from im_cli.search.parts import Mutation, Outcome, algorithms

_RESIZED = 0.5  # The share of the children that gain or lose a seed, where sizes may vary.


@algorithms.register("nsga2")
class Nsga2(Generational):
    """For `objectives`: a population that approaches the whole front (Deb and others 2002)."""

    mutation_rate: float = Field(
        0.01, ge=0, le=1, description="The chance per seed of a swap besides the one change."
    )
    tournament_size: int = Field(2, ge=1, le=1000, description="Individuals per tournament.")

    def objection(self, problem: Problem) -> str | None:
        return "The algorithm nsga2 finds a front. Give objectives, such as [spread, size]."

    def objection_to_front(self, tradeoff: Tradeoff) -> str | None:
        return None

    def run_front(self, front: FrontSearch) -> Outcome[list[Seeds]]:
        _, last, history, reason = self.evolve(self._generations(front), front)
        best = [last.seed_sets[row] for row in pareto.non_dominated(cast(Floats, last.merits))]
        return Outcome(best, last.fitness.item(), front.evaluations, reason, history)

    def _generations(self, front: FrontSearch) -> Iterator[Generation]:
        bandit, uses = self.new_bandit(front.lead), Counter[int]()
        population = self._first_population(front)
        merits = front.merits(population)
        for number in itertools.count(1):
            by_name = {each.name: uses[arm] for arm, each in enumerate(front.lead.method.mutations)}
            yield Generation(population, np.array([pareto.hypervolume(merits)]), by_name, merits)
            population, merits, uses = self._next(population, merits, number, bandit, front)

    def _first_population(self, front: FrontSearch) -> list[Seeds]:
        """Where sizes vary, the smart individuals are cut to all lengths, and fill at least half
        of it. The random ones likewise."""
        size, sizes_vary = self.population_size, front.tradeoff.sizes_vary
        share = -(-size // len(front.searches))
        smart = [seeds for one in front.searches for seeds in self.smart_start(share, one)][:size]
        if smart and sizes_vary:
            smart = _shorten([smart[i % len(smart)] for i in range(max(len(smart), size // 2))])
        others = [front.lead.random_seeds() for _ in range(size - len(smart))]
        everyone = smart + (_shorten(others) if sizes_vary else others)
        return list({frozenset(seeds): seeds for seeds in everyone}.values())

    def _next(
        self,
        population: list[Seeds],
        merits: Floats,
        generation: int,
        bandit: Bandit,
        front: FrontSearch,
    ) -> tuple[list[Seeds], Floats, Counter[int]]:
        """The survivors with their merits, and how often each mutation was used."""
        lead, rng, count = front.lead, front.lead.rng, self.population_size
        winners = tournament_winners(
            _standing(merits), count + count % 2, self.tournament_size, rng
        )
        parents = [population[winner] for winner in winners]
        seen, children, arms, uses = set(map(frozenset, population)), [], [], Counter[int]()
        for child, parent in zip(self.cross(parents, rng)[:count], parents, strict=False):
            if lead.out_of_time():
                break
            arm = bandit.choose(generation, rng)
            uses[arm] += 1
            search = front.searches[int(rng.random() * len(front.searches))]
            self._mutate(child, lead.method.mutations[arm], search, front.tradeoff)
            child = _within_budget(child, parent, lead)
            if (key := frozenset(child)) not in seen and front.tradeoff.allows(child):
                seen.add(key)
                children.append(child)
                arms.append(arm)
            else:
                bandit.reward(arm, 0, 0)
        if children:
            merits = np.vstack([merits, front.merits(children)])
        kept = _survivors(merits, count).tolist()
        for row, arm in enumerate(arms, len(population)):
            bandit.reward(arm, 0, row in kept)
        everyone = population + children
        return [everyone[row] for row in kept], merits[kept], uses

    def _mutate(self, seeds: Seeds, mutation: Mutation, search: Search, tradeoff: Tradeoff) -> None:
        """One seed leaves, or enters, or is swapped. The mutation chooses in each case: a newcomer
        is a random node that it has had its turn at."""
        rng = search.rng
        kind, place = rng.random(2).tolist()
        resized = tradeoff.sizes_vary and (kind < _RESIZED or not seeds)
        sites = [int(place * len(seeds))]
        if resized and len(seeds) < search.k and (kind < _RESIZED / 2 or not seeds):
            sites = [len(seeds)]
            seeds.append(search.random_outsider(seeds))
        elif resized:
            del seeds[mutation.position(seeds, sites.pop(), search)]
        sites += np.flatnonzero(rng.random(len(seeds)) < self.mutation_rate).tolist()
        for site in sites if len(seeds) < len(search.pool) else ():
            mutation.mutate(seeds, site, search)


def _shorten(individuals: list[Seeds]) -> list[Seeds]:
    """The first stays whole, and the last keeps one seed."""
    shares = np.linspace(1, 0, len(individuals)).tolist()
    pairs = zip(individuals, shares, strict=True)
    return [seeds[: 1 + round(share * (len(seeds) - 1))] for seeds, share in pairs]


def _within_budget(child: Seeds, parent: Seeds, search: Search) -> Seeds:
    """Newcomers stay and random others leave. Money that is left is not spent: it may count."""
    if not search.has_budget or not child:
        return child
    order = search.rng.permutation(child).tolist()
    return search.limits.fit(sorted(order, key=set(parent).__contains__))


def _standing(merits: Floats) -> Floats:
    """Higher for a lower rank; within a rank, for more room."""
    ranks = pareto.ranks(merits)
    standing = -2.0 * ranks
    for rank in np.unique(ranks):
        standing[ranks == rank] += np.arctan(pareto.crowding(merits[ranks == rank]))
    return np.asarray(standing)


def _survivors(merits: Floats, count: int) -> NDArray[Any]:
    """Whole ranks while they fit, and the least crowded of the next."""
    ranks = pareto.ranks(merits)
    last = np.sort(ranks)[:count][-1]
    whole, split = np.flatnonzero(ranks < last), np.flatnonzero(ranks == last)
    return np.append(whole, split[pareto.thin(merits[split], count - len(whole))])
