"""The linear threshold model. It equals a world in which each node keeps at most one in-arc."""

from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field, field_validator

from im_cli.errors import InputError
from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.registry import canonical
from im_cli.spread.kernels.arcs import reversed_arcs
from im_cli.spread.model import LiveEdgeModel, Model, Variant, models
from im_cli.spread.models.cascade.sampler import LiveEdgeSampler
from im_cli.spread.models.chances import one_over_in_degree, own_weights
from im_cli.spread.models.linear_threshold.simulator import Resistances
from im_cli.spread.models.threshold.network import ThresholdNetwork
from im_cli.spread.models.threshold.simulator import ThresholdSimulator
from im_cli.spread.simulator import ReverseSampler, Simulator

# Published weights are rounded to a few digits, so their sums pass 1 by a little.
_ROUNDING_ALLOWANCE = 1e-3


def following_in_words(model: Model) -> str:
    measure = "edge weight from" if model.uses_weights else "share of"
    return (
        f"A node follows once the {measure} its contacts who have followed reaches its threshold.\n"
    )


@models.register("lt")
class LinearThreshold(LiveEdgeModel):
    """Linear threshold: a node follows once its active neighbours outweigh a random threshold."""

    full_name: ClassVar[str] = "linear threshold"
    what_if: ClassVar[dict[str, float]] = {"Half the weights": 0.5, "Double the weights": 2.0}

    p: Literal["weights"] | None = Field(
        None, description="`weights` takes the weights from the graph, instead of 1 / in-degree."
    )

    @field_validator("p", mode="before")
    @classmethod
    def _weights_only(cls, value: Any) -> Any:
        if value is not None and canonical(str(value)) != "weights":
            raise ValueError(
                f"lt takes no probability such as {value}: leave p out for 1 / in-degree, "
                "give `weights`, or use the model ic."
            )
        return value and "weights"

    def in_words(self) -> str:
        return following_in_words(self) + "Thresholds are unknown, and so drawn from 0% to 100%."

    def probabilities(self, graph: Graph) -> Floats:
        if not self.uses_weights:
            return one_over_in_degree(graph)
        weights = own_weights(graph)
        incoming = np.bincount(graph.indices, weights, graph.node_count)
        heaviest = int(incoming.argmax())
        if incoming[heaviest] > 1 + _ROUNDING_ALLOWANCE:
            raise InputError(
                f"lt needs the weights into a node to sum to at most 1, and those into "
                f"'{graph.labels[heaviest]}' sum to {incoming[heaviest]:.4g}. "
                "Rescale them with `normalize`, or use the model ic."
            )
        return weights / np.maximum(incoming, 1.0)[graph.indices]

    def scale(self, graph: Graph, probabilities: Floats, factor: float) -> Variant:
        """The weights into a node never pass 1 together."""
        incoming = np.bincount(graph.indices, factor * probabilities, graph.node_count)
        weights = factor * probabilities / np.maximum(incoming, 1)[graph.indices]
        return super().scale(graph, weights, 1)

    def scale_in_words(self, factor: float) -> str:
        return f"Each weight is then multiplied by {factor:g}, until those into a node sum to 1."

    def surely_reached(self, graph: Graph, probabilities: Floats, seeds: Nodes, hops: int) -> Nodes:
        """Those that follow even if every threshold is 1. No one arc need be certain for that."""

        def hardest() -> ThresholdSimulator:
            return ThresholdSimulator(graph, ThresholdNetwork.of(graph, probabilities, 1.0, 1.0))

        return graph.memo((self, "hardest"), hardest).reached(seeds, hops)

    def simulator(self, graph: Graph, probabilities: Floats) -> Simulator:
        return Resistances(graph, probabilities)

    def reverse_sampler(self, graph: Graph, probabilities: Floats, hops: int) -> ReverseSampler:
        return LiveEdgeSampler(reversed_arcs(graph, probabilities), hops, exclusive=True)
