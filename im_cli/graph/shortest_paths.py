"""Betweenness and closeness, by breadth-first searches from as many nodes as a budget allows."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from im_cli.errors import InputError
from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.runtime.jit import kernel
from im_cli.runtime.threads import thread_map

# Nodes and arcs that all the searches may visit. Counting work, not time, keeps results repeatable.
WORK_BUDGET = 2e9
# The origins are dealt to a fixed number of lanes, so that sums do not depend on the threads.
_LANES = 8
_FEWEST_SEARCHES_PER_LANE = 8

Offsets = NDArray[np.int64]
Lane = Callable[[Offsets, Nodes, Nodes, float], tuple[Floats, int]]


def betweenness(graph: Graph) -> tuple[Floats, bool]:
    """The share of shortest paths through each node, and whether their origins were sampled."""
    count = graph.node_count
    dependency, origins = _search(_dependencies, graph.indptr, graph.indices)
    if not np.isfinite(dependency).all():
        raise InputError(
            f"{graph.name} has too many shortest paths between two nodes (over 1e308) to count "
            "for betweenness. Choose another centrality."
        )
    return dependency / (_origins_besides(origins, count) * max(count - 2, 1)), len(origins) < count


def closeness(graph: Graph) -> tuple[Floats, bool]:
    """The share of nodes reached over their mean distance, and whether they were sampled."""
    count = graph.node_count
    # Searching backwards from a target tells every node its distance to that target.
    indptr = np.concatenate([[0], np.cumsum(graph.in_degree)])
    indices = graph.arc_sources()[np.argsort(graph.indices, kind="stable")]
    (reached, distance), targets = _search(_distances, indptr, indices)
    scores = reached**2 / (np.maximum(distance, 1) * _origins_besides(targets, count))
    return scores, len(targets) < count


def _search(lane: Lane, indptr: Offsets, indices: Nodes) -> tuple[Floats, Nodes]:
    """The sum of what the lanes find, and the origins that they got through."""
    shuffled = np.random.default_rng(0).permutation(len(indptr) - 1).astype(np.int32)
    shares = [shuffled[first::_LANES].copy() for first in range(_LANES)]
    found = thread_map(lambda share: lane(indptr, indices, share, WORK_BUDGET / _LANES), shares)
    origins = [share[:done] for share, (_, done) in zip(shares, found, strict=True)]
    return sum((sums for sums, _ in found[1:]), found[0][0]), np.concatenate(origins)


def _origins_besides(origins: Nodes, count: int) -> NDArray[np.int64]:
    """For each node, the number of origins other than itself (at least 1, to divide by)."""
    return np.maximum(len(origins) - np.bincount(origins, minlength=count), 1)


@kernel
def _breadth_first(
    indptr: Offsets, indices: Nodes, origin: int, depth: Nodes, queue: Nodes
) -> tuple[int, int]:
    """Fill `queue` and `depth` (which must be all -1). Returns the nodes reached and the work."""
    queue[0], depth[origin] = origin, 0
    head, reached, arcs = 0, 1, 0
    while head < reached:
        node = queue[head]
        head += 1
        arcs += indptr[node + 1] - indptr[node]
        for arc in range(indptr[node], indptr[node + 1]):
            if depth[indices[arc]] < 0:
                depth[indices[arc]] = depth[node] + 1
                queue[reached] = indices[arc]
                reached += 1
    return reached, reached + arcs


@kernel
def _distances(
    indptr: Offsets, indices: Nodes, origins: Nodes, budget: float
) -> tuple[Floats, int]:
    """For each node: how many origins reach it, and the sum of their distances."""
    count = len(indptr) - 1
    depth, queue = np.full(count, -1, np.int32), np.empty(count, np.int32)
    sums = np.zeros((count, 2))
    done = 0
    while done < len(origins) and (budget > 0 or done < _FEWEST_SEARCHES_PER_LANE):
        reached, work = _breadth_first(indptr, indices, origins[done], depth, queue)
        for node in queue[:reached]:
            sums[node, 0] += depth[node] > 0
            sums[node, 1] += depth[node]
            depth[node] = -1
        budget -= work
        done += 1
    return sums.T, done


@kernel
def _dependencies(
    indptr: Offsets, indices: Nodes, origins: Nodes, budget: float
) -> tuple[Floats, int]:
    """Brandes's algorithm: for each node, its shares of the shortest paths from the origins."""
    count = len(indptr) - 1
    depth, queue = np.full(count, -1, np.int32), np.empty(count, np.int32)
    paths, per_path, sums = np.zeros(count), np.zeros(count), np.zeros(count)
    done = 0
    while done < len(origins) and (budget > 0 or done < _FEWEST_SEARCHES_PER_LANE):
        reached, work = _breadth_first(indptr, indices, origins[done], depth, queue)
        paths[origins[done]] = 1
        for node in queue[:reached]:
            for arc in range(indptr[node], indptr[node + 1]):
                if depth[indices[arc]] > depth[node]:
                    paths[indices[arc]] += paths[node]
        for node in queue[1:reached][::-1]:
            onward = 0.0
            for arc in range(indptr[node], indptr[node + 1]):
                if depth[indices[arc]] > depth[node]:
                    onward += per_path[indices[arc]]
            per_path[node] = 1 / paths[node] + onward
            sums[node] += paths[node] * onward
        for node in queue[:reached]:
            depth[node], paths[node] = -1, 0
        budget -= work
        done += 1
    return sums, done
