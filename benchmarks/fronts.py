"""Fronts against the published hypervolumes, against `im solve`, and against pymoo's NSGA-II.

Usage: python benchmarks/fronts.py [sizes] [fairness] [pymoo] [WORD ...]
Any other word keeps only the rows of `sizes` that have it, as in `sizes lastfm wc`.
Times are CPU seconds on one thread, from the loaded graph to the scored answer.
"""

import sys
import time

import numpy as np
from common import data, header, line, model_text, reference

import im_cli
from im_cli.api.arguments import Question
from im_cli.problem.tradeoff import Tradeoff
from im_cli.runtime.threads import using_jobs
from im_cli.scoring.front import score_front
from im_cli.search.method import Method
from im_cli.wording import rounded_down

SIZES = 1, 10, 50, 100
THREE = "spread", "size", "worst_group"
POPULATION, SECONDS, RUNS = 100, 6, 3


def cpu_timed(function, *arguments, **options):
    started = time.process_time()
    with using_jobs(1):
        return function(*arguments, **options), time.process_time() - started


def spread(graph, found, activations, **options):
    """Of a point or a solution, from so many fresh activations."""
    how = {"simulations": int(activations / found.spread), "seed": len(found.seeds) + 1}
    return im_cli.estimate_spread(graph, found.seeds, **how, **options).spread


def sizes(words):
    columns = "hypervolume", "scored again", "prefixes", "published"
    columns += "% of solve at k = 1, 10, 50, 100", "certified: least, mean"
    header("graph", "model", *columns, "s", "times solve")
    for row in reference("front"):
        if not all(word in f"{row['graph']} {row['model']}" for word in words):
            continue
        graph = im_cli.load_graph(data(row["graph"]))
        options = {key: row.get(key) for key in ("model", "p", "max_hop")}
        solved = [cpu_timed(im_cli.solve, graph, k, **options) for k in SIZES]
        front, seconds = cpu_timed(im_cli.front, graph, row["k"], **options)
        points = [[p for p in front.points if p.size <= k][-1] for k in range(1, row["k"] + 1)]
        again = np.mean([spread(graph, point, 2e6, **options) for point in points])
        shares = [
            spread(graph, points[k - 1], 4e7, **options) / spread(graph, solution, 4e7, **options)
            for k, (solution, _) in zip(SIZES, solved, strict=True)
        ]
        ratios = [point.certified_ratio for point in front.points]
        line(
            row["graph"],
            model_text(row),
            f"{front.hypervolume:.4f}",
            f"{again / graph.node_count:.4f}",
            f"{row['prefixes']:.4f}",
            row["published"],
            ", ".join(f"{100 * share:.1f}" for share in shares),
            ", ".join(rounded_down(float(summary(ratios)), 2) for summary in (min, np.mean)),
            f"{seconds:.1f}",
            f"{seconds / solved[-1][1]:.1f}",
        )


def fairness(_):
    graph, table = (data(f"antelope-0.{kind}.csv") for kind in ("edges", "nodes"))
    options = {"p": "weights", "node_table": table, "groups": "region"}
    front, seconds = cpu_timed(im_cli.front, graph, 25, objectives="spread,worst_group", **options)
    header("antelope-0 by region", "the front's end", "im solve", "%")
    for measure, fair in ("spread", False), ("worst_group", True):
        end = max(front.points, key=lambda point: getattr(point, measure))
        ours, theirs = (
            getattr(im_cli.estimate_spread(graph, seeds, simulations=100_000, **options), measure)
            for seeds in (end.seeds, im_cli.solve(graph, 25, fair=fair, **options).seeds)
        )
        line(measure, f"{ours:.4g}", f"{theirs:.4g}", f"{100 * ours / theirs:.1f}")
    print(f"\n{len(front.points)} points in {seconds:.1f} s.")


def by_pymoo(tradeoff, method, rng):
    """A bit for each node, with two-point crossover and bit flips. It starts from random sets of
    every allowed size, and sets that are too large are cut at random: from pymoo's own random bits
    it would spend its time on getting down to k."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.core.repair import Repair
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.optimize import minimize

    nodes, most = tradeoff.problem.graph.node_count, tradeoff.most_seeds
    front = method.start_front(tradeoff, rng)

    def sets_of(bits):
        return [np.flatnonzero(row).tolist() for row in bits]

    class Seeding(Problem):
        def _evaluate(self, bits, out, **_):
            out["F"] = -front.merits(sets_of(bits))

    class Cut(Repair):
        def _do(self, problem, bits, **_):
            for row, seeds in zip(bits, sets_of(bits), strict=True):
                row[rng.permutation(seeds)[most:].astype(int)] = False
                row[rng.integers(nodes)] |= not seeds
            return bits

    first = np.zeros((POPULATION, nodes), bool)
    for row in first:
        row[rng.choice(nodes, rng.integers(1, most + 1), replace=False)] = True
    operators = {"crossover": TwoPointCrossover(), "mutation": BitflipMutation(), "repair": Cut()}
    # Looking for duplicates among rows of bits would take most of its time.
    algorithm = NSGA2(POPULATION, sampling=first, eliminate_duplicates=False, **operators)
    problem = Seeding(n_var=nodes, n_obj=3, vtype=bool)
    found = minimize(problem, algorithm, ("time", SECONDS), seed=int(rng.integers(2**31)))
    return sets_of(found.X), front.evaluations


def by_nsga2(tradeoff, method, rng):
    outcome = method.search_front(tradeoff, rng)
    return outcome.seeds, outcome.evaluations


def pymoo(_):
    graph = im_cli.load_graph(data("lastfm.txt"))
    options = {"node_table": data("lastfm.nodes.csv"), "groups": "community", "max_hop": 5}
    asked = Question.of({"k": 100, **options})
    tradeoff = Tradeoff.of(asked.problem(asked.graph(graph)), THREE)
    timed = {"population_size": POPULATION, "generations": 10**6, "time_limit": SECONDS}
    timed["patience"] = None
    plain = {
        "algorithm": {"name": "nsga2", **timed},
        "spread": {"name": "sketch", "precision": 0.1},
    }
    mutations = ["local_neighbors_second_degree", "global_low_degree"]
    papers = plain | {"initializer": "degree_random", "mutations": mutations}
    aware = plain | {"initializer": "greedy", "mutations": ["best_swap"]}
    header("LastFM, three objectives", "hypervolume: mean", "lowest", "highest", "evaluations", "s")

    def row(name, volumes, evaluations, seconds):
        cells = (f"{summary(volumes):.5f}" for summary in (np.mean, min, max))
        line(name, *cells, evaluations, f"{np.mean(seconds):.1f}")

    for name, search, settings in [
        ("pymoo's NSGA-II", by_pymoo, plain),
        ("nsga2, random start and mutation", by_nsga2, plain),
        ("nsga2, the paper's parts", by_nsga2, papers),
        ("nsga2, greedy start and best_swap", by_nsga2, aware),
    ]:
        method, rng = Method.parse(settings), np.random.default_rng(0)
        runs, seconds = zip(
            *(cpu_timed(search, tradeoff, method, rng) for _ in range(RUNS)), strict=True
        )
        volumes = [
            score_front(tradeoff, sets, rng, simulations=2000).hypervolume for sets, _ in runs
        ]
        row(name, volumes, f"{np.mean([count for _, count in runs]):,.0f}", seconds)
    how = {"objectives": THREE, "time_limit": SECONDS, **options}
    runs = [cpu_timed(im_cli.front, graph, 100, seed=n, **how) for n in range(RUNS)]
    row("im front", [front.hypervolume for front, _ in runs], "", [s for _, s in runs])


if __name__ == "__main__":
    for model in "wc", "ic":  # Compiles.
        warm = {"model": model, "max_hop": 5, "time_limit": 1}
        im_cli.front("karate", 2, objectives=THREE, groups="club", **warm)
        im_cli.front("karate", 2, **warm)
        im_cli.solve("karate", 2, **warm)
    parts = {part.__name__: part for part in (sizes, fairness, pymoo)}
    for part in [word for word in sys.argv[1:] if word in parts] or parts:
        parts[part]([word for word in sys.argv[1:] if word not in parts])
