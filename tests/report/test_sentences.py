"""The sentences that open a page, on problems whose answers are plain."""

import re
from html import unescape

import networkx as nx
import pytest

import im_cli
from im_cli.report.front import display

pytestmark = pytest.mark.usefixtures("less_work")


def opening(folder):
    header = (folder / "report.html").read_text().split("<header>")[1].split("</header>")[0]
    return " ".join(unescape(re.sub(r"<[^>]*>", "", header)).split())


def stars(*sizes):
    return nx.DiGraph((f"hub {n}", f"{n}.{leaf}") for n in sizes for leaf in range(n - 1))


def test_a_fragile_answer_says_so_beside_it(tmp_path):
    """Half of each node's two neighbours suffice, so one seed takes the ring, and then none."""
    im_cli.solve(nx.cycle_graph(30), 1, threshold=0.5, time_limit=0.2, out=tmp_path / "ring")
    assert "1 seed reaches 30 of 30 nodes" in (text := opening(tmp_path / "ring"))
    assert (
        "The forecast is fragile. With thresholds a quarter higher, the same seeds reach 1 node "
        "instead of 30." in text
    )
    assert "null" not in (tmp_path / "ring/report.html").read_text()
    im_cli.solve(stars(9, 3), 1, threshold=0.5, time_limit=0.2, out=tmp_path / "star")
    assert "The forecast holds" in (text := opening(tmp_path / "star")) and "instead" not in text


def test_a_front_opens_with_what_each_seed_buys(tmp_path):
    front = im_cli.front(stars(9, 5, 2), 3, p=1, out=tmp_path)
    assert [(step.limit, step.adds) for step in display.steps(front)] == [(1, 9), (2, 5), (3, 2)]
    text = opening(tmp_path)
    assert "1 seed reaches 9 nodes, 2 reach 14, and 3 reach 16" in text
    assert "9 nodes for the first seed 2 more for the last seed" in text
    assert "ypervolume" not in text and "knee" not in text


@pytest.mark.parametrize("unit", [1, 0.013, 1000])
def test_each_round_sum_gets_the_best_seeds_that_it_pays_for(unit):
    graph, fees = stars(9, 5, 2), {"hub 9": 47, "hub 5": 18, "hub 2": 9}
    for node, facts in graph.nodes.items():
        facts["fee"] = round(fees.get(node, 500) * unit, 6)
    front = im_cli.front(graph, budget=77 * unit, cost="fee", p=1)
    offers = [(0, 0), (9, 2), (18, 5), (27, 7), (47, 9), (56, 11), (65, 14), (74, 16)]
    *round_sums, last = steps = display.steps(front)
    assert 5 <= len(steps) <= 12 and last.limit <= 77 * unit and last.point.spread == 16
    assert all(len(f"{step.limit:e}".split("e")[0].rstrip("0")) <= 4 for step in round_sums)
    for step in steps:
        affordable = (spread for cost, spread in offers if cost * unit <= step.limit * (1 + 1e-9))
        assert step.point.spread == max(affordable)


def test_futile_fairness_is_not_given_a_price_or_a_share(im, tmp_path):
    graph = stars(4, 3, 2)
    nx.set_node_attributes(graph, {node: node.strip("hub ")[0] for node in graph}, "side")
    nx.write_gml(graph, tmp_path / "g.gml")
    done = im("solve", "g.gml", "-k", 1, "--groups", "side", "--fair")
    assert "The worst share is 0" in done.stderr
    assert "That costs" not in done.stdout and "at least 0%" not in done.stdout
