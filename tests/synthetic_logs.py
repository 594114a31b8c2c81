"""Synthetic logs of adoptions, drawn one event at a time from known probabilities."""

import heapq

import numpy as np
import pandas as pd


def cascade_log(graph, chances, items, rng, *, steps=False, strays=8, thresholds=False, end=1000):
    """Each item starts at a few nodes, and about `strays` more take it up unprompted. Delays are
    log-normal, or 1 with `steps`. With `thresholds`, the chances are linear threshold weights."""
    activity = rng.gamma(2, size=graph.node_count) * np.sqrt(1 + graph.out_degree)
    activity /= activity.sum()
    rows = []
    for item in range(items):
        start = rng.uniform(0, 0.9 * end)
        unprompted = 1 + rng.poisson(strays * rng.gamma(2, 0.5))
        times = start + np.append(0, rng.exponential(30, unprompted - 1))
        nodes = rng.choice(graph.node_count, unprompted, p=activity)
        waiting = sorted(zip(np.floor(times) if steps else times, nodes, strict=True))
        room, taken = rng.random(graph.node_count) if thresholds else None, set()
        while waiting and waiting[0][0] <= end:
            time, node = heapq.heappop(waiting)
            if node in taken:
                continue
            taken.add(node)
            rows.append((item, graph.labels[node], time))
            heads, own = graph.neighbors(node), chances[graph.indptr[node] : graph.indptr[node + 1]]
            if thresholds:
                room[heads] -= own
                hit = heads[(room[heads] <= 0) & (room[heads] + own > 0)]
            else:
                hit = heads[rng.random(len(heads)) < own]
            delays = np.ones(len(hit)) if steps else rng.lognormal(0.7, 0.9, len(hit))
            for arrival in zip((time + delays).tolist(), hit.tolist(), strict=True):
                heapq.heappush(waiting, arrival)
    return pd.DataFrame(rows, columns=["item", "node", "time"])


def look_alike_log(graph, items, rng, *, steps=False):
    """No influence at all: the neighbours of one node like an item, and so do a few others, and
    each takes it up at a time of their own."""
    rows = []
    for item in range(items):
        liking = np.full(graph.node_count, 0.02)
        liking[graph.neighbors(rng.integers(graph.node_count))] = 0.6
        nodes = np.flatnonzero(rng.random(graph.node_count) < liking)
        times = rng.uniform(0, 900) + rng.exponential(rng.uniform(5, 40), len(nodes))
        times = np.floor(times) if steps else times
        rows += zip([item] * len(nodes), graph.labels.of(nodes), times, strict=True)
    return pd.DataFrame(rows, columns=["item", "node", "time"])


def early_hub_log(graph, items, rng, adopters=30):
    """No influence either: the well connected adopt more often, and sooner."""
    degrees, rows = 1.0 + graph.out_degree, []
    for item in range(items):
        nodes = rng.choice(graph.node_count, adopters, replace=False, p=degrees / degrees.sum())
        times = rng.uniform(0, 900) + rng.exponential(20 * degrees.mean() / degrees[nodes])
        rows += zip([item] * adopters, graph.labels.of(nodes), times, strict=True)
    return pd.DataFrame(rows, columns=["item", "node", "time"])


def named_log(nodes, items=30):
    """Any log on these nodes, for tests of what shows a fit."""
    rng = np.random.default_rng(0)
    rows = [
        (nodes[at], f"item {item}", int(rng.integers(50)))
        for item in range(items)
        for at in rng.permutation(len(nodes))[: len(nodes) // 2]
    ]
    return pd.DataFrame(rows, columns=["node", "item", "time"])
