"""Whole commands on a synthetic co-purchase-like graph, at Amazon's size and ten times that.

Usage: python benchmarks/scale.py [commands] [initializers] [embeddings]

Each command starts with an empty cache, and reads the graph from an edge list.
"""

import json
import sys
import tempfile
from pathlib import Path

import pandas as pd
import yaml
from common import ROOT, header, im, in_own_process, line

from im_cli.search.method import REGISTRIES
from im_cli.sources.generators import generators

AMAZON = 262_111


def write_graph(folder, nodes):
    graph = generators.build({"name": "copurchase", "nodes": nodes}).generate()
    path = folder / f"synthetic-{nodes}.txt"
    pd.DataFrame({"a": graph.arc_sources(), "b": graph.indices}).to_csv(
        path, sep="\t", header=False, index=False
    )
    print(f"\nSynthetic graph: {graph.node_count:,} nodes, {graph.edge_count:,} edges.")
    return path


def cold(*arguments):
    with tempfile.TemporaryDirectory() as cache:
        return im(*arguments, IM_CACHE_DIR=cache)


def with_config(command, graph, model, *flags, **changes):
    config = yaml.safe_load((ROOT / "configs" / f"amazon_{model}.yaml").read_text())
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "config.yaml")
        path.write_text(json.dumps(config | {"graph": {"path": str(graph)}} | changes))
        out = Path(scratch, "out.csv" if command == "filter" else "out")
        return cold(command, path, "--out", out, *flags)


def show(what, done, note=""):
    line(what, f"{done.seconds:.1f}", f"{done.gigabytes:.2f}", note)


def commands(folder):
    for nodes, runs in ((AMAZON, 10), (10 * AMAZON, 1)):
        graph = in_own_process(write_graph, folder, nodes)
        header("command", "seconds", "peak GB", "")
        show("`im info`", cold("info", graph))
        for model in ("wc", "ic"):
            show(f"`im filter`, {model}", with_config("filter", graph, model))
            show(f"`im run`, {model}, runs: {runs}", with_config("run", graph, model, runs=runs))
            done = cold("solve", graph, "-k", 50, "--model", model, "--json")
            ratio = json.loads(done.stdout)["certified_ratio"]
            show(f"`im solve -k 50`, {model}", done, f"certified {int(1000 * ratio) / 1000}")


def one_generation(graph, **changes):
    short = {"runs": 1, "filter": "none", "algorithm": {"name": "ea", "generations": 1}}
    evaluation = {"certificate": False}
    return with_config("run", graph, "wc", "--no-report", evaluation=evaluation, **short | changes)


def initializers(folder):
    graph = in_own_process(write_graph, folder, AMAZON)
    header("initializer", "seconds", "peak GB", "")
    for name in REGISTRIES["initializer"].parts:
        show(f"`{name}`", one_generation(graph, initializer=name))


def embeddings(folder):
    graph = in_own_process(write_graph, folder, AMAZON)
    header("mutation", "seconds", "peak GB", "")
    show("`local_embeddings_random`", one_generation(graph, mutations=["local_embeddings_random"]))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (commands, initializers, embeddings)}
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or parts:
            parts[part](Path(scratch))
