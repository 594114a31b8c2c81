"""The kinds of part that a search is made of, and their registries."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from im_cli.graph.graph import Nodes
from im_cli.problem.limits import Seeds
from im_cli.problem.problem import Problem
from im_cli.problem.tradeoff import Tradeoff
from im_cli.registry import Component, Registry
from im_cli.scoring.pareto import hypervolume
from im_cli.search.context import FrontSearch, Search
from im_cli.spread.diffusion import Diffusion

Found = TypeVar("Found", Nodes, list[Seeds])


@dataclass(frozen=True)
class Outcome(Generic[Found]):
    seeds: Found  # One set; or a front's, which leave out the required seeds.
    fitness: float  # As the search saw it; for a front, the hypervolume.
    evaluations: int
    stop_reason: str
    history: list[dict[str, float]] = field(default_factory=list)  # One row a generation.
    notes: list[str] = field(default_factory=list)


class SearchPart(Component):
    def objection(self, problem: Problem) -> str | None:
        """Why it cannot serve this problem, if so."""
        return None

    def prepare(self, search: Search) -> None:
        """Compute, through `graph.derive`, what all runs share. Called before they start."""


class Algorithm(SearchPart):
    """Implement `select`; or `run`, to report a history too."""

    # Whether its seeds come best first, so that their prefixes make a front.
    gives_order: ClassVar[bool] = True
    looks_ahead: ClassVar[bool] = True  # Whether its choice depends on the hop limit.
    # Whether it needs no spread function, and takes required seeds and `reach` upon itself.
    stands_alone: ClassVar[bool] = False

    def select(self, search: Search) -> ArrayLike:
        """k distinct nodes of the pool."""
        raise NotImplementedError(f"{type(self).__name__} defines neither select nor run")

    def run(self, search: Search) -> Outcome[Nodes]:
        seeds = search.check(self.select(search), self)
        fitness = float(search.evaluate([seeds])[0])
        return Outcome(np.array(seeds, np.int32), fitness, search.evaluations, "done")

    def objection_to_front(self, tradeoff: Tradeoff) -> str | None:
        if not self.gives_order and {"size", "cost"} & set(tradeoff.names):
            return (
                f"The algorithm {self.name} gives its seeds in no order, so no smaller sets for a "
                "front can be taken from them. Use nsga2."
            )
        return self.objection(tradeoff.aims[0])

    def run_front(self, front: FrontSearch) -> Outcome[list[Seeds]]:
        """The prefixes of its seeds for the first gain."""
        found = self.run(front.lead)
        order = front.lead.check(found.seeds, self)
        prefixes = [order[:size] for size in range(len(order) + 1)]
        prefixes = list(filter(front.tradeoff.allows, prefixes))
        volume = hypervolume(front.merits(prefixes))
        return Outcome(prefixes, volume, front.evaluations, found.stop_reason, [], found.notes)


class Initializer(SearchPart):
    @abstractmethod
    def individuals(self, population_size: int, search: Search) -> list[Seeds]:
        """Some or all of the first population. The rest is filled at random."""


class Mutation(SearchPart):
    """Swaps one seed for another node. Override which seed leaves, which node enters, or both."""

    def position(self, seeds: Seeds, drawn: int, search: Search) -> int:
        """Which seed leaves. `drawn` is a position that was chosen at random."""
        return drawn

    def replacement(self, seeds: Seeds, position: int, search: Search) -> int | None:
        """Which node enters. None, another seed or a node outside the pool mean a random one."""
        return None

    def mutate(self, seeds: Seeds, drawn: int, search: Search) -> None:
        position = self.position(seeds, drawn, search)
        node = self.replacement(seeds, position, search)
        allowed = node is not None and node >= 0 and search.in_pool[node]
        if node is None or not allowed or (node in seeds and node != seeds[position]):
            node = search.random_outsider(seeds)
        seeds[position] = int(node)


class Filter(Component):
    def objection(self, problem: Problem) -> str | None:
        """Why it cannot serve this problem, if so."""
        return None

    @abstractmethod
    def nodes(self, diffusion: Diffusion, k: int) -> ArrayLike:
        """The nodes that a search may use."""

    def columns(self, diffusion: Diffusion, k: int) -> dict[str, NDArray[Any]]:
        """What `im filter` writes beside each of those nodes."""
        return {}


algorithms = Registry[Algorithm]("algorithm")
initializers = Registry[Initializer]("initializer")
mutations = Registry[Mutation]("mutation")
filters = Registry[Filter]("filter")
