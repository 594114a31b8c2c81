"""A fixed, indexed sample of RR sets, on which spread is a matter of counting covered sets."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Nodes
from im_cli.runtime.jit import kernel
from im_cli.runtime.threads import jobs, thread_map
from im_cli.spread.reverse_sets import ReverseSample
from im_cli.spread.workspace import ONE, ZERO

_MEMBERS_WORTH_A_THREAD = 2**18
_BLOCK = 256


class Sketch(NamedTuple):
    """The spread of S is the sum of `alone` over S, plus `scale` times the sets that S meets."""

    set_offsets: NDArray[np.uint32]
    members: NDArray[np.uint32]
    node_offsets: NDArray[np.uint32]
    sets: NDArray[np.uint32]  # Node v is in `sets[node_offsets[v]:node_offsets[v + 1]]`.
    alone: Floats
    scale: float

    @classmethod
    def of(cls, sample: ReverseSample) -> "Sketch":
        offsets, members, nodes = sample.offsets, sample.members, len(sample.alone)
        pieces = min(jobs(), len(members) // max(_MEMBERS_WORTH_A_THREAD, 4 * nodes) + 1)
        spans = list(pairwise(np.linspace(0, sample.set_count, pieces + 1).astype(int).tolist()))
        # A counting sort in which each piece of the sample writes to places of its own.
        cursors = np.zeros((pieces, nodes), np.uint32)
        thread_map(lambda i: _tally(offsets, members, *spans[i], cursors[i]), range(pieces))
        node_offsets = np.zeros(nodes + 1, np.uint32)
        np.cumsum(cursors.sum(axis=0), out=node_offsets[1:])
        cursors = node_offsets[:-1] + cursors.cumsum(axis=0, dtype=np.uint32) - cursors
        sets = np.empty(len(members), np.uint32)
        thread_map(lambda i: _file(offsets, members, *spans[i], cursors[i], sets), range(pieces))
        scale = sample.mass / max(sample.set_count, 1)
        return cls(offsets, members, node_offsets, sets, sample.alone, scale)

    @property
    def set_count(self) -> int:
        return len(self.set_offsets) - 1

    def sets_per_node(self) -> NDArray[np.uint32]:
        return np.diff(self.node_offsets)


@kernel
def _tally(offsets: Any, members: Any, first: int, end: int, counts: Any) -> None:
    for position in range(np.uint64(offsets[first]), np.uint64(offsets[end])):
        counts[members[position]] += 1


@kernel
def _file(offsets: Any, members: Any, first: int, end: int, cursors: Any, sets: Any) -> None:
    current = np.uint64(first)
    for position in range(np.uint64(offsets[first]), np.uint64(offsets[end])):
        current += np.uint64(position == offsets[current + np.uint64(1)])  # No set is empty.
        node = members[position]
        sets[cursors[node]] = current
        cursors[node] += 1


class Coverage:
    """The sets that a changing seed set covers. A move costs only the nodes that differ."""

    def __init__(self, sketch: Sketch) -> None:
        self.sketch = sketch
        self._seeds: set[int] = set()
        self.covered = 0
        self.times_covered = np.zeros(sketch.set_count, np.uint32)
        self._uncovered_sets = np.zeros(0, np.uint32)  # By node. Only `Gains` pays to keep it.

    def move_to(self, seeds: Iterable[int]) -> None:
        wanted = set(seeds)
        # Adding first means that a set which both cover is never seen as uncovered.
        self._change(wanted - self._seeds, 1)
        self._change(self._seeds - wanted, -1)

    def _change(self, nodes: set[int], step: int) -> None:
        if nodes:
            changed = np.fromiter(nodes, np.int64, len(nodes))
            state = self.times_covered, self._uncovered_sets
            self.covered += step * _cover(self.sketch, *state, changed, step)
            self._seeds ^= nodes

    def spread(self, seeds: Iterable[int]) -> float:
        self.move_to(seeds)
        alone = self.sketch.alone[sorted(self._seeds)].sum()
        return float(alone + self.sketch.scale * self.covered)


class Gains(Coverage):
    """A coverage that also knows what each candidate would add."""

    def __init__(self, sketch: Sketch, candidates: Nodes) -> None:
        super().__init__(sketch)
        self._uncovered_sets = sketch.sets_per_node()
        spreads = sketch.alone[candidates] + sketch.scale * self._uncovered_sets[candidates]
        order = np.argsort(-spreads, kind="stable")
        self.ranked = candidates[order]  # By spread as the only seed, which bounds any gain.
        self._ceilings = spreads[order]
        self._taken = np.zeros(len(sketch.alone), bool)

    def additions(self, seeds: list[int], count: int) -> list[tuple[int, float]]:
        """The next `count` greedy choices after `seeds`, each with its gain."""
        self.move_to(seeds)
        self._taken[seeds] = True
        chosen: list[tuple[int, float]] = []
        for _ in range(count):
            if chosen:  # The last choice is left uncounted: the next move may not want it.
                self._change({chosen[-1][0]}, 1)
            candidates = self.ranked, self._ceilings, self._taken
            chosen.append(_best(self.sketch, self._uncovered_sets, *candidates))
            self._taken[chosen[-1][0]] = True
        self._taken[seeds] = self._taken[[node for node, _ in chosen]] = False
        return chosen

    def completed(self, seeds: list[int], k: int) -> list[int]:
        """`seeds`, extended greedily to k nodes."""
        return seeds + [node for node, _ in self.additions(seeds, k - len(seeds))]


@kernel
def _cover(sketch: Any, times_covered: Any, uncovered_sets: Any, nodes: Any, step: int) -> int:
    """Add (step 1) or remove (step -1) nodes; return how many sets changed their state."""
    set_offsets, members, node_offsets, sets, _, _ = sketch
    turning, changed = 0 if step > 0 else 1, 0
    # Each stage is a loop of its own over a block, so that its cache misses overlap.
    turned, leaders = np.empty(_BLOCK, np.uint32), np.empty(_BLOCK, np.uint32)
    firsts, ends = np.empty(_BLOCK, np.uint32), np.empty(_BLOCK, np.uint32)
    for node in nodes:
        for start in range(node_offsets[node], node_offsets[node + 1], _BLOCK):
            count = ZERO
            for one in sets[start : min(start + _BLOCK, node_offsets[node + 1])]:
                turned[count] = one
                count += np.uint64(times_covered[one] == turning)
                times_covered[one] += step
            changed += int(count)
            if len(uncovered_sets) == 0:
                continue
            for index in range(count):
                firsts[index] = set_offsets[turned[index]]
                ends[index] = set_offsets[turned[index] + ONE]
            for index in range(count):
                leaders[index] = members[firsts[index]]
            for index in range(count):
                uncovered_sets[leaders[index]] -= step
                member = firsts[index] + ONE
                while member < ends[index]:
                    uncovered_sets[members[member]] -= step
                    member += ONE
    return changed


@kernel
def _best(sketch: Any, uncovered_sets: Any, ranked: Any, ceilings: Any, taken: Any) -> Any:
    best, best_gain = -1, -1.0
    for rank in range(len(ranked)):
        if ceilings[rank] <= best_gain:
            break
        node = ranked[rank]
        gain = sketch.alone[node] + sketch.scale * uncovered_sets[node]
        if gain > best_gain and not taken[node]:
            best, best_gain = node, gain
    return best, best_gain
