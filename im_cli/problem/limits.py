"""How many seeds a search may choose, and for how much."""

import math
from typing import NamedTuple

import numpy as np

from im_cli.graph.graph import Floats

Seeds = list[int]  # Distinct node indices. A search's leave out the required ones.

ROUNDING = 1e-12  # So that costs of 0.1 and 0.2 fit a budget of 0.3.
LEAST_PRICE = 1e-100  # Stands in for a price of 0, so that free nodes too are ranked by gain.


class Limits(NamedTuple):
    """On the seeds that are left to choose, beside the required ones."""

    costs: Floats  # By node. All 1 where only the number of seeds matters.
    budget: float
    least: int  # Beyond this many, a seed that adds nothing is not taken.
    most: int
    enough: float = math.inf  # The cheapest seeds that reach this much are sought, if it is finite.

    @classmethod
    def exactly(cls, count: int, node_count: int) -> "Limits":
        return cls(np.ones(node_count), math.inf, count, count)

    @property
    def has_budget(self) -> bool:
        return self.budget < math.inf

    @property
    def has_target(self) -> bool:
        return self.enough < math.inf

    def fit(self, order: Seeds) -> Seeds:
        """Each of these nodes in turn, if there is still money and room for it."""
        if not self.has_budget:
            return order[: self.most]
        order, left, seeds = list(dict.fromkeys(order)), self.budget, []
        for node, cost in zip(order, self.costs[order].tolist(), strict=True):
            if cost <= left:
                left -= cost
                seeds.append(node)
        return seeds[: self.most]
