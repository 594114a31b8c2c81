"""`im solve`'s method in experiments, and searches that aim at another horizon than their score."""

import networkx as nx
import pytest
from helpers import ROOT

import im_cli

pytestmark = pytest.mark.usefixtures("less_work")


def run(tmp_path, **keys):
    config = {"graph": "karate", "algorithm": "solve", "runs": 1, **keys}
    return im_cli.run_experiment(config, out=tmp_path / "out", report=False, overwrite=True)


@pytest.fixture
def trap(tmp_path):
    """Within three hops the star is best, and in the end the path."""
    network = nx.DiGraph(
        [*((f"p{n}", f"p{n + 1}") for n in range(9)), *(("hub", x) for x in "abcde")]
    )
    nx.write_edgelist(network, tmp_path / "ties.txt", data=False)
    graph = {"path": str(tmp_path / "ties.txt"), "directed": True}
    return {"graph": graph, "model": {"name": "ic", "p": 1}, "k": 1}


def test_it_ignores_the_spread_function_and_the_others_say_that_they_looked_less_far(
    trap, tmp_path
):
    variants = {name: {"algorithm": name} for name in ("solve", "imm", "celf", "top_centrality")}
    variants["formula"] = {"spread": "two_hop"}
    runs = run(tmp_path, **trap, variants=variants)
    assert runs.spread.tolist() == [10, 6, 6, 6, 10]
    note = "searched within 3 hops but is scored without a hop limit"
    assert [note in str(notes) for notes in runs.notes] == [False, True, True, False, False]
    assert f"imm; celf: It {note}" in (tmp_path / "out/summary.md").read_text()


def test_so_is_that_of_a_search_under_thresholds(trap, tmp_path):
    (notes,) = run(tmp_path, **trap | {"model": "threshold"}, algorithm="greedy").notes
    assert "searched within 3 hops but is scored without a hop limit" in notes[0]


def test_the_opposite_mismatch_is_noted_and_equal_horizons_are_not(trap, tmp_path):
    (notes,) = run(tmp_path, **trap, evaluation={"max_hop": 1}).notes
    assert "searched without a hop limit but is scored within 1 hop" in notes[0]
    for keys in ({"max_hop": 2}, {"spread": "mc"}, {"evaluation": {"max_hop": 3}}):
        assert run(tmp_path, **trap, algorithm="imm", **keys).notes[0] == []


@pytest.mark.parametrize(
    ("keys", "measure"),
    [
        ({"budget": 300, "cost": "fee", "require": ["HI-10"]}, "spread"),
        ({"reach": "30%", "cost": "fee", "eligible": "can_ask"}, "cost"),
        ({"k": 3, "groups": "district", "fair": True}, "worst_group"),
    ],
)
def test_it_does_as_well_as_im_solve(keys, measure, tmp_path):
    graph = str(ROOT / "examples/campaign/ties.csv")
    keys = keys | {"node_table": str(ROOT / "examples/campaign/people.csv")}
    runs, solution = run(tmp_path, graph=graph, **keys), im_cli.solve(graph, **keys)
    noise = 0.06 if measure == "cost" else 0.04  # `im solve` itself pays 185 or 195, by its seed.
    assert runs[measure][0] == pytest.approx(getattr(solution, measure), rel=noise)
    assert runs.certified_ratio[0] > 0.6


def test_it_keeps_to_a_filter_and_serves_thresholds_and_fronts(tmp_path):
    (tmp_path / "few.csv").write_text("node\n4\n5\n11\n")
    few = {"name": "from_file", "path": str(tmp_path / "few.csv")}
    assert set(run(tmp_path, k=2, filter=few).seeds[0]) < {"4", "5", "11"}
    tipped = run(tmp_path, k=2, model="threshold").spread[0]
    assert tipped == im_cli.solve("karate", 2, threshold=0.5).spread
    volume = run(tmp_path, k=4, objectives="spread,size").hypervolume[0]
    assert volume == pytest.approx(im_cli.front("karate", 4).hypervolume, rel=0.02)
