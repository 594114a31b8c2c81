"""Weighted random choices. A weight of zero is drawn only when nothing else is left."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def weighted_index(weights: NDArray[Any], rng: np.random.Generator) -> int:
    cumulative = weights.cumsum()
    if cumulative[-1] <= 0:
        return int(rng.random() * len(weights))
    return int(cumulative.searchsorted(rng.random() * cumulative[-1], side="right"))


def weighted_indices(weights: NDArray[Any], count: int, rng: np.random.Generator) -> NDArray[Any]:
    """Successive draws without replacement, as the first arrivals of exponential clocks."""
    arrivals = rng.standard_exponential(len(weights)) / np.maximum(weights, 1e-200)
    first = np.argpartition(arrivals, count - 1)[:count]
    return first[np.argsort(arrivals[first])]
