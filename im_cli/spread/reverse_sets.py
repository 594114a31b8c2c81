"""Sampling reverse-reachable (RR) sets: the nodes from which a random root is reached.

A root with no live edge into it gives a set of itself alone. The chance of that is known, so it is
counted exactly, and only the other sets are sampled. Each of those starts from its root's *first*
live edge, and the starts of a chunk are stratified over all edges: sets stay independent, each
chunk is unbiased, and the noise of choosing roots all but vanishes.
"""

import time
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Nodes
from im_cli.runtime.fast_random import Word, next_uniform, stream_keys
from im_cli.runtime.jit import kernel
from im_cli.runtime.threads import thread_map
from im_cli.spread.diffusion import Diffusion
from im_cli.spread.frontier import NO_HOP_LIMIT, run_out
from im_cli.spread.live_edges import LiveEdges
from im_cli.spread.workspace import (
    LANES,
    ONE,
    ZERO,
    Workspace,
    activate,
    entry_of,
    lane_of,
    node_of,
)

# What a set costs once it is indexed, searched and certified.
_BYTES_PER_MEMBER = 8
_BYTES_PER_SET = 20
_CHUNK_MEMBERS = 2**18
_MOST_MEMBERS_AT_ONCE = 2**23


class Starts(NamedTuple):
    """The ways in which a set of two or more nodes can begin."""

    roots: Nodes
    firsts: Nodes  # The lowest node with a live edge into the root.
    cumulative: Floats  # The running sum of their probabilities.
    exclusive: bool  # A root has no live edge besides the first.


class _Tables(NamedTuple):
    edges: LiveEdges
    starts: Starts
    alone: Floats


def _tables(diffusion: Diffusion) -> _Tables:
    arcs = diffusion.reversed_arcs()
    count = diffusion.graph.node_count
    exclusive = diffusion.model.uses_thresholds
    masses = arcs.chances if exclusive else _first_live_chances(arcs.tails, arcs.chances)
    alone = np.clip(1.0 - np.bincount(arcs.tails, masses, count), 0, 1)
    possible = masses > 0
    starts = Starts(
        arcs.tails[possible], arcs.heads[possible], masses[possible].cumsum(), exclusive
    )
    return _Tables(diffusion.reverse_edges(arcs), starts, alone)


@kernel
def _first_live_chances(roots: Any, chances: Any) -> Any:
    masses = chances.copy()
    none_yet = 1.0
    for arc in range(len(roots)):
        if arc > 0 and roots[arc] != roots[arc - 1]:
            none_yet = 1.0
        masses[arc] *= none_yet
        none_yet *= 1 - chances[arc]
    return masses


class ReverseSample:
    """A growing sequence of equal chunks of RR sets, within a memory budget.

    The chunk size comes from a pilot that is thrown away, and a chunk's random numbers from its
    position. So the first j chunks are a fair sample for every j, which the certificate relies on.
    """

    def __init__(
        self,
        diffusion: Diffusion,
        max_hop: int | None,
        rng: np.random.Generator,
        memory_mb: float,
        chunk_members: int = _CHUNK_MEMBERS,
    ) -> None:
        self._diffusion = diffusion
        self._tables = diffusion.memo("reverse", lambda: _tables(diffusion))
        self._hops = min(max_hop or NO_HOP_LIMIT, NO_HOP_LIMIT)
        self._rng = np.random.default_rng(stream_keys(rng, 2))
        self._budget = int(0.9 * memory_mb * 2**20)  # The rest is for chunks being drawn.
        cumulative = self._tables.starts.cumulative
        self.alone = self._tables.alone  # By node, the chance that its set holds it alone.
        self.mass = float(cumulative[-1]) if len(cumulative) else 0.0  # The sum of 1 - alone.
        self.chunks = 0
        self.full = self.mass == 0
        # Reserved, not used: memory is only taken as the sets arrive.
        self._members = np.empty(self._budget // _BYTES_PER_MEMBER, np.uint32)
        self._offsets = np.zeros(self._budget // _BYTES_PER_SET + 1, np.uint32)
        # Finding its starts costs a chunk one pass over the edges, so it must be worth that.
        members = min(max(chunk_members, len(cumulative) // 4), len(self._members) // 8)
        self._chunk_sets, self._chunk_members = (0, 1) if self.full else self._pilot(members)

    @property
    def set_count(self) -> int:
        return self.chunks * self._chunk_sets

    @property
    def offsets(self) -> NDArray[np.uint32]:
        return self._offsets[: self.set_count + 1]

    @property
    def members(self) -> NDArray[np.uint32]:
        """Set i is `members[offsets[i]:offsets[i + 1]]`."""
        return self._members[: self._offsets[self.set_count]]

    def grow(self, sets: float, deadline: float | None = None) -> None:
        """Add chunks until there are `sets` sets, the memory is full or the deadline has passed."""

        def late() -> bool:
            return deadline is not None and self.chunks > 0 and time.perf_counter() > deadline

        def draw(key: Word) -> Any:
            return None if late() else self._draw(self._chunk_sets, self._chunk_members, key)

        while self.set_count < sets and not self.full and not late():
            wanted = -((self.set_count - sets) // self._chunk_sets)
            at_once = min(_MOST_MEMBERS_AT_ONCE, len(self._members) // 8) // self._chunk_members
            wave = 1 if deadline and not self.chunks else int(min(wanted, max(at_once, 2)))
            for chunk in thread_map(draw, list(stream_keys(self._rng, wave))):
                if chunk is None or not self._append(*chunk):
                    return

    def _append(self, ends: NDArray[np.uint32], members: NDArray[np.uint32]) -> bool:
        sets, used = self.set_count, len(self.members)
        cost = (used + len(members)) * _BYTES_PER_MEMBER + (sets + len(ends)) * _BYTES_PER_SET
        if cost > self._budget:
            self.full = True
            if not self.chunks:  # Even the smallest sample is over budget, and one is needed.
                self._members, self._offsets = members, np.insert(ends, 0, 0)
                self.chunks = 1
            return False
        self._members[used : used + len(members)] = members
        np.add(ends, used, out=self._offsets[sets + 1 : sets + 1 + len(ends)])
        self.chunks += 1
        return True

    def _pilot(self, members: int) -> tuple[int, int]:
        """The number of sets that hold about `members` members, and how many they do hold."""
        sets = LANES
        while (held := len(self._draw(sets, 0, stream_keys(self._rng, 1)[0])[1])) < members / 64:
            sets *= 4
        chunk = max(members * sets // held // LANES, 1) * LANES
        return chunk, chunk * held // sets

    def _draw(self, sets: int, expected: int, key: Word) -> tuple[Any, Any]:
        edges, starts, _ = self._tables
        space = self._diffusion.per_thread("reverse", lambda: Workspace.for_edges(edges))
        ends = np.empty(sets, np.uint32)
        members = np.empty(expected + expected // 2, np.uint32)
        members = _draw_sets(edges, starts, space, self._hops, key, ends, members)
        return ends, members[: ends[-1]]


@kernel
def _draw_sets(
    edges: Any, starts: Any, space: Any, hops: int, state: Word, ends: Any, members: Any
) -> Any:
    """Fill `ends` and return the members, in a larger array if need be. Sets come in 64s."""
    visited, queue, sizes = space.visited, space.queue, space.sizes
    cumulative = starts.cumulative
    stratum = cumulative[-1] / len(ends)
    firsts = np.empty(LANES, np.uint64)
    start, last, used = ZERO, np.uint64(len(cumulative) - 1), 0
    for done in range(0, len(ends), LANES):
        roots = ZERO
        for lane in range(LANES):
            state, fraction = next_uniform(state)
            point = (done + lane + fraction) * stratum
            while cumulative[start] <= point and start < last:
                start += ONE
            firsts[lane] = starts.firsts[start]
            roots = activate(visited, queue, roots, entry_of(starts.roots[start], lane))

        # Given the first live edge, those before it are dead and those after it are drawn as ever.
        tail = drawn = roots
        if not starts.exclusive:
            drawn, state = run_out(edges, space, ZERO, roots, min(hops, 1), state)
        for position in range(roots, drawn):
            entry = queue[position]
            node, its_lane = node_of(entry), lane_of(entry)
            later = np.uint64(node > firsts[its_lane])
            visited[node] ^= (ONE - later) << its_lane
            queue[tail] = entry
            tail += later
        for lane in range(LANES):
            tail = activate(visited, queue, tail, entry_of(firsts[lane], lane))
        tail, state = run_out(edges, space, roots, tail, hops - 1, state)

        if used + np.int64(tail) > len(members):
            larger = np.empty(2 * (used + np.int64(tail)), np.uint32)
            for index in range(used):
                larger[index] = members[index]
            members = larger
        for position in range(tail):
            sizes[lane_of(queue[position])] += 1
        for lane in range(LANES):
            sizes[lane], used = used, used + sizes[lane]  # Now where the lane writes next.
            ends[done + lane] = used
        for position in range(tail):
            entry = queue[position]
            visited[node_of(entry)] = 0
            members[np.uint64(sizes[lane_of(entry)])] = node_of(entry)
            sizes[lane_of(entry)] += 1
        for lane in range(LANES):
            sizes[lane] = 0
    return members
