"""`im block` with the defaults, on one thread: for docs/blocking.md.

Usage: python benchmarks/blocking.py [rows] [large] [thresholds]
"""

import itertools
import json
import resource
import sys
from statistics import fmean, median

import networkx as nx
import numba
import numpy as np
from common import data, header, im, line, reference, rounded_down

import im_cli

ARCS_TRIED = 4e9  # By the plain simulator, for one row.


@numba.njit
def outbreak(arcs, sources, blocked, world, seen, stack):
    """One coin an arc, which depends on the world alone. Returns the size and the arcs tried."""
    (indptr, heads, chances), size, tried = arcs, 0, 0
    for source in sources:
        if not blocked[source]:
            seen[source], stack[size], size = True, source, size + 1
    done = 0
    while done < size:
        for arc in range(indptr[stack[done]], indptr[stack[done] + 1]):
            word = np.uint64(world * len(heads) + arc + 1) * np.uint64(0x9E3779B97F4A7C15)
            word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
            word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
            head, tried = heads[arc], tried + 1
            if word < chances[arc] * 2.0**64 and not (seen[head] or blocked[head]):
                seen[head], stack[size], size = True, head, size + 1
        done += 1
    seen[stack[:size]] = False
    return size, tried


@numba.njit
def before_and_after(arcs, sources, blocked):
    """Without sources, each node takes its turn."""
    count, nobody = len(blocked), np.zeros_like(blocked)
    space, before, after, work, worlds = (nobody.copy(), np.empty(count, np.int64)), 0, 0, 0, 0
    while work < ARCS_TRIED or (not len(sources) and worlds % count):
        starts = sources if len(sources) else np.array([worlds % count])
        size, tried = outbreak(arcs, starts, nobody, worlds, *space)
        after += outbreak(arcs, starts, blocked, worlds, *space)[0]
        before, work, worlds = before + size, work + 2 * tried, worlds + 1
    return before / worlds, after / worlds


def run(row, *more):
    """The command's JSON, the finished process, its CPU seconds, and the plain simulator's two."""
    name, _, p = row["model"].partition(":")
    graph = im_cli.load_graph(data(row["graph"]), weighted=name == "weights")
    sources = np.argsort(-graph.out_degree, kind="stable")[: row["sources"]]
    flags = ["-k", row["k"], "--jobs", 1, *(["-p", p or name] if name != "wc" else []), *more]
    flags += ["--sources", ",".join(graph.labels.of(sources))] if len(sources) else []
    started = cpu_seconds()
    done = im("block", data(row["graph"]), *flags, "--json")
    found, cpu = json.loads(done.stdout), cpu_seconds() - started
    chances = np.full(len(graph.indices), float(p)) if p else graph.weights
    chances = 1 / graph.in_degree[graph.indices] if name == "wc" else chances
    blocked = np.isin(graph.labels.texts(), found["blocked"])
    return (
        found,
        done,
        cpu,
        before_and_after((graph.indptr, graph.indices, chances), sources, blocked),
    )


def cpu_seconds():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def rows():
    columns = "before", "by degree", "after", "% of best known saving", "certified"
    header("graph", "model", "sources", "k", *columns, "CPU s", "times SandIMIN's speed")
    shares, ratios = [], []
    for row in reference("block"):
        found, _, cpu, (before, after) = run(row)
        shares.append(100 * (before - after) / (row["before"] - row["best_known"]))
        ratios.append(found["certified_ratio"])
        theirs, by_degree = row["sandimin_cpu_seconds"], found["compared_with"]["top_degree"]
        line(
            row["graph"].split(".")[0],
            row["model"],
            row["sources"] or "random",
            row["k"],
            *(f"{each:,.1f}" for each in (before, by_degree["spread"], after, shares[-1])),
            rounded_down(ratios[-1]),
            f"{cpu:.1f}",
            f"{theirs / cpu:.1f}" if theirs else "",
        )
    print(f"\nMean {fmean(shares):.1f}% of the best known; median ratio {median(ratios):.3f}")


def large():
    header("time limit", "before", "after", "certified", "seconds once loaded", "in all", "GB")
    row = {"graph": "notre-dame.txt.gz", "model": "wc", "k": 100, "sources": 10}
    for limit in (None, 10, 3):
        found, done, _, sizes = run(row, *(["--time-limit", limit] if limit else []))
        line(
            limit or "none",
            *(f"{size:,.0f}" for size in sizes),
            rounded_down(found["certified_ratio"]),
            *(f"{each:.1f}" for each in (found["seconds"], done.seconds, done.gigabytes)),
        )


def most_saved(network, sources, threshold, k):
    """By trying every plan at once."""
    ties = nx.to_numpy_array(network, dtype=np.float32)
    plans = list(itertools.combinations(set(network) - set(sources), k))
    is_open = np.ones((len(plans) + 1, len(ties)), bool)  # The last row blocks nobody.
    is_open[np.arange(len(plans))[:, None], plans] = False
    active, before = np.isin(np.arange(len(ties)), sources) & is_open, None
    while not np.array_equal(active, before):
        pull = active.astype(np.float32) @ ties
        before, active = (
            active,
            active | (is_open & (pull > threshold * ties.sum(0) - 1e-4) & (pull > 0)),
        )
    sizes = active.sum(axis=1)
    return sizes[-1] - sizes.min()


def thresholds():
    """Synthetic graphs of 50 nodes, wherever the best plan saves more than its own nodes."""
    shares = []
    for seed, threshold, k in itertools.product(range(10, 14), (0.2, 0.3), (3, 4)):
        for network in (
            nx.barabasi_albert_graph(50, 2, seed),
            nx.powerlaw_cluster_graph(50, 3, 0.6, seed),
            nx.watts_strogatz_graph(50, 6, 0.15, seed),
            nx.gnm_random_graph(50, 130, seed),
        ):
            sources = sorted(network, key=network.degree)[-1 - seed % 2 :]
            if (best := most_saved(network, sources, threshold, k)) > k:
                found = im_cli.block(network, k, sources=sources, threshold=threshold)
                shares.append(100 * found.saved / best)
    header("problems", "optimal", "mean % of the optimum", "least")
    line(len(shares), shares.count(100), f"{fmean(shares):.1f}", f"{min(shares):.1f}")


if __name__ == "__main__":
    im("block", "karate", "-k", 3, "--sources", 0)  # Compiles the kernels.
    for part in sys.argv[1:] or ["rows", "large", "thresholds"]:
        globals()[part]()
