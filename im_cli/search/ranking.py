"""Candidates in the order of their strength."""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.problem.limits import Limits, Seeds


def rank_in_groups(strength: Floats, groups: Nodes | None) -> NDArray[np.intp]:
    """For each node, how many of its own group are stronger. Without groups, all are one."""
    groups = np.zeros(len(strength), np.int32) if groups is None else groups
    order, ranks = np.lexsort((-strength, groups)), np.empty(len(strength), np.intp)
    ranks[order] = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return ranks


def draw_ranked(ranked: Nodes, fraction: float) -> int:
    """For a random fraction. The chance of a rank falls as one over it."""
    return int(ranked[int((len(ranked) + 1) ** fraction) - 1])


def top_degree(graph: Graph, pool: Nodes, limits: Limits, value: Callable[[Seeds], float]) -> Seeds:
    return first_within(pool[np.argsort(-graph.out_degree[pool], kind="stable")], limits, value)


def first_within(order: Nodes, limits: Limits, value: Callable[[Seeds], float]) -> Seeds:
    """The first nodes that fit the limits; with a target, as few as reach it."""
    nodes = limits.fit(order.tolist())
    if not limits.has_target:
        return nodes
    sizes = range(len(nodes))
    return nodes[: bisect_left(sizes, limits.enough, limits.least, key=lambda n: value(nodes[:n]))]
