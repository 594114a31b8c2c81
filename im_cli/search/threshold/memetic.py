"""The memetic algorithm: a shrinking population, with crossover by region and local searches."""

import math
from collections.abc import Sequence
from threading import Event
from typing import ClassVar

import numpy as np
from pydantic import Field

from im_cli.runtime.allowance import Allowance
from im_cli.runtime.progress import advance
from im_cli.runtime.threads import jobs, thread_map
from im_cli.search.parts import algorithms
from im_cli.search.threshold.algorithms import Generations, NamedSearch, ThresholdAlgorithm
from im_cli.search.threshold.annealing import Anneal, AnnealFromAbove, AnnealViaHubs
from im_cli.search.threshold.greedy import FOR_GREEDY, greedy
from im_cli.search.threshold.landscape import Landscape
from im_cli.search.threshold.population import Member, breed, fittest

_PASSES_PER_CHILD = 100  # For each world of a block. With fewer, there are fewer children instead.
# Ever longer chains keep ending in the same place. Once a child could have the square of this
# many times those passes, further time also buys more generations, up to so many times as many.
_AMPLE, _MOST_MORE = 5, 100
_SURVIVORS = 0.25  # The share of the population that sees the last generation.


@algorithms.register("memetic")
class Memetic(ThresholdAlgorithm):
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
        by_degree = Member.of(landscape, landscape.top_degree())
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
        yield list(starts)
        sizes = self._sizes(landscape, allowance)
        starts = sorted(starts, key=lambda member: -member.fitness)
        members = [starts[place % len(starts)] for place in range(sizes[0])]
        least = 0.0  # Seconds. With much less than the last one had, a generation would overrun.
        for generation, size in enumerate(sizes):
            if allowance.seconds_left <= least or landscape.is_unbeatable(fittest(members).picked):
                return
            turn = allowance.part(1 / (len(sizes) - (generation if allowance.is_timed else 0)))
            members = self._next(members, size, generation, landscape, turn, rng)
            least = turn.elapsed / 2
            members.sort(key=lambda member: -member.fitness)
            advance("Searching", (generation + 1) / len(sizes))
            yield members

    def _sizes(self, landscape: Landscape, allowance: Allowance) -> list[int]:
        """Of each generation. They are even, or under a time limit a multiple of the threads."""
        timed = allowance.is_timed
        work = allowance.work * (jobs() if timed else 1)
        children = work / (_PASSES_PER_CHILD * landscape.network.lanes * landscape.extent)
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
        unbeatable = Event()  # Only under a time limit: which child sets it first is up to chance.

        def successor(place: int) -> Member:
            mother, stream = members[place], streams[place]
            if allowance.is_late or unbeatable.is_set():
                return mother._replace(evaluations=0)
            father = members[(place + stream.integers(1, len(members))) % len(members)]
            # Under a time limit, the time left is shared with those that this thread has yet to do.
            turns = math.ceil((size - place) / threads) if allowance.is_timed else size
            child = breed(
                mother,
                father if self.crossover and generation else None,
                self.local_searches[(place + generation) % len(self.local_searches)],
                landscape,
                allowance.part(1 / turns),
                stream,
            )
            if allowance.is_timed and landscape.is_unbeatable(child.picked):
                unbeatable.set()
            return fittest([child, mother])._replace(evaluations=child.evaluations)

        return thread_map(successor, range(size))
