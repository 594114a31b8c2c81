"""Budgets, fairness and reach with the defaults, against the best known; and at scale.

Usage: python benchmarks/campaigns.py [budget] [exact] [fair] [reach] [scale]
"""

import json
import sys
from statistics import mean

from common import ROOT, data, header, im, line, reference, rounded_down

import im_cli


def solved(graph, **options):
    flags = [
        word
        for key, value in options.items()
        for word in (f"-{key}" if len(key) == 1 else f"--{key.replace('_', '-')}", value)
        if word is not True
    ]
    done = im("solve", graph, *flags, "--json")
    return json.loads(done.stdout), done


def afresh(graph, found, simulations=200_000, **options):
    return im_cli.estimate_spread(
        graph, found["seeds"], simulations=simulations, seed=123, **options
    )


def budget():
    header("graph", "cost", "budget", "seeds", "% of best known", "certified", "command s")
    for row in reference("budget"):
        graph, options = data(row["graph"]), {"cost": row["cost"], "budget": row["budget"]}
        if row["cost"] != "degree":
            options["node_table"] = data(row["graph"].replace(".txt", ".nodes.csv"))
        found, done = solved(graph, **options)
        share = 100 * afresh(graph, found, **options).spread / row["best_known"]
        cells = (
            len(found["seeds"]),
            f"{share:.2f}",
            rounded_down(found["certified_ratio"]),
            f"{done.seconds:.1f}",
        )
        line(row["graph"], row["cost"], row["budget"], *cells)


def exact():
    town = ROOT / "examples/campaign"
    graph, options = town / "ties.csv", {"p": 0.2, "node_table": town / "people.csv", "cost": "fee"}
    header("budget", "worst district", "% of the optimum", "certified", "command s")
    for row in reference("exact"):
        found, done = solved(graph, budget=row["budget"], groups="district", fair=True, **options)
        scored = afresh(graph, found, 2_000_000, groups="district", **options).worst_group
        cells = f"{scored:.4f}", f"{100 * scored / row['optimum']:.1f}"
        line(row["budget"], *cells, rounded_down(found["certified_ratio"]), f"{done.seconds:.1f}")
    found, done = solved(graph, budget=300, **options)
    line("300, not fair", "", "", rounded_down(found["certified_ratio"]), f"{done.seconds:.1f}")


def fair():
    header("graph", "groups", "worst", "% of best known", "% of program", "certified", "command s")
    shares, of_program = [], []
    for row in reference("fair"):
        graph, table = (data(f"{row['graph']}.{kind}.csv") for kind in ("edges", "nodes"))
        options = {"p": "weights", "node_table": table, "groups": row["groups"]}
        found, done = solved(graph, k=row["k"], fair=True, **options)
        worst, program = afresh(graph, found, **options).worst_group, row["integer_program"]
        shares.append(100 * worst / row["best_known"])
        of_program += [100 * worst / program] if program else []
        cells = f"{worst:.4f}", f"{shares[-1]:.1f}", f"{of_program[-1]:.1f}" if program else ""
        line(
            row["graph"],
            row["groups"],
            *cells,
            rounded_down(found["certified_ratio"]),
            f"{done.seconds:.1f}",
        )
    print(
        f"\nMeans: {mean(shares):.1f}% of the best known, {mean(of_program):.1f}% of the program."
    )


def reach():
    header("graph", "reach", "seeds", "at least", "spread", "command s")
    found, done = solved("wiki-vote", reach=665)
    cells = len(found["seeds"]), f"{found['lower_bound']:g}", f"{found['spread']:.1f}"
    line("wiki-vote", 665, *cells, f"{done.seconds:.1f}")


def scale():
    graph = data("notre-dame.txt.gz")
    solved(graph, k=1, groups="communities")  # Caches the graph and its communities.
    header("notre-dame", "seeds", "certified", "command s", "peak GB")
    for options in (
        {"k": 5000},
        {"cost": "degree", "budget": 1000},
        {"cost": "degree", "budget": 50_000},
        {"k": 50, "groups": "communities"},
        {"k": 50, "groups": "communities", "fair": True},
    ):
        found, done = solved(graph, **options)
        cells = (
            len(found["seeds"]),
            rounded_down(found["certified_ratio"]),
            f"{done.seconds:.1f}",
            f"{done.gigabytes:.2f}",
        )
        line(", ".join(f"{key} {value}" for key, value in options.items()), *cells)


if __name__ == "__main__":
    solved("ca-grqc", k=2, groups="communities", fair=True)  # These compile.
    solved("karate", k=2)
    parts = {part.__name__: part for part in (budget, exact, fair, reach, scale)}
    for part in sys.argv[1:] or parts:
        parts[part]()
