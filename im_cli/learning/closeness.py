"""What the graph alone tells of how close a tie is."""

from typing import Any

import numpy as np

from im_cli.graph.graph import Floats, Graph
from im_cli.runtime.jit import kernel


def closeness(graph: Graph) -> tuple[Floats, Floats]:
    """By arc: the log of one more than the neighbours that its ends share, and 1 if it is
    returned."""
    return graph.memo("closeness", lambda: _closeness(graph))


def _closeness(graph: Graph) -> tuple[Floats, Floats]:
    tails, heads, nodes = graph.arc_sources(), graph.indices, np.int64(graph.node_count)
    ties = Graph.from_edges(np.arange(nodes), tails, heads, directed=False)
    shared = np.zeros(len(heads))
    _count_shared(ties.indptr, ties.indices, tails, heads, shared)
    return np.log1p(shared), np.isin(heads * nodes + tails, tails * nodes + heads).astype(float)


@kernel
def _count_shared(indptr: Any, indices: Any, tails: Any, heads: Any, shared: Any) -> None:
    """It bisects the longer list of neighbours, so that a hub costs little."""
    for arc in range(len(heads)):
        few, many = tails[arc], heads[arc]
        if indptr[few + 1] - indptr[few] > indptr[many + 1] - indptr[many]:
            few, many = many, few
        low, end = indptr[many], indptr[many + 1]
        for position in range(indptr[few], indptr[few + 1]):
            high = end
            while low < high:
                middle = (low + high) // 2
                if indices[middle] < indices[position]:
                    low = middle + 1
                else:
                    high = middle
            shared[arc] += low < end and indices[low] == indices[position]
