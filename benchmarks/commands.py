"""Whole `im solve` commands, beside those of the releases and beside a whole PyNetIM script.

Usage, in a clone: python benchmarks/commands.py [usual] [giant] [start]
"""

import sys
import tempfile
from statistics import geometric_mean

import numpy as np
from common import (
    ROOT,
    data,
    header,
    in_turn,
    line,
    model_text,
    python,
    reference,
    release,
    rounded_down,
    solving,
)
from scipy import sparse
from scipy.sparse.csgraph import connected_components

import im_cli
from im_cli.sources.datasets import dataset_named

WORLDS = 3000


def solve(version, graph, k, p=None, *flags):
    return solving(release(version), graph, "-k", k, *(["-p", p] if p else []), *flags)


def usual():
    columns = "certified", "s", "times 0.2.0", "s on one thread", "PyNetIM s", "times PyNetIM"
    header("graph", "model", "k", *columns, "PyNetIM's spread %")
    gains, leads = [], []
    for row in reference("best_known"):
        if row["max_hop"]:  # PyNetIM has no hop limit.
            continue
        case = name, k, p = row["dataset"], row["k"], row.get("p")
        script = ROOT / "benchmarks/pynetim_imm.py", dataset_named(name).find(), k, *[p] * bool(p)
        programs = solve("0.2.0", *case), solve(None, *case), solve(None, *case, "--jobs", 1)
        old, new, one = in_turn(5, *programs)
        (peer,) = in_turn(1, lambda script=script: python(*script))
        ours, theirs = (
            im_cli.estimate_spread(name, found["seeds"], p=p, simulations=500_000).spread
            for found in (new, peer)
        )
        gains.append(old["s"] / new["s"])
        leads.append(peer["s"] / one["s"])
        figures = new["s"], gains[-1], one["s"], peer["s"], leads[-1]
        line(
            *(name, model_text(row), k, rounded_down(new["certified_ratio"])),
            *(f"{figure:.2f}" for figure in figures),
            f"{100 * theirs / ours:.1f}",
        )
    means = (f"**{geometric_mean(ratios):.2f}**" for ratios in (gains, leads))
    line("geometric mean", *[""] * 4, next(means), "", "", next(means), "")


def components(graph, p, worlds, seed):
    """Each node's component in each world of an undirected graph, and that component's size."""
    tails, heads, rng = graph.arc_sources(), graph.indices, np.random.default_rng(seed)
    tails, heads = tails[tails < heads], heads[tails < heads]
    for _ in range(worlds):
        live = rng.random(len(tails)) < p
        ties = np.ones(live.sum(), bool), (tails[live], heads[live])
        labels = connected_components(sparse.coo_array(ties, (graph.node_count,) * 2), False)[1]
        yield labels, np.bincount(labels)


def greedy_on_components(graph, p, k):
    """The method behind the best known. Their seeds are not on record, so it is run again."""
    worlds = list(components(graph, p, 500, 0))
    labels = np.array([labels for labels, _ in worlds])
    left, seeds = np.array([sizes[labels] for labels, sizes in worlds], np.int32), []
    for _ in range(k):
        seeds.append(int(left.sum(axis=0).argmax()))
        left[labels == labels[:, seeds[-1:]]] = 0
    return seeds


def giant():
    header("graph", "p", "spread", "greedy on components", "certified", "s", "GB")
    for row in reference("giant"):
        case = name, k, p = data(row["graph"]), row["k"], row["p"]
        (found,), graph = in_turn(3, solve(None, *case)), im_cli.load_graph(name)
        sets = [list(map(graph.labels.node_of, found["seeds"])), greedy_on_components(graph, p, k)]
        spreads = [
            [sizes[np.unique(labels[seeds])].sum() for seeds in sets]
            for labels, sizes in components(graph, p, WORLDS, 1)
        ]
        means = (f"{mean:,.1f}" for mean in np.mean(spreads, axis=0))
        ratio = rounded_down(found["certified_ratio"])
        line(row["graph"], p, *means, ratio, f"{found['s']:.1f}", f"{found['gb']:.2f}")


def start():
    def first(version, *flags):
        def run():
            with tempfile.TemporaryDirectory() as empty:
                return solving(release(version), *flags, NUMBA_CACHE_DIR=empty)()

        return run

    header("command", "s", "times 0.1.0")
    teams, grqc = (ROOT / "examples/teams.csv", "-k", 3), ("ca-grqc", "-k", 10)
    for what, turns, programs in (
        ("21 nodes, warm", 9, [solving(release(each), *teams) for each in ("0.1.0", None)]),
        ("CA-GrQc, the first time", 5, [first(each, *grqc) for each in ("0.1.0", None)]),
        (
            "the same on one thread",
            1,
            [first(each, *grqc, "--jobs", 1) for each in ("0.1.0", None)],
        ),
    ):
        old, new = in_turn(turns, *programs)
        line(what, f"{new['s']:.1f}", f"{old['s'] / new['s']:.2f}")
    (new,) = in_turn(1, first(None, *teams, "--threshold", 0.5))
    line("21 nodes under thresholds, the first time", f"{new['s']:.1f}", "")


if __name__ == "__main__":
    for version in ("0.1.0", "0.2.0", None):  # Compile the kernels and cache the graphs.
        in_turn(1, solve(version, "ca-grqc", 10), solve(version, "wiki-vote", 10, 0.3))
    in_turn(1, solving(ROOT, ROOT / "examples/teams.csv", "-k", 3))
    parts = {part.__name__: part for part in (usual, giant, start)}
    for part in sys.argv[1:] or parts:
        parts[part]()
