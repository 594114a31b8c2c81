"""Running means of simulated cascades, and the estimates that they give."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats

NORMAL_95 = 1.959963985
_SERIES = NORMAL_95, 2.3722712, 2.8224986, 2.5558497, 1.5895341


class Samples(NamedTuple):
    """For each seed set, a summary of a measure of its cascades, such as their size."""

    count: NDArray[np.int64]  # type: ignore[assignment]
    mean: Floats
    squares: Floats  # The sum of squared deviations from the mean.

    @property
    def variance(self) -> Floats:
        return self.squares / np.maximum(self.count - 1, 1)

    @property
    def standard_error(self) -> Floats:
        return np.sqrt(self.variance / self.count)

    @classmethod
    def of(cls, table: Floats) -> "Samples":
        """A row for each column of `table`."""
        differences = np.ascontiguousarray(
            (table - table[0]).T
        )  # So that equal rows have no noise.
        moments = table[0], differences.sum(axis=1), (differences**2).sum(axis=1)
        return cls.of_moments(len(table), np.array(moments))

    @classmethod
    def of_moments(cls, count: Any, moments: Floats) -> "Samples":
        """From a kernel's sums, which lie along the first axis."""
        first, total, squares = moments
        counts = np.full(first.shape, count, np.int64)
        return cls(counts, first + total / counts, np.maximum(squares - total**2 / counts, 0))

    def at(self, index: Any) -> "Samples":
        return Samples(self.count[index], self.mean[index], self.squares[index])

    def put(self, index: Any, other: "Samples") -> None:
        self.count[index], self.mean[index], self.squares[index] = other

    def pool(self) -> "Samples":
        """Joined along the first axis."""
        count = self.count.sum(axis=0)
        mean = self.mean[0] + (self.count * (self.mean - self.mean[0])).sum(axis=0) / count
        squares = (self.squares + self.count * (self.mean - mean) ** 2).sum(axis=0)
        return Samples(count, mean, squares)

    def plus(self, other: "Samples") -> "Samples":
        """Each row joined with the same row of `other`."""
        count = self.count + other.count
        shift, share = other.mean - self.mean, other.count / count
        squares = self.squares + other.squares + shift**2 * self.count * share
        return Samples(count, self.mean + shift * share, squares)


@dataclass(frozen=True)
class Estimate:
    """The expected number of active nodes, seeds included. `std` is that of one cascade."""

    spread: float
    std: float
    ci95: tuple[float, float]
    simulations: int

    @classmethod
    def of(cls, spread: float, std: float, simulations: int) -> "Estimate":
        margin = _student_95(simulations - 1) * std / simulations**0.5 if std else 0.0
        return cls(spread, std, (spread - margin, spread + margin), simulations)

    @classmethod
    def of_row(cls, samples: Samples, row: int) -> "Estimate":
        mean, variance = float(samples.mean[row]), float(samples.variance[row])
        return cls.of(mean, variance**0.5, int(samples.count[row]))


def _student_95(freedom: int) -> float:
    if freedom >= 50:  # Fisher's series is good to 1e-8 here, and spares importing scipy.
        return sum(term / freedom**power for power, term in enumerate(_SERIES))
    from scipy.special import stdtrit

    return float(stdtrit(freedom, 0.975))
