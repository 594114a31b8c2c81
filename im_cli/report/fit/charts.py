"""The fit's two column charts, as plain data."""

import math
from typing import NamedTuple

import numpy as np

from im_cli.learning.findings import Findings
from im_cli.report.fit.words import delay_in_words, time_in_words
from im_cli.sources.adoptions import Log

_MOST_PERIODS, _DELAYS = 40, 10
_TAIL = 0.005  # Of the hits, at either end, which the first and the last column take in.


class Period(NamedTuple):
    start: str
    prompted: float
    adoptions: int


class Delay(NamedTuple):
    end: str
    share: float


def periods(log: Log, found: Findings) -> list[Period]:
    """Of one length. Where there are few distinct times, each holds as many possible ones."""
    times = np.unique(log.times)
    first, span, gap = times[0], times[-1] - times[0], float(np.diff(times).min())
    gap = max(gap, 1e-12 * span)
    width = max(gap * math.ceil((span / gap + 1) / _MOST_PERIODS), span / _MOST_PERIODS)
    columns = ((log.times - first + gap / 2) / width).astype(int)
    counts, prompted = np.bincount(columns), np.bincount(columns, found.network_parts)
    places = -math.floor(math.log10(width)) if width % 1 else 0
    starts = first + width * np.arange(len(counts))
    starts = starts if log.unit else starts.round(places + 1)
    names = [time_in_words(start, log.unit, span) for start in starts.tolist()]
    return list(map(Period, names, prompted.tolist(), counts.tolist()))


def delays(log: Log, found: Findings) -> list[Delay]:
    """Each column ends at a round number, about the same multiple of the one before."""
    ends, shares = np.append(0, found.delay_ends), np.append(0, found.delay_shares)
    low, high = np.interp([_TAIL, 1 - _TAIL], shares, ends)
    shown = np.geomspace(low := max(low, ends[1]), max(high, low), _DELAYS)
    if ends[1] == found.tick:  # Times are so coarse that a delay is a whole number of ticks.
        shown = found.tick * np.ceil(shown / found.tick - 1e-9)
    else:
        shown = np.array([float(f"{end:.2g}") for end in shown])
    shown = np.unique(shown)
    within = np.append(np.interp(shown[:-1], ends, shares), 1)
    names = [delay_in_words(end, log.unit) for end in shown.tolist()]
    names[-1] = "more" if len(names) > 1 else names[-1]
    return list(map(Delay, names, np.diff(within, prepend=0).tolist()))
