"""Cascades forwards and backwards. Each is made once for a graph, and used by many threads."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.runtime.fast_random import Word, derive_words
from im_cli.runtime.threads import per_thread
from im_cli.spread.audience import EVERYONE, VALUE, Audience
from im_cli.spread.kernels.live_worlds import LiveWorlds, first_to_reach
from im_cli.spread.kernels.moments import record_all
from im_cli.spread.kernels.traces import Log, Traces

_BATCH = 512  # Cascades. So many pay for a call from Python, and their tables stay small.


class Batch(NamedTuple):
    """Cascades to run, each from a key of its own."""

    seeds: Nodes
    taking_part: NDArray[np.bool_]  # By cascade and seed.
    keys: NDArray[np.uint64]
    hops: int


def batches(seeds: Nodes, count: int, key: Word, hops: int, audience: Audience) -> Iterator[Batch]:
    """The cascades' keys follow from `key` alone, whatever the seeds."""
    seeds = np.ascontiguousarray(seeds, np.int32)
    for begun in range(0, count, _BATCH):
        keys = derive_words(np.uint64(key), np.arange(begun, min(begun + _BATCH, count)))
        yield Batch(seeds, audience.taking_part(seeds, keys), keys, hops)


class Simulator(ABC):
    """All its random numbers follow from the keys that it is given. Only `write_traces` is needed;
    override the others where the model has a faster way."""

    def __init__(self, graph: Graph, has_timetable: bool = False) -> None:
        self._log = per_thread(lambda: Log.for_graph(graph, has_timetable))

    def can_replay(self, hops: int) -> bool:
        """Whether a trace tells what any subset of its seeds reaches, with any nodes blocked."""
        return False

    @abstractmethod
    def write_traces(self, log: Log, batch: Batch, offsets: NDArray[np.int64]) -> int:
        """Write the cascades until the log is full. Returns how many were written."""

    def trace(self, batch: Batch) -> Iterator[Traces]:
        """Whole cascades. Each lot overwrites the one before."""
        while len(batch.keys):
            offsets = np.zeros(len(batch.keys) + 1, np.int64)
            done = self.write_traces(self._log(), batch, offsets)
            yield self._log().take(offsets[: done + 1], batch.keys[:done])
            batch = batch._replace(taking_part=batch.taking_part[done:], keys=batch.keys[done:])

    def sizes(self, seed_sets: Nodes, counts: Any, keys: Any, hops: int, moments: Floats) -> None:
        """For each row, add the sizes of `counts[row]` cascades to `moments`, by `record`."""
        for row, seeds in enumerate(seed_sets):
            for batch in batches(np.unique(seeds), counts[row], keys[row], hops, EVERYONE):
                for traces in self.trace(batch):
                    record_all(moments, row, np.diff(traces.offsets))

    def measure(self, batch: Batch, audience: Audience) -> Floats:
        """A row of the audience's columns for each cascade."""
        return np.vstack([audience.measure(lot.offsets, lot.nodes) for lot in self.trace(batch)])

    def gains(self, batch: Batch, audience: Audience) -> Floats:
        """The value that each seed adds to those before it, in all the cascades together."""
        seeds, taking_part, keys, hops = batch
        prefixes = (taking_part & (np.arange(len(seeds)) <= last) for last in range(len(seeds)))
        tables = (self.measure(Batch(seeds, first, keys, hops), audience) for first in prefixes)
        return np.diff([table[:, VALUE].sum() for table in tables], prepend=0)


class CreditingSimulator(Simulator):
    """It tells from one trace what every prefix of the seeds reaches in that world."""

    @abstractmethod
    def credit(self, traces: Traces, seeds: Nodes, hops: int) -> NDArray[np.int32]:
        """For each entry, the position of the seed that ends the shortest prefix to reach it."""

    def gains(self, batch: Batch, audience: Audience) -> Floats:
        totals = np.zeros(len(batch.seeds))
        for traces in self.trace(batch):
            worth = None if audience.values is None else audience.values[traces.nodes]
            totals += np.bincount(self.credit(traces, batch.seeds, batch.hops), worth, len(totals))
        return totals


class LiveEdgeSimulator(CreditingSimulator):
    """Its traces hold every live arc, so any subset of the seeds can be played again on them."""

    def can_replay(self, hops: int) -> bool:
        return True

    def credit(self, traces: Traces, seeds: Nodes, hops: int) -> NDArray[np.int32]:
        return first_to_reach(LiveWorlds.of(traces, hops), seeds)

    def gains(self, batch: Batch, audience: Audience) -> Floats:
        if self.can_replay(batch.hops):
            return super().gains(batch, audience)
        return Simulator.gains(self, batch, audience)


class ReverseSampler(ABC):
    """Draws the nodes from which a root is reached."""

    root_chances: Floats  # By node, that its set holds more than itself. Only such sets are drawn.

    @abstractmethod
    def draw(
        self,
        cumulative: Floats,
        sentinels: NDArray[np.bool_],
        key: Word,
        ends: NDArray[np.uint32],
        members: NDArray[np.uint32],
    ) -> bool:
        """Fill `ends` and `members` with sets, each with its root first; False if they do not fit.

        Set i takes its root from the i-th of `len(ends)` equal strata of `cumulative`, the running
        sum of the roots' weights. The sets are independent, and come in 64s. A set may be
        left unfinished once it holds a sentinel; they are marked by node, or the array is empty.
        """
