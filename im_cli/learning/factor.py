"""A factor of a rate, with a value for each node, arc or item. Little evidence leaves a value near
what is usual for its like; much evidence sets it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from im_cli.graph.graph import Floats

LEAST_HITS = 0.01  # In a span of time, so that nothing is impossible in unseen items.

_VARIANCES = 1e-4, 20.0
_FIRST_VARIANCE = 0.3
_DOUBT = 2.0  # In squared hits. With fewer than that, nothing shows that the values differ.
_SLOPE_PRECISION = 1.0  # A trait's power has a standard normal prior: WC's is -1, and IC's 0.
_LONGEST_STEP = 0.5


def sum_by(owners: Any, amounts: Floats, count: int) -> Floats:
    return np.bincount(owners, amounts, count).astype(float, copy=False)


class Factor:
    """The values are gamma distributed around a Poisson regression on the `traits`, which are
    columns. The regression and the variance are learned from all values together."""

    def __init__(self, count: int, *traits: Floats) -> None:
        self._centres = [trait.mean() if len(trait) else 0.0 for trait in traits]
        self._traits = self._centre(count, traits)
        self.powers = np.zeros(len(self._traits))
        self.variance = _FIRST_VARIANCE
        self.usual = np.ones(count)
        self.values = np.ones(count)
        self.doubts = np.zeros(count)  # The posterior variance of each, over its square.

    def usual_for(self, *traits: Floats) -> Floats:
        """For others, of which nothing but their traits is known."""
        return np.asarray(np.exp(self.powers @ self._centre(len(traits[0]), traits)))

    def without(self, owners: Any, hits: Floats) -> Floats:
        """The values of the `owners`, had each lacked these of its hits."""
        return np.asarray(self.values[owners] * (1 - hits * self.doubts[owners]))

    def settle(self) -> None:
        """Later hits are no part of the values, so there is nothing to take out again."""
        self.doubts = np.zeros_like(self.doubts)

    def learn(self, owners: Any, hits: Floats, squares: Floats, exposure: Floats) -> None:
        """`hits` are uncertain attributions to the `owners`, or to each in turn if that is None,
        and `squares` their squares. `exposure` is the hits that each would expect with a value of
        1."""
        if owners is not None:
            hits, squares = (sum_by(owners, each, len(exposure)) for each in (hits, squares))
        expected, traits = self.usual * exposure, self._traits
        weights = 1 / (1 + self.variance * expected)
        ridge = np.diag([1e-9, *[_SLOPE_PRECISION] * (len(traits) - 1)])
        slope = traits @ (weights * (hits - expected)) - ridge @ self.powers
        step = np.linalg.solve((traits * (weights * expected)) @ traits.T + ridge, slope)
        self.powers += step.clip(-_LONGEST_STEP, _LONGEST_STEP)
        self.usual = np.exp(self.powers @ traits)
        expected = self.usual * exposure
        # Pairs of distinct hits show the variance. Unlike the negative binomial's likelihood,
        # this is not misled by hits that are fractions.
        weights *= weights
        excess = weights @ ((hits - expected) ** 2 - squares)
        self.variance = float(np.clip(excess / (weights @ expected**2 + _DOUBT), *_VARIANCES))
        self.observe(hits, exposure)

    def observe(self, hits: Floats, exposure: Floats) -> None:
        """The posterior means, under the prior as it is."""
        support = 1 + self.variance * hits
        self.values = self.usual * support / (1 + self.variance * self.usual * exposure)
        self.doubts = self.variance / support

    def _centre(self, count: int, traits: Sequence[Floats]) -> Floats:
        return np.array([np.ones(count), *map(np.subtract, traits, self._centres)])
