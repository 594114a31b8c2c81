"""Adopting without a neighbour's doing: the item's appeal, times the node's activity, times a rate
for the item's age. Without this, busy people would look influential."""

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.learning.exposures import Exposures
from im_cli.learning.factor import LEAST_HITS, Factor, sum_by


class Unprompted:
    def __init__(self, seen: Exposures) -> None:
        graph, self.seen = seen.graph, seen
        has_edges = graph.out_degree + graph.in_degree > 0
        # A node without edges tells nothing unless it adopted, and may be known only for that.
        self._counted = has_edges.astype(float)
        self._counted[seen.nodes] = 1
        self._appeal = Factor(seen.item_count)
        degrees = np.log1p(graph.out_degree), np.log1p(graph.in_degree)
        self._activity = Factor(graph.node_count, *degrees, has_edges.astype(float))
        widths = seen.age_bins.widths
        self._by_age = widths * len(seen.events) / (2 * self._exposure_by_age() @ widths)

    @property
    def expected(self) -> float:
        """The hits of all that was observed."""
        return float(self._exposure_by_age() @ self._by_age)

    def rates(self, own: Floats) -> Floats:
        """By event, in its tick, judged without its `own` hits."""
        seen = self.seen
        rates = (self._by_age / seen.age_bins.widths)[seen.event_ages]
        rates *= self._appeal.without(seen.event_items, own)
        return np.asarray(rates * self._activity.without(seen.event_nodes, own))

    def learn(self, hits: Floats, squares: Floats) -> None:
        """Both are by event."""
        seen, nodes = self.seen, len(self._counted)
        found, exposure = sum_by(seen.event_ages, hits, len(self._by_age)), self._exposure_by_age()
        np.divide(found + LEAST_HITS, exposure, out=self._by_age, where=exposure > 0)
        observed, spared = self._waits()
        self._appeal.learn(
            seen.event_items, hits, squares, self._exposure_by_item(observed, spared)
        )
        appeal = self._appeal.values
        exposure = appeal @ observed * self._counted
        exposure -= sum_by(seen.nodes, appeal[seen.items] * spared, nodes)
        self._activity.learn(seen.event_nodes, hits, squares, exposure.clip(0))

    def turn_to(self, unseen: Exposures) -> None:
        self.seen = unseen
        self._activity.settle()

    def learn_appeal(self, hits: Floats) -> None:
        seen = self.seen
        exposure = self._exposure_by_item(*self._waits())
        self._appeal.observe(sum_by(seen.event_items, hits, seen.item_count), exposure)

    def _waits(self) -> tuple[Floats, Floats]:
        """In hits at an appeal and an activity of 1: by item, all that was observed; and by
        adoption, the part of that which came after it."""
        observed = self.seen.horizons.before(self._by_age)
        return observed, observed[self.seen.items] - self.seen.ages.before(self._by_age)

    def _exposure_by_age(self) -> Floats:
        seen, appeal, activity = self.seen, self._appeal.values, self._activity.values
        adopters = activity[seen.nodes]
        others = activity @ self._counted - sum_by(seen.items, adopters, seen.item_count)
        waiting = seen.age_bins.covered(seen.horizons, appeal * others.clip(0))
        waiting += seen.age_bins.covered(seen.ages, appeal[seen.items] * adopters)
        return waiting.ravel()

    def _exposure_by_item(self, observed: Floats, spared: Floats) -> Floats:
        seen, activity = self.seen, self._activity.values
        spared = sum_by(seen.items, activity[seen.nodes] * spared, seen.item_count)
        return np.asarray(((activity @ self._counted) * observed - spared).clip(0))
