"""Signs that ties which were taken as directed are mutual, and listed once."""

import numpy as np

from im_cli.graph.graph import Graph

_MANY_EDGES = 15
_SAMPLED = 500
_FEW, _MANY = 10, 1000  # The neighbours of a node that are looked at.
_SHARE_IN_TRIANGLES = 0.1


def why_undirected(graph: Graph) -> str | None:
    if graph.edge_count < 3:
        return None
    tails = np.flatnonzero(graph.out_degree)
    rise = np.all(graph.indices[graph.indptr[tails]] > tails)
    if rise or np.all(graph.indices[graph.indptr[tails + 1] - 1] < tails):
        way = "lower id to the higher" if rise else "higher id to the lower"
        return None if _is_forest(graph) else f"each goes from the {way}"
    if graph.edge_count >= _MANY_EDGES and _closes_triangles_one_way(graph):
        return "many close triangles"
    return None


def _is_forest(graph: Graph) -> bool:
    if graph.edge_count >= graph.node_count:
        return False
    from scipy.sparse import csgraph

    parts = csgraph.connected_components(graph.adjacency(), False, "weak", False)
    return bool(graph.edge_count + parts == graph.node_count)


def _closes_triangles_one_way(graph: Graph) -> bool:
    """Judged on a sample first, which settles most large graphs at no cost."""
    sample = np.unique(np.linspace(0, graph.edge_count - 1, _SAMPLED).astype(np.int64))
    closing = 0
    for arc, tail in zip(sample, graph.indptr.searchsorted(sample, "right") - 1, strict=True):
        thirds = graph.neighbors(graph.indices[arc])
        if tail in thirds:
            return False
        is_cycle = (tail in graph.neighbors(third)[:_MANY] for third in thirds[:_FEW])
        is_shared = np.isin(thirds[:_MANY], graph.neighbors(tail)[:_MANY]).any()
        closing += bool(is_shared) or any(is_cycle)
    if closing < _SHARE_IN_TRIANGLES * len(sample):
        return False
    ends = graph.arc_sources(), graph.indices
    pairs = np.minimum(*ends).astype(np.int64) * graph.node_count + np.maximum(*ends)
    return bool(np.diff(np.sort(pairs)).all())
