"""Models in which every arc is live independently. They differ in their probabilities."""

from typing import Any, ClassVar

import numpy as np
from pydantic import Field, model_validator

from im_cli.graph.graph import Floats, Graph
from im_cli.spread.kernels.arcs import reversed_arcs
from im_cli.spread.model import LiveEdgeModel, models
from im_cli.spread.models.cascade.sampler import LiveEdgeSampler
from im_cli.spread.models.cascade.simulator import IndependentCascades
from im_cli.spread.models.chances import Chance, chance_in_words, chances_from, one_over_in_degree
from im_cli.spread.simulator import ReverseSampler, Simulator

ONE_TRY = "A newly reached node gets one try to pass it on along each of its edges.\n"


class Cascade(LiveEdgeModel):
    def simulator(self, graph: Graph, probabilities: Floats) -> Simulator:
        return IndependentCascades(graph, probabilities)

    def reverse_sampler(self, graph: Graph, probabilities: Floats, hops: int) -> ReverseSampler:
        return LiveEdgeSampler(reversed_arcs(graph, probabilities), hops)


@models.register("wc")
class WeightedCascade(Cascade):
    """Weighted cascade: an edge succeeds with probability 1 / in-degree of its target."""

    full_name: ClassVar[str] = "weighted cascade"

    @model_validator(mode="before")
    @classmethod
    def _has_no_p(cls, values: Any) -> Any:
        if isinstance(values, dict) and "p" in values:
            raise ValueError("wc takes no p: it uses 1 / in-degree. To set p, use the model ic.")
        return values

    def in_words(self) -> str:
        return ONE_TRY + "An edge's chance is one over the number of edges into its target."

    def probabilities(self, graph: Graph) -> Floats:
        return one_over_in_degree(graph)


@models.register("ic")
class IndependentCascade(Cascade):
    """Independent cascade: an edge succeeds with probability p."""

    full_name: ClassVar[str] = "independent cascade"

    p: Chance = Field(
        0.01, description="A probability, or `weights` for each edge's own, from the graph."
    )

    def in_words(self) -> str:
        return ONE_TRY + f"Each try succeeds with {chance_in_words(self.p)}."

    def probabilities(self, graph: Graph) -> Floats:
        return chances_from(self.p, graph)


@models.register("trivalency")
class Trivalency(Cascade):
    """Independent cascade in which each edge has 0.1, 0.01 or 0.001, drawn once."""

    full_name: ClassVar[str] = "trivalency"

    seed: int = Field(
        0, ge=0, description="Decides the draw. An undirected edge has one value for both ways."
    )

    def in_words(self) -> str:
        return ONE_TRY + "An edge's chance is 10%, 1% or 0.1%, drawn once at random."

    def probabilities(self, graph: Graph) -> Floats:
        tails, heads = graph.arc_sources().astype(np.int64), graph.indices
        if not graph.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        edges, edge_of_arc = np.unique(tails * graph.node_count + heads, return_inverse=True)
        # NumPy keeps a bit generator's raw stream the same in every version, unlike its methods.
        thirds = np.random.PCG64(self.seed).random_raw(len(edges)) % np.uint64(3)
        return np.array([0.1, 0.01, 0.001])[thirds.astype(np.intp)[edge_of_arc]]
