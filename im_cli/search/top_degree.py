"""The best-connected nodes: what a search without a certificate is compared with."""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from im_cli.graph.graph import Graph, Nodes
from im_cli.problem.limits import Limits, Seeds


def top_degree(graph: Graph, pool: Nodes, limits: Limits, value: Callable[[Seeds], float]) -> Seeds:
    """As many as fit the limits; with a target, as few as reach it by `value`."""
    nodes = limits.fit(pool[np.argsort(-graph.out_degree[pool], kind="stable")].tolist())
    if not limits.has_target:
        return nodes
    sizes = range(len(nodes))
    return nodes[: bisect_left(sizes, limits.enough, limits.least, key=lambda n: value(nodes[:n]))]
