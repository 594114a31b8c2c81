"""The graph in compressed sparse rows, and the store of what is computed from it."""

import hashlib
import json
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.contacts import Contacts
from im_cli.graph.labels import Labels
from im_cli.graph.memo import WithMemo
from im_cli.runtime.cache import Arrays, cached_arrays, digest
from im_cli.wording import captioned

Nodes = NDArray[np.int32]
Floats = NDArray[np.float64]

NOBODY: Nodes = np.zeros(0, np.int32)


class Column(list[str | None]):
    """One text or None for each node. Equal texts share their memory.

    `decimal` and `thousands` are the marks that the column's source is known to use: they settle
    a number such as 1,234 where the column itself does not. `number` is its place in its table.
    """

    def __init__(
        self,
        cells: Iterable[str | None] = (),
        decimal: str = ".",
        thousands: str = "",
        number: int = 0,
    ) -> None:
        shared: dict[str | None, str | None] = {}
        super().__init__(shared.setdefault(cell, cell) for cell in cells)
        self.decimal, self.thousands, self.number = decimal, thousands, number

    @staticmethod
    def marks_of(cells: Sequence[str | None]) -> tuple[str, str]:
        """The decimal and the thousands mark, also of a plain list."""
        column = cells if isinstance(cells, Column) else Column()
        return column.decimal, column.thousands


@dataclass(frozen=True, eq=False, repr=False)
class Graph(WithMemo):
    """Node u influences `indices[indptr[u]:indptr[u + 1]]`, which is sorted and free of repeats.

    An undirected edge is stored as two arcs. `weights` is per arc, and None unless asked for.
    """

    labels: Labels
    indptr: NDArray[np.int64]
    indices: Nodes
    directed: bool
    weights: Floats | None = None
    name: str = "graph"
    self_loops_dropped: int = 0
    duplicates_dropped: int = 0
    # Results of `derive`. They travel with the graph to the workers of a cluster.
    _derived: dict[str, Arrays] = field(default_factory=dict)
    # What is known of the nodes, by column name. It is no part of the fingerprint.
    attributes: Mapping[str, Sequence[str | None]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()  # From reading it and its node table. Every result repeats them.
    # The logs of adoptions that were read against it, by the model that is fitted to each.
    logs: Mapping[Hashable, Any] = field(default_factory=dict)
    contacts: Contacts | None = None  # Like the weights, only if asked for.
    name_column: str | None = None  # The attribute that holds the nodes' names, for people.

    @classmethod
    def from_edges(
        cls,
        labels: NDArray[Any] | Sequence[str],
        sources: NDArray[Any],
        targets: NDArray[Any],
        *,
        directed: bool,
        weights: Floats | None = None,
        name: str = "graph",
        attributes: Mapping[str, Sequence[str | None]] | None = None,
    ) -> "Graph":
        """Build from edges whose ends are positions in `labels`, which must be distinct.

        Each column of `attributes` is in the order of `labels`.
        """
        ordered, nodes = Labels.ordered(labels)
        count = len(ordered)
        proper = sources != targets
        tails, heads = nodes[sources[proper]], nodes[targets[proper]]
        weights = None if weights is None else weights[proper]
        given = len(tails)
        if not directed:
            tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
            weights = None if weights is None else np.tile(weights, 2)
        arcs = tails.astype(np.int64) * count + heads
        if weights is None:
            arcs.sort()
        else:
            order = np.lexsort((-weights, arcs))  # Of repeated edges, the heaviest stays.
            arcs, weights = arcs[order], weights[order]
        first = np.diff(arcs, prepend=-1) != 0
        arcs = arcs[first]
        positions = np.argsort(nodes).tolist() if attributes else []
        return cls(
            labels=ordered,
            indptr=np.searchsorted(arcs, np.arange(count + 1, dtype=np.int64) * count),
            indices=(arcs % max(count, 1)).astype(np.int32),
            directed=directed,
            weights=None if weights is None else weights[first],
            name=name,
            self_loops_dropped=len(proper) - given,
            duplicates_dropped=given - len(arcs) // (1 if directed else 2),
            attributes={
                column: Column(cells[position] for position in positions)
                for column, cells in (attributes or {}).items()
            },
        )

    @property
    def node_count(self) -> int:
        return len(self.indptr) - 1

    @property
    def edge_count(self) -> int:
        """An undirected edge counts once."""
        return len(self.indices) // (1 if self.directed else 2)

    @property
    def contact_count(self) -> int:
        """A mutual contact counts once."""
        return len(self.contacts.arcs) // (1 if self.directed else 2) if self.contacts else 0

    @cached_property
    def out_degree(self) -> NDArray[np.int64]:
        return np.diff(self.indptr)

    @cached_property
    def in_degree(self) -> NDArray[np.int64]:
        return np.bincount(self.indices, minlength=self.node_count)

    def name_of(self, node: int) -> str:
        """Empty if it has none."""
        name = self.attributes[self.name_column][node] if self.name_column else None
        return (name or "").strip()

    def names(self) -> dict[str, str]:
        """By label, of the nodes that have one."""
        nodes = range(self.node_count if self.name_column else 0)
        return {self.labels[node]: name for node in nodes if (name := self.name_of(node))}

    def captions(self, nodes: Iterable[int]) -> list[str]:
        return [captioned(self.labels[node], self.name_of(node)) for node in nodes]

    def neighbors(self, node: int) -> Nodes:
        """The nodes that `node` can influence."""
        return self.indices[self.indptr[node] : self.indptr[node + 1]]

    def arc_sources(self) -> Nodes:
        """The tail of each arc; `indices` holds its head."""
        return np.repeat(np.arange(self.node_count, dtype=np.int32), self.out_degree)

    def adjacency(self) -> Any:
        """A SciPy matrix with a 1 for each arc."""
        from scipy.sparse import csr_array

        arcs = np.ones(len(self.indices)), self.indices, self.indptr
        return csr_array(arcs, shape=(self.node_count, self.node_count))

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the labels, arcs, direction, weights and times in use; not of the file."""
        values = self.labels.values
        sha = hashlib.sha256(f"{self.directed} {self.node_count} {len(self.indices)}".encode())
        sha.update(values.data if isinstance(values, np.ndarray) else json.dumps(values).encode())
        for array in (self.indptr, self.indices, self.weights):
            if array is not None:
                sha.update(array.data)
        for name, array in self.contacts.arrays.items() if self.contacts else ():
            sha.update(f"{name} {len(array)} {cast(Contacts, self.contacts).unit}".encode())
            sha.update(array.data)
        return sha.hexdigest()[:32]

    def derive(self, kind: str, settings: Any, compute: Callable[[], Arrays]) -> Arrays:
        """Compute once for this graph and these settings (JSON), and keep the arrays on disk."""
        key = f"{kind} {digest(settings)}"
        if key not in self._derived:
            self._derived[key] = self.memo(
                key, lambda: cached_arrays(kind, [self.fingerprint, settings], compute)
            )
        return self._derived[key]

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<Graph {self.name}: {self.node_count:,} nodes, {self.edge_count:,} edges, {kind}>"
