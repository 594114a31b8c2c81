"""What a reader of graphs returns."""

from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.contacts import TimeUnit
from im_cli.graph.graph import Floats
from im_cli.sources.reading import Reading
from im_cli.sources.tables.cells import to_number


@dataclass
class Edges:
    """Edges as listed, with repeats and self-loops. Their ends are positions in `labels`."""

    labels: NDArray[np.int64] | Sequence[str]
    sources: NDArray[Any]
    targets: NDArray[Any]
    # NaN where the input holds no number. None unless weights were asked for.
    weights: Floats | None = None
    # Whether the input calls its edges undirected: all, each one, or None if it does not say.
    undirected: bool | NDArray[np.bool_] | None = None
    # The ends of an edge come in no order, as in half of a symmetric matrix.
    unordered: bool = False
    line_of: Callable[[int], int] | None = None
    # What the input says of its nodes: by column, a text for each of `labels`.
    attributes: dict[str, list[str | None]] = field(default_factory=dict)
    # What it says of its edges, for `where`: by column, a value for each edge.
    details: dict[str, Any] = field(default_factory=dict)
    # The one of `details` that tells several relations apart.
    relation: str | None = None
    # When each was used, if that was asked for; and whether the input seems to say it at all.
    times: Floats | None = None
    time_unit: TimeUnit = None
    has_times: bool = False

    def take(self, rows: NDArray[Any]) -> "Edges":
        """These rows, in this order. Every node stays."""

        def some(values: Any) -> Any:
            if isinstance(values, list):
                return [values[row] for row in rows.tolist()]
            return values[rows] if isinstance(values, np.ndarray) else values

        line_of = self.line_of
        return replace(
            self,
            sources=self.sources[rows],
            targets=self.targets[rows],
            weights=some(self.weights),
            times=some(self.times),
            undirected=some(self.undirected),
            details={name: some(values) for name, values in self.details.items()},
            line_of=(lambda row: line_of(int(rows[row]))) if line_of else None,
        )

    def renamed(self, labels: Iterable[str]) -> "Edges":
        """With a new label for each node. Those that get the same one become one."""
        positions: dict[str, int] = {}
        nodes = np.array(
            [positions.setdefault(label, len(positions)) for label in labels], np.int32
        )
        ends = nodes[self.sources], nodes[self.targets]
        return replace(self, labels=list(positions), sources=ends[0], targets=ends[1])

    def with_only(self, nodes: NDArray[Any]) -> "Edges":
        """`nodes` are sorted, and hold every end."""
        old = self.labels
        labels = old[nodes] if isinstance(old, np.ndarray) else [old[node] for node in nodes]
        sources, targets = (np.searchsorted(nodes, end) for end in (self.sources, self.targets))
        return replace(self, labels=labels, sources=sources, targets=targets)

    def first_at(self, node: int) -> int:
        return int(((self.sources == node) | (self.targets == node)).argmax())

    def describe(self, row: int) -> str:
        ends = f"'{self.labels[self.sources[row]]}' to '{self.labels[self.targets[row]]}'"
        return f"the edge from {ends}"

    def line(self, row: int) -> int | None:
        return self.line_of(row) if self.line_of else None


class EdgeCollector:
    """Gathers named edges one by one, in little memory."""

    def __init__(self, weighted: bool) -> None:
        self.positions: dict[str, int] = {}
        self._weighted = weighted
        self._ends, self._lines, self._weights = array("i"), array("q"), array("d")
        self._undirected = array("b")

    def node(self, label: str) -> int:
        return self.positions.setdefault(label, len(self.positions))

    def add(
        self, source: str, target: str, weight: Any, line: int = 0, undirected: bool | None = None
    ) -> None:
        self._ends.extend((self.node(source), self.node(target)))
        self._lines.append(line)
        self._undirected.append(bool(undirected))
        if self._weighted:
            self._weights.append(to_number(weight))

    def edges(self) -> Edges:
        ends = np.array(self._ends, np.int32)
        return Edges(
            list(self.positions),
            ends[0::2],
            ends[1::2],
            np.array(self._weights) if self._weighted else None,
            np.array(self._undirected, np.bool_),
            line_of=self._lines.__getitem__,
        )


def two_sided(edges: Edges, left: str, right: str, reading: Reading) -> Edges:
    """A bipartite graph numbers its sides apart: source 1 and target 1 are different nodes."""
    sides = [np.unique(ends, return_inverse=True) for ends in (edges.sources, edges.targets)]
    (lefts, sources), (rights, targets) = sides
    labels = [f"{left}:{edges.labels[node]}" for node in lefts]
    labels += [f"{right}:{edges.labels[node]}" for node in rights]
    reading.assumed.append(f"bipartite, with nodes named like {labels[0]} and {labels[-1]}")
    return replace(edges, labels=labels, sources=sources, targets=targets + len(lefts))
