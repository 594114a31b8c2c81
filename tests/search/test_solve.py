"""Every combination of the problem's keys, against brute force."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from campaigns import campaign
from scipy import stats

import im_cli
from im_cli.api.arguments import Question
from im_cli.scoring import certificate
from im_cli.scoring.certificate import bound_on_optimum
from im_cli.search.method import Method
from im_cli.search.sketch.sampling import SketchFitness, reverse_sample


def posed(case):
    return Question.of(case.keywords).problem(case.graph)


def key_of(seeds):
    return tuple(sorted(map(int, seeds)))


@pytest.mark.parametrize("first", range(0, 300, 60))
def test_answers_are_feasible_near_the_optimum_and_certified(first, less_work):
    failed_bounds = 0
    for seed in range(first, first + 60):
        case = campaign(seed)
        if case.optimum() == np.inf:
            with pytest.raises(im_cli.InputError, match="cannot be reached"):
                im_cli.solve(case.graph, **case.keywords)
            continue
        found = im_cli.solve(case.graph, **case.keywords, seed=seed, jobs=1)
        truth, optimum = case.truth[key_of(found.seeds)], case.optimum()
        assert found.cost == pytest.approx(truth["cost"]), seed
        assert found.spread == pytest.approx(truth["spread"], abs=0.05), seed
        assert found.value == pytest.approx(truth["value"], rel=0.03, abs=0.05), seed
        assert found.worst_group == pytest.approx(truth["worst_group"], abs=0.02), seed
        # The gains have a tenth of the cascades, so this is five of their standard errors.
        noise = 4 * (found.value_ci95[1] - found.value_ci95[0]) + 1e-9
        assert sum(found.gains) == pytest.approx(truth["value"], abs=noise), seed
        assert min(found.gains) >= 0, seed
        if case.objective == "cost":
            assert truth["cost"] <= case.optimum(margin=0.03), seed
            holds = truth["value"] >= case.target and found.lower_bound <= optimum + 1e-9
        else:
            achieved = truth[case.objective]
            assert achieved >= 0.99 * optimum - 0.002, seed
            holds = found.lower_bound - 1e-9 <= achieved and optimum <= found.upper_bound + 1e-9
        failed_bounds += not holds
    assert failed_bounds <= stats.binom.ppf(0.99, 60, 0.01)


@pytest.fixture
def relax_once(monkeypatch):
    """Two bounds on one sketch differ only in their risk, which the relaxation does not see."""
    relax, known = certificate.relax, {}

    def remembered(sketch, problem, seeds, *more):
        if known.get("sketch") is not sketch:
            known.clear()
            known["sketch"] = sketch
        if (key := (problem.budget, *seeds)) not in known:
            known[key] = relax(sketch, problem, seeds, *more)
        return known[key]

    monkeypatch.setattr(certificate, "relax", remembered)


@pytest.mark.parametrize("aim", ["budget", "both", "reach", "fair"])
def test_on_tiny_samples_the_bound_fails_no_more_often_than_its_risk_allows(aim, relax_once):
    """Sampling stops when it looks worst. With no allowance for error, the bound does fail."""
    cases, risk, failures, without_allowance = 75, 0.05, 0, 0
    for seed in range(cases):
        case = campaign(seed, [aim])
        problem, optimum = posed(case), case.optimum()
        if aim == "reach":  # Just within the best seeds' reach, where an error shows.
            case.target = (
                0.999
                * max(case.truth.values(), key=lambda r: r["value"] / (r["cost"] + 1))["value"]
            )
            case.keywords["reach"] = max(case.target, 1e-9)
            problem, optimum = posed(case), case.optimum()
        sample = reverse_sample(problem, np.random.default_rng(seed), 1, chunk_members=64)
        wrong, naive = False, False
        for _ in range(3):
            sample.grow(sample.set_count + 1)
            found = SketchFitness(problem, sample, problem.candidates)
            no_allowance = max(sample.chunks * (sample.chunks + 1), 1) * sample.group_count
            bounds = [
                bound_on_optimum(problem, sample, found.sketch, found.greedy, one)
                for one in (risk, no_allowance)
            ]
            misses = [b > optimum + 1e-6 if aim == "reach" else b < optimum - 1e-6 for b in bounds]
            wrong, naive = wrong or misses[0], naive or misses[1]
        failures, without_allowance = failures + wrong, without_allowance + naive
    assert failures <= risk * cases < without_allowance


def test_one_dear_hub_beats_the_cheap_nodes_that_greedy_by_cost_would_take():
    network = nx.DiGraph(("hub", leaf) for leaf in range(800))
    network.add_edges_from([("cheap", "a"), ("cheap", "b")])
    costs = {"hub": 1000, "cheap": 1}
    table = pd.DataFrame({"node": list(network), "cost": [costs.get(n, 5000) for n in network]})
    found = im_cli.solve(network, p=1, node_table=table, cost="cost", budget=1000)
    assert (found.seeds, found.spread, found.lower_bound) == (["hub"], 801, 801)
    assert found.certified_ratio > 0.98


def test_certain_cascades_reach_everyone_from_their_roots():
    network = nx.DiGraph([(0, 1), (1, 2), (3, 2), (3, 4)])
    found = im_cli.solve(network, p=1, reach="100%")
    assert (sorted(found.seeds), found.lower_bound, found.upper_bound) == ([0, 3], 2, 2)


def test_fifty_seeds_reach_665_on_wiki_vote_and_45_are_needed(shared):
    found = im_cli.solve("wiki-vote", reach=665)
    assert 45 <= found.lower_bound <= len(found.seeds) == found.upper_bound <= 50
    assert found.spread > 665


SMALL_EA = {"name": "ea", "population_size": 12, "generations": 8, "patience": None}
METHODS = {
    "basic": {"algorithm": SMALL_EA, "spread": {"name": "mc", "simulations": 400}},
    "graph_aware": {
        "algorithm": SMALL_EA,
        "spread": {"name": "sketch", "precision": 0.1},
        "initializer": "degree_random",
        "mutations": [
            "global_low_additional_spread",
            "global_low_spread",
            "local_neighbors_random",
        ],
    },
    "greedy_start": {
        "algorithm": SMALL_EA,
        "spread": {"name": "sketch", "precision": 0.1},
        "initializer": {"name": "greedy", "fraction": 0.5},
        "mutations": ["best_swap"],
    },
    **{
        name: {"algorithm": name, "spread": {"name": "mc", "simulations": 2000}}
        for name in ("celf", "imm", "degree_discount", "top_centrality", "random")
    },
}


@pytest.mark.parametrize("name", METHODS)
def test_every_method_keeps_to_every_problem_or_is_refused_by_name(name, less_work):
    method, shares = Method.parse(METHODS[name]), []
    for seed in range(30):
        case = campaign(seed)
        problem = posed(case)
        try:
            method.prepare(problem)
            outcome = method.search(problem, np.random.default_rng(seed))
        except im_cli.InputError as error:
            refused = name in ("celf", "imm") and name in str(error)
            assert refused or ("k" in case.keywords and "cannot be reached" in str(error)), seed
            continue
        truth = case.truth[key_of(outcome.seeds)]
        if case.target is not None:
            assert truth["value"] >= case.target, seed
        elif case.optimum():
            shares.append(truth[case.objective] / case.optimum())
    assert len(shares) >= 8
    if name not in ("degree_discount", "top_centrality", "random"):
        assert np.mean(shares) > 0.97


@pytest.mark.parametrize("model", [{"p": 1}, {"threshold": 0.5}])
def test_where_no_seeds_reach_every_group_it_says_why_and_reaches_most(model, less_work, tmp_path):
    graph = nx.disjoint_union_all([nx.star_graph(leaves) for leaves in (1, 1, 9, 7, 2)])
    for group, nodes in enumerate(nx.connected_components(graph)):
        nx.set_node_attributes(graph, dict.fromkeys(nodes, f"g{group}"), "village")
    asked = {"groups": "village", "fair": True, **model}
    found = im_cli.solve(graph, 2, out=tmp_path / "out", what_if=False, **asked)
    assert (found.spread, found.worst_group, found.objective) == (18, 0, "worst_group")
    assert found.gains == [10, 8] and found.lower_bound in (0, None)
    (warning,) = found.warnings
    assert "miss 3 of the 5 groups in every simulation ('g0', 'g1', 'g4')" in warning
    assert "allow more seeds" in warning
    assert "reached least" not in (tmp_path / "out/report.html").read_text().split("</header>")[0]
    found = im_cli.solve(graph, 5, **asked)
    assert (found.worst_group, found.warnings) == (1, [])
