"""Shortlists in which every group has its turn."""

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Nodes


def rank_in_groups(strength: Floats, groups: Nodes | None) -> NDArray[np.intp]:
    """For each node, how many of its own group are stronger. Without groups, all are one."""
    groups = np.zeros(len(strength), np.int32) if groups is None else groups
    order, ranks = np.lexsort((-strength, groups)), np.empty(len(strength), np.intp)
    ranks[order] = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return ranks
