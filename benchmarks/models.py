"""Fits and scenarios with the defaults: for docs/fitting.md and docs/performance.md.

Usage: python benchmarks/models.py [planted] [families] [evidence] [null] [scale] [scenarios]
"""

import json
import os
import shutil
import sys
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import scipy.sparse
from common import ROOT, data, header, im, line, reference, rounded_down, timed

import im_cli

sys.path.append(str(ROOT / "tests"))
from synthetic_logs import cascade_log, early_hub_log, look_alike_log

LOGS = Path(os.environ.get("IM_ADOPTIONS_DIR", "datasets"))
SCRATCH = Path(tempfile.mkdtemp())


def fitted(graph, log, *flags):
    """By the whole command, with no earlier fit in its cache."""
    done = im("fit", graph, log, *flags, "--json", IM_CACHE_DIR=SCRATCH / "cache")
    shutil.rmtree(SCRATCH / "cache" / "fits")
    return json.loads(done.stdout), done


def true_spread(truth, seeds):
    return im_cli.estimate_spread(truth, seeds, p="weights", simulations=200_000, seed=123).spread


def planted():
    header(
        "log", "% of best known", "% of optimum", "forecast", "true spread", "error", "WC's seeds"
    )
    for row in reference("fit"):
        graph, truth = data(row["graph"]), str(LOGS / row["truth"])
        found = im_cli.solve(graph, row["k"], adoptions=LOGS / row["log"])
        true = true_spread(truth, found.seeds)
        shares = (f"{100 * true / row[key]:.1f}" for key in ("best_known", "optimum"))
        guessed = true_spread(truth, im_cli.solve(graph, row["k"]).seeds)
        figures = f"{found.spread:.1f}", f"{true:.1f}", f"{found.spread / true - 1:+.1%}"
        line(row["log"].removesuffix(".log.csv.gz"), *shares, *figures, f"{guessed:.1f}")


def truths(graph, usual, rng):
    """Chances by arc whose mean is about `usual`, and how the log is drawn from them."""
    tails, heads, count = graph.arc_sources(), graph.indices, graph.node_count
    ties = scipy.sparse.csr_array((np.ones(len(heads)), heads, graph.indptr), shape=(count, count))
    ties = ((ties + ties.T) > 0).astype(float)
    shared, degrees, by_degree = (ties @ ties)[tails, heads], ties.sum(1), graph.in_degree[heads]

    def scaled(shape):
        return np.minimum(usual * shape / shape.mean(), 0.9)

    yield "one chance for all", np.full(len(heads), 0.6 * usual), {}
    yield "0.7 times WC, in whole steps", 0.7 / by_degree, {"steps": True}
    yield "three chances, by lot", rng.choice([0.001, 0.01, 1.4 * usual], len(heads)), {}
    yield "a few strong ties", np.where(rng.random(len(heads)) < 1.2 * usual, 0.6, 0.001), {}
    overlap = shared / (degrees[tails] + degrees[heads] - shared)
    yield "by shared neighbours", 0.7 * scaled(overlap / by_degree**0.5), {}
    stars = rng.choice([1, 12], count, p=[0.95, 0.05])
    yield "one node in 20 is a star", scaled(stars[tails] / by_degree**0.5), {}
    yield "0.7 times linear threshold", 0.7 / by_degree, {"thresholds": True}


def families():
    header(
        "truth", "graph", "% of optimum, 300 items", "1,500 items", "WC's seeds", "forecast's error"
    )
    for name, usual in (("ca-grqc", 0.07), ("email.txt", 0.02)):
        graph = im_cli.load_graph(data(name))
        guessed = im_cli.solve(graph, 10).seeds
        for family, chances, how in truths(graph, usual, np.random.default_rng(0)):
            truth = replace(graph, weights=chances, directed=True, _derived={})
            model = {"model": "lt" if how.get("thresholds") else "ic", "p": "weights"}

            def spread(seeds, truth=truth, model=model):
                return im_cli.estimate_spread(truth, seeds, **model, simulations=100_000).spread

            best, shares, errors = spread(im_cli.solve(truth, 10, **model).seeds), [], []
            for items in (300, 1500):
                log = cascade_log(graph, chances, items, np.random.default_rng(items), **how)
                found = im_cli.solve(graph, 10, adoptions=log)
                shares.append(f"{100 * (true := spread(found.seeds)) / best:.0f}")
                errors.append(f"{found.spread / true - 1:+.0%}")
            line(family, name, *shares, f"{100 * spread(guessed) / best:.0f}", ", ".join(errors))


def evidence():
    columns = "adoptions", "evidence", "gain", "shuffled", "share", "shuffled", "reverse"
    header("log", *columns, "held out: fitted, IC, WC", "s")
    cases = [(data(row["graph"]), row["log"]) for row in reference("fit")]
    cases += [(graph, log, "--reverse") for graph, log in cases if "email" in log]
    cases.append((data("jazz.txt"), "look-alikes-jazz.log.csv.gz"))
    for name in ("android", "christianity", "physicians", "farmers"):
        graph = next(LOGS.glob(f"{name}.edges.csv*"))
        cases.append((graph, graph.name.replace("edges", "log")))
    fitted(*cases[-1][:1], LOGS / cases[-1][1])  # It compiles the kernels.
    for graph, log, *flags in cases:
        fit, done = fitted(graph, LOGS / log, *flags)
        line(
            " ".join([log.partition(".")[0], *flags]),
            f"{fit['adoptions']:,}",
            "yes" if fit["evidence"] else "no",
            *(f"{fit[key]:.2f}" for key in ("gain", "placebo_gain")),
            *(f"{fit[key]:.0%}" for key in ("network_share", "placebo_share")),
            "yes" if fit["reverse_fits_better"] else "no",
            ", ".join(f"{gain:z.3f}" for gain in (fit["held_out"] or {}).values()),
            f"{done.seconds:.1f}",
        )


def null():
    def look_alikes(graph, items, rng):
        return look_alike_log(graph, items, rng, steps=rng.random() < 0.5)

    header("graph", "kind", "items", "logs", "with evidence", "reverse fits better")
    kinds = [("look-alikes", look_alikes, items) for items in (1, 10, 100)]
    for name in ("jazz.txt", "email.txt"):
        graph = im_cli.load_graph(data(name))
        for kind, draw, items in [*kinds, ("early hubs", early_hub_log, 100)]:
            logs = (draw(graph, items, np.random.default_rng([items, n])) for n in range(100))
            fits = [im_cli.fit(graph, log) for log in logs if log["time"].nunique() > 1]
            keys = "evidence", "reverse_fits_better"
            line(name, kind, items, len(fits), *(sum(getattr(f, k) for f in fits) for k in keys))


def scale():
    """Copies of Android side by side, each with nodes and items of its own."""
    header("copies of Android", "edges", "adoptions", "s", "s a copy")
    edges, log = (pd.read_csv(LOGS / f"android.{kind}.csv.gz") for kind in ("edges", "log"))
    for copies in (1, 3, 10):
        shifts = [10**5 * copy for copy in range(copies)]
        pd.concat(edges + by for by in shifts).to_csv(SCRATCH / "edges.csv", index=False)
        pd.concat(log + np.array([by, by, 0]) for by in shifts).to_csv(
            SCRATCH / "log.csv", index=False
        )
        for _ in range(1 + (copies == 1)):  # The first may compile.
            fit, done = fitted(SCRATCH / "edges.csv", SCRATCH / "log.csv")
        times = (f"{seconds:.1f}" for seconds in (done.seconds, done.seconds / copies))
        line(
            copies,
            f"{copies * len(edges):,}",
            f"{fit['adoptions']:,}",
            *times,
        )


def scenarios():
    columns = "worst share", "% of best known", "certified", "each one's own seeds"
    header("graph", *columns, "time over all three alone: commands", "in Python")
    for row in reference("scenarios"):
        name, k, listed = data(row["graph"]), row["k"], row["scenarios"]
        graph = im_cli.load_graph(name)
        alone = [{"p": each[3:]} if ":" in each else {"model": each} for each in listed.split(",")]
        flags = [[f"-{'-' * (len(key) > 1)}{key}", each[key]] for each in alone for key in each]
        found, commands, calls = im_cli.solve(graph, k, scenarios=listed), [], []
        for _ in range(5):
            apart = sum(im("solve", name, "-k", k, *each).seconds for each in flags)
            commands.append(im("solve", name, "-k", k, "--scenarios", listed).seconds / apart)
            apart = sum(timed(lambda o=each: im_cli.solve(graph, k, **o))[1] for each in alone)  # noqa: B023
            calls.append(timed(lambda: im_cli.solve(graph, k, scenarios=listed))[1] / apart)  # noqa: B023
        spreads = (
            im_cli.estimate_spread(graph, found.seeds, **each, simulations=200_000, seed=123).spread
            for each in alone
        )
        share = min(spread / best for spread, best in zip(spreads, row["optima"], strict=True))
        own = ", ".join(f"{each['worst_scenario']:.2f}" for each in found.compared_with.values())
        line(
            row["graph"],
            f"{share:.3f}",
            f"{100 * share / row['best_known']:.1f}",
            rounded_down(found.certified_ratio),
            own,
            *(f"{median(ratios):.2f}" for ratios in (commands, calls)),
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    os.environ["IM_CACHE_DIR"] = str(SCRATCH / "cache")
    tables = planted, families, evidence, null, scale, scenarios
    try:
        for table in tables:
            if table.__name__ in sys.argv[1:] or not sys.argv[1:]:
                table()
    finally:
        shutil.rmtree(SCRATCH)
