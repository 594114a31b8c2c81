"""One smart individual: the k most central nodes."""

from typing import cast

from im_cli.problem.limits import Seeds
from im_cli.search.baselines.centrality import CentralityName, most_central
from im_cli.search.context import Search
from im_cli.search.parts import Initializer, initializers


class MostCentral(Initializer):
    """Each subclass is registered under the name of its centrality."""

    def prepare(self, search: Search) -> None:
        self.individuals(1, search)

    def individuals(self, population_size: int, search: Search) -> list[Seeds]:
        return [most_central(cast(CentralityName, self.name), search)]


@initializers.register("degree")
class Degree(MostCentral):
    """One individual holds the nodes with the most outgoing edges."""


@initializers.register("betweenness")
class Betweenness(MostCentral):
    """One individual holds the nodes that lie on the most shortest paths."""


@initializers.register("closeness")
class Closeness(MostCentral):
    """One individual holds the nodes from which the others are nearest."""


@initializers.register("eigenvector")
class Eigenvector(MostCentral):
    """One individual holds the nodes of highest outward eigenvector centrality."""


@initializers.register("katz")
class Katz(MostCentral):
    """One individual holds the nodes of highest outward Katz centrality."""


@initializers.register("pagerank")
class PageRank(MostCentral):
    """One individual holds the nodes of highest PageRank on the reversed graph."""
