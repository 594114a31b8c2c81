"""The best that seeds could do if they could be bought in fractions, and never overlapped."""

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.problem.limits import LEAST_PRICE, Limits

_HALVINGS = 12  # Of the toll. Any toll gives a valid bound, so it need not be exact.


def knapsack(values: Floats, nodes: Nodes, limits: Limits) -> tuple[float, Nodes, Floats]:
    """The most that fractions of the nodes can be worth within the limits; and those fractions."""
    most = limits.most
    if not limits.has_budget:
        top = np.argpartition(-values, most - 1)[:most] if most else np.zeros(0, int)
        return float(values[top].sum()), nodes[top], np.ones(most)
    costs = limits.costs[nodes]

    def within_budget(toll: float) -> tuple[float, Nodes, Floats]:
        """A toll on each seed, refunded for `most` of them, stands in for the limit on them."""
        ratios = (values - toll) / (costs + LEAST_PRICE)
        order = np.flatnonzero(ratios > 0)
        if len(order) > 4 * most:  # Sorting all is needless if the best few use the money up.
            few = np.argpartition(-ratios, 2 * most)[: 2 * most]
            order = few if costs[few].sum() > limits.budget else order
        order = order[np.argsort(-ratios[order])]
        left = limits.budget - (costs[order].cumsum() - costs[order])
        order, left = order[left >= 0], left[left >= 0]
        parts = np.where(costs[order] <= left, 1, left / (costs[order] + LEAST_PRICE))
        return float(toll * most + (values[order] - toll) @ parts), nodes[order], parts

    many = within_budget(0.0)
    if many[2].sum() <= most:
        return many
    low, high = 0.0, float(values.max())
    few = within_budget(high)
    for _ in range(_HALVINGS):
        toll = (low + high) / 2
        if (middle := within_budget(toll))[2].sum() > most:
            low, many = toll, middle
        else:
            high, few = toll, middle
    share = (most - few[2].sum()) / (many[2].sum() - few[2].sum())
    parts = np.append(share * many[2], (1 - share) * few[2])
    return min(many[0], few[0]), np.append(many[1], few[1]), parts
