"""The forward kernels. Each fills, for every seed set, a row of MOMENTS of its cascades' sizes."""

from typing import Any

import numpy as np

from im_cli.runtime.fast_random import next_uniform
from im_cli.runtime.jit import inline, kernel
from im_cli.spread.frontier import run_out
from im_cli.spread.workspace import LANES, ZERO, entry_of, lane_of, node_of

# The first size, then the sums of the differences from it and of their squares. Counting from the
# first size keeps the variance exact when cascades are large and nearly equal.
MOMENTS = 3


@inline
def _record(moments: Any, row: int, size: int) -> None:
    if moments[row, 0] == 0:
        moments[row, 0] = size
    difference = size - moments[row, 0]
    moments[row, 1] += difference
    moments[row, 2] += difference * difference


@kernel
def independent_cascades(
    edges: Any, space: Any, seed_sets: Any, simulations: Any, keys: Any, hops: int, moments: Any
) -> None:
    visited, queue, sizes = space.visited, space.queue, space.sizes
    for row in range(len(seed_sets)):
        state = keys[row]
        for done in range(0, simulations[row], LANES):
            lanes = min(LANES, simulations[row] - done)
            started = ZERO
            for column in range(seed_sets.shape[1]):
                seed = np.uint64(seed_sets[row, column])
                if not visited[seed]:
                    visited[seed] = ~ZERO
                    for lane in range(np.uint64(lanes)):
                        queue[started + lane] = entry_of(seed, lane)
                    started += np.uint64(lanes)
            tail, state = run_out(edges, space, ZERO, started, hops, state)
            for position in range(started, tail):
                entry = queue[position]
                visited[node_of(entry)] = 0
                sizes[lane_of(entry)] += 1
            for column in range(seed_sets.shape[1]):
                visited[seed_sets[row, column]] = 0
            seeds = np.int64(started) // lanes
            for lane in range(lanes):
                _record(moments, row, seeds + sizes[lane])
                sizes[lane] = 0


@kernel
def threshold_cascades(
    arcs: Any, space: Any, seed_sets: Any, simulations: Any, keys: Any, hops: int, moments: Any
) -> None:
    """`resistance` is the weight that a node still lacks: 0 until touched, negative once active."""
    indptr, indices, weights = arcs
    resistance, queue, touched = space
    for row in range(len(seed_sets)):
        state = keys[row]
        for _ in range(simulations[row]):
            head = tail = touches = hop = 0
            for column in range(seed_sets.shape[1]):
                seed = seed_sets[row, column]
                if resistance[seed] == 0:
                    resistance[seed] = -1.0
                    queue[tail] = touched[tail] = seed
                    touches = tail = tail + 1
            while head < tail and hop < hops:
                end = tail
                for position in range(head, end):
                    source = queue[position]
                    for arc in range(np.uint64(indptr[source]), np.uint64(indptr[source + 1])):
                        node = np.uint64(indices[arc])
                        state, fraction = next_uniform(state)
                        before = resistance[node]
                        touched[np.uint64(touches)] = node
                        touches += before == 0
                        after = (1.0 - fraction if before == 0 else before) - weights[arc]
                        resistance[node] = after if after > 0 else -1.0
                        queue[np.uint64(tail)] = node
                        tail += (before >= 0) & (after <= 0)
                head = end
                hop += 1
            for position in range(touches):
                resistance[touched[position]] = 0.0
            _record(moments, row, tail)
