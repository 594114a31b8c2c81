"""The rates at which people adopt, unprompted and through influence, fitted by expectation and
maximization. `docs/fitting.md` has the formulas."""

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.learning.exposures import Exposures
from im_cli.learning.factor import sum_by
from im_cli.learning.influence import Influence
from im_cli.learning.unprompted import Unprompted

_STEPS, _STEPS_WITHOUT_NETWORK, _STEPS_FOR_APPEAL = 60, 40, 15
_LEAST_RATE = 1e-100


class Hazard:
    """It is fitted when it is made: to what was `seen`, and with any `influence` that saw that."""

    def __init__(self, seen: Exposures, influence: Influence | None = None) -> None:
        self.seen, self.influence, self._unprompted = seen, influence, Unprompted(seen)
        # By event: the hits of either kind that are expected in its tick, given that it had one.
        self._own_hits, self._arc_hits = np.zeros((2, len(seen.events)))
        for _ in range(_STEPS if influence else _STEPS_WITHOUT_NETWORK):
            self._attribute()
            # Of a squared mean, this share is not pairs of distinct hits.
            single = np.exp(-self._totals)
            self._unprompted.learn(self._own_hits, single * self._own_hits**2)
            if influence:
                influence.learn(self._arc_hits, single * self._arc_hits**2)
        self._attribute()

    def predict(self, unseen: Exposures) -> None:
        """Turn to other items of the same timeline. Only their appeal is fitted."""
        self.seen, (self._own_hits, self._arc_hits) = unseen, np.zeros((2, len(unseen.events)))
        self._unprompted.turn_to(unseen)
        if self.influence:
            self.influence.turn_to(unseen)
        for _ in range(_STEPS_FOR_APPEAL):
            self._attribute()
            self._unprompted.learn_appeal(self._own_hits)
        self._attribute()

    @property
    def log_likelihood(self) -> float:
        expected = self._unprompted.expected + (self.influence.expected if self.influence else 0)
        return float(self.log_odds.sum() - expected)

    @property
    def log_odds(self) -> Floats:
        """By event: of adopting in that very tick."""
        return np.asarray(self._totals + np.log(-np.expm1(-self._totals)))

    @property
    def network_parts(self) -> Floats:
        """By event, the part of it that is put down to the arcs."""
        return np.asarray(self._arc_hits / (self._arc_hits + self._own_hits))

    def swayed(self, influence: Influence) -> Floats:
        """By node, the parts of events that are put down to it."""
        seen = self.seen
        parts = influence.hits / np.repeat(self._arc_hits + self._own_hits, np.diff(seen.offsets))
        return sum_by(seen.tails[seen.causes], parts, seen.graph.node_count)

    def _attribute(self) -> None:
        """Share each event out among its causes. Each is judged by factors from which the event's
        own hits are taken out again: it must not be the evidence for its own cause."""
        rates = np.maximum(self._unprompted.rates(self._own_hits), _LEAST_RATE)
        self._totals = rates.copy()
        if self.influence:
            self.influence.share_out(self._totals, self._arc_hits)
        chances = -np.expm1(-self._totals)
        self._own_hits, self._arc_hits = rates / chances, (self._totals - rates) / chances
