"""Weights and thresholds as whole numbers, so that a tie is a tie in any order of adding."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Graph
from im_cli.spread.kernels.alias import offsets_of
from im_cli.spread.kernels.arcs import sort_by_key
from im_cli.spread.models.threshold.lanes import LANES

Indices = NDArray[np.uint32]

_WHOLE = 2.0**50  # What a weight of 1 becomes, where arcs have weights of their own.
_TIE = 1e-11  # A sum that is short of a threshold by this share of it has only been rounded.


class Net(NamedTuple):
    """For kernels: the arcs by tail and by head, and what reaching each node adds to its group."""

    first: Indices
    heads: Indices
    weights: NDArray[Any]
    first_in: Indices
    arcs_in: Indices
    tails_in: Indices
    values: Floats
    groups: Indices


@dataclass(frozen=True, eq=False)
class ThresholdNetwork:
    """Node v follows at a weight of `low[v] + u * width[v]` for a uniform u, and at least 1."""

    tails: NDArray[Any]  # In ascending order.
    heads: NDArray[Any]
    weights: NDArray[np.int64]
    low: Floats
    width: Floats
    acceptance: Floats  # The chance that a node takes part if it is a seed.
    layers: int = 1  # Copies of the nodes. Seeds enter the first, and the last is what counts.

    @classmethod
    def of(cls, graph: Graph, weights: Floats | None, low: Any, high: Any) -> "ThresholdNetwork":
        """Without weights, each arc has 1 / in-degree, and so neighbours are simply counted. A
        threshold above 1 is such a count already."""
        unit = graph.in_degree if weights is None else np.full(graph.node_count, _WHOLE)
        whole = np.ones(len(graph.indices)) if weights is None else np.ceil(weights * _WHOLE)
        # One more than there are is as far out of reach as any count, and fits a narrow counter.
        least = np.where(low > 1, np.minimum(low, unit + 1), unit * low)
        return cls(
            tails=graph.arc_sources(),
            heads=graph.indices,
            weights=whole.astype(np.int64),
            low=least * (1 - _TIE),
            width=unit * (high - low) * (1 - _TIE),
            acceptance=np.ones(graph.node_count),
        )

    def within(self, hops: int) -> "ThresholdNetwork":
        """A copy of the nodes for each step, so that a hop limit needs no code of its own."""
        nodes = np.arange(len(self.low), dtype=np.int32)
        carry = np.maximum(np.ceil(self.low + self.width), 1).astype(np.int64)  # Once on, stay on.
        tails = np.concatenate([self.tails, nodes])
        order = np.argsort(tails, kind="stable")
        starts = np.arange(hops, dtype=np.int32)[:, None] * len(nodes)
        return replace(
            self,
            tails=(starts + tails[order]).ravel(),
            heads=(starts + len(nodes) + np.concatenate([self.heads, nodes])[order]).ravel(),
            weights=np.tile(np.concatenate([self.weights, carry])[order], hops),
            layers=hops + 1,
        )

    def hardest(self) -> "ThresholdNetwork":
        """The world with the highest thresholds."""
        return replace(self, low=self.low + self.width, width=np.zeros_like(self.width))

    @cached_property
    def lanes(self) -> int:
        """The worlds in a block. Where nothing is left to chance, one is all there is."""
        return LANES if self.width.any() or (self.acceptance % 1).any() else 1

    @property
    def size(self) -> int:
        return len(self.low) * self.layers

    def pull(self) -> Floats:
        """For each node, the shares of its neighbours' thresholds that it supplies, summed."""
        count = len(self.low)
        own = slice(np.searchsorted(self.tails, count))
        needs = np.maximum(self.low + self.width / 2, 1)[self.heads[own] % count]
        shares = np.minimum(self.weights[own] / needs, 1)
        return np.bincount(self.tails[own], shares, count).astype(np.float64)

    def net(self, values: Floats, groups: NDArray[Any]) -> Net:
        earlier_layers = (self.size - len(values), 0)
        values, groups = np.pad(values, earlier_layers), np.pad(groups, earlier_layers)
        largest = max(np.bincount(self.heads, self.weights, 1).max(), (self.low + self.width).max())
        narrow = self.lanes > 1 and largest < np.iinfo(np.int16).max
        first_in, by_head = sort_by_key(self.heads, self.size)
        return Net(
            first=offsets_of(np.bincount(self.tails, minlength=self.size)).astype(np.uint32),
            heads=self.heads.astype(np.uint32),
            weights=self.weights.astype(np.int16 if narrow else np.int64),
            first_in=first_in.astype(np.uint32),
            arcs_in=by_head.astype(np.uint32),
            tails_in=self.tails[by_head].astype(np.uint32),
            values=values.astype(np.float64),
            groups=groups.astype(np.uint32),
        )
