"""A log on a graph, with each item's times as whole ticks since its first adoption."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.runtime.jit import kernel

_ROUNDING = 1e-6  # Of a tick.
_FINEST = 1e-14  # Of the longest time. Floats count ticks exactly up to there.


class Pairs(NamedTuple):
    """Each time that both ends of an arc took up one item, in whatever order."""

    arcs: NDArray[np.int64]
    senders: Nodes  # Positions among the adoptions, like the next.
    receivers: Nodes


@dataclass(frozen=True, eq=False)
class Timeline:
    """The first three arrays are by adoption, in the order of the items."""

    graph: Graph
    items: Nodes
    nodes: Nodes
    ticks: Floats
    horizons: Floats  # By item, the last tick that was observed.
    tick: float  # In the log's unit: the least time between two adoptions of one item.
    pairs: Pairs

    @classmethod
    def of(
        cls, graph: Graph, items: Nodes, nodes: Nodes, times: Floats, until: float
    ) -> "Timeline":
        """The adoptions are in the order of item, then time."""
        starts = times[np.diff(items, prepend=-1) > 0]
        gaps = np.diff(times)[np.diff(items) == 0]
        tick = float(max(gaps[gaps > 0].min(), _FINEST * (until - starts.min())))
        ticks = np.floor((times - starts[items]) / tick + 0.5)
        horizons = np.floor((until - starts) / tick + _ROUNDING)
        np.maximum.at(horizons, items, ticks)
        return cls(graph, items, nodes, ticks, horizons, tick, _pairs(graph, items, nodes))

    @property
    def delays(self) -> Floats:
        """By pair. Only where one is above 0 can the arc have caused the adoption."""
        return self.ticks[self.pairs.receivers] - self.ticks[self.pairs.senders]

    def reverse(self) -> "Timeline":
        """With every arc turned round."""
        graph = self.graph
        names = np.arange(graph.node_count)
        graph = Graph.from_edges(names, graph.indices, graph.arc_sources(), directed=True)
        return replace(self, graph=graph, pairs=_pairs(graph, self.items, self.nodes))

    def shuffle(self, rng: np.random.Generator) -> "Timeline":
        """Who took up what stays, and who followed whom is lost. Times move only within a
        connected part of the graph, as separate villages may start at different times."""
        places = np.lexsort((self._parts, self.items))
        others = np.lexsort((rng.random(len(places)), self._parts, self.items))
        ticks = np.empty_like(self.ticks)
        ticks[places] = self.ticks[others]
        return replace(self, ticks=ticks)

    @cached_property
    def _parts(self) -> Nodes:
        from scipy.sparse.csgraph import connected_components

        _, parts = connected_components(self.graph.adjacency(), directed=False)
        return np.asarray(parts[self.nodes])


def _pairs(graph: Graph, items: Nodes, nodes: Nodes) -> Pairs:
    offsets = np.searchsorted(items, np.arange(items[-1] + 2))

    def find(room: int) -> tuple[int, Pairs]:
        found = Pairs(np.empty(room, np.int64), np.empty(room, np.int32), np.empty(room, np.int32))
        latest = np.full(graph.node_count, -1, np.int32)
        return _find_pairs(graph.indptr, graph.indices, offsets, nodes, latest, *found), found

    return find(find(0)[0])[1]


@kernel
def _find_pairs(
    indptr: Any,
    indices: Any,
    offsets: Any,
    nodes: Any,
    latest: Any,
    arcs: Any,
    senders: Any,
    receivers: Any,
) -> int:
    """Writes as many as fit, and counts all."""
    count = 0
    for item in range(len(offsets) - 1):
        for one in range(offsets[item], offsets[item + 1]):
            latest[nodes[one]] = one
        for one in range(offsets[item], offsets[item + 1]):
            for arc in range(indptr[nodes[one]], indptr[nodes[one] + 1]):
                other = latest[indices[arc]]
                if other >= offsets[item]:
                    if count < len(arcs):
                        arcs[count], senders[count], receivers[count] = arc, one, other
                    count += 1
    return count
