"""A new model and a new objective, each in one file, work everywhere with no other edit."""

import csv
import itertools
import json
import math
import runpy
from functools import cache
from html import unescape
from pathlib import Path
from unittest.mock import patch

import networkx as nx
import pytest
from fronts import assert_is_the_front

import im_cli
from im_cli.problem.objective import OBJECTIVES
from im_cli.spread.models import models

pytestmark = pytest.mark.usefixtures("less_work")


TOYS = [Path(__file__).with_name(name) for name in ("toy_model.py", "toy_objective.py")]

ARCS = [(0, 1), (1, 2), (2, 3), (2, 4), (3, 0), (5, 6), (6, 7), (6, 1), (4, 8)]
WARDS, FEES = "aaaaaabba", [4, 1, 2, 1, 1, 3, 2, 1, 1]
NETWORK = nx.DiGraph(ARCS)
for node in NETWORK:
    NETWORK.nodes[node].update(ward=WARDS[node], fee=FEES[node])
SUBSETS = [s for size in (1, 2, 3, 4) for s in itertools.combinations(range(9), size)]
FAIR = {"groups": "ward", "fair": True}


@pytest.fixture(scope="module", autouse=True)
def toys():
    with patch.dict(models.parts), patch.dict(OBJECTIVES):
        for toy in TOYS:
            runpy.run_path(str(toy))
        yield


@cache
def truth(model, p):
    """The measures of every seed set, from every world."""
    if model == "relay":
        ways = [
            [(1 - p, []), *((p / len(heads), [(tail, head)]) for head in heads)]
            for tail, heads in NETWORK.adjacency()
            if heads
        ]
    else:
        ways = [[(1 - p, []), (p, [arc])] for arc in ARCS]
    counts = {seeds: dict.fromkeys(WARDS, 0.0) for seeds in SUBSETS}
    for world in itertools.product(*ways):
        live, chance = nx.empty_graph(9, nx.DiGraph), math.prod(each for each, _ in world)
        live.add_edges_from(arc for _, arcs in world for arc in arcs)
        reach = [{node} | nx.descendants(live, node) for node in range(9)]
        for seeds in SUBSETS:
            for node in set().union(*(reach[seed] for seed in seeds)):
                counts[seeds][WARDS[node]] += chance
    return {
        seeds: {"spread": sum(by_ward.values()), "least_count": min(by_ward.values())}
        | {"size": len(seeds), "cost": sum(FEES[seed] for seed in seeds)}
        for seeds, by_ward in counts.items()
    }


def best(rows, objective, **most):
    return max(row[objective] for row in rows.values() if all(row[k] <= most[k] for k in most))


def page_of(folder):
    return " ".join(unescape((folder / "report.html").read_text()).split())


@pytest.mark.parametrize(
    ("limits", "most"), [({"k": 2}, {"size": 2}), ({"budget": 4, "cost": "fee"}, {"cost": 4})]
)
@pytest.mark.parametrize(
    ("model", "aim", "objective"),
    [("relay", {}, "spread"), ("relay", FAIR, "least_count"), ("ic", FAIR, "least_count")],
)
def test_solve_finds_the_optimum(model, aim, objective, limits, most):
    found, rows = im_cli.solve(NETWORK, model=model, p=0.8, **aim, **limits), truth(model, 0.8)
    own, optimum = rows[tuple(sorted(found.seeds))], best(rows, objective, **most)
    assert found.objective == objective and all(own[key] <= most[key] for key in most)
    assert getattr(found, objective) == pytest.approx(own[objective], rel=0.02)
    assert own[objective] >= 0.98 * optimum
    assert sum(found.gains) == pytest.approx(own["spread"], rel=0.02)
    if model == "relay":
        assert found.upper_bound is None and {"greedy", "top_degree"} <= set(found.compared_with)
    else:
        assert found.lower_bound <= own[objective] + 1e-9 and optimum <= found.upper_bound + 1e-9


def test_the_threshold_engine_serves_the_objective_too():
    """Only 6 leads to two nodes of ward b. The most spread, from 5, is the same here."""
    found = im_cli.solve(NETWORK, 1, threshold=0.5, exclude=[5], **FAIR)
    assert (found.seeds, found.least_count) == ([6], 2)


def test_the_cheapest_seeds_for_a_reach():
    found, rows = im_cli.solve(NETWORK, model="relay", reach=4, cost="fee"), truth("relay", 0.5)
    assert rows[tuple(sorted(found.seeds))]["spread"] >= 4
    assert found.cost <= min(row["cost"] for row in rows.values() if row["spread"] >= 4.1)


@pytest.mark.parametrize(
    ("model", "objectives"),
    [
        ("relay", "spread,size"),
        ("relay", "least_count,cost"),
        ("relay", "spread,least_count,size"),
        ("ic", "least_count,size"),
        ("ic", "spread,least_count,size"),
    ],
)
def test_front_finds_the_true_front_and_writes_it(model, objectives, tmp_path):
    asked = {"objectives": objectives, "groups": "ward", "cost": "fee", "out": tmp_path}
    front = im_cli.front(NETWORK, 3, model=model, p=0.8, **asked)
    rows = {seeds: row for seeds, row in truth(model, 0.8).items() if len(seeds) <= 3}
    assert_is_the_front(front, rows, slack=0.03)
    assert (front.confidence is None) == (model == "relay") == ("no guarantee" in page_of(tmp_path))
    assert ("nodes in every ward" in page_of(tmp_path)) == ("least_count" in objectives)
    with (tmp_path / "front.csv").open(encoding="utf-8") as table:
        written = list(csv.DictReader(table))
    for name in front.objectives:
        assert [float(row[name]) for row in written] == [getattr(p, name) for p in front.points]


def test_out_writes_the_whole_folder_with_what_if(tmp_path):
    found = im_cli.solve(NETWORK, 2, model="relay", **FAIR, out=tmp_path)
    assert json.loads((tmp_path / "solution.json").read_text())["least_count"] == found.least_count
    assert found.tables().nodes.chance.sum() == pytest.approx(found.spread, rel=0.02)
    assert 0 < found.compared_with["unconstrained"]["least_count"] < 1.02 * found.least_count
    page = page_of(tmp_path)
    assert "chosen to reach as many as possible in every ward" in page
    assert "Assumed: relay" in page and "this model can only be simulated" in page
    for case, p in [("Half the chances", 0.25), ("Double the chances", 1)]:
        shown = page.split(f"<td>{case}</td> <td>")[1].split("<")[0]
        expected = truth("relay", p)[tuple(sorted(found.seeds))]["least_count"]
        assert float(shown) == pytest.approx(expected, abs=0.08)


def test_im_run_compares_methods_on_both(im, tmp_path):
    nx.write_graphml(NETWORK, tmp_path / "wards.graphml")
    config = {"plugins": list(map(str, TOYS)), "graph": "wards.graphml", "model": "relay"}
    config |= {"k": 2, "runs": 1, "groups": "ward", "spread": {"name": "mc", "simulations": 500}}
    config["variants"] = {
        "ea": {"fair": True, "algorithm": {"name": "ea", "population_size": 20, "generations": 5}},
        "solve": {"fair": True, "algorithm": "solve"},
        "front": {"objectives": ["least_count", "size"], "algorithm": "solve"},
    }
    (tmp_path / "study.yaml").write_text(json.dumps(config))
    printed = im("run", "study.yaml", "--out", "out").stdout
    assert "Least count" in printed and "the fewest nodes that are" in page_of(tmp_path / "out")
    runs, rows = im_cli.load_results(tmp_path / "out"), truth("relay", 0.5)
    assert list(runs.objective) == ["least_count", "least_count", "hypervolume"]
    assert runs.upper_bound.isna().all()
    for seeds, shown in zip(runs.seeds, runs.least_count, strict=True):
        assert shown == pytest.approx(rows[tuple(sorted(map(int, seeds)))]["least_count"], rel=0.03)
    assert min(runs.least_count[:2]) > 0.9 * best(rows, "least_count", size=2)
    assert "least_count" in (tmp_path / "out/fronts.csv").read_text().splitlines()[0]


def test_gains_from_few_unpaired_cascades_still_sum_to_the_spread():
    network = nx.barabasi_albert_graph(600, 3, seed=1)
    found = im_cli.solve(network, 150, model="relay", p=0.9, time_limit=1e-6)
    assert min(found.gains) >= 0 and sum(found.gains) == pytest.approx(found.spread, rel=0.1)


def test_a_model_with_only_a_simulator_can_be_blocked():
    """The handover that would have gone to a blocked node is lost."""
    found = im_cli.block(NETWORK, 1, sources=[6], model="relay", p=1)
    assert found.blocked == [1] and found.upper_bound is None
    assert (found.spread_before, found.spread) == pytest.approx((3.5, 1.5), rel=0.02)
