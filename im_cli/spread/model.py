"""A diffusion model: its arcs' chances, its simulator, and perhaps a reverse sampler."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.registry import Component, Registry
from im_cli.spread.clock import STEPS, Clock
from im_cli.spread.kernels.paths import PathQuery, Paths, find_paths
from im_cli.spread.simulator import ReverseSampler, Simulator


class Variant(NamedTuple):
    """What a `Diffusion` is made of."""

    graph: Graph
    model: "Model"
    probabilities: Floats | None = None  # In place of the model's own.


class Model(Component):
    """Its `full_name` and the abstract methods are all that it takes to work in every command."""

    full_name: ClassVar[str]
    uses_times: ClassVar[bool] = False  # Whether the graph must be read as a log of contacts.
    # Whether a path is live with the product of its arcs' `probabilities`, one step an arc.
    arcs_carry_chances: ClassVar[bool] = False
    caution: ClassVar[str] = ""  # It is shown beside seeds that were searched for.
    # The weaker and the stronger case of what-if, with their factors for `scale`.
    what_if: ClassVar[dict[str, float]] = {"Half the chances": 0.5, "Double the chances": 2.0}

    @property
    def uses_weights(self) -> bool:
        return getattr(self, "p", None) == "weights"

    @property
    def has_reverse_sampler(self) -> bool:
        return False

    @property
    def is_submodular(self) -> bool:
        """False also where that is not known."""
        return self.has_reverse_sampler

    @property
    def is_monotone(self) -> bool:
        """Whether a further seed never lowers the spread, and a blocked node never raises it."""
        return True

    @property
    def why_uncertified(self) -> str:
        return "this model can only be simulated, which gives no bound on the best seeds"

    @abstractmethod
    def in_words(self) -> str:
        """What it assumes, for someone who is new to the subject: a sentence a line."""

    @abstractmethod
    def probabilities(self, graph: Graph) -> Floats:
        """The chance that each arc is live."""

    @abstractmethod
    def simulator(self, graph: Graph, probabilities: Floats) -> Simulator:
        """An arc of probability 0 must carry nothing, which is how nodes are made immune. A model
        whose simulator does not otherwise go by `probabilities` must override `scale`."""

    def scale(self, graph: Graph, probabilities: Floats, factor: float) -> Variant:
        """The same with weaker or stronger influence."""
        chances = np.minimum(factor * probabilities, 1)
        return Variant(reweigh(graph, chances), self, chances)

    def scale_in_words(self, factor: float) -> str:
        return f"Each edge's chance is then multiplied by {factor:g}, up to 1."

    def what_if_on(self, graph: Graph) -> dict[str, float]:
        """`what_if`, for a model whose cases depend on its options or on the nodes' columns."""
        return self.what_if

    def first_chances(self, graph: Graph, probabilities: Floats) -> Floats:
        """By arc, roughly the chance that its tail passes it on there as a seed."""
        return probabilities

    def clock(self, graph: Graph) -> Clock:
        return STEPS

    def is_certain(self) -> bool:
        """Whether the same seeds are known always to reach the same nodes."""
        return False

    def join(self, graph: Graph, frame: Any = None) -> Graph:
        """The graph with any file that the model reads, or with a DataFrame in its place."""
        return graph

    def node_data(self, graph: Graph) -> Floats | None:
        """What it takes from the nodes' columns or from its file. The graph's fingerprint covers
        neither."""
        return None

    def surely_reached(self, graph: Graph, probabilities: Floats, seeds: Nodes, hops: int) -> Nodes:
        """Nodes that are in every cascade of these seeds. The more, the tighter a lower bound."""
        return seeds

    def likeliest_paths(self, graph: Graph, probabilities: Floats, query: PathQuery) -> Paths:
        """Roughly, each node's chance of being reached, and in what step."""
        return find_paths(graph, probabilities, query)


class LiveEdgeModel(Model):
    """A cascade is all that the seeds reach along a random set of live arcs. So it can be sampled
    backwards and certified, unless an option of its own rules that out."""

    arcs_carry_chances: ClassVar[bool] = True

    @property
    def has_reverse_sampler(self) -> bool:
        return True

    @abstractmethod
    def reverse_sampler(self, graph: Graph, probabilities: Floats, hops: int) -> ReverseSampler: ...

    def surely_reached(self, graph: Graph, probabilities: Floats, seeds: Nodes, hops: int) -> Nodes:
        certain = find_paths(graph, probabilities, PathQuery(seeds, 1.0, hops, least=1.0))
        return np.flatnonzero(certain.chances).astype(np.int32)


class Needs(NamedTuple):
    """What a graph must be read with."""

    weighted: bool
    timed: bool


def needs_of(used: Sequence[Model]) -> Needs:
    return Needs(any(each.uses_weights for each in used), any(each.uses_times for each in used))


def reweigh(graph: Graph, weights: Floats) -> Graph:
    """A copy with a fingerprint of its own. The arcs of an edge may differ, so it is directed."""
    return replace(graph, weights=weights, directed=True, _derived={})


models = Registry[Model]("model")
