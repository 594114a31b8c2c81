"""Greedy, one annealing chain and the memetic algorithm, for the model threshold."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from threading import Event
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from im_cli.problem.problem import Problem
from im_cli.runtime.clocks import deadline_clock, is_past, working_clock
from im_cli.runtime.threads import jobs, thread_map
from im_cli.search.algorithms.evolution import diversity
from im_cli.search.context import Search
from im_cli.search.parts import Algorithm, Outcome, algorithms
from im_cli.search.tipping.allowance import Allowance
from im_cli.search.tipping.annealing import (
    Anneal,
    AnnealFromAbove,
    AnnealViaHubs,
    LocalSearch,
    local_searches,
)
from im_cli.search.tipping.greedy import completed, greedy, top_degree
from im_cli.search.tipping.landscape import Landscape
from im_cli.search.tipping.population import Member, child_of, fittest

FOR_GREEDY = 0.12  # At most, of an allowance, where greedy is only the start.
FOR_FINISHING = 0.01  # Of its work, for a greedy pass after the search.
_PASSES_PER_CHILD = 100  # For each world of a block. With fewer, there are fewer children instead.
# Ever longer chains keep ending in the same place. Once a child could have the square of this
# many times those passes, further time also buys more generations, up to so many times as many.
_AMPLE, _MOST_MORE = 5, 100
_SURVIVORS = 0.25  # The share of the population that sees the last generation.

NamedSearch = Annotated[LocalSearch, local_searches]
Generations = Iterator[tuple[float, list[Member]]]  # With the share of the search that is done.


class OnThresholds(Algorithm):
    """These follow cascades themselves, and take only the hop limit from the spread function."""

    effort: float = Field(
        1.0, gt=0, le=1e6, description="The work to do, as a multiple of that of `im solve`."
    )
    time_limit: float | None = Field(
        None, gt=0, description="Seconds to use in place of `effort`. Runs then do not repeat."
    )

    def objection(self, problem: Problem) -> str | None:
        model = problem.diffusion.model
        if not model.has_circuit:
            return f"The algorithm {self.name} is for the model threshold, not for {model.name}."
        return None

    @abstractmethod
    def generations_of(
        self, landscape: Landscape, allowance: Allowance, rng: np.random.Generator
    ) -> Generations: ...

    def run(self, search: Search) -> Outcome:
        started, deadline = working_clock(), search.deadline
        if self.time_limit is not None:
            deadline = min(deadline or math.inf, deadline_clock() + self.time_limit)
        landscape = Landscape(search.problem, search.pool, search.rng)
        usual = Allowance.usual(landscape.extent, self.effort)
        allowance = usual if deadline is None else Allowance.until(deadline)
        history: list[dict[str, float]] = []
        for _, members in self.generations_of(landscape, allowance, search.rng):
            best, fitness = fittest(members), np.array([member.fitness for member in members])
            search.evaluations += sum(member.evaluations for member in members)
            seed_sets = [member.picked.tolist() for member in members]
            history.append(
                {
                    "generation": len(history),
                    "best": best.fitness,
                    "mean": float(fitness.mean()),
                    "std": float(fitness.std()),
                    "diversity": diversity(seed_sets) if seed_sets[1:] and any(seed_sets) else 0.0,
                    "evaluations": search.evaluations,
                    "seconds": working_clock() - started,
                }
            )
        picked = completed(
            landscape, best.picked, Allowance(allowance.work * FOR_FINISHING), search.rng
        )
        # A search must fill its places, even with seeds that add nothing.
        spare = search.pool[~np.isin(search.pool, picked)]
        wanted = 1 if search.has_budget else search.k
        picked = np.concatenate([picked, spare[: max(wanted - len(picked), 0)]])
        reason = "everyone_reached" if landscape.is_unbeatable(picked) else "done"
        fitness_found, evaluations = landscape.fitness(picked), search.evaluations
        return Outcome(picked, fitness_found, evaluations, reason, history, landscape.notes)


@algorithms.register("greedy")
class TrueGreedy(OnThresholds):
    """Under thresholds: add the node that gains most, with every gain up to date."""

    def generations_of(
        self, landscape: Landscape, allowance: Allowance, rng: np.random.Generator
    ) -> Generations:
        yield 1, [greedy(landscape, allowance, rng)]


@algorithms.register("annealing")
class Annealing(OnThresholds):
    """Under thresholds: one local search from greedy's seeds."""

    gives_order: ClassVar[bool] = False

    local_search: NamedSearch = Field(Anneal(), description="What improves the seeds.")

    def generations_of(
        self, landscape: Landscape, allowance: Allowance, rng: np.random.Generator
    ) -> Generations:
        start = greedy(landscape, allowance.part(FOR_GREEDY), rng)
        yield 0, [start]
        if not landscape.is_unbeatable(start.picked):
            child = child_of(start, None, self.local_search, landscape, allowance.part(1), rng)
            yield 1, [fittest([child, start])._replace(evaluations=child.evaluations)]


@algorithms.register("memetic")
class Memetic(OnThresholds):
    """Under thresholds: a shrinking population, with crossover by region and local searches."""

    gives_order: ClassVar[bool] = False

    population_size: int = Field(
        8, ge=2, le=10**4, description="At the start; it shrinks to a quarter."
    )
    generations: int = Field(
        10, ge=1, le=10**4, description="They share the work equally. Ample time adds more."
    )
    crossover: bool = Field(True, description="Take over a mate's seeds where they do better.")
    local_searches: tuple[NamedSearch, ...] = Field(
        (Anneal(), AnnealViaHubs(), Anneal(), AnnealViaHubs(power=2), AnnealFromAbove()),
        min_length=1,
        description="The children get these in turn.",
    )

    def generations_of(
        self, landscape: Landscape, allowance: Allowance, rng: np.random.Generator
    ) -> Generations:
        by_degree = Member.of(landscape, top_degree(landscape))
        starts = [greedy(landscape, allowance.part(FOR_GREEDY), rng), by_degree]
        return self.evolve(starts, landscape, allowance, rng)

    def evolve(
        self,
        starts: Sequence[Member],
        landscape: Landscape,
        allowance: Allowance,
        rng: np.random.Generator,
    ) -> Generations:
        """Each child competes with its own mother alone, which keeps the lines apart."""
        yield 0, list(starts)
        sizes = self._sizes(landscape, allowance)
        starts = sorted(starts, key=lambda member: -member.fitness)
        members = [starts[place % len(starts)] for place in range(sizes[0])]
        for generation, size in enumerate(sizes):
            if is_past(allowance.deadline) or landscape.is_unbeatable(fittest(members).picked):
                return
            turns = len(sizes) - (0 if allowance.deadline is None else generation)
            members = self._next(
                members, size, generation, landscape, allowance.part(1 / turns), rng
            )
            members.sort(key=lambda member: -member.fitness)
            yield (generation + 1) / len(sizes), members

    def _sizes(self, landscape: Landscape, allowance: Allowance) -> list[int]:
        """Of each generation. They are even, or under a deadline a multiple of the threads."""
        timed = allowance.deadline is not None
        work = allowance.work * (jobs() if timed else 1)
        children = work / (_PASSES_PER_CHILD * landscape.circuit.lanes * landscape.extent)
        plenty = math.sqrt(2 * children / self.population_size / self.generations)
        thrift = min(plenty, 1)
        more = np.clip(plenty / _AMPLE, 1, _MOST_MORE) if timed else 1
        count, step = math.ceil(thrift * more * self.generations), jobs() if timed else 2
        sizes = thrift * self.population_size * _SURVIVORS ** np.linspace(0, 1, count)
        return [max(step * max(round(size / step), 1), 2) for size in sizes]

    def _next(
        self,
        members: list[Member],
        size: int,
        generation: int,
        landscape: Landscape,
        allowance: Allowance,
        rng: np.random.Generator,
    ) -> list[Member]:
        """The first `size` members become mothers, and any other member may be the father."""
        streams, threads = rng.spawn(size), jobs()
        unbeatable = Event()  # Only under a deadline: which child sets it first is up to chance.

        def successor(place: int) -> Member:
            mother, stream = members[place], streams[place]
            if is_past(allowance.deadline) or unbeatable.is_set():
                return mother._replace(evaluations=0)
            father = members[(place + stream.integers(1, len(members))) % len(members)]
            # Under a deadline, the time left is shared with those that this thread has yet to do.
            turns = size if allowance.deadline is None else math.ceil((size - place) / threads)
            child = child_of(
                mother,
                father if self.crossover and generation else None,
                self.local_searches[(place + generation) % len(self.local_searches)],
                landscape,
                allowance.part(1 / turns),
                stream,
            )
            if allowance.deadline is not None and landscape.is_unbeatable(child.picked):
                unbeatable.set()
            return fittest([child, mother])._replace(evaluations=child.evaluations)

        return thread_map(successor, range(size))
