"""Many seed sets measured in the same worlds, so that their differences are all but free of noise.

Where a world is a set of live arcs, one cascade from all the seeds holds those of every subset.
They are played again on its arcs, 64 at once, with a bit for each.
"""

from collections.abc import Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from im_cli.graph.graph import Nodes
from im_cli.runtime.allowance import UNTIMED, Allowance
from im_cli.runtime.fast_random import Word, stream_keys
from im_cli.runtime.jit import allocating_kernel, inline, kernel
from im_cli.spread.audience import FIRST_GROUP, SPREAD, VALUE
from im_cli.spread.estimate.samples import Samples
from im_cli.spread.estimate.simulation import Simulation, in_pieces
from im_cli.spread.kernels.frontier import NO_HOP_LIMIT
from im_cli.spread.kernels.live_worlds import LiveWorlds
from im_cli.spread.kernels.moments import MOMENTS
from im_cli.spread.kernels.timetable import OUTSIDE, Timetable
from im_cli.spread.kernels.workspace import ONE, ZERO

_BITS = 64
_PILOT_SETS, _PILOT_WORLDS = 8, 32  # They only need to show the order of magnitude.
_SIMULATIONS_PER_TRACE = 10  # So many take as long as one trace, and so do
_REPLAYS_PER_TRACE = 2  # so many replays of 64 sets each.


class PairedSampler:
    def __init__(
        self, simulation: Simulation, seed_sets: Sequence[Nodes], paired: bool = True
    ) -> None:
        """It is quickest if similar sets stand next to each other. Unless they must be `paired`,
        a few sets meet worlds of their own where that is quicker still."""
        self._simulation, self._sets = simulation, seed_sets
        self._union = np.unique(np.concatenate(seed_sets)).astype(np.int32)
        are_few = simulation.audience.is_plain and len(seed_sets) <= _SIMULATIONS_PER_TRACE
        self._replays = simulation.can_replay and (paired or not are_few)

    def work_per_world(self, rng: np.random.Generator) -> float:
        """Roughly, in nodes traced."""

        def size(seeds: Nodes) -> float:
            lots = self._simulation.trace(seeds, _PILOT_WORLDS, stream_keys(rng, 1)[0])
            return max(sum(len(traces.nodes) for traces in lots) / _PILOT_WORLDS, 1)

        if self._replays:
            return size(self._union) * (1 + len(self._sets) // _BITS / _REPLAYS_PER_TRACE)
        some = self._sets[:: len(self._sets) // _PILOT_SETS + 1]
        return len(self._sets) * float(np.mean(list(map(size, some)))) / _SIMULATIONS_PER_TRACE

    def sample(
        self, worlds: int, rng: np.random.Generator, allowance: Allowance = UNTIMED
    ) -> Samples:
        """A row for each set, in the audience's columns."""
        run = (
            self._replay if self._replays else partial(self._simulation.measure_paired, self._sets)
        )
        return reduce(Samples.plus, in_pieces(run, worlds, rng, allowance))

    def _replay(self, worlds: int, key: Word) -> Samples:
        simulation, count = self._simulation, len(self._sets)
        audience, words = simulation.audience, -(-count // _BITS)
        holders = np.zeros((words, len(self._union)), np.uint64)
        for index, seeds in enumerate(self._sets):
            word, bit = divmod(index, _BITS)
            holders[word, self._union.searchsorted(seeds)] |= np.uint64(1 << bit)
        columns = FIRST_GROUP + len(audience.group_names)
        moments = np.zeros((words, MOMENTS, max(columns, FIRST_GROUP + 1), _BITS))
        limit, done = 0 if simulation.hops == NO_HOP_LIMIT else simulation.hops, 0
        for traces in simulation.trace(self._union, worlds, key):
            slots = 1 + (min(int(traces.delays.max(initial=1)), limit) if limit else 1)
            queues = np.zeros((2, slots, np.diff(traces.offsets).max() + 1), np.uint64)
            live = LiveWorlds.of(traces, simulation.hops)
            played = live, Timetable.of(live), self._union, holders
            _replay(played, limit, queues, audience.counting, moments, done)
            done += len(traces.keys)
        by_set = moments.transpose(1, 0, 3, 2).reshape(MOMENTS, words * _BITS, -1)
        return Samples.of_moments(done, by_set[:, :count, :columns])


@allocating_kernel
def _replay(played: Any, hops: int, queues: Any, counting: Any, moments: Any, done: int) -> None:
    """Add to `moments`, by word. By node of the `union`, `holders` has a bit for each set."""
    worlds, timetable, union, holders = played
    nodes, offsets = worlds.nodes, worlds.offsets
    reached, tally = np.zeros(queues.shape[2], np.uint64), np.zeros(moments.shape[2:])
    lengths = np.zeros(queues.shape[1], np.int64)
    for cascade in range(len(offsets) - 1):
        start, size = offsets[cascade], offsets[cascade + 1] - offsets[cascade]
        for word in range(len(holders)):
            position = 0
            for entry in range(size):  # The seeds that take part come first, in ascending order.
                if worlds.starts[start + entry]:
                    break
                while union[position] != nodes[start + entry]:
                    position += 1
                queues[0, 0, entry], queues[1, 0, entry] = holders[word, position], entry
                lengths[0] += 1
            if worlds.has_timetable:
                _follow_timetable(timetable, cascade, queues, lengths[0], reached)
                lengths[0] = 0
            else:
                _flood(worlds, start, hops, queues, lengths, reached)
            _count(nodes[start : start + size], reached, counting, tally)
            _record(tally, moments[word], done + cascade == 0)


@kernel
def _count(nodes: Any, reached: Any, counting: Any, tally: Any) -> None:
    """Fill `tally`, by column and set, and clear `reached`."""
    values, groups = counting
    for entry in range(len(nodes)):
        sets, node = reached[entry], nodes[entry]
        reached[entry] = ZERO
        column = FIRST_GROUP + (groups[node] if len(groups) else 0)
        if sets and len(values):
            _add(tally, SPREAD, sets, 1.0)
            _add(tally, column, sets, values[node])
        elif sets:
            _add(tally, column, sets, 1.0)
    for row in range(FIRST_GROUP, len(tally)):
        for bit in range(_BITS):
            tally[VALUE, bit] += tally[row, bit]
    for bit in range(0 if len(values) else _BITS):
        tally[SPREAD, bit] = tally[VALUE, bit]


@inline
def _add(tally: Any, row: int, sets: Word, amount: float) -> None:
    for bit in range(_BITS):
        tally[np.uint64(row), bit] += amount * np.int32((sets >> np.uint64(bit)) & ONE)


@kernel
def _record(tally: Any, moments: Any, is_first: bool) -> None:
    """Move `tally` into the moments."""
    for row in range(len(tally)):
        for bit in range(_BITS if is_first else 0):
            moments[0, row, bit] = tally[row, bit]
        for bit in range(_BITS):
            difference = tally[row, bit] - moments[0, row, bit]
            moments[1, row, bit] += difference
            moments[2, row, bit] += difference * difference
            tally[row, bit] = 0


@kernel
def _follow_timetable(timetable: Any, world: int, queues: Any, count: Any, reached: Any) -> None:
    """What `_flood` does, under a timetable. Sets arrive when the step of their arc is over."""
    arriving, listed, now = queues[0, 0], queues[1, 0], 0
    first, end = timetable.offsets[world], timetable.offsets[world + 1]
    for arc in range(first, end + 1):
        if arc == end or timetable.steps[arc] != now:
            for entry in listed[:count]:
                reached[entry], arriving[entry] = reached[entry] | arriving[entry], ZERO
            count = 0
        if arc < end and timetable.tails[arc] != OUTSIDE:
            head, now = timetable.heads[arc], timetable.steps[arc]
            new = reached[timetable.tails[arc]] & ~reached[head]
            listed[count] = head
            count += new != ZERO and arriving[head] == ZERO
            arriving[head] |= new


@kernel
def _flood(worlds: Any, start: int, hops: int, queues: Any, lengths: Any, reached: Any) -> None:
    """Step by step, through a ring of queues. Each has the sets that are due to arrive, by entry,
    and a list of those entries. `hops` is 0 for no limit."""
    arriving, listed, heads, delays = queues[0], queues[1], worlds.heads, worlds.delays
    step, waiting, slots = 0, lengths[0], len(lengths)
    while waiting:
        slot = step % slots
        for index in range(lengths[slot]):
            entry = listed[slot, index]
            new, arriving[slot, entry] = arriving[slot, entry] & ~reached[entry], ZERO
            reached[entry] |= new
            tail = np.uint64(start) + entry
            first = worlds.first_arc[tail]
            for arc in range(first, worlds.end_arc[tail] if new else first):
                head, delay = np.uint64(heads[arc] - start), delays[arc] if hops else 1
                if new & ~reached[head] and (step + delay <= hops or not hops):
                    due = slot + delay - (slots if slot + delay >= slots else 0)
                    listed[due, lengths[due]] = head
                    fresh = arriving[due, head] == 0
                    lengths[due] += fresh
                    waiting += fresh
                    arriving[due, head] |= new
        waiting -= lengths[slot]
        lengths[slot], step = 0, step + 1
