"""`im solve` on large graphs: beside the releases and SUBSIM, and within time limits.

Usage, in a clone: python benchmarks/large.py [solve] [limits] [sparse]

The synthetic graphs are written to the temporary folder once, and take 300 MB there.
"""

import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from common import (
    ROOT,
    data,
    header,
    in_own_process,
    in_turn,
    line,
    reference,
    release,
    rounded_down,
    solving,
)

NODES, ARCS = 2_000_000, 20_000_000
LIMITS = 1, 2, 5
RANGES = [("jazz.txt", 10), ("cora-ml.txt", 140), ("power-grid.txt", 494)]


def write_synthetic(path):
    """Each end of an arc is drawn in proportion to (rank + 10) ** (-2 / 3)."""
    import pandas as pd

    rng, weights = np.random.default_rng(0), ((np.arange(NODES) + 10.0) ** (-2 / 3)).cumsum()
    ends = [weights.searchsorted(rng.random(ARCS) * weights[-1]) for _ in range(2)]
    table = pd.DataFrame(rng.permutation(NODES)[np.column_stack(ends)])
    path.write_text("# Directed graph\n" + table.to_csv(sep="\t", header=False, index=False))


def graph_of(name):
    if name != "synthetic":
        return data(name)
    if not (path := Path(tempfile.gettempdir(), "im-synthetic.txt")).exists():
        in_own_process(write_synthetic, path)
    return path


def compare(graph, *seed_sets):
    """Each one's spread, on the same fresh sets. Forward, as fine a difference would take hours."""
    import im_cli
    from im_cli.spread.diffusion import Diffusion
    from im_cli.spread.models import models
    from im_cli.spread.sketch.reverse_sets import ReverseSample

    graph, rng, spreads = im_cli.load_graph(graph), np.random.default_rng(1), []
    diffusion = Diffusion.of(graph, models.build("wc"))
    for _ in range(4):
        sample = ReverseSample(diffusion, None, rng, 2048)
        sample.grow(6e7 / sample.typical_size)
        spreads.append([])
        for seeds in seed_sets:
            is_seed = np.zeros(graph.node_count, bool)
            is_seed[list(map(graph.labels.node_of, seeds))] = True
            met = np.logical_or.reduceat(is_seed[sample.members], sample.offsets[:-1])
            spreads[-1].append(sample.alone @ is_seed + sample.scale * met.sum())
    return np.mean(spreads, axis=0)


def solve():
    columns = "spread", "% of 0.2.0", "certified", "by 0.2.0", "s", "times 0.2.0", "GB"
    columns += "% of 0.2.0", "times 0.2.0 on one thread", "CPU s there", "times SUBSIM's CPU"
    header("graph", "k", *columns, "times SUBSIM's memory")
    gains, roots = [], (release("0.2.0"), release(None))
    for row in reference("scale"):
        graph, turns = graph_of(row["graph"]), 1 if row["graph"] == "synthetic" else 3
        in_turn(1, *(solving(root, graph, "-k", 2, "--time-limit", 0.1) for root in roots))
        old, new, old_alone, alone = in_turn(
            turns,
            *(solving(root, graph, "-k", row["k"]) for root in roots),
            *(solving(root, graph, "-k", row["k"], "--jobs", 1) for root in roots),
        )
        before, now = in_own_process(compare, graph, old["seeds"], new["seeds"])
        gains.append((old["s"] / new["s"], old_alone["s"] / alone["s"]))
        # SUBSIM was timed beside 0.2.0 on another machine, so 0.2.0 is the yardstick.
        behind = (
            alone["cpu"] / old_alone["cpu"] * row["v0_2_cpu_seconds"] / row["subsim_cpu_seconds"]
        )
        line(
            *(row["graph"], f"{row['k']:,}", f"{now:,.0f}", f"{100 * now / before:.2f}"),
            *(rounded_down(found["certified_ratio"]) for found in (new, old)),
            *(f"{new['s']:.1f}", f"{gains[-1][0]:.2f}", f"{new['gb']:.2f}"),
            *(f"{100 * new['gb'] / old['gb']:.0f}", f"{gains[-1][1]:.2f}", f"{alone['cpu']:.1f}"),
            *(f"{behind:.1f}", f"{1000 * alone['gb'] / row['subsim_mb']:.1f}"),
        )
    means = [f"**{geometric_mean(ratios):.2f}**" for ratios in zip(*gains, strict=True)]
    line("geometric mean", *[""] * 6, means[0], "", "", means[1], *[""] * 3)


def timed_solve(graph, k, limit, options):
    """Its seconds on the clock of time limits, which stops while kernels load; and its seeds."""
    from dataclasses import replace

    import im_cli
    from im_cli.runtime.clocks import deadline_clock

    im_cli.solve("les-miserables", 2, time_limit=0.2, **options)  # Imports what it needs.
    graph, found = im_cli.load_graph(graph), []
    for seconds in limit:
        fresh, started = replace(graph), deadline_clock()
        seeds = im_cli.solve(fresh, k, time_limit=seconds, **options).seeds
        found.append((deadline_clock() - started, seeds))
    return found


def limits():
    header("graph", "model", "k", *(f"{limit} s" for limit in LIMITS), "% of SUBSIM in its time")
    for row in reference("scale"):
        graph, k = graph_of(row["graph"]), row["k"]
        found = in_own_process(timed_solve, graph, k, LIMITS, {})
        short = [row["subsim_cpu_seconds"]]
        ((seconds, seeds),) = in_own_process(timed_solve, graph, k, short, {"jobs": 1})
        (whole,) = in_turn(1, solving(ROOT, graph, "-k", k))
        # Against the full answer, as our synthetic graph is another draw than SUBSIM's was.
        hasty, best = in_own_process(compare, graph, seeds, whole["seeds"])
        share = f"{100 * hasty / best * row['v0_2'] / row['subsim']:.1f} ({seconds:.2f} s)"
        line(row["graph"], "WC", f"{k:,}", *(f"{each:.2f}" for each, _ in found), share)
    for name, k in [*RANGES, *((row["graph"], row["k"]) for row in reference("scale")[:4])]:
        found = in_own_process(timed_solve, data(name), k, LIMITS, {"threshold": "0.3:0.6"})
        line(name, "thresholds 0.3:0.6", f"{k:,}", *(f"{each:.2f}" for each, _ in found), "")


def write_copurchases(folder):
    from scale import AMAZON, write_graph

    return write_graph(folder, AMAZON)


def sparse():
    with tempfile.TemporaryDirectory() as scratch:
        graph = in_own_process(write_copurchases, Path(scratch))
        programs = [solving(release(each), graph, "-k", 50, "-p", 0.01) for each in ("0.1.0", None)]
        in_turn(1, *programs)
        old, new = in_turn(5, *programs)
    header("IC 0.01, k = 50", "certified", "s", "times 0.1.0", "GB")
    cells = f"{new['s']:.1f}", f"{old['s'] / new['s']:.2f}", f"{new['gb']:.2f}"
    line("", rounded_down(new["certified_ratio"]), *cells)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (solve, limits, sparse)}
    for part in sys.argv[1:] or parts:
        parts[part]()
