"""`im_cli.front` against brute force."""

import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from campaigns import campaign
from exact import diffusion_of, spreads, tiny_diffusion
from fronts import assert_is_the_front, key_of, measured
from helpers import graph_of
from scipy import stats

import im_cli

pytestmark = pytest.mark.usefixtures("less_work")


OBJECTIVES = [
    "spread,size",
    "spread,cost",
    "spread,worst_group",
    "worst_group,size",
    "cost,worst_group",
    "spread,size,cost",
    "spread,size,worst_group",
]


@pytest.mark.parametrize("objectives", OBJECTIVES)
def test_under_all_constraints_it_is_the_true_front_and_its_bounds_hold(objectives):
    names, failed_bounds, cases = objectives.split(","), 0, 12
    aims = ["fair"] if "worst_group" in names else ["k", "budget", "both", "both"]
    for seed in range(first := 20 * OBJECTIVES.index(objectives), first + cases):
        case = campaign(seed, aims, at_most_k="size" in names or "cost" in names)
        keywords = case.keywords | {"fair": False}
        front = im_cli.front(case.graph, objectives=objectives, **keywords, seed=seed, jobs=1)
        truth = {seeds: row | {"size": len(seeds)} for seeds, row in case.truth.items()}
        assert_is_the_front(front, truth, slack=0.02)
        lead = "value" if "spread" in names else "worst_group"
        limits, holds = [name for name in ("size", "cost") if name in names], True
        for point in front.points:
            own = truth[key_of(point)]
            rivals = [r for r in truth.values() if all(r[name] <= own[name] for name in limits)]
            holds &= point.lower_bound - 1e-9 <= own[lead]
            holds &= max(rival[lead] for rival in rivals) <= point.upper_bound + 1e-9
            assert point.certified_ratio * point.upper_bound == pytest.approx(point.lower_bound)
        failed_bounds += not holds
    assert failed_bounds <= stats.binom.ppf(0.99, cases, 0.01)


def subsets(nodes, k):
    return [s for size in range(1, k + 1) for s in itertools.combinations(range(nodes), size)]


@pytest.mark.parametrize("max_hop", [None, 1, 3])
@pytest.mark.parametrize("model", ["sir", "trivalency"])
def test_under_sir_and_trivalency_it_is_the_true_front(model, max_hop):
    options = {"p": "weights", "recovery": 0.4} if model == "sir" else {}
    if model == "sir":
        exact = tiny_diffusion(1, "sir", nodes=5, arcs=8, recovery=0.4)
    else:  # The same as ic on the probabilities that were drawn.
        drawn = diffusion_of(tiny_diffusion(1, "wc", nodes=5, arcs=8).graph, model)
        arcs = zip(drawn.graph.arc_sources(), drawn.graph.indices, strict=True)
        exact = diffusion_of(graph_of(arcs, 5, weights=drawn.probabilities), "ic", p="weights")
    sets = subsets(5, 3)
    reached = spreads(exact, sets, max_hop)
    truth = {s: measured(s, spread) for s, spread in zip(sets, reached, strict=True)}
    front = im_cli.front(exact.graph, 3, model=model, max_hop=max_hop, **options)
    assert_is_the_front(front, truth, slack=0.01)
    assert [point.size for point in front.points] == [1, 2, 3]
    for point in front.points:
        best = max(row["spread"] for row in truth.values() if row["size"] == point.size)
        assert point.lower_bound <= truth[key_of(point)]["spread"] <= best <= point.upper_bound
        assert point.certified_ratio > 0.9


def tipped(network, seeds, max_hop):
    active = set(seeds)
    for _ in range(max_hop or len(network)):
        active |= {v for v in network if 2 * len(active & set(network[v])) >= len(network[v]) > 0}
    return active


@pytest.mark.parametrize(("seed", "objectives"), list(enumerate(OBJECTIVES)))
def test_under_thresholds_it_is_exactly_the_true_front(seed, objectives):
    nodes, rng, max_hop = 12, np.random.default_rng(seed), [None, 1][seed % 2]
    network = nx.gnm_random_graph(nodes, 24, seed=seed)
    costs, groups = rng.integers(1, 5, nodes), np.arange(nodes) % 3
    columns = {"cost": list(map(str, costs)), "team": list(map(str, groups))}
    graph = replace(graph_of(network.edges, nodes, directed=False), attributes=columns)
    required, truth = [0] * (seed % 3 == 0), {}
    for seeds in subsets(nodes, 4):
        if 1 not in seeds and set(required) <= set(seeds) and costs[list(seeds)].sum() <= 9:
            active = list(tipped(network, seeds, max_hop))
            worst = np.bincount(groups[active], minlength=3).min() / 4
            truth[seeds] = measured(seeds, len(active), costs[list(seeds)].sum(), worst)
    asked = {"cost": "cost", "budget": 9, "groups": "team", "require": required, "exclude": [1]}
    how = {"threshold": 0.5, "max_hop": max_hop}
    front = im_cli.front(graph, 4, objectives=objectives, **how, **asked)
    assert_is_the_front(front, truth, slack=1e-9)
    assert front.confidence is None and {point.upper_bound for point in front.points} == {None}


def test_ranged_thresholds_and_acceptance_are_scored_as_evaluate_scores_them():
    network, how = nx.karate_club_graph(), {"threshold": (0.3, 0.6), "acceptance": 0.8}
    front = im_cli.front(network, 3, **how)
    assert [point.size for point in front.points] == [1, 2, 3]
    for point in front.points:
        fresh = im_cli.estimate_spread(network, point.seeds, simulations=20_000, **how)
        assert point.spread == pytest.approx(fresh.spread, rel=0.03)


def test_the_hypervolume_is_the_area_under_the_points():
    front = im_cli.front(nx.karate_club_graph(), 5, p=0.1)
    assert [point.size for point in front.points] == [1, 2, 3, 4, 5]
    assert front.hypervolume == pytest.approx(sum(p.spread for p in front.points) / 34 / 5)


def test_the_knee_is_where_more_seeds_stop_paying():
    stars = nx.disjoint_union_all([nx.star_graph(9), nx.star_graph(9), nx.empty_graph(5)])
    front = im_cli.front(stars, 6, p=1)
    assert [point.spread for point in front.points] == [10, 20, 21, 22, 23, 24]
    assert front.knee == 1


def test_threads_do_not_change_the_answer(monkeypatch):
    monkeypatch.setattr("im_cli.search.sketch.engine._GROUPED_WORK", 2e7)
    how = {"objectives": "spread,size,worst_group", "groups": "club"}
    one, two = (im_cli.front(nx.karate_club_graph(), 3, jobs=jobs, **how) for jobs in (1, 2))
    assert one.points == two.points


def test_with_no_time_at_all_there_is_still_a_certified_front():
    front = im_cli.front(nx.karate_club_graph(), 5, time_limit=1e-6)
    assert front.points and all(0 < point.certified_ratio <= 1 for point in front.points)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "give k"),
        ({"k": 3, "objectives": "spread"}, "two or three"),
        ({"k": 3, "objectives": "spread,value"}, "two or three"),
        ({"k": 3, "objectives": "spread,sise"}, "Did you mean 'size'"),
        ({"k": 3, "objectives": "size,cost"}, "something to buy"),
        ({"k": 3, "objectives": "spread,size,size"}, "more than once"),
        ({"k": 3, "objectives": "spread,worst_group"}, "needs groups"),
        ({"k": 3, "fair": True, "groups": "club"}, "list worst_group"),
        ({"reach": 3}, "give a budget"),
    ],
)
def test_what_makes_no_front_is_refused(keywords, message):
    with pytest.raises(im_cli.InputError, match=message):
        im_cli.front(nx.karate_club_graph(), **keywords)
