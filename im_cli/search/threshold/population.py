"""The members of the memetic algorithm's population, and how one begets the next."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.runtime.allowance import Allowance
from im_cli.search.threshold.annealing import LocalSearch
from im_cli.search.threshold.chain import Chain
from im_cli.search.threshold.crossover import cross_by_region
from im_cli.search.threshold.landscape import Landscape, Picked

# The first child must leave greedy's valley. Later ones draw a heat, since no one suits all graphs.
FIRST_HEAT, _LATER_HEATS = 0.15, (0.06, 0.2)
_FOR_CROSSOVER = 0.2  # At most, of a child's work.
_PASSES_PER_BLOCK, _BLOCKS = 800, (4, 32)  # The longer a chain, the more worlds it can afford.


class Member(NamedTuple):
    picked: Picked
    fitness: float
    evaluations: int = 0  # That went into making it from its parents.
    # What its chain had learnt: its prices, and how much each seed would be missed.
    prices: Floats | None = None
    losses: Floats | None = None

    @classmethod
    def of(cls, landscape: Landscape, picked: Picked) -> "Member":
        return cls(picked, landscape.fitness(picked))


def fittest(members: Iterable[Member]) -> Member:
    """The first of those that are."""
    return max(members, key=lambda member: member.fitness)


def breed(
    mother: Member,
    father: Member | None,
    local_search: LocalSearch,
    landscape: Landscape,
    allowance: Allowance,
    rng: np.random.Generator,
) -> Member:
    """The mother's seeds, with the father's where those do better, after a local search."""
    blocks = int(np.clip(allowance.work / landscape.extent / _PASSES_PER_BLOCK, *_BLOCKS))
    chain, heat = Chain(landscape, mother.picked, rng, allowance, blocks), FIRST_HEAT
    if mother.prices is not None:
        chain.prices, chain.pick.loss[mother.picked] = mother.prices, mother.losses
        heat = float(np.exp(rng.uniform(*np.log(_LATER_HEATS))))
    found = []
    if father is not None:
        cross_by_region(chain, father.picked, _FOR_CROSSOVER * allowance.work)
        found.append(chain.picked)
    local_search.improve(chain, heat)
    picked, fitness, *_ = fittest(Member.of(landscape, each) for each in [chain.best, *found])
    evaluations = int(chain.dials["evaluations"])
    return Member(picked, fitness, evaluations, chain.prices, chain.pick.loss[picked])
