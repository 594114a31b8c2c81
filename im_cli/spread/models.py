"""Diffusion models: what each gives an edge as its probability or weight."""

from abc import abstractmethod
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field, field_validator, model_validator

from im_cli.errors import InputError
from im_cli.graph.graph import Floats, Graph
from im_cli.registry import Component, Registry, canonical

# Published weights are rounded to a few digits, so their sums pass 1 by a little.
_ROUNDING_ALLOWANCE = 1e-3


class Model(Component):
    # False: every edge is live independently. True: a node's incoming weights add up.
    uses_thresholds: ClassVar[bool] = False

    @property
    def uses_weights(self) -> bool:
        return getattr(self, "p", None) == "weights"

    @abstractmethod
    def probabilities(self, graph: Graph) -> Floats:
        """The chance that each arc is live."""


models = Registry[Model]("model")


def _one_over_in_degree(graph: Graph) -> Floats:
    return 1.0 / graph.in_degree[graph.indices]


def _weights(graph: Graph) -> Floats:
    if graph.weights is None:
        raise InputError(f"`p: weights` needs edge weights, and {graph.name} has none loaded.")
    if not np.all((graph.weights >= 0) & (graph.weights <= 1)):
        raise InputError(f"The weights of {graph.name} must lie in [0, 1]; see `normalize`.")
    return graph.weights


@models.register("wc")
class WeightedCascade(Model):
    """Weighted cascade: an edge succeeds with probability 1 / in-degree of its target."""

    @model_validator(mode="before")
    @classmethod
    def _has_no_p(cls, values: Any) -> Any:
        if isinstance(values, dict) and "p" in values:
            raise ValueError("wc takes no p: it uses 1 / in-degree. To set p, use the model ic.")
        return values

    def probabilities(self, graph: Graph) -> Floats:
        return _one_over_in_degree(graph)


@models.register("ic")
class IndependentCascade(Model):
    """Independent cascade: an edge succeeds with probability p."""

    p: float | Literal["weights"] = Field(
        0.01, description="A probability, or `weights` for each edge's own, from the graph."
    )

    @field_validator("p", mode="before")
    @classmethod
    def _probability_or_weights(cls, value: Any) -> Any:
        if isinstance(value, str) and canonical(value) == "weights":
            return "weights"
        try:
            if not isinstance(value, bool) and 0 <= float(value) <= 1:
                return float(value)
        except (TypeError, ValueError):
            pass
        raise ValueError(f"must be a probability between 0 and 1, or `weights`, not {value}")

    def probabilities(self, graph: Graph) -> Floats:
        return _weights(graph) if self.p == "weights" else np.full(len(graph.indices), self.p)


@models.register("lt")
class LinearThreshold(Model):
    """Linear threshold: a node follows once its active neighbours outweigh a random threshold."""

    uses_thresholds: ClassVar[bool] = True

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

    def probabilities(self, graph: Graph) -> Floats:
        if not self.uses_weights:
            return _one_over_in_degree(graph)
        weights = _weights(graph)
        incoming = np.bincount(graph.indices, weights, graph.node_count)
        heaviest = int(incoming.argmax())
        if incoming[heaviest] > 1 + _ROUNDING_ALLOWANCE:
            raise InputError(
                f"lt needs the weights into a node to sum to at most 1, and those into "
                f"'{graph.labels[heaviest]}' sum to {incoming[heaviest]:.4g}. "
                "Rescale them with `normalize`, or use the model ic."
            )
        return weights / np.maximum(incoming, 1.0)[graph.indices]
