"""Search under thresholds, against brute force and a plain greedy."""

import itertools
from dataclasses import replace

import campaigns
import numpy as np
import pytest
from exact_thresholds import random_graph, steps_of
from helpers import graph_of

import im_cli
from im_cli.api.arguments import Question
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.progress import listening
from im_cli.runtime.threads import using_jobs
from im_cli.search import minimum_cost
from im_cli.search.method import Method
from im_cli.search.threshold import gain_cache, landscape, memetic
from im_cli.search.threshold.chain import Chain
from im_cli.search.threshold.crossover import cross_by_region
from im_cli.search.threshold.population import Member


def searched(graph, algorithm, max_hop=None, **keywords):
    method = Method.parse({"algorithm": algorithm, "spread": "mc"})
    problem = Question.of({"threshold": 0.5, "max_hop": max_hop, **keywords}).problem(graph)
    method.prepare(problem)
    return method.search(problem, np.random.default_rng(0))


@pytest.mark.parametrize("seed", range(12))
def test_each_choice_of_greedy_gains_most(seed, monkeypatch):
    monkeypatch.setattr(gain_cache, "_MOST_LINKS", [2**20, 2**20, 12][seed % 3])
    graph, max_hop = random_graph(seed, nodes=40, arcs=90), [None, 2][seed % 4 == 3]
    seeds = searched(graph, "greedy", max_hop, k=8).seeds.tolist()
    for turn, chosen in enumerate(seeds):
        sizes = [len(steps_of(graph, 0.5, [*seeds[:turn], node], max_hop)) for node in range(40)]
        assert sizes[chosen] == max(sizes)


def trap():
    """Three of a clique of six tip it and its 12 leaves; fewer do less than a star's centre."""
    clique = list(itertools.permutations(range(6), 2))
    leaves = [(node, leaf) for leaf in range(6, 18) for node in range(6)]
    stars = [(18 + 3 * star, 19 + 3 * star + leaf) for star in range(4) for leaf in range(2)]
    return graph_of(clique + leaves + stars)


@pytest.mark.parametrize(
    "algorithm",
    [
        "memetic",
        {"name": "memetic", "crossover": False, "local_searches": ["anneal"]},
        {"name": "memetic", "time_limit": 0.3},
        {"name": "annealing", "local_search": "anneal_from_above"},
    ],
)
def test_search_escapes_a_trap_for_greedy(algorithm):
    assert searched(trap(), "greedy", k=3).fitness == 9
    found = searched(trap(), algorithm, k=3)
    assert found.fitness == len(steps_of(trap(), 0.5, found.seeds)) == 18
    assert found.history[-1]["best"] == 18 and found.evaluations > 0


def test_crossover_takes_the_better_half_of_each_parent():
    stars = graph_of([(centre, centre + leaf) for centre in (0, 5) for leaf in range(1, 5)])
    problem, rng = Question.of({"threshold": 0.5, "k": 2}).problem(stars), np.random.default_rng(0)
    ground = landscape.Landscape(problem, problem.candidates, problem.limits, rng)
    chain = Chain(ground, np.array([0, 6], np.int32), rng, Allowance(work=1e6))
    cross_by_region(chain, np.array([1, 5], np.int32), 1e6)
    assert sorted(chain.picked) == [0, 5]


@pytest.mark.parametrize("threshold", [0.5, [0.3, 0.6]])
def test_solve_repeats_on_any_number_of_threads_and_shows_its_rivals(threshold, less_work):
    graph = random_graph(4, nodes=150, arcs=500)
    shares = []
    with listening(lambda _, share: shares.append(share)):
        one = im_cli.solve(graph, 10, threshold=threshold, jobs=1)
    three = im_cli.solve(graph, 10, threshold=threshold, jobs=3)
    assert (one.seeds, one.spread, one.gains) == (three.seeds, three.spread, three.gains)
    assert one.certified_ratio is one.upper_bound is None
    assert set(one.compared_with) == {"greedy", "top_degree"}
    assert all(one.spread > rival["spread"] for rival in one.compared_with.values())
    assert len(set(shares)) > 2


@pytest.mark.parametrize("threshold", [0.5, [0.3, 0.6]])
def test_search_stops_once_everyone_is_reached(threshold):
    ring = graph_of([(node, (node + 1) % 20) for node in range(20)])
    found = searched(ring, {"name": "memetic", "time_limit": 1000}, k=2, threshold=threshold)
    assert (found.stop_reason, found.fitness, len(found.history)) == ("everyone_reached", 20, 1)


def test_under_a_deadline_no_child_is_begun_once_one_has_reached_everyone(monkeypatch):
    children = []

    def breed(_, __, ___, ground, *____):
        children.append(Member.of(ground, np.array([0, 1, 2, 18, 21, 24, 27], np.int32)))
        return children[-1]

    monkeypatch.setattr(memetic, "breed", breed)
    monkeypatch.setattr(memetic, "greedy", lambda ground, *_: Member.of(ground, np.arange(7)))
    with using_jobs(1):
        found = searched(trap(), {"name": "memetic", "time_limit": 1000}, k=7)
    assert (found.stop_reason, found.fitness, len(children)) == ("everyone_reached", 30, 1)


def test_a_hop_limit_beyond_the_memory_budget_is_shortened_and_said():
    ring = graph_of([(node, (node + 1) % 3000) for node in range(3000)])
    problem = Question.of({"threshold": 0.5, "k": 1, "max_hop": 100}).problem(ring)
    ground = landscape.Landscape(
        problem, problem.candidates, problem.limits, np.random.default_rng(0), 6
    )
    assert ground.value(np.zeros(1, np.int32)) == 11 and "10 hops" in ground.notes[0]


@pytest.mark.parametrize("name", ["greedy", "annealing", "memetic"])
def test_other_models_are_refused(name):
    with pytest.raises(im_cli.InputError, match=f"{name} is for the model threshold, not for wc"):
        searched(trap(), name, k=2, threshold=None)


@pytest.mark.parametrize("name", ["celf", "imm"])
def test_algorithms_for_submodular_spread_are_refused(name):
    with pytest.raises(im_cli.InputError, match=name):
        searched(trap(), name, k=2)


def threshold_campaign(seed, monkeypatch):
    """The keys of any campaign, on a denser graph and with the truth of every world."""
    nodes = campaigns.NODES
    graph = random_graph(seed, nodes, arcs=12)
    low, high = [(0.5, 0.5), (0.7, 0.7), (0.4, 0.8)][seed // 5 % 3]
    degrees = np.maximum(graph.in_degree, 1)
    arcs = np.zeros((nodes, nodes), int)
    arcs[graph.arc_sources(), graph.indices] = 1
    takers = np.array(list(itertools.product([False, True], repeat=nodes)))

    def needs(degree):
        """Each number of neighbours that a node may need, with its chance."""
        shares = np.arange(degree + 1) / degree
        enough = shares >= low if low == high else np.clip((shares - low) / (high - low), 0, 1)
        return [(n, chance) for n, chance in enumerate(np.diff(enough * 1.0), 1) if chance > 0]

    def chances_of_being_reached(_, max_hop, acceptance):
        reached = np.zeros(takers.shape)
        for world in itertools.product(*map(needs, degrees)):
            (need, chances), active = zip(*world, strict=True), takers.copy()
            for _ in range(max_hop or nodes):
                active |= active @ arcs >= need
            reached += np.prod(chances) * active
        asked = [acceptance * np.isin(np.arange(nodes), seeds) for seeds in campaigns.SUBSETS]
        return np.array([np.where(takers, p, 1 - p).prod(axis=1) @ reached for p in asked])

    monkeypatch.setattr(campaigns, "chances_of_being_reached", chances_of_being_reached)
    case = campaigns.campaign(seed)
    case.graph = replace(graph, attributes=case.graph.attributes)
    case.keywords |= {"model": "threshold", "p": None, "threshold": [low, high]}
    return case


@pytest.mark.parametrize("seed", range(90))
def test_answers_to_all_keys_are_feasible_and_near_the_optimum(seed, monkeypatch, less_work):
    case = threshold_campaign(seed, monkeypatch)
    if case.optimum() == np.inf:
        with pytest.raises(im_cli.InputError, match="cannot be reached"):
            im_cli.solve(case.graph, **case.keywords)
        return
    found = im_cli.solve(case.graph, **case.keywords, seed=seed, jobs=1)
    truth = case.truth[tuple(sorted(map(int, found.seeds)))]
    assert found.cost == pytest.approx(truth["cost"])
    assert found.spread == pytest.approx(truth["spread"], abs=0.07)
    assert found.worst_group == pytest.approx(truth["worst_group"], abs=0.02)
    # The gains have a tenth of the cascades, so this is five of their standard errors.
    noise = 4 * (found.value_ci95[1] - found.value_ci95[0]) + 1e-9
    assert sum(found.gains) == pytest.approx(truth["value"], abs=noise)
    assert min(found.gains) >= 0
    if case.objective == "cost":
        assert truth["value"] >= case.target and truth["cost"] <= case.optimum(margin=0.03)
    else:
        assert truth[case.objective] >= 0.99 * case.optimum() - 0.002


def test_the_cheapest_way_is_never_dearer_than_a_rival_that_gets_there(monkeypatch, less_work):
    everyone = np.arange(30, dtype=np.int32)
    monkeypatch.setattr(minimum_cost, "search_budgets", lambda *_: everyone)
    found = im_cli.solve(trap(), reach=15, threshold=[0.4, 0.5], jobs=1)
    assert found.cost == 3 and found.value == 18


def test_required_seeds_may_use_up_the_budget():
    graph = replace(trap(), attributes={"fee": ["2"] * 30})
    found = im_cli.solve(graph, threshold=0.5, cost="fee", budget=4, require=[0, 1])
    assert sorted(map(int, found.seeds)) == [0, 1]
