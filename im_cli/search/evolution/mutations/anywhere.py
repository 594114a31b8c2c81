"""Global mutations: any node of the pool may enter, and they differ in which seed leaves."""

import numpy as np
from numpy.typing import ArrayLike

from im_cli.problem.limits import Seeds
from im_cli.search.context import Search
from im_cli.search.evolution.roulette import weighted_index
from im_cli.search.parts import Mutation, mutations

# Floors that keep the inverse weights finite.
LEAST_DEGREE = 0.5
LEAST_SPREAD = 0.1


@mutations.register("global_random")
class GlobalRandom(Mutation):
    """A random seed gives way to a random node."""


@mutations.register("global_low_degree")
class GlobalLowDegree(Mutation):
    """A seed leaves in inverse proportion to its degree."""

    def position(self, seeds: Seeds, drawn: int, search: Search) -> int:
        degrees = search.graph.out_degree[seeds]
        return weighted_index(1 / np.maximum(degrees, LEAST_DEGREE), search.rng)


@mutations.register("global_low_spread")
class GlobalLowSpread(Mutation):
    """A seed leaves in inverse proportion to its own spread."""

    def position(self, seeds: Seeds, drawn: int, search: Search) -> int:
        known: dict[int, float] = search.memo("own spreads", dict)
        if new := [seed for seed in seeds if seed not in known]:
            known.update(zip(new, search.evaluate([[seed] for seed in new]), strict=True))
        spreads = [known[seed] for seed in seeds]
        return _inversely(spreads, search)


@mutations.register("global_low_additional_spread")
class GlobalLowAdditionalSpread(Mutation):
    """A seed leaves in inverse proportion to what it adds to the others."""

    def position(self, seeds: Seeds, drawn: int, search: Search) -> int:
        if len(seeds) == 1:
            return 0
        without_each = [seeds[:gone] + seeds[gone + 1 :] for gone in range(len(seeds))]
        gains = search.evaluate([seeds]) - search.evaluate(without_each)
        return _inversely(gains, search)


def _inversely(spreads: ArrayLike, search: Search) -> int:
    least = LEAST_SPREAD * search.problem.node_worth
    return weighted_index(1 / np.maximum(spreads, least), search.rng)
