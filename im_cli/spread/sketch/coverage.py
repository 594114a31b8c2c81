"""The sets of a sketch that a changing seed set covers. A move costs only the nodes that differ."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats
from im_cli.runtime.jit import kernel
from im_cli.spread.kernels.workspace import ONE, ZERO
from im_cli.spread.sketch.index import Counts, Sketch

_BLOCK = 256
ENTER, LEAVE = np.int64(1), np.int64(-1)  # As literals, each would compile the kernel anew.


class Cover(NamedTuple):
    times: Counts  # By set, the seeds in it.
    covered: NDArray[np.int64]  # By group, the copies of the sets that hold a seed.
    alone: Floats  # By group, the sum of the seeds' `alone`.
    # By row and group, the copies of uncovered sets that hold the row's node. Only `Gains` pays to
    # keep these. Each candidate has a row, and the other nodes share a last one.
    uncovered: Counts
    rows: Counts
    work: NDArray[np.int64]  # One number: the memory touched so far, as a repeatable clock.
    scratch: Counts


class Coverage:
    def __init__(self, sketch: Sketch, required: Iterable[int] = ()) -> None:
        """The `required` nodes are part of every seed set."""
        self.sketch, self._required = sketch, {int(node) for node in required}
        self._seeds: set[int] = set()
        groups = sketch.group_count
        self.cover = Cover(
            times=np.zeros(sketch.set_count, np.uint32),
            covered=np.zeros(groups, np.int64),
            alone=np.zeros(groups),
            uncovered=np.zeros((0, groups), np.uint32),
            rows=np.zeros(0, np.uint32),
            work=np.zeros(1, np.int64),
            scratch=np.empty((3, _BLOCK), np.uint32),
        )

    def move_to(self, seeds: Iterable[int]) -> None:
        wanted = self._required.union(seeds)
        # Adding first means that a set which both cover is never seen as uncovered.
        for nodes, step in ((wanted - self._seeds, ENTER), (self._seeds - wanted, LEAVE)):
            if nodes:
                change(self.sketch, self.cover, np.fromiter(nodes, np.int32, len(nodes)), step)
        self.note(wanted)

    def note(self, seeds: Iterable[int]) -> None:
        """A kernel has moved the cover to these seeds."""
        self._seeds = self._required.union(seeds)

    def totals(self, seeds: Iterable[int]) -> Floats:
        """What the seeds reach of each group."""
        self.move_to(seeds)
        sketch, nodes = self.sketch, sorted(self._seeds)
        # Added up afresh, so that rounding leaves no trace of earlier moves.
        groups = sketch.node_groups[nodes]
        self.cover.alone[:] = np.bincount(groups, sketch.alone[nodes], sketch.group_count)
        return self.cover.alone + sketch.scale * self.cover.covered

    def level(self, seeds: Iterable[int]) -> float:
        """What they reach of the worst group, which is all if there is one."""
        return float(self.totals(seeds).min())


@kernel
def change(sketch: Any, cover: Any, nodes: Any, step: Any) -> None:
    """Let nodes ENTER or LEAVE the seeds."""
    set_offsets, members, node_offsets, sets, copies, set_groups = sketch[:6]
    times, covered, uncovered, rows = cover.times, cover.covered, cover.uncovered, cover.rows
    turned, firsts, ends = cover.scratch[0], cover.scratch[1], cover.scratch[2]
    turning, work = 0 if step > 0 else 1, 0
    # Each stage is a loop of its own over a block, so that its cache misses overlap.
    for node in nodes:
        cover.alone[sketch.node_groups[node]] += step * sketch.alone[node]
        work += node_offsets[node + 1] - node_offsets[node]
        for start in range(node_offsets[node], node_offsets[node + 1], _BLOCK):
            count = ZERO
            for position in range(start, min(start + _BLOCK, node_offsets[node + 1])):
                turned[count] = one = sets[np.uint64(position)]
                count += np.uint64(times[one] == turning)
                times[one] += step
            for index in range(count):
                one = turned[index]
                firsts[index], ends[index] = set_offsets[one], set_offsets[one + ONE]
                covered[np.uint64(set_groups[one])] += step * np.int64(copies[one])
            for index in range(count if len(rows) else ZERO):
                group = np.uint64(set_groups[turned[index]])
                difference = step * np.int64(copies[turned[index]])
                for member in range(np.uint64(firsts[index]), np.uint64(ends[index])):
                    uncovered[rows[members[member]], group] -= difference
                work += ends[index] - firsts[index]
    cover.work[0] += work
