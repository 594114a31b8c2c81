"""Money is not spent on what adds nothing."""

import itertools
import json

import networkx as nx
import numpy as np
import pytest
from campaigns import campaign
from less_work import fewer_cascades

import im_cli

pytestmark = pytest.mark.usefixtures("less_work")


def test_the_head_of_a_chain_is_bought_alone(im, shared):
    folder = shared / "tables"
    flags = ["-p", 1, "--node-table", folder / "chain-five-fees.csv", "--cost", "fee"]
    done = im("solve", folder / "chain-five.csv", *flags, "--budget", 12, "--json")
    assert (json.loads(done.stdout)["seeds"], json.loads(done.stdout)["cost"]) == (["ines"], 2)


def test_no_seed_can_be_left_out_without_a_loss(monkeypatch):
    fewer_cascades(monkeypatch, 2_000, 2_000)
    for seed in range(135):
        case = campaign(seed, ["budget", "both", "budget", "fair"])
        seeds = set(map(int, im_cli.solve(case.graph, **case.keywords, jobs=1).seeds))
        whole = case.truth[tuple(sorted(seeds))][case.objective]
        for node in seeds if whole else ():
            if rest := case.truth.get(tuple(sorted(seeds - {node}))):
                assert rest[case.objective] < whole * (1 - 1e-9), seed


def reached(network, seeds, threshold):
    active = set(seeds)
    for _ in network:
        for node in network:
            pushing = len(active & set(network.pred[node]))
            active |= {node} if pushing >= max(threshold * network.in_degree(node), 1) else set()
    return len(active)


@pytest.mark.parametrize("model", [{"p": 1}, {"threshold": 0.5}], ids=str)
@pytest.mark.parametrize("limit", [{"budget": 12}, {"budget": 1000}, {"k": 2}], ids=str)
def test_of_the_sets_that_reach_most_it_gives_the_cheapest(model, limit):
    subsets = [s for size in range(1, 8) for s in itertools.combinations(range(7), size)]
    for seed in range(15):
        network = nx.gnm_random_graph(7, 8, seed, directed=True)
        fees = np.random.default_rng(seed).integers(1, 9, 7)
        nx.set_node_attributes(network, dict(enumerate(fees.tolist())), "fee")
        merits = {
            seeds: (reached(network, seeds, model.get("threshold", 0)), -fees[list(seeds)].sum())
            for seeds in subsets
            if len(seeds) == limit.get("k") or fees[list(seeds)].sum() <= limit.get("budget", 0)
        }
        found = im_cli.solve(network, cost="fee", **model, **limit)
        assert merits[tuple(sorted(found.seeds))] == max(merits.values()), seed


def test_under_ranged_thresholds_a_seed_that_always_follows_is_not_bought():
    found = im_cli.solve(nx.path_graph(5, nx.DiGraph), threshold=(0.3, 0.6), budget=4)
    assert found.seeds == [0]


def test_a_front_has_no_free_seed_that_adds_nothing():
    network = nx.DiGraph([("a", "b"), ("a", "c"), ("d", "e")])
    nx.set_node_attributes(network, {"a": 10, "b": 10, "c": 10, "d": 1, "e": 0}, "fee")
    nx.set_node_attributes(network, dict.fromkeys("abcd", 1) | {"e": 0}, "worth")
    front = im_cli.front(network, p=0.5, cost="fee", value="worth", budget=20)
    assert [point.seeds for point in front.points if "e" in point.seeds and point.size > 1] == []
    assert ["d"] in [point.seeds for point in front.points]
