"""The real graphs, against values computed by other programs."""

import json
import math
from functools import cache

import numpy as np
import pytest
from exact import diffusion_of

import im_cli
from im_cli.search.evolution.filters.best_spread import BestSpread
from im_cli.spread.estimate.simulation import Simulation

load = cache(lambda name: im_cli.load_graph(name))


@pytest.fixture(scope="module")
def reference(shared):
    return json.loads((shared / "reference-values.json").read_text())


def problem(row):
    return {"model": row["model"], "p": row.get("p"), "max_hop": row.get("max_hop")}


def test_simulated_spreads(reference):
    assert {row["model"] for row in reference["spreads"]} == {"wc", "ic", "lt"}
    for row in reference["spreads"]:
        found = im_cli.estimate_spread(load(row["dataset"]), row["seeds"], **problem(row))
        error = math.hypot(row["standard_error"], found.std / math.sqrt(found.simulations))
        assert abs(found.spread - row["spread"]) <= 4 * error, row


def test_two_hop_values(reference):
    assert reference["two_hop"]
    for row in reference["two_hop"]:
        graph = load(row["dataset"])
        found = im_cli.estimate_spread(graph, row["seeds"], spread="two_hop", **problem(row))
        assert found.spread == pytest.approx(row["value"], abs=1e-6)


def test_solve_reaches_the_best_known_spreads(reference):
    assert reference["best_known"]
    for row in reference["best_known"]:
        found = im_cli.solve(load(row["dataset"]), row["k"], **problem(row))
        promised = 0.90 if (row["dataset"], row["model"]) == ("ca-grqc", "ic") else 0.95
        assert found.spread >= 0.995 * row["spread"], row
        assert found.upper_bound >= row["spread"], row
        assert found.certified_ratio >= promised, row


@pytest.mark.parametrize("dataset", ["wiki-vote", "ca-grqc"])
@pytest.mark.parametrize("model", [{"model": "wc"}, {"model": "ic", "p": 0.01}])
def test_the_race_keeps_the_true_top_nodes(shared, dataset, model):
    diffusion = diffusion_of(load(dataset), **model)
    rng, nodes = np.random.default_rng(99), np.arange(diffusion.graph.node_count)
    rough = Simulation(diffusion, 2).sizes(nodes[:, None], 2000, rng).mean
    leaders = np.argsort(-rough)[:200]
    top = leaders[
        np.argsort(-Simulation(diffusion, 2).sizes(leaders[:, None], 50_000, rng).mean)[:41]
    ]
    kept = BestSpread().nodes(diffusion, 10)
    assert 41 <= len(kept) <= 62
    assert np.isin(top, kept).mean() >= 0.9
