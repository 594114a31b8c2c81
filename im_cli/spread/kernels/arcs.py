"""A graph's arcs with their chances, turned round or sorted."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.runtime.intrinsics import AHEAD, prefetch
from im_cli.runtime.jit import kernel
from im_cli.spread.kernels.alias import offsets_of


class Arcs(NamedTuple):
    """Those of node v stand from `offsets[v]` to `offsets[v + 1]`, in the order of their heads."""

    offsets: NDArray[np.int64]
    heads: Nodes
    chances: Floats


def forward_arcs(graph: Graph, probabilities: Floats) -> Arcs:
    return Arcs(graph.indptr, graph.indices, probabilities)


def reversed_arcs(graph: Graph, probabilities: Floats) -> Arcs:
    turned = Arcs(
        offsets_of(graph.in_degree), np.empty_like(graph.indices), np.empty(len(probabilities))
    )
    _turn(*forward_arcs(graph, probabilities), turned.offsets.copy(), *turned[1:])
    return turned


@kernel
def _turn(offsets: Any, heads: Any, chances: Any, cursors: Any, tails: Any, turned: Any) -> None:
    for tail in range(len(offsets) - 1):
        for arc in range(offsets[tail], offsets[tail + 1]):
            if arc + 2 * AHEAD < len(heads):
                prefetch(cursors, heads[arc + 2 * AHEAD])
                soon = cursors[heads[arc + AHEAD]]
                prefetch(tails, soon)
                prefetch(turned, soon)
            place = cursors[heads[arc]]
            tails[place], turned[place], cursors[heads[arc]] = tail, chances[arc], place + 1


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
