"""Complex contagion: a node follows once enough of its contacts have. Spread is not submodular."""

from dataclasses import replace
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field, field_validator

from im_cli.errors import InputError
from im_cli.graph.attributes import numbers
from im_cli.graph.graph import Column, Floats, Graph, Nodes
from im_cli.spread.kernels.paths import PathQuery, Paths
from im_cli.spread.model import Model, Variant, models
from im_cli.spread.models.linear_threshold.model import LinearThreshold, following_in_words
from im_cli.spread.models.threshold.network import ThresholdNetwork
from im_cli.spread.models.threshold.paths import find_adoptions
from im_cli.spread.models.threshold.simulator import ThresholdSimulator
from im_cli.spread.simulator import Simulator
from im_cli.wording import amount

_FORMS = "a share above 0 and at most 1, a range such as 0.3:0.6, or a column"


@models.register("threshold")
class Threshold(Model):
    """A node follows once the weight of its active in-neighbours is at least its threshold."""

    full_name: ClassVar[str] = "thresholds"
    why_uncertified: ClassVar[str] = (
        "spread is not submodular here, as seeds can do together what none does alone"
    )
    # Halved or doubled, thresholds would mostly reach everyone or no one.
    what_if: ClassVar[dict[str, float]] = {
        "Thresholds a quarter higher": 1.25,
        "Thresholds a quarter lower": 0.75,
    }

    threshold: float | tuple[float, float] | str = Field(
        0.5,
        description="A share of the weight; a range `[low, high]`, to draw from for each node and "
        "cascade; or a column with each node's own.",
    )
    p: Literal["weights"] | None = Field(
        None, description="`weights` takes the weights from the graph, instead of 1 / in-degree."
    )

    @field_validator("threshold", mode="before")
    @classmethod
    def _share_range_or_column(cls, value: Any) -> Any:
        parts = value.split(":") if isinstance(value, str) else value
        parts = parts if isinstance(parts, list | tuple) else [parts]
        try:
            ends = [float(str(part)) for part in parts]
        except ValueError:
            if isinstance(value, str) and any(character.isalpha() for character in value):
                return value
            ends = []
        if len(ends) in (1, 2) and 0 <= ends[0] <= ends[-1] <= 1 and ends[-1] > 0:
            return ends[0] if ends[0] == ends[-1] else tuple(ends)
        raise ValueError(f"must be {_FORMS}, not {value}")

    def in_words(self) -> str:
        if isinstance(given := self.threshold, str):
            thresholds = f"Each node's threshold is in the column '{given}'."
        elif isinstance(given, tuple):
            low, high = (amount(100 * end) for end in given)
            thresholds = f"Thresholds are drawn from {low}% to {high}%."
        else:
            thresholds = f"Every node's threshold is {amount(100 * given)}%."
        return following_in_words(self) + thresholds

    def probabilities(self, graph: Graph) -> Floats:
        """The arcs' weights."""
        try:
            return LinearThreshold(p=self.p).probabilities(graph)
        except InputError as error:
            raise InputError(f"The model threshold takes its weights as lt does. {error}") from None

    def is_certain(self) -> bool:
        return not isinstance(self.threshold, tuple)

    def node_data(self, graph: Graph) -> Floats | None:
        if not isinstance(self.threshold, str):
            return None
        own = numbers(graph, self.threshold)
        # A node without in-edges never follows, so its threshold is free.
        if len(unfit := np.flatnonzero(((own <= 0) | (own > 1)) & (graph.in_degree > 0))):
            raise InputError(
                f"In the column '{self.threshold}', node '{graph.labels[unfit[0]]}' has "
                f"{own[unfit[0]]:g}. A threshold is a share above 0 and at most 1."
            )
        return np.minimum(own, 1)

    def network(self, graph: Graph) -> ThresholdNetwork:
        def build() -> ThresholdNetwork:
            given = self.node_data(graph) if isinstance(self.threshold, str) else self.threshold
            low, high = given if isinstance(given, tuple) else (given, given)
            # The file's own: rescaled to undo their rounding, they would no longer tie.
            return ThresholdNetwork.of(
                graph, graph.weights if self.uses_weights else None, low, high
            )

        return graph.memo((self, "network"), build)

    def simulator(self, graph: Graph, probabilities: Floats) -> Simulator:
        return ThresholdSimulator(graph, self.network(graph))

    def surely_reached(self, graph: Graph, probabilities: Floats, seeds: Nodes, hops: int) -> Nodes:
        return ThresholdSimulator(graph, self.network(graph).hardest()).reached(seeds, hops)

    def likeliest_paths(self, graph: Graph, probabilities: Floats, query: PathQuery) -> Paths:
        return find_adoptions(graph, self.network(graph), query)

    def scale(self, graph: Graph, probabilities: Floats, factor: float) -> Variant:
        if (own := self.node_data(graph)) is not None:
            column = Column(f"{share:.15f}" for share in np.minimum(factor * own, 1).tolist())
            return Variant(replace(graph, attributes={str(self.threshold): column}), self)
        ends = np.minimum(factor * np.atleast_1d(self.threshold), 1).tolist()
        return Variant(graph, Threshold(threshold=ends, p=self.p))
