"""`compare`: the best-connected nodes and random ones, against networkx and enumeration."""

import itertools
import json
from dataclasses import asdict
from statistics import fmean, pstdev

import networkx as nx
import pytest

import im_cli

pytestmark = pytest.mark.usefixtures("less_work")

# The two hubs share their followers, so the best pair is not the best-connected one.
NETWORK = nx.DiGraph([*((hub, n) for hub in "ab" for n in "cdef"), "ag", "hi", "ij", "jk"])
for node, fee in zip(sorted(NETWORK), [5, 3, 1, 1, 1, 1, 1, 2, 1, 1, 1], strict=True):
    NETWORK.nodes[node].update(fee=fee, side="left" if node < "h" else "right")


def reached(seeds):
    return len(set(seeds).union(*(nx.descendants(NETWORK, seed) for seed in seeds)))


def test_the_rivals_are_the_best_connected_and_the_mean_of_all_sets():
    found = im_cli.solve(NETWORK, 2, p=1, compare=True)
    degree, luck = found.compared_with["top_degree"], found.compared_with["random"]
    assert (found.spread, degree["seeds"], degree["spread"]) == (10, ["a", "b"], 7)
    every = list(map(reached, itertools.combinations(NETWORK, 2)))
    error = pstdev(every) / luck["draws"] ** 0.5
    assert luck["spread"] == pytest.approx(fmean(every), abs=3 * error)
    assert (luck["seeds"], luck["cost"], luck["draws"]) == ([], 2, 20)


@pytest.mark.parametrize(
    ("limits", "by_degree"),
    [
        ({"k": 2, "exclude": ["a"]}, "bh"),
        ({"k": 2, "require": ["k"]}, "ka"),
        ({"k": 2, "immune": ["b"]}, "ah"),
        ({"budget": 7, "cost": "fee"}, "ah"),
        ({"reach": 11}, "abh"),
    ],
)
def test_they_keep_to_the_same_limits(limits, by_degree):
    rivals = im_cli.solve(NETWORK, p=1, compare=True, **limits).compared_with
    assert "".join(rivals["top_degree"]["seeds"]) == by_degree
    for rival in rivals.values():
        assert rival["cost"] <= limits.get("budget", limits.get("k", 11))
        assert rival["value"] >= limits.get("reach", 0)


def test_random_draws_never_take_a_barred_node():
    found = im_cli.solve(NETWORK, 1, p=1, exclude=list("abhij"), compare=True)
    assert found.compared_with["random"]["spread"] == 1


@pytest.mark.parametrize(
    "asked",
    [
        {"p": 0.5},
        {"p": 0.5, "groups": "side", "fair": True},
        {"threshold": 0.5},
        {"scenarios": "ic:0.2,wc"},
    ],
    ids=",".join,
)
def test_it_only_adds_to_the_answer(asked):
    plain, compared = (asdict(im_cli.solve(NETWORK, 2, compare=c, **asked)) for c in (False, True))
    before, after = plain.pop("compared_with"), compared.pop("compared_with")
    assert before.items() <= after.items() and list(after)[-2:] == ["top_degree", "random"]
    assert "random" not in before
    assert after["random"][plain["objective"]] < plain[plain["objective"]]
    times = dict.fromkeys(["seconds", "search_seconds"])
    assert plain | times == compared | times


def test_the_commands_print_it_and_out_implies_it(im, tmp_path):
    nx.write_edgelist(NETWORK, tmp_path / "ties.txt", data=False)
    given = "ties.txt", "--directed", "-p", 1
    assert "(top degree) reach 7.00 nodes" in im("solve", *given, "-k", 2, "--compare").stdout
    own = im("evaluate", *given, "--seeds", "a,h", "--out", "own", "--no-what-if", "--json").stdout
    assert json.loads(own)["compared_with"]["top_degree"]["seeds"] == ["a", "b"]
    page = (tmp_path / "own/report.html").read_text()
    assert "best-connected nodes would reach 7 nodes (30% less)" in page
    refusal = im("evaluate", *given, "--seeds", "a", "--compare", "--spread", "two_hop", status=2)
    assert "--compare" in refusal.stderr
