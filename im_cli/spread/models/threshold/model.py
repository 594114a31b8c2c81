"""Complex contagion: a node follows once enough of its contacts have. Spread is not submodular."""

from dataclasses import replace
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field, field_validator

from im_cli.errors import InputError
from im_cli.graph.attributes import numbers
from im_cli.graph.graph import Column, Floats, Graph, Nodes
from im_cli.runtime.doubts import warn
from im_cli.spread.kernels.paths import PathQuery, Paths
from im_cli.spread.model import Model, Variant, models
from im_cli.spread.models.linear_threshold.model import LinearThreshold, following_in_words
from im_cli.spread.models.threshold.network import ThresholdNetwork
from im_cli.spread.models.threshold.paths import find_adoptions
from im_cli.spread.models.threshold.simulator import ThresholdSimulator
from im_cli.spread.simulator import Simulator
from im_cli.wording import amount

_SHARE_OR_COUNT = "a share above 0 and at most 1, or a whole number from 2"
_FORMS = f"{_SHARE_OR_COUNT}, a range of shares such as 0.3:0.6, or a column"
_ANY_ONE = 1e-12  # The share that one in-neighbour supplies, however many there are.


@models.register("threshold")
class Threshold(Model):
    """A node follows once the weight of its active in-neighbours is at least its threshold."""

    full_name: ClassVar[str] = "thresholds"
    # Halved or doubled, thresholds would mostly reach everyone or no one.
    what_if: ClassVar[dict[str, float]] = {
        "Thresholds a quarter higher": 1.25,
        "Thresholds a quarter lower": 0.75,
    }

    threshold: float | tuple[float, float] | str = Field(
        0.5,
        description="A share of the weight; a whole number from 2, which counts active "
        "in-neighbours; a range of shares `[low, high]`, to draw from for each node and cascade; "
        "or a column with each node's own share or count.",
    )
    p: Literal["weights"] | None = Field(
        None, description="`weights` takes the weights from the graph, instead of 1 / in-degree."
    )

    @field_validator("threshold", mode="before")
    @classmethod
    def _share_count_range_or_column(cls, value: Any) -> Any:
        parts = value.split(":") if isinstance(value, str) else value
        parts = parts if isinstance(parts, list | tuple) else [parts]
        try:
            ends = [float(str(part)) for part in parts]
        except ValueError:
            if isinstance(value, str) and any(character.isalpha() for character in value):
                return value
            ends = []
        if len(ends) == 1 and ends[0] > 1 and ends[0].is_integer():
            return ends[0]
        if len(ends) in (1, 2) and 0 <= ends[0] <= ends[-1] <= 1 and ends[-1] > 0:
            return ends[0] if ends[0] == ends[-1] else tuple(ends)
        raise ValueError(f"must be {_FORMS}, not {value}")

    def in_words(self) -> str:
        if isinstance(given := self.threshold, str):
            counts = "" if self.uses_weights else " From 2 up, it counts active in-neighbours."
            thresholds = f"Each node's threshold is in the column '{given}'.{counts}"
        elif isinstance(given, tuple):
            low, high = (amount(100 * end) for end in given)
            thresholds = f"Thresholds are drawn from {low}% to {high}%."
        elif given > 1:
            return (
                "A node follows once enough of its contacts have followed.\n"
                f"Every node's threshold is {amount(given)} active in-neighbours."
            )
        else:
            thresholds = f"Every node's threshold is {amount(100 * given)}%."
        return following_in_words(self) + thresholds

    def probabilities(self, graph: Graph) -> Floats:
        """The arcs' weights."""
        self._check_counts(graph)
        try:
            return LinearThreshold(p=self.p).probabilities(graph)
        except InputError as error:
            raise InputError(f"The model threshold takes its weights as lt does. {error}") from None

    @property
    def why_uncertified(self) -> str:
        return "seeds can do together what none does alone (spread is not submodular here)"

    def is_certain(self) -> bool:
        return not isinstance(self.threshold, tuple)

    def node_data(self, graph: Graph) -> Floats | None:
        if not isinstance(self.threshold, str):
            return None
        own = numbers(graph, self.threshold)
        # A node without in-edges never follows, so its threshold is free.
        own = np.where(graph.in_degree > 0, own, np.minimum(own, 1))
        is_unfit = (own <= 0) | ((own > 1) & (own % 1 > 0))
        if len(unfit := np.flatnonzero(is_unfit & (graph.in_degree > 0))):
            raise InputError(
                f"In the column '{self.threshold}', node '{graph.labels[unfit[0]]}' has "
                f"{amount(own[unfit[0]])}. A threshold is {_SHARE_OR_COUNT}."
            )
        return own

    def network(self, graph: Graph, probabilities: Floats) -> ThresholdNetwork:
        def build() -> ThresholdNetwork:
            given = self._given(graph)
            low, high = given if isinstance(self.threshold, tuple) else (given, given)
            # The file's own: rescaled to undo their rounding, they would no longer tie.
            weights = graph.weights if self.uses_weights else None
            whole = ThresholdNetwork.of(graph, weights, low, high)
            return replace(whole, weights=whole.weights * (probabilities > 0))

        return graph.memo((self, "network"), build)

    def simulator(self, graph: Graph, probabilities: Floats) -> Simulator:
        return ThresholdSimulator(graph, self.network(graph, probabilities))

    def surely_reached(self, graph: Graph, probabilities: Floats, seeds: Nodes, hops: int) -> Nodes:
        hardest = self.network(graph, probabilities).hardest()
        return ThresholdSimulator(graph, hardest).reached(seeds, hops)

    def likeliest_paths(self, graph: Graph, probabilities: Floats, query: PathQuery) -> Paths:
        return find_adoptions(graph, self.network(graph, probabilities), query)

    def what_if_on(self, graph: Graph) -> dict[str, float]:
        given = self._given(graph)
        if given.max() <= 1:
            return self.what_if
        has_shares = isinstance(self.threshold, str) and (given[graph.in_degree > 0] <= 1).any()
        name = "Shares a quarter {0}, counts one {0}" if has_shares else "Thresholds one {0}"
        return dict(zip(map(name.format, ("higher", "lower")), self.what_if.values(), strict=True))

    def scale(self, graph: Graph, probabilities: Floats, factor: float) -> Variant:
        """A count moves by one. It cannot be written as 1, which is the share of all."""
        given = self._given(graph)
        counts = given + np.sign(factor - 1)
        counts[counts == 1] = _ANY_ONE
        scaled = np.where(given > 1, counts, np.minimum(factor * given, 1)).tolist()
        if not isinstance(self.threshold, str):
            return Variant(graph, Threshold(threshold=scaled, p=self.p), probabilities)
        column = Column(f"{each:.15f}" for each in scaled)
        return Variant(replace(graph, attributes={self.threshold: column}), self, probabilities)

    def scale_in_words(self, factor: float) -> str:
        return (
            f"A threshold that is a share is then multiplied by {factor:g}, and a count is one "
            f"{'higher' if factor > 1 else 'lower'}."
        )

    def _given(self, graph: Graph) -> Floats:
        """The one threshold, the two ends of the range, or each node's own."""
        own = self.node_data(graph)
        return np.array(self.threshold, np.float64, ndmin=1) if own is None else own

    def _check_counts(self, graph: Graph) -> None:
        given = self._given(graph)
        if given.max() <= 1:
            return
        if self.uses_weights:
            raise InputError(
                f"A threshold of {amount(given.max())} counts active in-neighbours, whatever they "
                "weigh. Leave out the weights (-p weights), or give a share of at most 1."
            )
        may_follow = graph.in_degree > 0
        given = np.broadcast_to(given, graph.node_count)[may_follow]
        if (given > graph.in_degree[may_follow]).all():
            warn(
                "No node has as many in-neighbours as its threshold counts, so nobody follows. "
                "For a share such as 50%, write 0.5."
            )
        elif given.min() == 1:
            warn(
                f"In the column '{self.threshold}', 1 stands among counts, and means all of a "
                "node's in-neighbours. For any one of them, write a small share such as 0.000001."
            )
