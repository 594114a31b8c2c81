"""Local mutations: a random seed gives way to a node near it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from im_cli.graph.embeddings import EmbeddingOptions, nearest
from im_cli.graph.graph import Nodes
from im_cli.problem.limits import Seeds
from im_cli.search.context import Search
from im_cli.search.evolution.roulette import weighted_index
from im_cli.search.parts import Mutation, mutations
from im_cli.spread.estimate.two_hop import single_node_spreads


class LocalMutation(Mutation):
    def nearby(self, node: int, search: Search) -> Nodes:
        return search.graph.neighbors(node)

    def weights(self, nodes: Nodes, search: Search) -> NDArray[Any]:
        return np.ones(len(nodes))

    def replacement(self, seeds: Seeds, position: int, search: Search) -> int | None:
        nodes = self.nearby(seeds[position], search)
        nodes = nodes[search.in_pool[nodes]]
        nodes = nodes[(nodes[:, None] != np.array(seeds)).all(axis=1)]
        if len(nodes) == 0:
            return None
        return int(nodes[weighted_index(self.weights(nodes, search), search.rng)])


@mutations.register("local_neighbors_random")
class LocalNeighborsRandom(LocalMutation):
    """A seed gives way to any of its neighbours."""


@mutations.register("local_neighbors_second_degree")
class LocalNeighborsSecondDegree(LocalMutation):
    """A seed gives way to a neighbour, drawn in proportion to its degree."""

    def weights(self, nodes: Nodes, search: Search) -> NDArray[Any]:
        return search.graph.out_degree[nodes]


@mutations.register("local_neighbors_approx_spread")
class LocalNeighborsApproxSpread(LocalMutation):
    """A seed gives way to a neighbour, drawn in proportion to its two-hop spread."""

    def weights(self, nodes: Nodes, search: Search) -> NDArray[Any]:
        return single_node_spreads(search.diffusion)[nodes]


@mutations.register("local_embeddings_random")
class LocalEmbeddingsRandom(LocalMutation, EmbeddingOptions):
    """A seed gives way to any of the nodes whose node2vec embeddings are closest to its own."""

    neighbors: int = Field(10, ge=1, le=1000, description="How many nodes count as closest.")

    def prepare(self, search: Search) -> None:
        self._table(search)

    def nearby(self, node: int, search: Search) -> Nodes:
        closest: Nodes = self._table(search)[search.pool.searchsorted(np.int32(node))]
        return closest

    def _table(self, search: Search) -> Nodes:
        return search.memo(
            "closest", lambda: nearest(search.graph, self, search.pool, self.neighbors)
        )
