"""What a diffusion model provides: its arcs' chances, a simulator, and perhaps a reverse sampler.

Simulators and samplers are made once for a graph, and then used by many threads at once.
"""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.errors import InputError
from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.registry import Component, Registry
from im_cli.runtime.fast_random import Word
from im_cli.spread.paths import likeliest_paths
from im_cli.spread.thresholds.circuit import Circuit
from im_cli.spread.traces import Log, Traces


class Simulator(ABC):
    """Runs cascades forwards. All its random numbers follow from the keys that it is given."""

    @abstractmethod
    def sizes(self, seed_sets: Nodes, counts: Any, keys: Any, hops: int, moments: Floats) -> None:
        """For each row, add the sizes of `counts[row]` cascades to `moments`, by `record`."""

    @abstractmethod
    def trace(
        self, log: Log, seeds: Nodes, taking_part: Any, keys: Any, hops: int, offsets: Any
    ) -> int:
        """Write a cascade for each key, from the seeds that its row of `taking_part` marks, until
        the log is full. Returns how many were written."""

    def credited_in_order(self, traces: Traces, seeds: Nodes, hops: int) -> NDArray[np.int32]:
        """For each entry, the position of the seed that ends the shortest prefix to reach it."""
        return traces.replayed(seeds, hops)

    def tally(
        self, seeds: Nodes, taking_part: Any, key: Word, hops: int, counting: Any, table: Floats
    ) -> bool:
        """For each row of `taking_part`, add a cascade to that row of `table`, by `count_node`.
        False unless the model has a faster way to that than its traces."""
        return False

    def added_in_turn(self, seeds: Nodes, count: int, key: Word) -> Floats | None:
        """The nodes that each seed adds to those before it, in `count` cascades with no hop limit
        together; None unless the model has a faster way to that than its traces."""
        return None


class Starts(NamedTuple):
    """The ways in which a reverse-reachable set of two or more nodes can begin."""

    roots: Nodes
    firsts: Nodes  # The lowest node with a live edge into the root.
    chances: Floats


class ReverseSampler(ABC):
    """Draws the nodes from which a root is reached."""

    starts: Starts

    @abstractmethod
    def draw(
        self,
        cumulative: Floats,
        sentinels: NDArray[np.bool_],
        key: Word,
        ends: NDArray[np.uint32],
        members: NDArray[np.uint32],
    ) -> bool:
        """Fill `ends` and `members` with sets, each with its root first; False if they do not fit.

        Set i takes its start from the i-th of `len(ends)` equal strata of `cumulative`, the running
        sum of the starts' weights. The sets are independent, and come in 64s. A set may be
        left unfinished once it holds a sentinel; they are marked by node, or the array is empty.
        """


class Model(Component):
    full_name: ClassVar[str]
    # Then spread is submodular, and sketches and the certificate apply.
    has_reverse_sampler: ClassVar[bool] = False
    # Then it has a `circuit`, on which cascades can be changed seed by seed.
    has_circuit: ClassVar[bool] = False
    # Whether a path is live with the product of its arcs' `probabilities`, one step an arc.
    arcs_carry_chances: ClassVar[bool] = True

    @property
    def uses_weights(self) -> bool:
        return getattr(self, "p", None) == "weights"

    @abstractmethod
    def in_words(self) -> str:
        """What it assumes, for someone who is new to the subject: a sentence a line."""

    @abstractmethod
    def probabilities(self, graph: Graph) -> Floats:
        """The chance that each arc is live."""

    @abstractmethod
    def simulator(self, graph: Graph, probabilities: Floats) -> Simulator: ...

    def is_certain(self) -> bool:
        """Whether the same seeds are known always to reach the same nodes."""
        return False

    def node_data(self, graph: Graph) -> Floats | None:
        """What it takes from the nodes' columns, which the graph's fingerprint does not cover."""
        return None

    def surely_reached(self, graph: Graph, probabilities: Floats, seeds: Nodes, hops: int) -> Nodes:
        """The nodes that are in every cascade of these seeds."""
        chances, _ = likeliest_paths(graph, probabilities, seeds, 1.0, hops, least=1.0)
        return np.flatnonzero(chances).astype(np.int32)

    def likeliest_ways(
        self,
        graph: Graph,
        probabilities: Floats,
        seeds: Nodes,
        starts: Any,
        hops: int,
        least: float,
    ) -> tuple[Floats, Nodes]:
        """As `likeliest_paths`: roughly, each node's chance of being reached, and in what step."""
        return likeliest_paths(graph, probabilities, seeds, starts, hops, least)

    def circuit(self, graph: Graph) -> Circuit:
        """Its weights and thresholds in whole numbers."""
        raise InputError(f"The model {self.name} has no thresholds of its own to search on.")

    def reverse_sampler(self, graph: Graph, probabilities: Floats, hops: int) -> ReverseSampler:
        raise InputError(f"The model {self.name} has no reverse-reachable sets.")


models = Registry[Model]("model")
