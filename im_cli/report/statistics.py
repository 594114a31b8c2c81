"""Statistics over the runs of a condition. What too few runs leave undefined is None, not NaN."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    mean: float
    std: float | None  # The sample deviation; it and the interval need two runs.
    ci95: tuple[float, float] | None  # Student's t interval of the mean.


def estimate(values: Sequence[float]) -> Estimate:
    # `statistics` sums exactly, so equal values keep their value and have no deviation.
    mean = float(statistics.mean(values))
    if len(values) == 1:
        return Estimate(mean, None, None)
    from scipy.special import stdtrit

    std = statistics.stdev(values)
    half = float(stdtrit(len(values) - 1, 0.975)) * std / math.sqrt(len(values))
    return Estimate(mean, std, (mean - half, mean + half))


def mann_whitney(values: Sequence[float], baseline: Sequence[float]) -> tuple[float, float]:
    """The two-sided p-value, and Vargha and Delaney's A12: the chance that a value beats the
    baseline's, with ties counted as half."""
    if len({*values, *baseline}) == 1 or len(values) == len(baseline) == 1:
        return 1.0, (values[0] > baseline[0]) + (values[0] == baseline[0]) / 2
    from scipy.stats import mannwhitneyu

    test = mannwhitneyu(values, baseline, alternative="two-sided")
    return float(test.pvalue), float(test.statistic) / (len(values) * len(baseline))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction of one family of tests, in the order given."""
    corrected = [0.0] * len(p_values)
    floor = 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        floor = max(floor, (len(p_values) - rank) * p_values[index])
        corrected[index] = min(floor, 1.0)
    return corrected
