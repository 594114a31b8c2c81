"""What a fit needs of a log: who could have swayed whom, and for how long each had the chance."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats
from im_cli.learning.timeline import Timeline

_GEOMETRIC_EDGES, _EVEN_EDGES = 12, 4
_EARLIEST = 0.002  # The share of the times that the first bin takes.


class Bins:
    """Spans of time from 0, on each of which a rate is constant. Each includes its upper end."""

    def __init__(self, times: Floats) -> None:
        """Geometric, as delays range from seconds to years, and cut again where times crowd."""
        times = times[times > 0] if (times > 0).any() else np.ones(1)
        first, *even, last = np.quantile(times, np.linspace(_EARLIEST, 1, _EVEN_EDGES + 2))
        ends = np.geomspace(first, last, _GEOMETRIC_EDGES)
        self.edges = np.unique(np.round([0, *ends, *even]))
        self.widths = np.diff(self.edges)

    def __len__(self) -> int:
        return len(self.widths)

    def of(self, times: Floats) -> NDArray[np.intp]:
        return np.searchsorted(self.edges[1:-1], times)

    def covered(self, times: Floats, rows: Any, count: int) -> Floats:
        """By row and bin, the share of the bin that lies before each of the row's times, summed."""
        bins, shape = self.of(times), (count, len(self))
        cells, size = rows.astype(np.int64) * len(self) + bins, count * len(self)
        parts = np.clip((times - self.edges[bins]) / self.widths[bins], 0, 1)
        ending = np.bincount(cells, minlength=size).reshape(shape)
        passed = ending.sum(axis=1, keepdims=True) - ending.cumsum(axis=1)
        return np.asarray(passed + np.bincount(cells, parts, size).reshape(shape))


class Exposures:
    """Of the items that are `chosen`, or of all. Its arcs are those whose tail ever adopted.

    An event is an adoption that the fit must explain. Those at an item's first tick start its
    clock, and are taken as given.
    """

    def __init__(self, timeline: Timeline, chosen: NDArray[np.bool_] | None = None) -> None:
        graph, items, nodes, ticks = timeline.graph, timeline.items, timeline.nodes, timeline.ticks
        chosen = np.ones(len(timeline.horizons), bool) if chosen is None else chosen
        delays, used, tails = timeline.delays, chosen[items], graph.arc_sources()
        self.graph, self.item_count = graph, len(chosen)
        self.delay_bins, self.age_bins = by_delay, by_age = Bins(delays), Bins(ticks)
        is_tried = np.bincount(nodes, minlength=graph.node_count)[tails] > 0
        self.arcs = np.flatnonzero(is_tried)
        self.tails, self.heads = tails[is_tried], graph.indices[is_tried]

        # An arc is tried from its tail's adoption until its head's, or until observation ends.
        arcs, senders, receivers = (array[used[timeline.pairs.senders]] for array in timeline.pairs)
        arcs, delays = (is_tried.cumsum() - 1)[arcs], ticks[receivers] - ticks[senders]
        left = timeline.horizons[items] - ticks
        self.tries = by_delay.covered(left[used], nodes[used], graph.node_count)[self.tails]
        self.tries -= by_delay.covered(left[senders], arcs, len(self.arcs))
        self.tries += by_delay.covered(delays, arcs, len(self.arcs))
        np.maximum(self.tries, 0, out=self.tries)

        # Everyone may adopt an item unprompted for as long as it is observed, less those who have.
        self.items, self.nodes = items[used], nodes[used]
        everyone = np.arange(len(chosen))
        self.observed = by_age.covered(timeline.horizons, everyone, len(chosen)) * chosen[:, None]
        waited = by_age.covered(ticks[used], np.arange(used.sum()), int(used.sum()))
        self.spared = self.observed[self.items] - waited

        is_event = used & (ticks > 0)
        self.events = np.flatnonzero(is_event)
        self.event_items, self.event_nodes = items[is_event], nodes[is_event]
        self.event_ages = by_age.of(ticks[is_event])

        # The causes of event i, which are arcs with their delays, lie from offsets[i] on.
        order = np.flatnonzero(delays > 0)
        order = order[np.argsort(receivers[order], kind="stable")]
        self.offsets = np.searchsorted(receivers[order], np.append(self.events, len(ticks)))
        self.causes, self.cause_delays = arcs[order], by_delay.of(delays[order])
