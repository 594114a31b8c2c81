"""The reverse sampler of the SIR model, where the arcs out of a node share its period."""

from heapq import heappop, heappush
from typing import Any

import numpy as np

from im_cli.graph.graph import Floats, Graph
from im_cli.runtime.fast_random import Word, next_uniform
from im_cli.runtime.jit import allocating_kernel, inline, kernel
from im_cli.runtime.threads import per_thread
from im_cli.spread.kernels.arcs import reversed_arcs
from im_cli.spread.kernels.frontier import NO_HOP_LIMIT
from im_cli.spread.kernels.starts import first_arcs, next_arc, next_root
from im_cli.spread.kernels.workspace import ZERO
from im_cli.spread.models.chances import rate_of
from im_cli.spread.models.sir.simulator import (
    Attempts,
    first_step,
    horizon_of,
    outward_attempts,
    successes,
)
from im_cli.spread.simulator import ReverseSampler

_REFUSED, _QUEUED, _SEARCHED = -1, 1, 2


class EpidemicSampler(ReverseSampler):
    def __init__(self, graph: Graph, p: Floats, recovery: float, live: Floats, hops: int) -> None:
        nodes, self._horizon = graph.node_count, horizon_of(hops)
        # The arcs into one node have different tails, and so are independent of each other.
        inward = reversed_arcs(graph, live)
        self._firsts, self.root_chances = first_arcs(inward)
        # Without a hop limit, one round of attempts stands for a whole period.
        chances = inward.chances if hops == NO_HOP_LIMIT else reversed_arcs(graph, p).chances
        self._world = (
            outward_attempts(graph, p),
            Attempts.of(inward._replace(chances=rate_of(chances))),
            float(rate_of(recovery)),
        )
        self._space = per_thread(
            lambda: (np.zeros(nodes), np.zeros(nodes), np.empty(nodes, np.int32))
        )

    def draw(self, cumulative: Floats, sentinels: Any, key: Word, ends: Any, members: Any) -> bool:
        starts = self._firsts, cumulative, sentinels
        return _draw_sets(self._world, starts, self._space(), self._horizon, key, ends, members)


@allocating_kernel
def _draw_sets(
    world: Any, starts: Any, space: Any, horizon: float, state: Word, ends: Any, members: Any
) -> bool:
    (firsts, cumulative, sentinels), (marks, _, nodes) = starts, space
    found = np.empty((2, max(world[0].room, world[1].room), 2))
    root, arc, used = ZERO, ZERO, 0
    for index in range(len(ends)):
        state, root, place = next_root(cumulative, root, index, len(ends), state)
        arc = next_arc(firsts, root, place, arc)
        nodes[0], nodes[1] = root, firsts.sources[arc]
        if horizon == np.inf:
            state, size = _sources(world, marks, nodes, sentinels, state, found)
        else:
            state, size = _sources_in_time(world, space, horizon, state, found[0])
        for position in range(size):
            if used < len(members):
                members[used] = nodes[position]
            marks[nodes[position]], used = 0, used + 1
        if used > len(members):
            return False
        ends[index] = used
    return True


@kernel
def _sources(world: Any, marks: Any, nodes: Any, sentinels: Any, state: Word, lists: Any) -> Any:
    """Complete a set from its root and first source, with no hop limit.

    A node outside the set has failed on all its arcs to the nodes searched so far, which speaks
    for a short period. Given that, its period is distributed as if a success on one of those arcs
    also ended it. So arcs are proposed with their plain chance, and one with the delay d is kept
    if d - 1 fresh steps of its tail infect no searched node.
    """
    (outward, inward, healing), found, replay = world, lists[0], lists[1]
    marks[nodes[0]] = marks[nodes[1]] = _QUEUED
    position, size = 0, 2
    while position < size:
        head = nodes[position]
        if len(sentinels) and sentinels[head]:
            break
        state, count = successes(inward, head, 1.0, state, found)
        for hit in range(count):
            tail = int(found[hit, 0])
            if marks[tail]:
                continue
            if position == 0:
                kept = tail > nodes[1]  # The arcs before the first live one are dead.
            else:
                state, delay = first_step(_rate(outward, tail, head) + healing, state)
                state, earlier = successes(outward, tail, delay - 1, state, replay)
                kept = True
                for other in range(earlier):
                    kept &= marks[int(replay[other, 0])] != _SEARCHED
            if kept:
                marks[tail], nodes[size], size = _QUEUED, tail, size + 1
            else:
                marks[tail] = _REFUSED  # It may be listed again for this head.
        for hit in range(count):
            marks[int(found[hit, 0])] = max(marks[int(found[hit, 0])], 0)
        marks[head], position = _SEARCHED, position + 1
    return state, size


@allocating_kernel
def _sources_in_time(world: Any, space: Any, horizon: float, state: Word, found: Any) -> Any:
    """The same by Dijkstra's search. A node's period is drawn when one of its arcs first needs it,
    given what the start says of its arc to the root. `marks` are distances, plus 1."""
    (outward, inward, healing), (marks, periods, nodes) = world, space
    root, first = nodes[0], nodes[1]
    # The first source succeeded before it recovered, and within the horizon.
    either = _rate(outward, first, root) + healing
    state, fraction = next_uniform(state)
    delay = min(np.floor(np.log1p(fraction * np.expm1(-either * horizon)) / -either) + 1, horizon)
    state, rest = first_step(healing, state)
    marks[root], marks[first], periods[first] = 1, delay + 1, delay + rest - 1
    heap: list[Any] = [np.int64(root), int(delay) * 2**32 + first]
    met: list[Any] = [np.int64(first)]
    size = 2
    while heap:
        distance, head = divmod(heappop(heap), 2**32)
        if distance >= marks[head] or distance == horizon:
            continue
        state, count = successes(inward, head, horizon - distance, state, found)
        for hit in range(count):
            tail, delay = int(found[hit, 0]), found[hit, 1]
            if (head == root and tail <= first) or 0 < marks[tail] <= distance + delay + 1:
                continue
            if delay > 1 and periods[tail] == 0:
                failed = _rate(outward, tail, root) if tail < first else 0.0
                state, periods[tail] = _period_given_failure(healing, failed, horizon, state)
                met.append(tail)
            if delay == 1 or delay <= periods[tail]:
                if marks[tail] == 0:
                    nodes[size], size = tail, size + 1
                marks[tail] = distance + delay + 1
                heappush(heap, int(distance + delay) * 2**32 + tail)
    for node in met:
        periods[node] = 0
    return state, size


@inline
def _period_given_failure(healing: float, rate: float, horizon: float, state: Word) -> Any:
    """By rejection. Where that takes many tries, the failure was as rare."""
    while True:
        state, period = first_step(healing, state)
        state, delay = first_step(rate, state)
        if delay > min(period, horizon):
            return state, period


@inline
def _rate(arcs: Any, tail: int, head: int) -> float:
    first, end = arcs.offsets[tail], arcs.offsets[tail + 1]
    arc = first + np.searchsorted(arcs.heads[first:end], head)
    return float(arcs.rates[arc]) if arc < end and arcs.heads[arc] == head else 0.0
