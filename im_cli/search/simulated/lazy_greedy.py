"""Greedy that measures a node's gain anew only when the node comes to the top (CELF)."""

from collections.abc import Callable
from dataclasses import dataclass
from heapq import heapify, heappop, heappush

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.problem.limits import LEAST_PRICE, Limits, Seeds
from im_cli.runtime.allowance import UNTIMED, Allowance


@dataclass(frozen=True)
class LazyGreedy:
    """It is true greedy where gains never grow, and a heuristic elsewhere."""

    value_of: Callable[[Seeds], float]
    alone: dict[int, float]  # By candidate, its gain as the first seed.

    def choose(self, value: float, limits: Limits, allowance: Allowance = UNTIMED) -> Seeds:
        """From no seeds, which are worth `value`. Under a budget, greedy by gain can be badly
        wrong, and so can greedy by gain per cost; it takes the better."""
        prices = [np.ones(len(limits.costs))] * (not limits.has_target)
        prices += [limits.costs + LEAST_PRICE] * (limits.has_budget or limits.has_target)
        tries = (self.extend([], value, each, limits, allowance) for each in prices)
        return max(tries, key=lambda found: found[1])[0]

    def extend(
        self, seeds: Seeds, value: float, prices: Floats, limits: Limits, allowance: Allowance
    ) -> tuple[Seeds, float]:
        """By gain per price, and with what they are then worth. Once it is late, old gains do."""
        # Minus the gain per price, the node, and how many seeds there were when it was measured.
        heap = [(-gain / prices[node], node, 0) for node, gain in self.alone.items()]
        heapify(heap)
        seeds, left = list(seeds), limits.budget - limits.costs[seeds].sum()
        while heap and len(seeds) < limits.most:
            if value >= limits.enough and len(seeds) >= limits.least:
                break
            _, node, measured_at = heappop(heap)
            if limits.costs[node] > left or node in seeds:
                continue
            if measured_at == len(seeds) or allowance.is_late:
                seeds.append(node)
                left -= limits.costs[node]
                value = self.value_of(seeds)  # Afresh: the winner's own estimate is biased upwards.
            else:
                gain = self.value_of([*seeds, node]) - value
                heappush(heap, (-gain / prices[node], node, len(seeds)))
        return seeds, value
