"""The usual probabilities of a graph's arcs."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator

from im_cli.errors import InputError
from im_cli.graph.graph import Floats, Graph
from im_cli.registry import canonical
from im_cli.wording import amount


def _probability_or_weights(value: Any) -> Any:
    if isinstance(value, str) and canonical(value) == "weights":
        return "weights"
    try:
        if not isinstance(value, bool) and 0 <= float(value) <= 1:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise ValueError(f"must be a probability between 0 and 1, or `weights`, not {value}")


Chance = Annotated[float | Literal["weights"], BeforeValidator(_probability_or_weights)]


def rate_of(chance: Any) -> Any:
    """Of the Poisson process that has an event with this chance. Rates add up."""
    with np.errstate(divide="ignore"):
        return -np.log1p(-chance)


def one_over_in_degree(graph: Graph) -> Floats:
    return (1.0 / np.maximum(graph.in_degree, 1))[graph.indices]


def chance_in_words(p: float | str, tie: str = "edge") -> str:
    if isinstance(p, str):
        return f"the chance that the {tie}'s weight gives"
    return f"a chance of {amount(100 * p)}%"


def chances_from(p: Chance, graph: Graph) -> Floats:
    return own_weights(graph) if p == "weights" else np.full(len(graph.indices), p)


def own_weights(graph: Graph) -> Floats:
    if graph.weights is None:
        raise InputError(f"`p: weights` needs edge weights, and {graph.name} has none loaded.")
    if not np.all((graph.weights >= 0) & (graph.weights <= 1)):
        raise InputError(f"The weights of {graph.name} must lie in [0, 1]; see `normalize`.")
    return graph.weights
