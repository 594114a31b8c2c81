"""What a fit needs of a log: who could have swayed whom, and for how long each had the chance."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats
from im_cli.learning.timeline import Timeline

_GEOMETRIC_EDGES, _EVEN_EDGES = 12, 4
# Ages get up to so many times as many, one more for so many adoptions. A trend within a bin of
# ages would pass for influence.
_MOST_FINENESS, _ADOPTIONS_PER_FINENESS = 5, 500
_EARLIEST = 0.002  # The share of the times that the first bin takes.


class Placed(NamedTuple):
    """Times, each by its bin and the share of that bin that lies before it."""

    bins: NDArray[np.intp]
    parts: Floats

    def before(self, amounts: Floats, rows: Any) -> Floats:
        """By time, how much of its row of `amounts`, which are by bin, lies before it."""
        own = amounts[rows, self.bins]
        return np.asarray(amounts.cumsum(axis=1)[rows, self.bins] - (1 - self.parts) * own)


class Bins:
    """Spans of time from 0, on each of which a rate is constant. Each includes its upper end."""

    def __init__(self, times: Floats, fineness: int = 1) -> None:
        """Geometric, as delays range from seconds to years, and cut again where times crowd."""
        times = times[times > 0] if (times > 0).any() else np.ones(1)
        first, *even, last = np.quantile(
            times, np.linspace(_EARLIEST, 1, fineness * _EVEN_EDGES + 2)
        )
        ends = np.geomspace(first, last, fineness * _GEOMETRIC_EDGES)
        self.edges = np.unique(np.round([0, *ends, *even]))
        self.widths = np.diff(self.edges)

    def __len__(self) -> int:
        return len(self.widths)

    def of(self, times: Floats) -> NDArray[np.intp]:
        return np.searchsorted(self.edges[1:-1], times)

    def place(self, times: Floats) -> Placed:
        bins = self.of(times)
        return Placed(bins, np.clip((times - self.edges[bins]) / self.widths[bins], 0, 1))

    def covered(self, times: Placed, weights: Any = 1.0, rows: Any = 0, count: int = 1) -> Floats:
        """By row and bin, the share of the bin that lies before each of the row's times, summed."""
        cells, size = np.int64(len(self)) * rows + times.bins, count * len(self)
        ending = np.bincount(cells, np.broadcast_to(weights, len(cells)), size).reshape(
            count, len(self)
        )
        passed = ending.sum(axis=1, keepdims=True) - ending.cumsum(axis=1)
        return np.asarray(
            passed + np.bincount(cells, weights * times.parts, size).reshape(count, len(self))
        )


class Exposures:
    """Of the items that are `chosen`, or of all. Its arcs are those whose tail ever adopted.

    An event is an adoption that the fit must explain. Those at an item's first tick start its
    clock, and are taken as given.
    """

    def __init__(self, timeline: Timeline, chosen: NDArray[np.bool_] | None = None) -> None:
        graph, items, nodes, ticks = timeline.graph, timeline.items, timeline.nodes, timeline.ticks
        chosen = np.ones(len(timeline.horizons), bool) if chosen is None else chosen
        delays, used, tails = timeline.delays, chosen[items], graph.arc_sources()
        fineness = min(1 + len(ticks) // _ADOPTIONS_PER_FINENESS, _MOST_FINENESS)
        self.graph, self.item_count = graph, len(chosen)
        self.delay_bins, self.age_bins = by_delay, by_age = Bins(delays), Bins(ticks, fineness)
        is_tried = np.bincount(nodes, minlength=graph.node_count)[tails] > 0
        self.arcs = np.flatnonzero(is_tried)
        self.tails, self.heads = tails[is_tried], graph.indices[is_tried]

        # An arc is tried from its tail's adoption until its head's, or until observation ends.
        arcs, senders, receivers = (array[used[timeline.pairs.senders]] for array in timeline.pairs)
        arcs, delays = (is_tried.cumsum() - 1)[arcs], ticks[receivers] - ticks[senders]
        left = timeline.horizons[items] - ticks

        def tried(times: Floats, rows: Any, count: int) -> Floats:
            return by_delay.covered(by_delay.place(times), rows=rows.astype(np.int64), count=count)

        self.tries = tried(left[used], nodes[used], graph.node_count)[self.tails]
        self.tries -= tried(left[senders], arcs, len(self.arcs))
        self.tries += tried(delays, arcs, len(self.arcs))
        np.maximum(self.tries, 0, out=self.tries)

        # Everyone may adopt an item unprompted until its horizon, or until they have.
        self.items, self.nodes, self.ages = items[used], nodes[used], by_age.place(ticks[used])
        self.horizons = by_age.place(timeline.horizons * chosen)

        is_event = used & (ticks > 0)
        self.events = np.flatnonzero(is_event)
        self.event_items, self.event_nodes = items[is_event], nodes[is_event]
        self.event_ages = by_age.of(ticks[is_event])

        # The causes of event i, which are arcs with their delays, lie from offsets[i] on.
        order = np.flatnonzero(delays > 0)
        order = order[np.argsort(receivers[order], kind="stable")]
        self.offsets = np.searchsorted(receivers[order], np.append(self.events, len(ticks)))
        self.causes, self.cause_delays = arcs[order], by_delay.of(delays[order])
