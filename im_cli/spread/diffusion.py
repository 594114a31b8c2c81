"""A model bound to a graph, with its simulator and its reverse sampler."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar, cast

import numpy as np

from im_cli.errors import InputError
from im_cli.graph.graph import NOBODY, Floats, Graph, Nodes
from im_cli.spread.clock import Clock
from im_cli.spread.kernels.frontier import hops_within
from im_cli.spread.kernels.workspace import MOST_NODES
from im_cli.spread.model import LiveEdgeModel, Model
from im_cli.spread.simulator import ReverseSampler, Simulator

Value = TypeVar("Value")


class Diffusion:
    def __init__(self, graph: Graph, model: Model, probabilities: Floats | None = None) -> None:
        if graph.node_count > MOST_NODES:
            raise InputError(f"Simulation is limited to graphs of {MOST_NODES:,} nodes.")
        self.graph = graph
        self.model = model
        self.probabilities = model.probabilities(graph) if probabilities is None else probabilities
        self.immune = NOBODY

    @classmethod
    def of(cls, graph: Graph, model: Model) -> "Diffusion":
        """The one instance that every user of this graph and model shares."""
        return graph.memo(model, lambda: cls(graph, model))

    def copy(self) -> "Diffusion":
        """It shares the arrays, but none of the simulators and samplers that were made of them."""
        other = Diffusion(replace(self.graph), self.model, self.probabilities)
        other.immune = self.immune
        return other

    def without(self, nodes: Nodes) -> "Diffusion":
        """With these nodes immune too: the arcs into them are dead, and the others as they were."""
        if not len(nodes):
            return self
        is_open = np.ones(self.graph.node_count, bool)
        is_open[nodes] = False
        other = self.copy()
        other.probabilities = self.probabilities * is_open[self.graph.indices]
        other.immune = np.union1d(self.immune, nodes).astype(np.int32)
        return other

    def memo(self, key: str, compute: Callable[[], Value]) -> Value:
        return self.graph.memo((self.model, key), compute)

    @property
    def simulator(self) -> Simulator:
        return self.memo("forward", lambda: self.model.simulator(self.graph, self.probabilities))

    @property
    def clock(self) -> Clock:
        return self.model.clock(self.graph)

    def reverse_sampler(self, max_hop: int | None) -> ReverseSampler:
        hops, model = hops_within(max_hop), cast(LiveEdgeModel, self.model)
        return self.memo(
            f"reverse {hops}", lambda: model.reverse_sampler(self.graph, self.probabilities, hops)
        )

    def scale(self, factor: float) -> "Diffusion":
        """With weaker or stronger influence; itself, if it is at its limit already."""
        other = Diffusion(*self.model.scale(self.graph, self.probabilities, factor))
        other = other.without(self.immune)
        is_same = (
            other.model == self.model
            and np.allclose(other.probabilities, self.probabilities, rtol=1e-12, atol=0)
            and other.graph.attributes is self.graph.attributes
            and other.graph.contacts is self.graph.contacts
        )
        return self if is_same else other

    @property
    def work_per_node(self) -> float:
        """Of a cascade, by its live arcs."""
        return max(float(self.probabilities.sum()) / self.graph.node_count, 1)

    def one_hop(self) -> Floats:
        """For each node as the only seed, the spread within one hop."""
        return self.memo("one_hop", lambda: 1 + self.along_arcs())

    def along_arcs(self, values: Floats | None = None) -> Floats:
        """For each node as a seed, the sum over its arcs of their chance times the head's value."""
        graph, sums = self.graph, np.zeros(self.graph.node_count)
        shares = self.model.first_chances(graph, self.probabilities)
        shares = shares if values is None else shares * values[graph.indices]
        tails = np.flatnonzero(graph.out_degree)
        sums[tails] = np.add.reduceat(shares, graph.indptr[tails])
        return sums
