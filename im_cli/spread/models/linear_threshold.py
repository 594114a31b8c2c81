"""The linear threshold model. It equals a world in which each node keeps at most one in-arc."""

from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field, field_validator

from im_cli.errors import InputError
from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.registry import canonical
from im_cli.runtime.fast_random import Word, next_uniform
from im_cli.runtime.jit import inline, kernel
from im_cli.runtime.threads import per_thread
from im_cli.spread.arcs import one_over_in_degree, own_weights, reversed_arcs
from im_cli.spread.forests import Forest, grow, subtrees
from im_cli.spread.live_edges import exclusive_edges
from im_cli.spread.model import Model, ReverseSampler, Simulator, models
from im_cli.spread.moments import record
from im_cli.spread.reverse_walks import LiveEdgeSampler
from im_cli.spread.thresholds.circuit import Circuit
from im_cli.spread.thresholds.simulator import ThresholdSimulator
from im_cli.spread.traces import begin, finish, link

# Published weights are rounded to a few digits, so their sums pass 1 by a little.
_ROUNDING_ALLOWANCE = 1e-3
_ARCS_PER_FOLLOWER = 0.5  # Visiting so many takes as long as drawing one node's live arc.


def following_in_words(model: Model) -> str:
    measure = "edge weight from" if model.uses_weights else "share of"
    return (
        f"A node follows once the {measure} its contacts who have followed reaches its threshold.\n"
    )


@models.register("lt")
class LinearThreshold(Model):
    """Linear threshold: a node follows once its active neighbours outweigh a random threshold."""

    full_name: ClassVar[str] = "linear threshold"
    has_reverse_sampler: ClassVar[bool] = True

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

    def surely_reached(self, graph: Graph, probabilities: Floats, seeds: Nodes, hops: int) -> Nodes:
        """Those that follow even if every threshold is 1. No one arc need be certain for that."""

        def hardest() -> ThresholdSimulator:
            return ThresholdSimulator(graph, Circuit.of(graph, probabilities, 1.0, 1.0))

        return graph.memo((self, "hardest"), hardest).reached(seeds, hops)

    def simulator(self, graph: Graph, probabilities: Floats) -> Simulator:
        return _Resistances(graph, probabilities)

    def reverse_sampler(self, graph: Graph, probabilities: Floats, hops: int) -> ReverseSampler:
        return LiveEdgeSampler.exclusive(graph, reversed_arcs(graph, probabilities), hops)


class _Resistances(Simulator):
    def __init__(self, graph: Graph, weights: Floats) -> None:
        size = graph.node_count + 1
        self._arcs = graph.indptr, graph.indices, weights
        self._space = per_thread(lambda: (np.zeros(size), *np.empty((2, size), np.uint32)))
        inward = exclusive_edges(graph.node_count, *reversed_arcs(graph, weights))
        self._forest = per_thread(lambda: Forest.on(inward))

    def sizes(self, *arguments: Any) -> None:
        _sizes((self._arcs, self._space(), self._forest()), *arguments)

    def trace(self, *arguments: Any) -> int:
        return _traces((self._arcs, self._space()), *arguments)


@kernel
def _sizes(ways: Any, seed_sets: Any, simulations: Any, keys: Any, hops: int, moments: Any) -> None:
    """Each cascade goes the way that would have been cheaper for those before it."""
    arcs, space, forest = ways
    forest_work = _ARCS_PER_FOLLOWER * len(forest.followers) + len(forest.child) // 32
    for row in range(len(seed_sets)):
        state, seeds, work, done = keys[row], seed_sets[row], 0, 0
        while done < simulations[row] and work <= forest_work * (done + 1):
            state, size, visited = _along_arcs(arcs, space, seeds, hops, state)
            record(moments, row, size)
            work, done = work + visited, done + 1
        for _ in range(done, simulations[row]):
            state = grow(forest, state)
            record(moments, row, subtrees(forest, seeds, hops))


@inline
def _along_arcs(arcs: Any, space: Any, seeds: Any, hops: int, state: Word) -> Any:
    """`resistance` is the weight that a node still lacks: 0 until touched, negative once active.
    Returns the state, the cascade's size and the arcs visited."""
    indptr, indices, weights = arcs
    resistance, queue, touched = space
    head = tail = touches = hop = visited = 0
    for column in range(len(seeds)):
        if resistance[seeds[column]] == 0:
            resistance[seeds[column]] = -1.0
            queue[tail] = touched[tail] = seeds[column]
            touches = tail = tail + 1
    while head < tail and hop < hops:
        end = tail
        for position in range(head, end):
            first, last = indptr[queue[position]], indptr[queue[position] + 1]
            visited += last - first
            for arc in range(np.uint64(first), np.uint64(last)):
                node = np.uint64(indices[arc])
                state, fraction = next_uniform(state)
                before = resistance[node]
                touched[np.uint64(touches)] = node
                touches += before == 0
                after = (1.0 - fraction if before == 0 else before) - weights[arc]
                resistance[node] = after if after > 0 else -1.0
                queue[np.uint64(tail)] = node
                tail += (before >= 0) & (after <= 0)
        head = end
        hop += 1
    for position in range(touches):
        resistance[touched[position]] = 0.0
    return state, tail, visited


@kernel
def _traces(
    tables: Any, log: Any, seeds: Any, taking_part: Any, keys: Any, hops: int, offsets: Any
) -> int:
    """The arc that tips a node is its one live arc. Seeds have one too, for when they are none."""
    (indptr, indices, weights), (resistance, _, touched) = tables
    for cascade in range(len(keys)):
        state, tail, touches = keys[cascade], offsets[cascade], 0
        begin(log, seeds, taking_part[cascade])
        while tail < log.filled[0] and log.steps[tail] < hops:
            for arc in range(indptr[log.nodes[tail]], indptr[log.nodes[tail] + 1]):
                node = np.uint64(indices[arc])
                state, fraction = next_uniform(state)
                before = resistance[node]
                touched[touches] = node
                touches += before == 0
                after = (1.0 - fraction if before == 0 else before) - weights[arc]
                resistance[node] = after if after > 0 else -1.0
                if before >= 0 and after <= 0:
                    link(log, tail, node, 1)
            tail += 1
        for position in range(touches):
            resistance[touched[position]] = 0.0
        if finish(log, offsets, cascade):
            return cascade + 1
    return len(keys)
