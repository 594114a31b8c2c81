"""Forward simulation of the SIR model.

A chance p in each step is a Poisson process of rate -ln(1 - p), whose events count for the step
in which they fall. `healing` is that rate for recovery. Times are floats, and may be infinite.
"""

from heapq import heappop, heappush
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.runtime.fast_random import Word, next_uniform, next_word
from im_cli.runtime.jit import allocating_kernel, inline, kernel
from im_cli.runtime.threads import per_thread
from im_cli.spread.kernels.alias import alias_tables, draw, offsets_of
from im_cli.spread.kernels.arcs import Arcs, forward_arcs
from im_cli.spread.kernels.frontier import NO_HOP_LIMIT, run_out
from im_cli.spread.kernels.live_edges import independent_edges
from im_cli.spread.kernels.traces import Log, begin, finish, link
from im_cli.spread.kernels.workspace import LANES, ONE, ZERO, Workspace
from im_cli.spread.models.cascade.simulator import record_lanes, seed_lanes
from im_cli.spread.models.chances import rate_of
from im_cli.spread.simulator import Batch, LiveEdgeSimulator

_MOST_STEPS_PLAYED = 32  # Where nodes stay infectious for longer, delays are drawn instead.
_LAST_STEP = 2**31 - 1  # A trace gives any later step as this one.


def horizon_of(hops: int) -> float:
    return np.inf if hops == NO_HOP_LIMIT else float(hops)


class Attempts(NamedTuple):
    """Each node's arcs of a positive rate, by head."""

    offsets: NDArray[np.int64]
    heads: Nodes
    rates: Floats
    totals: Floats
    targets: NDArray[Any]  # Alias tables of the heads, for the nodes whose total is finite.
    room: int  # For one node's successes. Fewer than its arcs are expected.

    @classmethod
    def of(cls, rated: Arcs) -> "Attempts":
        node_count, kept = len(rated.offsets) - 1, rated.chances > 0
        tails = np.repeat(np.arange(node_count), np.diff(rated.offsets))[kept]
        heads, rates = rated.heads[kept], rated.chances[kept]
        widths = np.bincount(tails, minlength=node_count)
        offsets, totals = offsets_of(widths), np.bincount(tails, rates, node_count).astype(float)
        targets = alias_tables(offsets, heads, np.where(np.isinf(rates), 1, rates))
        return cls(offsets, heads, rates, totals, targets, 2 * int(widths.max()) + 256)


def outward_attempts(graph: Graph, p: Floats) -> Attempts:
    return Attempts.of(forward_arcs(graph, rate_of(p)))


class Outbreaks(LiveEdgeSimulator):
    def __init__(self, graph: Graph, p: Floats, recovery: float) -> None:
        super().__init__(graph)
        self._recovery, self._healing = recovery, float(rate_of(recovery))
        self._edges = edges = independent_edges(forward_arcs(graph, p))
        self._outward = outward_attempts(graph, p)
        self._space = per_thread(lambda: Workspace.for_edges(edges))

    def sizes(self, seed_sets: Nodes, counts: Any, keys: Any, hops: int, moments: Floats) -> None:
        task = seed_sets, counts, keys
        if hops <= _MOST_STEPS_PLAYED or self._recovery >= 1 / _MOST_STEPS_PLAYED:
            _sizes_by_steps(self._edges, self._recovery, self._space(), task, hops, moments)
        else:
            super().sizes(*task, hops, moments)

    def write_traces(self, log: Log, batch: Batch, offsets: Any) -> int:
        return _traces(self._outward, self._healing, log, batch, horizon_of(batch.hops), offsets)


@inline
def _wait(rate: float, state: Word) -> Any:
    state, fraction = next_uniform(state)
    return state, -np.log(1.0 - fraction) / rate if rate else np.inf


@inline
def first_step(rate: float, state: Word) -> Any:
    """The step of the first event, from 1."""
    state, time = _wait(rate, state)
    return state, np.floor(time) + 1


@kernel
def successes(arcs: Any, node: int, steps: float, state: Word, found: Any) -> Any:
    """List in `found` the heads that `node` infects within `steps`, each with its delay. A head
    may come again, with a later delay."""
    first, end, total, count = arcs.offsets[node], arcs.offsets[node + 1], arcs.totals[node], 0
    if total * steps < end - first:
        state, time = _wait(total, state)
        while time < steps and count < len(found):
            state, word = next_word(state)
            found[count, 0] = draw(arcs.targets, np.uint64(first), end - first, word)
            found[count, 1] = np.floor(time) + 1
            state, gap = _wait(total, state)
            time, count = time + gap, count + 1
    else:
        for arc in range(first, end):
            state, found[count, 1] = first_step(arcs.rates[arc], state)
            found[count, 0] = arcs.heads[arc]
            count += found[count, 1] <= steps
    return state, count


@kernel
def _sizes_by_steps(
    edges: Any, recovery: float, space: Any, task: Any, hops: int, moments: Any
) -> None:
    """Each step is a hop of independent cascades. The queue holds the recovered, then the rest."""
    (seed_sets, simulations, keys), queue = task, space.queue
    for row in range(len(seed_sets)):
        state = keys[row]
        for done in range(0, simulations[row], LANES):
            lanes = min(LANES, simulations[row] - done)
            tail = seed_lanes(space, seed_sets[row], lanes)
            recovered, step = ZERO, 0
            while recovered < tail and step < hops:
                end, step = tail, step + 1
                tail, state = run_out(edges, space, recovered, end, 1, state)
                for position in range(recovered, end):
                    state, fraction = next_uniform(state)
                    queue[position], queue[recovered] = queue[recovered], queue[position]
                    recovered += ONE if fraction < recovery else ZERO
            record_lanes(space, ZERO, tail, lanes, moments, row)


@allocating_kernel
def _traces(arcs: Any, healing: float, log: Any, batch: Any, horizon: float, offsets: Any) -> int:
    (seeds, taking_part, keys, _), found = batch, np.empty((arcs.room, 2))
    for cascade in range(len(keys)):
        begin(log, seeds, taking_part[cascade])
        _break_out(arcs, healing, log, offsets[cascade], horizon, keys[cascade], found)
        if finish(log, offsets, cascade):
            return cascade + 1
    return len(keys)


@allocating_kernel
def _break_out(
    arcs: Any, healing: float, log: Any, first: int, horizon: float, state: Word, found: Any
) -> None:
    """Dijkstra's search from the entries since `first`. The heap holds `step << 32 | entry`."""
    heap = list(range(first, log.filled[0]))
    while heap:
        step, tail = divmod(heappop(heap), 2**32)
        if step > log.steps[tail]:
            continue
        state, period = first_step(healing, state)
        state, count = successes(arcs, log.nodes[tail], min(period, horizon - step), state, found)
        for hit in range(count):
            node, delay = int(found[hit, 0]), int(min(found[hit, 1], _LAST_STEP - step))
            is_new = log.entry[node] == 0
            link(log, tail, node, delay)
            head = log.entry[node] - 1
            if is_new or step + delay < log.steps[head]:
                log.steps[head] = step + delay
                heappush(heap, (step + delay) * 2**32 + head)
