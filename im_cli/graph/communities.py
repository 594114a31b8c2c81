"""Louvain communities of the graph without its directions and weights."""

import logging
import threading
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from im_cli.errors import InputError
from im_cli.graph.graph import Graph, Nodes
from im_cli.runtime.cache import Arrays

Engine = Literal["auto", "python_louvain", "networkit"]

# Above either size, python-louvain takes minutes and `auto` means NetworKit.
MOST_NODES_FOR_PYTHON_LOUVAIN = 10_000
MOST_EDGES_FOR_PYTHON_LOUVAIN = 200_000

log = logging.getLogger(__name__)

_networkit_settings = threading.Lock()


def communities(graph: Graph, engine: Engine = "auto") -> Nodes:
    """The community of each node. They are numbered from 0, the largest first."""
    chosen = default_engine(graph) if engine == "auto" else engine
    if chosen not in _ENGINES:
        raise InputError(f"unknown engine '{engine}'. The names are: auto, {', '.join(_ENGINES)}.")

    def compute() -> Arrays:
        if not len(graph.indices):
            return {"community": np.arange(graph.node_count, dtype=np.int32)}
        log.info("Finding communities with %s.", chosen)
        found = _ENGINES[chosen](graph.node_count, *_undirected_edges(graph))
        return {"community": _numbered_by_size(found)}

    return graph.derive("communities", chosen, compute)["community"]


def default_engine(graph: Graph) -> Engine:
    small = (
        graph.node_count <= MOST_NODES_FOR_PYTHON_LOUVAIN
        and graph.edge_count <= MOST_EDGES_FOR_PYTHON_LOUVAIN
    )
    return "python_louvain" if small else "networkit"


def _undirected_edges(graph: Graph) -> tuple[Nodes, Nodes]:
    """Each linked pair once, whether one arc joins it or two."""
    nodes = np.arange(graph.node_count)
    both_ways = Graph.from_edges(nodes, graph.arc_sources(), graph.indices, directed=False)
    tails, heads = both_ways.arc_sources(), both_ways.indices
    return tails[tails < heads], heads[tails < heads]


def _numbered_by_size(found: NDArray[Any]) -> Nodes:
    _, first, member, size = np.unique(
        found, return_index=True, return_inverse=True, return_counts=True
    )
    return np.argsort(np.lexsort((first, -size))).astype(np.int32)[member]


def _python_louvain(count: int, tails: Nodes, heads: Nodes) -> NDArray[Any]:
    import networkx
    from community import community_louvain

    network = networkx.empty_graph(count)
    network.add_edges_from(zip(tails.tolist(), heads.tolist(), strict=True))
    partition = community_louvain.best_partition(network, random_state=0)
    return np.array([partition[node] for node in range(count)])


def _networkit(count: int, tails: Nodes, heads: Nodes) -> NDArray[Any]:
    import networkit

    network = networkit.Graph(count)
    network.addEdges((tails.astype(np.uint64), heads.astype(np.uint64)))
    with _networkit_settings:
        threads = networkit.getMaxNumberOfThreads()
        networkit.setNumberOfThreads(1)  # Its parallel moves race, and would not repeat.
        try:
            louvain = networkit.community.PLM(network, par="none").run()
        finally:
            networkit.setNumberOfThreads(threads)
    return np.array(louvain.getPartition().getVector())


_ENGINES = {"python_louvain": _python_louvain, "networkit": _networkit}
