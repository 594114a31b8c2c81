"""Plans to block, against brute force."""

import itertools
import logging
import pickle

import networkx as nx
import numpy as np
import pytest
from exact_blocking import TinyOutbreak
from helpers import graph_of
from less_work import fewer_outbreaks

import im_cli
from im_cli import InputError

pytestmark = pytest.mark.usefixtures("less_work")

STAR = nx.DiGraph([("s", "a"), ("s", "b"), ("a", "x"), ("a", "y"), ("b", "z"), ("far", "s")])


def check_plan(tiny, found, slack):
    savings = tiny.savings()
    own = savings[tuple(sorted(found.blocked))]  # Only allowed plans are there.
    assert own >= (1 - slack) * max(savings.values()) - 1e-9, (tiny.keywords, found)
    for node in set(found.blocked) - set(tiny.asked.get("require", [])):
        assert savings[tuple(sorted(set(found.blocked) - {node}))] < own - 1e-12
    return own, max(savings.values())


@pytest.mark.parametrize("twins", [False, True])
@pytest.mark.parametrize("model", ["ic", "wc", "lt", "sir", "threshold"])
def test_tiny_plans_are_allowed_near_the_optimum_and_truly_scored(model, twins):
    shares, ratios, failures = [], [], 0
    for seed in range(8 if twins else 50):
        tiny = TinyOutbreak(seed, model, twins)
        found = im_cli.block(tiny.network, seed=seed, **tiny.keywords)
        own, best = check_plan(tiny, found, slack=0.06)
        noise = 0.05 * tiny.before + 1e-9
        assert found.saved == pytest.approx(own, abs=noise)
        assert found.value_before == pytest.approx(tiny.before, abs=noise)
        assert found.value_before - found.value == pytest.approx(found.saved, abs=1e-9)
        lefts = [tiny.left(found.blocked[:end]) for end in range(len(found.blocked) + 1)]
        assert found.gains == pytest.approx(-np.diff(lefts), abs=noise)
        degree = found.compared_with["top_degree"]
        assert degree["value"] == pytest.approx(tiny.left(degree["blocked"]), abs=noise)
        shares += [own / best] if best > 1e-9 else []
        ratios.append(found.certified_ratio)
        if found.confidence:
            failures += found.lower_bound > own + 1e-9 or found.upper_bound < best - 1e-9
    assert np.mean(shares) > 0.997
    assert failures <= 2  # Of 50, at a risk of 1% each.
    assert set(ratios) == {None} if model == "threshold" else np.median(ratios) > 0.85


def test_the_twins_do_defeat_greedy():
    savings = TinyOutbreak(0, "ic", twins=True).savings()
    first = max((plan for plan in savings if len(plan) == 1), key=savings.get)
    assert max(savings[plan] for plan in savings if first[0] in plan) < 0.5 * savings[1, 2]


@pytest.mark.parametrize("model", ["ic", "lt", "sir"])
def test_with_few_outbreaks_each_bound_fails_no_more_often_than_it_may(model, monkeypatch):
    """Each has a risk of a quarter here. The plain estimates would fail half of the time."""
    fewer_outbreaks(monkeypatch, 50, 150)
    failures, tries = np.zeros(2), 0
    for seed in range(100, 140):
        tiny = TinyOutbreak(seed, model, twins=seed % 8 == 0)
        savings = tiny.savings()
        for run in range(2):
            found = im_cli.block(tiny.network, seed=run, confidence=0.5, **tiny.keywords)
            own, best = savings[tuple(sorted(found.blocked))], max(savings.values())
            failures += found.lower_bound > own + 1e-9, found.upper_bound < best - 1e-9
            tries += 1
    assert (failures <= tries / 4).all()


def test_the_bound_allows_for_a_huge_outbreak_that_no_sample_holds(monkeypatch):
    fewer_outbreaks(monkeypatch, 200, 300)
    network = nx.DiGraph()
    network.add_weighted_edges_from([(0, 1, 0.5), (0, 2, 1e-4), (2, 3, 1)])
    nx.set_node_attributes(network, {0: 0, 1: 1, 2: 0, 3: 1e5}, "worth")
    found = im_cli.block(network, 1, sources=[0], p="weights", value="worth")
    assert found.blocked == [1] and found.upper_bound >= 10
    assert any("rare cascade" in warning for warning in found.warnings)


@pytest.mark.parametrize("asked", [{"p": 1}, {"threshold": 0.1}])
def test_three_nodes_that_save_nothing_unless_all_are_blocked(asked):
    network = nx.DiGraph([*((0, n) for n in range(1, 9)), *((n, 9) for n in (6, 7, 8))])
    worth = {n: 1 if n < 6 else 0 for n in range(9)} | {9: 50}
    nx.set_node_attributes(network, worth, "worth")
    found = im_cli.block(network, 3, sources=[0], exclude=[9], value="worth", **asked)
    assert sorted(found.blocked) == [6, 7, 8] and found.gains == [0, 0, 50]


@pytest.mark.parametrize("asked", [{"p": 1}, {"threshold": 0.5}])
@pytest.mark.parametrize("limit", [{"k": 4}, {"k": 1000}, {"budget": 50, "cost": "degree"}])
def test_nothing_is_blocked_that_saves_nothing(asked, limit):
    found = im_cli.block(STAR, sources=["s"], **asked, **limit)
    assert (found.blocked, found.gains) == (["a", "b"], [3, 2])
    assert (found.spread_before, found.spread, found.saved) == (6, 1, 5)
    (warning,) = found.warnings
    assert "allow more than the 2 nodes" in warning and "would save anything" in warning


def test_sources_that_reach_nobody_get_an_empty_plan():
    found = im_cli.block(STAR, 2, sources="z")
    assert (found.blocked, found.saved, found.upper_bound) == ([], 0, 0)
    assert found.warnings[0].startswith("No node is blocked")


def test_random_plans_are_within_the_limits_and_their_mean_is_shown():
    plans = itertools.combinations("abxyz", 2)
    saved = [6 - len(nx.descendants(nx.restricted_view(STAR, p, []), "s")) - 1 for p in plans]
    found = im_cli.block(STAR, 2, sources=["s"], exclude=["far"], p=1).compared_with["random"]
    assert found["saved"] == pytest.approx(np.mean(saved), abs=0.6) and found["cost"] == 2
    assert found["spread"] == pytest.approx(6 - found["saved"])


def test_groups_have_their_share_before_and_after():
    network = STAR.copy()
    nx.set_node_attributes(network, {n: "left" if n in "axy" else "right" for n in STAR}, "side")
    assert im_cli.block(network, 1, sources=["s"], p=1, groups="side").groups == {
        "left": {"size": 3, "share": 0, "share_before": 1},
        "right": {"size": 4, "share": 0.75, "share_before": 0.75},
    }


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"require": ["s"]}, "'s' is both a source and required"),
        ({"immune": ["s"]}, "'s' is both a source and immune"),
        ({"immune": ["a"], "require": ["a"]}, "'a' is both required and immune"),
        ({"sources": ["t"]}, "sources: 't' is not a node"),
        ({"sources": []}, "sources lists no node"),
        ({"require": ["a", "b"]}, "k is 1, and 2 nodes are required"),
        ({"exclude": [*"abxyz", "far"]}, "No node may be blocked"),
        ({"immune": {"a": False}}, "not True and False"),
        ({"acceptance": np.ones(7)}, "block does not take it"),
        ({"k": None}, "give k"),
        ({"reach": 3}, "block does not take it"),
        ({"scenarios": "ic,wc"}, "block does not take it"),
    ],
)
def test_what_cannot_be_asked_is_refused(asked, message):
    with pytest.raises(InputError, match=message):
        im_cli.block(STAR, **{"k": 1, "sources": ["s"]} | asked)


@pytest.mark.parametrize("asked", [{"p": 0.2}, {"threshold": "0.1:0.6", "sources": [0]}])
def test_the_threads_change_nothing_and_a_plan_is_plain_data(asked):
    one, two = (im_cli.block(nx.karate_club_graph(), 3, jobs=jobs, **asked) for jobs in (1, 2))
    untimed = {"seconds": 0, "search_seconds": 0}
    assert vars(one) | untimed == vars(two) | untimed
    assert one.tables().nodes.chance.sum() == pytest.approx(one.spread, rel=0.05)
    copy = pickle.loads(pickle.dumps(one))
    assert copy == one
    with pytest.raises(InputError, match="it is a copy"):
        copy.tables()


@pytest.mark.parametrize("asked", [{"p": 0.1}, {"threshold": "0:0.5"}])
def test_with_no_time_there_is_still_a_plan(asked):
    network = nx.barabasi_albert_graph(400, 3, seed=1)
    found = im_cli.block(network, 10, sources=[0, 1], time_limit=1e-6, **asked)
    assert 0 < len(found.blocked) <= 10 and found.saved > found.compared_with["random"]["saved"]
    assert found.upper_bound is None or found.upper_bound >= found.saved


def test_a_small_memory_budget_is_kept_and_mentioned(caplog):
    with caplog.at_level(logging.INFO, "im_cli"):
        found = im_cli.block(nx.barabasi_albert_graph(400, 3, seed=1), 5, p=0.3, memory_mb=1)
    assert len(found.blocked) == 5 and "For lack of memory" in caplog.text


def test_a_huge_value_that_is_never_reached_does_not_drown_the_others():
    network = nx.DiGraph()
    network.add_weighted_edges_from([(0, 1, 1), (0, 2, 1), (2, 3, 1), (0, 4, 1e-15)])
    nx.set_node_attributes(network, {0: 0, 1: 9, 2: 1, 3: 1, 4: 1e15}, "worth")
    assert im_cli.block(network, 1, sources=np.array([0]), p="weights", value="worth").blocked == [
        1
    ]


@pytest.mark.parametrize("share", [0.2, 0.25, 0.35])
def test_under_thresholds_it_finds_the_best_pair_of_a_real_network(share):
    graph = graph_of(nx.karate_club_graph().edges, directed=False)
    tails, degrees = graph.arc_sources(), graph.in_degree

    def left(plan):
        active, is_open = np.arange(34) == 0, ~np.isin(np.arange(34), plan)
        for _ in range(34):
            active |= is_open & (
                np.bincount(graph.indices, active[tails]) >= share * degrees - 1e-9
            )
        return active.sum()

    found = im_cli.block(graph, 2, sources=[0], threshold=share)
    assert found.spread == min(map(left, itertools.combinations(range(1, 34), 2)))
