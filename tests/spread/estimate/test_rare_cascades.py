from functools import cache

import networkx as nx
import pytest
from helpers import graph_of

import im_cli

pytestmark = pytest.mark.usefixtures("less_work")


LEAVES = 100_000


@pytest.fixture(scope="module")
def ordinary():
    return im_cli.load_graph(nx.barabasi_albert_graph(3000, 3, seed=0))


def covered(graph, seeds, truth, **problem):
    found = [im_cli.estimate_spread(graph, seeds, seed=seed, **problem) for seed in range(20)]
    return sum(low <= truth <= high for low, high in (one.ci95 for one in found))


def behind(path, own_leaves=0):
    return _behind(tuple(path), own_leaves)


@cache
def _behind(path, own_leaves):
    """Node 0, with leaves of chance 0.5, and a path of these chances to a hub of certain leaves."""
    hub = len(path)
    edges = [(step, step + 1, chance) for step, chance in enumerate(path)]
    edges += [(hub, hub + 1 + leaf, 1) for leaf in range(LEAVES)]
    edges += [(0, hub + 1 + LEAVES + leaf, 0.5) for leaf in range(own_leaves)]
    return graph_of([edge[:2] for edge in edges], weights=[edge[2] for edge in edges])


@pytest.mark.parametrize("model", ["ic", "lt"])
@pytest.mark.parametrize(
    ("path", "own_leaves", "truth"),
    [([5e-5], 0, 6.0), ([1e-3, 1e-3], 0, 1.101), ([2e-5], 200, 103.0)],
)
def test_the_interval_allows_for_a_hub_behind_unlikely_edges(
    model, path, own_leaves, truth, caplog
):
    assert covered(behind(path, own_leaves), [0], truth, model=model, p="weights") >= 18
    assert "rare cascade that adds about 100,0" in caplog.text


@pytest.mark.parametrize(
    ("model", "path", "truth"),
    [
        ({"recovery": 1}, [2e-5], 3.0),
        ({"recovery": 0.5}, [1e-5], 3.0),
        ({"recovery": 0, "max_hop": 2}, [2e-5], 3.0),  # In the end the edge would be certain.
        ({"threshold": (0, 1)}, [2e-5], 3.0),
        ({"threshold": (0.3, 0.8)}, [0.3 + 1e-5], 3.0),
        ({"threshold": (0, 1)}, [1e-3, 1e-3], 1.101),
        ({"acceptance": 2e-5}, [1], 2.0),
        ({"acceptance": 2e-5, "threshold": 0.5}, [1], 2.0),
    ],
    ids=str,
)
def test_so_it_does_under_the_other_models(model, path, truth, caplog):
    assert covered(behind(path), [0], truth, p="weights", **model) >= 18
    assert "rare cascade that adds about 100,0" in caplog.text


def test_and_for_a_hub_that_needs_many_neighbours_at_once():
    """Each of 15 follows half of the time, and their weights pass the hub's least threshold."""
    edges = [(0, node, 0.96) for node in range(1, 16)] + [
        (node, 16, 1 / 15) for node in range(1, 16)
    ]
    edges += [(16, 17 + leaf, 1) for leaf in range(LEAVES)]
    graph = graph_of([edge[:2] for edge in edges], weights=[edge[2] for edge in edges])
    truth = 1 + 7.5 + 0.5**15 * (LEAVES + 1)
    assert covered(graph, [0], truth, p="weights", threshold=(0.94, 0.98)) >= 18


def test_every_point_of_a_front_allows_for_them():
    front = im_cli.front(behind([1e-7], 2), 2, p="weights", exclude=[1])
    assert "rare cascade" in front.warnings[0] and len(front.points) == 2
    assert all(point.ci95[1] > point.spread + 1 for point in front.points)


def test_it_allows_for_a_giant_cascade(shared):
    assert covered(im_cli.load_graph("wiki-vote"), [82], 1.066, p=0.05) >= 18


def test_enough_simulations_settle_it(caplog):
    found = im_cli.estimate_spread(behind([5e-5]), [0], p="weights", simulations=10**6)
    assert 3 < found.ci95[0] < 6 < found.ci95[1] < 9 and not caplog.text


def test_a_hub_out_of_reach_changes_nothing(caplog):
    for path, max_hop in ([0.0], None), ([5e-5], 1), ([1e-15], None):
        found = im_cli.estimate_spread(behind(path), [0], p="weights", max_hop=max_hop)
        assert found.ci95[1] < 1.001
    assert not caplog.text


@pytest.mark.parametrize(
    "model",
    [
        {},
        {"model": "lt"},
        {"p": 0.01},
        {"p": 0.3},
        {"p": 1},
        {"recovery": 0.5},
        {"threshold": (0.3, 0.6)},
        {"acceptance": 0.5},
    ],
)
@pytest.mark.parametrize("simulations", [100, None])
def test_ordinary_cases_get_no_warning(ordinary, model, simulations, caplog):
    for seeds in [0], [5, 50, 500], range(2000, 2050):
        im_cli.estimate_spread(ordinary, seeds, simulations=simulations, **model)
    assert not caplog.text
