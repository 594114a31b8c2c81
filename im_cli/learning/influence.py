"""An adopter hits each follower a Poisson number of times, spread over the delays. The first hit
makes the follower adopt, so an arc whose rate is r has the chance 1 - exp(-r)."""

import math
from typing import Any

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.learning.closeness import closeness
from im_cli.learning.exposures import Exposures
from im_cli.learning.factor import LEAST_HITS, Factor, sum_by
from im_cli.runtime.jit import kernel

# In hits. A delay's rate cannot err below 0, so noise would add up. This toll leaves none to a
# delay that stands out by less than about two standard errors.
_TOLL = 1.0
_WELL_SEEN = 0.1  # Of the first delays' tries. A delay that has fewer counts only in part.


class Influence:
    """A rate is the sender's sway times the receiver's openness times the tie's strength. With a
    `shape`, by arc of the graph, the rates are that instead, and only their scale is learned."""

    def __init__(self, seen: Exposures, shape: Floats | None = None) -> None:
        graph, self.seen, self._is_shaped = seen.graph, seen, shape is not None
        outs, ins = (np.log(degrees.clip(1)) for degrees in (graph.out_degree, graph.in_degree))
        self._sway, self._openness = Factor(len(outs), outs), Factor(len(ins), ins)
        self._tie = Factor(len(seen.arcs), *(trait[seen.arcs] for trait in closeness(graph)))
        self._rates = np.ones(len(seen.arcs)) if shape is None else shape[seen.arcs]
        tries = max(float((self._rates @ seen.tries).sum()), 1)
        self._by_delay = np.full(len(seen.delay_bins), len(seen.events) / (2 * tries))
        self.hits = np.zeros(len(seen.causes))

    @property
    def expected(self) -> float:
        """The hits of all that was observed."""
        return float(self._rates @ self.seen.tries @ self._by_delay)

    @property
    def hits_by_delay(self) -> Floats:
        """On an arc whose rate is 1."""
        tries = self._rates @ self.seen.tries
        return np.asarray(self._by_delay * (tries / (_WELL_SEEN * tries[0] or 1)).clip(0, 1))

    def share_out(self, totals: Floats, own: Floats) -> None:
        """Add the arcs' rates to each event's `totals`, and find the `hits` of each cause. `own`
        are the hits that each event had from all its causes the last time."""
        seen = self.seen
        arcs = np.column_stack([self._rates, self._sway.doubts[seen.tails], self._tie.doubts])
        self._by_arc, self._by_bin = np.zeros((len(arcs), 2)), np.zeros(len(self._by_delay))
        densities = self._by_delay / seen.delay_bins.widths
        openness = 1 - own * self._openness.doubts[seen.event_nodes]
        causes, sums = (seen.offsets, seen.causes, seen.cause_delays), (self._by_arc, self._by_bin)
        _share_out(*causes, arcs, densities, openness, totals, self.hits, *sums)

    def learn(self, hits: Floats, squares: Floats) -> None:
        """Both are by event."""
        seen, sway, openness, tie = self.seen, self._sway, self._openness, self._tie
        tails, heads, nodes = seen.tails, seen.heads, seen.graph.node_count
        tries = self._rates @ seen.tries
        np.divide(
            (self._by_bin - _TOLL).clip(LEAST_HITS), tries, out=self._by_delay, where=tries > 0
        )
        if self._is_shaped:
            return
        tries = seen.tries @ self._by_delay
        exposure = sum_by(tails, tries * tie.values * openness.values[heads], nodes)
        sway.learn(tails, self._by_arc[:, 0], self._by_arc[:, 1], exposure)
        senders = sway.values[tails]
        exposure = sum_by(heads, tries * senders * tie.values, nodes)
        openness.learn(seen.event_nodes, hits, squares, exposure)
        ends = senders * openness.values[heads]
        tie.learn(None, self._by_arc[:, 0], self._by_arc[:, 1], tries * ends)
        self._rates = ends * tie.values

    def turn_to(self, unseen: Exposures) -> None:
        self.seen, self.hits = unseen, np.zeros(len(unseen.causes))
        for factor in (self._sway, self._openness, self._tie):
            factor.settle()

    def probabilities(self) -> Floats:
        """By arc of the graph, the mean chance of a hit. What remains unknown of its rate is taken
        to be gamma distributed."""
        graph, tried, tie = self.seen.graph, self.seen.arcs, self._tie
        rates, doubts = tie.usual_for(*closeness(graph)), np.full(len(graph.indices), tie.variance)
        rates[tried], doubts[tried] = tie.values, tie.doubts
        rates *= self.hits_by_delay.sum()
        for factor, ends in ((self._sway, graph.arc_sources()), (self._openness, graph.indices)):
            rates *= factor.values[ends]
            doubts += (1 + doubts) * factor.doubts[ends]
        return np.asarray(-np.expm1(-np.log1p(rates * doubts) / doubts))


@kernel
def _share_out(
    offsets: Any,
    causes: Any,
    delays: Any,
    arcs: Any,
    densities: Any,
    openness: Any,
    totals: Any,
    hits: Any,
    by_arc: Any,
    by_bin: Any,
) -> None:
    """Add the arcs' rates to each event's `totals`, and replace `hits` by the number that each
    cause is expected to have had in that tick, given that there was at least one."""
    for event in range(len(totals)):
        first, end = np.uint64(offsets[event]), np.uint64(offsets[event + 1])
        total = totals[event]
        for one in range(first, end):
            arc, own = np.uint64(causes[one]), hits[one]
            rate = arcs[arc, 0] * (1 - own * arcs[arc, 1]) * (1 - own * arcs[arc, 2])
            hits[one] = rate * densities[np.uint64(delays[one])] * openness[event]
            total += hits[one]
        totals[event], chance = total, -math.expm1(-total)
        for one in range(first, end):
            arc = np.uint64(causes[one])
            hits[one] = own = hits[one] / chance
            by_arc[arc, 0] += own
            by_arc[arc, 1] += own * own * (1 - chance)
            by_bin[np.uint64(delays[one])] += own
