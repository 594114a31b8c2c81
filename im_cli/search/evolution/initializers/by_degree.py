"""Several smart individuals, each drawn with a preference for high degree."""

from abc import abstractmethod
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from im_cli.graph.communities import communities
from im_cli.problem.limits import Seeds
from im_cli.search.context import Search
from im_cli.search.evolution.roulette import weighted_indices
from im_cli.search.parts import Initializer, initializers


class WeightedStart(Initializer):
    fraction: float = Field(0.5, ge=0, le=1, description="The smart share of the population.")

    @abstractmethod
    def weights(self, search: Search) -> NDArray[Any]:
        """One for each node of the pool."""

    def prepare(self, search: Search) -> None:
        self.weights(search)

    def individuals(self, population_size: int, search: Search) -> list[Seeds]:
        weights = self.weights(search)
        return [
            search.pool[weighted_indices(weights, search.k, search.rng)].tolist()
            for _ in range(round(self.fraction * population_size))
        ]


@initializers.register("degree_random")
class DegreeRandom(WeightedStart):
    """Nodes are drawn in proportion to their degree."""

    def weights(self, search: Search) -> NDArray[Any]:
        return search.graph.out_degree[search.pool]


@initializers.register("degree_random_ranked")
class DegreeRandomRanked(WeightedStart):
    """Nodes are drawn in proportion to their rank by degree, from 1 for the lowest."""

    def weights(self, search: Search) -> NDArray[Any]:
        degrees = search.graph.out_degree[search.pool]
        tied = np.bincount(degrees)
        mean_ranks = tied.cumsum() - (tied - 1) / 2
        return np.asarray(mean_ranks[degrees])


@initializers.register("community_degree")
class CommunityDegree(WeightedStart):
    """A Louvain community is drawn by its size, then one of its nodes by degree."""

    engine: Literal["auto", "python_louvain", "networkit"] = Field(
        "auto", description="The library that finds the communities; `auto` goes by graph size."
    )

    def weights(self, search: Search) -> NDArray[Any]:
        of_all_nodes = communities(search.graph, self.engine)
        community = of_all_nodes[search.pool]
        degrees = search.graph.out_degree[search.pool].astype(float)
        degrees[np.bincount(community, degrees)[community] == 0] = 1  # Nothing to prefer there.
        shares = degrees / np.bincount(community, degrees)[community]
        return np.asarray(np.bincount(of_all_nodes)[community] * shares)
