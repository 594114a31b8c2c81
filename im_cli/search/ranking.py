"""Candidates in the order of their strength."""

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Nodes


def rank_in_groups(strength: Floats, groups: Nodes | None) -> NDArray[np.intp]:
    """For each node, how many of its own group are stronger. Without groups, all are one."""
    groups = np.zeros(len(strength), np.int32) if groups is None else groups
    order, ranks = np.lexsort((-strength, groups)), np.empty(len(strength), np.intp)
    ranks[order] = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return ranks


def draw_ranked(ranked: Nodes, fraction: float) -> int:
    """For a random fraction. The chance of a rank falls as one over it."""
    return int(ranked[int((len(ranked) + 1) ** fraction) - 1])
