"""The user's names for the nodes, in an order that does not depend on the order of a file."""

import re
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from im_cli.errors import InputError, did_you_mean

# Only text that an int64 gives back unchanged: `007` and `+7` are names, not numbers.
PLAIN_INTEGER = re.compile(r"0|[1-9][0-9]{0,17}")
_MOST_LABELS_TO_SUGGEST_FROM = 100_000


def as_integers(labels: Sequence[str]) -> NDArray[np.int64] | None:
    """The labels as numbers, if each would be spelt the same again."""
    return np.array(labels, np.int64) if all(map(PLAIN_INTEGER.fullmatch, labels)) else None


class Labels:
    """Node index -> label. Plain integers stay in an array, which spares large graphs memory."""

    def __init__(
        self, values: NDArray[np.int64] | Sequence[str], objects: Sequence[Any] | None = None
    ) -> None:
        self.values = values
        self.objects = objects  # The user's own nodes, for a graph that came from Python.

    @classmethod
    def ordered(cls, distinct: NDArray[Any] | Sequence[str]) -> tuple["Labels", NDArray[np.int32]]:
        """The labels in canonical order, and the node index of each one as given."""
        if not isinstance(distinct, np.ndarray) and (integers := as_integers(distinct)) is not None:
            distinct = integers
        if isinstance(distinct, np.ndarray):
            order = np.argsort(distinct, kind="stable")
            labels = cls(distinct[order].astype(np.int64))
        else:
            order = np.array(sorted(range(len(distinct)), key=distinct.__getitem__))
            labels = cls([distinct[position] for position in order])
        nodes = np.empty(len(order), np.int32)
        nodes[order] = np.arange(len(order))
        return labels, nodes

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, node: int) -> str:
        return str(self.values[node])

    def texts(self) -> list[str]:
        """Every label, in node order."""
        values = self.values
        return list(map(str, values.tolist() if isinstance(values, np.ndarray) else values))

    def of(self, nodes: Iterable[int]) -> list[str]:
        return [self[node] for node in nodes]

    def objects_of(self, nodes: Iterable[int]) -> list[Any]:
        """The user's own node objects where there are any, and otherwise the labels."""
        return self.of(nodes) if self.objects is None else [self.objects[node] for node in nodes]

    def node_of(self, given: Any) -> int:
        """The node for one of the user's own objects, or for a label."""
        if isinstance(given, Hashable) and given in self._nodes_by_object:
            return self._nodes_by_object[given]
        return self.node(str(given))

    def find(self, label: str) -> int | None:
        if not isinstance(self.values, np.ndarray):
            return self._nodes.get(label)
        if not PLAIN_INTEGER.fullmatch(label):
            return None
        node = int(np.searchsorted(self.values, int(label)))
        return node if node < len(self) and self[node] == label else None

    def node(self, label: str) -> int:
        node = self.find(label)
        if node is None:
            small = len(self) <= _MOST_LABELS_TO_SUGGEST_FROM
            named = small and not isinstance(self.values, np.ndarray)
            hint = did_you_mean(label, self._nodes) if named else ""
            examples = ", ".join(f"'{name}'" for name in self.of(range(min(3, len(self)))))
            raise InputError(
                f"'{label}' is not a node of the graph.{hint or f' Its ids begin {examples}.'}"
            )
        return node

    @cached_property
    def _nodes(self) -> dict[str, int]:
        return {str(label): node for node, label in enumerate(self.values)}

    @cached_property
    def _nodes_by_object(self) -> dict[Any, int]:
        return {given: node for node, given in enumerate(self.objects or [])}
