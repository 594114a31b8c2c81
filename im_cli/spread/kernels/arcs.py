"""A graph's arcs with their chances, turned round or sorted."""

from typing import Any, NamedTuple

import numpy as np

from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.runtime.jit import kernel
from im_cli.spread.kernels.alias import offsets_of


class Arcs(NamedTuple):
    """Arcs in the order of tail, then head."""

    tails: Nodes
    heads: Nodes
    chances: Floats


def reversed_arcs(graph: Graph, probabilities: Floats) -> Arcs:
    order = np.argsort(graph.indices, kind="stable")
    return Arcs(graph.indices[order], graph.arc_sources()[order], probabilities[order])


def sort_by_key(keys: Nodes, count: int) -> tuple[Any, Nodes]:
    """Where each of the `count` keys begins, and the stable order that puts it there."""
    offsets, order = offsets_of(np.bincount(keys, minlength=count)), np.empty_like(keys)
    _place(keys, offsets.copy(), order)
    return offsets, order


@kernel
def _place(keys: Any, cursors: Any, order: Any) -> None:
    for position in range(len(keys)):
        order[cursors[keys[position]]] = position
        cursors[keys[position]] += 1
