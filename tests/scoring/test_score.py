"""Each figure beside the certificate is true on its own, whatever luck the others had."""

import networkx as nx
import pytest

import im_cli
from im_cli.runtime.allowance import UNTIMED
from im_cli.spread.sketch.reverse_sets import ReverseSample

WORTH_OF_S = 1 + 0.5 + 0.5 + 0.1 + 5


@pytest.fixture(scope="module")
def lottery():
    network = nx.DiGraph()
    network.add_weighted_edges_from([("s", "a", 0.5), ("s", "b", 0.5), ("s", "c", 0.1)])
    network.add_edge("s", "vip", weight=5e-6)
    network.add_node("alone")
    worth = dict.fromkeys(network, 1) | {"vip": 1e6, "alone": 50}
    nx.set_node_attributes(network, worth, "worth")
    return im_cli.load_graph(network, weighted=True)


def test_a_rare_prize_distorts_no_chance_and_no_gain(lottery):
    for seed in range(6):
        asked = {"p": "weights", "value": "worth", "seed": seed}
        solution = im_cli.solve(lottery, 2, exclude=["vip"], **asked)
        for found in (solution, im_cli.estimate_spread(lottery, ["s", "alone"], **asked)):
            tables = found.tables()
            chances = tables.nodes.set_index("node").chance[["a", "b", "c"]]
            assert chances.tolist() == pytest.approx([0.5, 0.5, 0.1], abs=0.005)
            assert tables.seeds.set_index("node").gain["alone"] == 50


def test_the_value_has_an_interval_and_passes_its_bound_only_with_a_warning(lottery, less_work):
    asked, covered, excesses = {"p": "weights", "value": "worth", "exclude": ["vip", "alone"]}, 0, 0
    for seed in range(20):
        for found in (
            solution := im_cli.solve(lottery, 1, **asked, seed=seed),
            (front := im_cli.front(lottery, 1, **asked, seed=seed)).points[0],
        ):
            covered += found.value_ci95[0] <= WORTH_OF_S <= found.value_ci95[1]
            warnings = solution.warnings if found is solution else front.warnings
            excesses += (is_above := found.value > found.upper_bound)
            assert is_above == ("above its certified upper bound" in str(warnings))
    assert covered >= 38 and excesses


def test_the_terminal_gives_that_interval(im, tmp_path):
    (tmp_path / "ties.txt").write_text("b a\nb c\n")
    (tmp_path / "people.csv").write_text("id,worth\na,0.001\nb,0.002\nc,0.003\n")
    flags = ["--node-table", "people.csv", "--value", "worth", "-p", 0.5, "--seeds", "b"]
    printed = im("evaluate", "ties.txt", *flags).stdout
    assert "Value: 0.0040 (95% interval 0.0039 to 0.0041)" in printed


@pytest.mark.parametrize("k", [None, 20])
def test_under_lt_a_vertex_cover_reaches_everyone_for_certain(k):
    club = nx.karate_club_graph()
    found = im_cli.solve(club, k, model="lt", reach="100%")
    assert all(u in found.seeds or v in found.seeds for u, v in club.edges)
    fewest = len(club) - nx.max_weight_clique(nx.complement(club), weight=None)[1]
    assert 12 <= found.lower_bound <= len(found.seeds) == fewest == 14


def test_a_refusal_does_not_say_that_the_seeds_reach_the_target():
    with pytest.raises(im_cli.InputError, match="within sampling error of it"):
        im_cli.solve(nx.complete_graph(8), 2, p=0.99, reach="100%")


@pytest.mark.parametrize("asked", [{"fair": True}, {"value": "worth"}, None], ids=str)
def test_seeds_whose_worth_is_known_exactly_need_no_huge_sample(monkeypatch, asked):
    network, sizes, grow = nx.empty_graph(6, nx.DiGraph), [], ReverseSample.grow
    network.add_weighted_edges_from([(5, 3, 0.7), (3, 5, 0.01), (2, 5, 0.3)])
    nx.set_node_attributes(network, dict(enumerate("abbbbb")), "team")
    nx.set_node_attributes(network, dict(enumerate([9, 1, 1, 1, 1, 1])), "worth")

    def watched(sample, sets, allowance=UNTIMED):
        sizes.append(sets)
        assert sets < 1e6
        grow(sample, sets, allowance)

    monkeypatch.setattr(ReverseSample, "grow", watched)
    limits = {"p": "weights", "groups": "team", "budget": 1}
    if asked is None:
        im_cli.front(network, objectives="spread,worst_group", **limits)
    else:
        im_cli.solve(network, **limits, **asked)
    assert sizes
