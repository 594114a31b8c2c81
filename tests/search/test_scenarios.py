import json
import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from campaigns import SUBSETS, campaign, chances_of_being_reached
from exact import diffusion_of

import im_cli
from im_cli.api.seeds import find_seeds
from im_cli.scoring import certificate, lower_bound
from im_cli.scoring.claims import claim
from im_cli.search.sketch import scenario_engine

pytestmark = pytest.mark.usefixtures("less_work")

CLUB, SLACK = nx.karate_club_graph(), 1e-9
LISTED = [{"name": "ic", "p": 0.05}, {"name": "ic", "p": 0.8}, {"name": "wc"}, {"name": "lt"}]


def true_shares(case):
    """By allowed seed set, its share of the optimum under each scenario."""
    graph, keywords = case.graph, case.keywords

    def column(key):
        return np.array(graph.attributes[key], float) if key in keywords else np.ones(6)

    values = []
    for spec in LISTED:
        diffusion = diffusion_of(
            graph, spec["name"], **{k: spec[k] for k in spec.keys() - {"name"}}
        )
        reached = chances_of_being_reached(diffusion, keywords["max_hop"], column("acceptance"))
        values.append([reached[SUBSETS.index(seeds)] @ column("value") for seeds in case.truth])
    best = np.max(values, axis=1)
    return dict(zip(case.truth, np.transpose(values) / np.where(best, best, 1), strict=True)), best


@pytest.mark.parametrize("seed", range(30))
def test_the_bounds_hold_and_the_seeds_are_the_best_by_brute_force(seed):
    case = campaign(seed, aims=("k", "budget", "both", "k"))
    keywords = {key: given for key, given in case.keywords.items() if key not in ("model", "p")}
    keywords |= {"scenarios": LISTED, "seed": seed}
    shares, best = true_shares(case) if case.truth else ({}, np.zeros(1))
    if not best.all():
        with pytest.raises(im_cli.InputError):
            im_cli.solve(case.graph, **keywords)
        return
    found, optimum = im_cli.solve(case.graph, **keywords), max(map(min, shares.values()))
    own = shares[tuple(sorted(map(int, found.seeds)))]
    assert found.lower_bound - SLACK <= own.min() <= optimum <= found.upper_bound + SLACK
    assert own.min() >= 0.98 * optimum and found.certified_ratio > 0.6
    assert [row["share"] for row in found.scenarios] == pytest.approx(own, abs=0.04)
    assert [row["best"] for row in found.scenarios] == pytest.approx(best, rel=0.04)
    assert found.value == found.scenarios[0]["value"]

    worst = min(shares, key=lambda seeds: shares[seeds].min())
    given = im_cli.estimate_spread(case.graph, worst, certify=True, **keywords)
    assert given.lower_bound - SLACK <= shares[worst].min() and optimum <= given.upper_bound + SLACK


def test_all_its_bounds_together_keep_within_the_risk(monkeypatch):
    risks = []
    watched = (lower_bound, "lower_bound_on_mean"), (certificate, "sampling_margin")
    for module, name in [*watched, (scenario_engine, "sampling_margin")]:
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, real=real: risks.append(a[-1]) or real(*a))
    im_cli.solve(CLUB, 2, scenarios="ic:0.05,ic:0.3,wc", confidence=0.9)
    assert len(risks) == 12 and sum(risks) == pytest.approx(0.1)


def test_a_giant_cascade_is_started_even_where_no_other_scenario_cares():
    """Weak chances favour the stars' hubs, and strong ones the ring, which is one giant cascade."""
    network = nx.disjoint_union_all([nx.circulant_graph(400, [1, 2, 3]), *[nx.star_graph(12)] * 6])
    found = im_cli.solve(network, 4, scenarios="ic:0.05,ic:0.9")
    assert sum(seed < 400 for seed in found.seeds) == 1
    assert found.compared_with["ic:0.05"]["worst_scenario"] < 0.2
    assert 0.9 < found.lower_bound < found.worst_scenario <= found.upper_bound


def test_a_model_without_a_certificate_may_be_a_scenario():
    found = im_cli.solve(CLUB, 2, scenarios="wc,threshold:0.4:0.6")
    assert found.certified_ratio is None and found.worst_scenario > 0.9
    assert found.scenarios[1]["model"]["threshold"] == [0.4, 0.6]


def test_rivals_get_enough_simulations_beside_a_scenario_that_needs_none():
    found = im_cli.solve(CLUB, 2, scenarios="threshold:0.4,wc")
    rival = found.compared_with["top_degree"]
    true = im_cli.estimate_spread(CLUB, rival["seeds"]).spread
    assert rival["scenarios"][1]["value"] == pytest.approx(true, rel=0.02) and not found.warnings


def test_a_scale_is_that_of_the_chances():
    graph = replace(im_cli.load_graph(CLUB))
    found = im_cli.estimate_spread(graph, [0], scenarios="ic:scale=2,ic", p=0.1, simulations=50_000)
    plain = im_cli.estimate_spread(graph, [0], p=0.2, simulations=50_000)
    assert found.spread == pytest.approx(plain.spread, rel=0.02)
    assert found.model == {"name": "ic", "p": 0.1, "scale": 2}
    assert found.tables().nodes["chance"].sum() == pytest.approx(plain.spread, rel=0.03)


@pytest.mark.parametrize(
    "keywords, cause",
    [
        ({"scenarios": "wc"}, "2 to 20 models"),
        ({"scenarios": "wc,ic,ic:0.01"}, "more than once"),
        ({"scenarios": "wc,icc"}, "Did you mean"),
        ({"scenarios": "wc:0.1,ic"}, "wc takes no p"),
        ({"scenarios": "wc,ic:2"}, "between 0 and 1"),
        ({"scenarios": "wc,wc:scale=0"}, "above 0"),
        ({"scenarios": "wc,lt:scale=2"}, "at its limit"),
        ({"scenarios": "wc,lt", "recovery": 0.2}, "none of the scenarios"),
        ({"scenarios": "wc,ic", "model": "lt"}, "take the place of model"),
        ({"scenarios": "wc,ic", "reach": 5}, "^scenarios and reach are two different aims"),
        ({"scenarios": "wc,ic", "fair": True, "groups": "club"}, "different aims"),
    ],
)
def test_refusals(keywords, cause):
    with pytest.raises(im_cli.InputError, match=cause):
        im_cli.solve(CLUB, 2, **keywords)


def test_a_front_refuses_them():
    with pytest.raises(im_cli.InputError, match="one model"):
        im_cli.front(CLUB, 2, scenarios="wc,ic")


def test_the_command_and_its_page_set_each_share_beside_its_own_seeds(im, tmp_path):
    shown = im("solve", "karate", "-k", 2, "--scenarios", "wc:scale=0.5,ic:0.5", "--out", "out")
    assert re.search(r"Its own seeds lose\nwc:scale=0.5 .*%.*\nic:0.5 ", shown.stdout)
    stored = json.loads((tmp_path / "out/solution.json").read_text())
    assert stored["objective"] == "worst_scenario" and stored["graph"]["edges"] == 78
    assert stored["worst_scenario"] == min(row["share"] for row in stored["scenarios"])
    assert 'id="scenarios"' in (tmp_path / "out/report.html").read_text()


def test_where_the_upper_bound_says_nothing_the_lower_one_is_stated():
    found, answer = find_seeds(nx.star_graph(9), k=1, scenarios="ic:0.2,ic:0.6")
    grounds = claim(answer.settings, answer.score, 1).grounds
    stated = float(re.search(r"the seeds reach at least ([\d.]+)% of every scenario", grounds)[1])
    assert found.upper_bound == 1 and 0 <= 100 * found.lower_bound - stated < 0.1


def test_fragile_seeds_are_offered_scenarios_that_mend_them(tmp_path):
    network = nx.disjoint_union(nx.star_graph(30), nx.random_regular_graph(4, 300, 1))
    im_cli.solve(network, 1, p=0.25, out=tmp_path / "fragile")
    offered = re.search(r"--scenarios (\S+)</code>", (tmp_path / "fragile/report.html").read_text())
    assert offered[1] == "ic:0.25,ic:0.125,ic:0.5"
    assert im_cli.solve(network, 1, p=0.25, scenarios=offered[1]).seeds[0] > 30
    im_cli.solve(nx.star_graph(30), 1, p=0.25, out=tmp_path / "steady")
    assert "--scenarios" not in (tmp_path / "steady/report.html").read_text()


def test_an_experiment_compares_methods_on_the_worst_scenario(tmp_path):
    config = {"graph": "karate", "k": 2, "runs": 2, "scenarios": [{"name": "ic", "p": 0.3}, "wc"]}
    ea = {"spread": "mc", "algorithm": {"name": "ea", "population_size": 20, "generations": 5}}
    config["variants"] = {
        "solve": {"algorithm": "solve"},
        "ea": ea,
        "random": {"algorithm": "random"},
    }
    runs = im_cli.run_experiment(config, out=tmp_path / "out")
    means = runs.groupby("variant")["worst_scenario"].mean()
    assert means["solve"] > 0.97 and means["ea"] > means["random"]
    assert (runs["lower_bound"] <= runs["worst_scenario"]).all()
    page = (tmp_path / "out/report.html").read_text()
    assert "scenarios [ic:0.3, wc]" in page and "set by the key" not in page
    for other in (
        {"model": "lt"},
        {"spread": "sketch"},
        {"algorithm": "celf"},
        {"algorithm": "imm"},
        {"algorithm": "greedy", "scenarios": "threshold,wc"},
    ):
        with pytest.raises(im_cli.InputError, match="scenarios"):
            im_cli.run_experiment(config | {"variants": None} | other, out=tmp_path / "refused")
