"""Tables for drawing how many hits a node makes.

Most draws take one random byte, which indexes 256 cells. A count has as many whole cells as its
probability fills; the cells left over send the draw to an alias table of the remainders.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats
from im_cli.spread.kernels.alias import alias_tables, offsets_of

CELLS = 256
REMAINDER = 255  # In a cell: look further.
NEGLIGIBLE = 1e-14

Distribution = tuple[NDArray[np.int64], Floats]  # Counts and their probabilities.


class HitCounts(NamedTuple):
    cells: NDArray[np.uint8]
    offsets: NDArray[np.uint64]  # Of each distribution's part of `remainders`.
    remainders: NDArray[Any]

    @classmethod
    def of(cls, distributions: list[Distribution]) -> "HitCounts":
        cells = np.full((len(distributions), CELLS), REMAINDER, np.uint8)
        counts, rests = [], []
        for table, (values, chances) in zip(cells, distributions, strict=True):
            whole = np.where(values < REMAINDER, chances * CELLS, 0).astype(int)
            table[: whole.sum()] = np.repeat(values, whole)
            rest = chances * CELLS - whole
            counts.append(values)
            rests.append(rest if rest.any() else chances)  # No cell leads to an empty remainder.
        offsets = offsets_of([len(values) for values in counts])
        remainders = alias_tables(offsets, np.concatenate(counts), np.concatenate(rests))
        return cls(cells.ravel(), offsets.astype(np.uint64), remainders)

    @property
    def most(self) -> int:
        return int(self.remainders["own"].max())


def exactly(count: int) -> Distribution:
    return np.array([count]), np.ones(1)


def poisson(rate: float) -> Distribution:
    """Without the counts that are too unlikely to matter."""
    if rate == 0:
        return exactly(0)
    reach = 9 * rate**0.5 + 20
    counts = np.arange(max(int(rate - reach), 0), int(rate + reach))
    logs = np.concatenate([[0.0], np.cumsum(np.log(rate / counts[1:]))])
    masses = np.exp(logs - logs.max())
    kept = masses > NEGLIGIBLE
    return counts[kept], masses[kept] / masses[kept].sum()
