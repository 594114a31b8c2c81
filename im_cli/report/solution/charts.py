"""The page's column charts as plain data. They are drawn in HTML, so their text fits any width."""

import math
from typing import NamedTuple

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.report.words import round_up
from im_cli.spread.clock import Clock
from im_cli.wording import amount

_MOST_STEPS, _MOST_BINS = 16, 36
_TAIL = 0.002  # What a chart may fold into its last column.


class Step(NamedTuple):
    name: str  # On the axis.
    end: str  # In words.
    new: float
    total: float


class Timeline(NamedTuple):
    axis: str  # What it counts.
    cases: list[list[Step]]  # All have the same columns.


class Outcomes(NamedTuple):
    """How the cascades' sizes, or values, are distributed."""

    shares: list[float]  # Of the cascades, in bins of one width.
    start: float  # The first bin's lower end.
    width: float
    is_whole: bool  # Whether the outcomes are whole numbers. Then the ends lie between them.
    low: float  # At least nine in ten lie from `low` to `high`.
    median: float
    high: float
    below_half: float  # The share that ends below half of the mean.

    def position(self, outcome: float) -> float:
        """From 0 to 1 along the chart."""
        return (outcome - self.start) / (self.width * len(self.shares))

    def ticks(self) -> list[float]:
        span = self.width * len(self.shares)
        pace = round_up(max(span / 5, self.is_whole), self.is_whole)
        first, last = math.ceil(self.start / pace), math.floor((self.start + span) / pace)
        return [pace * number for number in range(first, last + 1)]


def timeline(clock: Clock, *cases: dict[float, float]) -> Timeline:
    """For each case, by what is new at each time: the start, then columns of one round width."""
    when = np.array(sorted(set().union(*cases)))
    totals = np.cumsum([[new.get(time, 0) for time in when.tolist()] for new in cases], axis=1)
    elapsed = when - clock.start
    settled = max(elapsed[own.searchsorted(own[-1] - _TAIL * (own[-1] - own[0]))] for own in totals)
    axis, unit, is_whole = clock.axis(settled)
    pace = round_up(max(settled / unit / _MOST_STEPS, is_whole) or 1, is_whole)
    ticks = (pace * np.arange(math.ceil(settled / unit / pace - 1e-9) + 1)).tolist()
    ends = unit * np.array(ticks)
    last = elapsed.searchsorted(ends + 1e-9 * pace * unit, side="right") - 1
    names = [amount(tick, 12) for tick in ticks]
    words = [clock.in_words(end) for end in (clock.start + ends).tolist()]
    if last[-1] < len(when) - 1:
        last[-1], names[-1], words[-1] = len(when) - 1, f"{names[-1]}+", "the end"
    rows = ((np.diff(own, prepend=0).tolist(), own.tolist()) for own in totals[:, last])
    return Timeline(axis, [list(map(Step, names, words, *row)) for row in rows])


def outcomes(sizes: Floats, mean: float) -> Outcomes:
    """`mean` is the reported one, which came from other cascades."""
    shown = np.quantile(sizes, [0.05, 0.5, 0.95, 1 - _TAIL], method="inverted_cdf")
    low, median, high, most = shown.tolist()
    least, is_whole = float(sizes.min()), not (sizes % 1).any()
    if least < sizes.max():  # A rare, huge cascade can lift the mean beyond nearly all the others.
        least, most = min(least, mean), max(most, mean)
    count = min(len(sizes) ** 0.5, _MOST_BINS)
    width = round_up(max((most - least) / count, is_whole) or most or 1, is_whole)
    start = width * math.floor(least / width) - is_whole / 2
    bins = np.minimum(sizes - start, most - start) / width
    last = int((most - start) / width + 1e-9)
    shares = (np.bincount((bins + 1e-9).astype(int), minlength=last + 1) / len(sizes)).tolist()
    below_half = float(np.mean(sizes < mean / 2))
    return Outcomes(shares, start, width, is_whole, low, median, high, below_half)
