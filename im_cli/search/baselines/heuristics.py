"""Baselines that choose seeds without estimating spread."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from im_cli.problem.limits import Seeds
from im_cli.search.baselines.centrality import CentralityName, most_central
from im_cli.search.context import Search
from im_cli.search.parts import Algorithm, algorithms


class Heuristic(Algorithm):
    looks_ahead: ClassVar[bool] = False


@algorithms.register("degree_discount")
class DegreeDiscount(Heuristic):
    """High degree, discounted for seeds next door (Chen, Wang and Yang 2009)."""

    p: float | None = Field(
        None, ge=0, le=1, description="The probability assumed; null for the model's mean."
    )

    def select(self, search: Search) -> Seeds:
        graph, chances = search.graph, search.diffusion.probabilities
        p = chances.sum() / max(len(chances), 1) if self.p is None else self.p
        scores = np.where(search.in_pool, graph.out_degree, -np.inf)
        seeds_next_door = np.zeros(graph.node_count)
        seeds: Seeds = []
        required, left = search.problem.required.tolist(), search.limits.budget
        while len(seeds) < len(required) + search.k:
            if len(seeds) < len(required):
                seeds.append(required[len(seeds)])
            elif scores.max() > -np.inf:
                seeds.append(int(scores.argmax()))
                left -= search.limits.costs[seeds[-1]]
                scores[search.limits.costs > left] = -np.inf
            else:
                break
            scores[seeds[-1]] = -np.inf
            nodes = graph.neighbors(seeds[-1])
            nodes = nodes[scores[nodes] > -np.inf]
            seeds_next_door[nodes] += 1
            degree, near = graph.out_degree[nodes], seeds_next_door[nodes]
            # On a directed graph more seeds may point to a node than it has edges of its own.
            scores[nodes] = degree - 2 * near - np.maximum(degree - near, 0) * near * p
        return seeds[len(required) :]


@algorithms.register("top_centrality")
class TopCentrality(Heuristic):
    """The k most central nodes."""

    centrality: CentralityName = Field("degree", description="The measure to rank by.")

    def prepare(self, search: Search) -> None:
        self.select(search)

    def select(self, search: Search) -> Seeds:
        return most_central(self.centrality, search)


@algorithms.register("random")
class RandomSeeds(Heuristic):
    """k nodes drawn with equal chance."""

    def select(self, search: Search) -> Seeds:
        return search.random_seeds()
