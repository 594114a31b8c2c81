"""Adopting without a neighbour's doing: the item's appeal, times the node's activity, times a rate
for the item's age. Without this, people who are busy or early would look influential."""

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.learning.exposures import Exposures
from im_cli.learning.factor import LEAST_HITS, Factor, sum_by

# The well connected may be early, so each class of degrees has its own rates by age. The classes
# end at these shares of the adoptions, and a rate needs about so many hits to leave that of all.
_CLASS_ENDS, _HITS_TO_DIFFER = (0.2, 0.4, 0.6, 0.75, 0.87, 0.95), 4.0
_CLASSES = len(_CLASS_ENDS) + 1


class Unprompted:
    def __init__(self, seen: Exposures) -> None:
        graph, self.seen = seen.graph, seen
        degrees = graph.out_degree + graph.in_degree
        self._classes = np.searchsorted(np.quantile(degrees[seen.nodes], _CLASS_ENDS), degrees)
        # A node without edges tells nothing unless it adopted, and may be known only for that.
        self._counted = (degrees > 0).astype(float)
        traits = np.log1p(graph.out_degree), np.log1p(graph.in_degree), self._counted.copy()
        self._counted[seen.nodes] = 1
        self._appeal, self._activity = Factor(seen.item_count), Factor(graph.node_count, *traits)
        widths = seen.age_bins.widths
        rate = len(seen.events) / (2 * self._exposure_by_age().sum(axis=0) @ widths)
        self._by_age = np.tile(rate * widths, (_CLASSES, 1))

    @property
    def expected(self) -> float:
        """The hits of all that was observed."""
        return float((self._exposure_by_age() * self._by_age).sum())

    def rates(self, own: Floats) -> Floats:
        """By event, in its tick, judged without its `own` hits."""
        seen = self.seen
        rates = (self._by_age / seen.age_bins.widths)[
            self._classes[seen.event_nodes], seen.event_ages
        ]
        rates *= self._appeal.without(seen.event_items, own)
        return np.asarray(rates * self._activity.without(seen.event_nodes, own))

    def learn(self, hits: Floats, squares: Floats) -> None:
        """Both are by event."""
        seen, nodes, exposure = self.seen, len(self._counted), self._exposure_by_age()
        cells = self._classes[seen.event_nodes] * len(seen.age_bins) + seen.event_ages
        found = sum_by(cells, hits, exposure.size).reshape(exposure.shape)
        usual = (found.sum(axis=0) + LEAST_HITS) / exposure.sum(axis=0).clip(LEAST_HITS)
        self._by_age = usual * (found + _HITS_TO_DIFFER) / (usual * exposure + _HITS_TO_DIFFER)
        observed, spared = self._waits()
        self._appeal.learn(
            seen.event_items, hits, squares, self._exposure_by_item(observed, spared)
        )
        appeal = self._appeal.values
        exposure = (observed @ appeal)[self._classes] * self._counted
        exposure -= sum_by(seen.nodes, appeal[seen.items] * spared, nodes)
        self._activity.learn(seen.event_nodes, hits, squares, exposure.clip(0))

    def turn_to(self, unseen: Exposures) -> None:
        self.seen = unseen
        self._activity.settle()

    def learn_appeal(self, hits: Floats) -> None:
        seen, exposure = self.seen, self._exposure_by_item(*self._waits())
        self._appeal.observe(sum_by(seen.event_items, hits, seen.item_count), exposure)

    def _waits(self) -> tuple[Floats, Floats]:
        """In hits at an appeal and an activity of 1: by class and item, all that was observed; and
        by adoption, the part of that which came after it."""
        seen, classes = self.seen, self._classes[self.seen.nodes]
        observed = seen.horizons.before(self._by_age, np.arange(_CLASSES)[:, None])
        return observed, observed[classes, seen.items] - seen.ages.before(self._by_age, classes)

    def _activity_by_class(self) -> Floats:
        return sum_by(self._classes, self._activity.values * self._counted, _CLASSES)

    def _exposure_by_age(self) -> Floats:
        """By class and bin: of those who never adopt an item, and of those who do."""
        seen, appeal, classes = self.seen, self._appeal.values, self._classes[self.seen.nodes]
        bins, items, adopters = seen.age_bins, seen.item_count, self._activity.values[seen.nodes]
        gone = sum_by(classes * items + seen.items, adopters, _CLASSES * items).reshape(-1, items)
        others = appeal * (self._activity_by_class()[:, None] - gone).clip(0)
        waiting = np.vstack([bins.covered(seen.horizons, each) for each in others])
        waiting += bins.covered(seen.ages, appeal[seen.items] * adopters, classes, _CLASSES)
        return waiting

    def _exposure_by_item(self, observed: Floats, spared: Floats) -> Floats:
        seen = self.seen
        spared = sum_by(seen.items, self._activity.values[seen.nodes] * spared, seen.item_count)
        return np.asarray((self._activity_by_class() @ observed - spared).clip(0))
