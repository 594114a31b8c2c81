"""Immune nodes are never reached and never seeds, and change no other edge."""

import itertools
import json

import networkx as nx
import pytest
from exact_blocking import TinyOutbreak, reach_chances

import im_cli
from im_cli import InputError

pytestmark = pytest.mark.usefixtures("less_work")

# Under wc, d has two edges of 1/2. With b immune, the other must stay 1/2.
TIES = "source,target\na,b\na,c\nb,d\nc,d\nb,e\n"
PEOPLE = "id,jab,age\na,no,20\nb,yes,70\nc,,30\nd,no,40\ne,no,50\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "ties.csv").write_text(TIES)
    (tmp_path / "people.csv").write_text(PEOPLE)
    (tmp_path / "jabs.txt").write_text("b\n")
    return tmp_path


@pytest.mark.parametrize("max_hop", [None, 2])
@pytest.mark.parametrize("model", ["ic", "wc", "lt", "sir", "threshold"])
def test_evaluate_solve_and_front_agree_with_enumeration(model, max_hop):
    for seed in range(3):
        tiny = TinyOutbreak(seed, model)
        spec = {key: tiny.asked[key] for key in ("p", "threshold") if key in tiny.asked}
        chances = reach_chances(tiny.graph, {"name": model} | spec, max_hop)
        asked = spec | {"model": model, "max_hop": max_hop, "immune": [2]}
        pairs = itertools.combinations(set(tiny.network) - {2}, 2)
        true = {pair: chances(list(pair), [2]).sum() for pair in pairs}
        scored = im_cli.estimate_spread(tiny.network, [0, 1], **asked)
        assert scored.spread == pytest.approx(true[0, 1], rel=0.02)
        assert scored.tables().nodes.chance[2] == 0
        found = im_cli.solve(tiny.network, 2, **asked)
        assert true[tuple(sorted(found.seeds))] >= 0.98 * max(true.values())
        if model != "threshold":
            assert found.lower_bound - 1e-9 <= max(true.values()) <= found.upper_bound + 1e-9
    best = im_cli.front(tiny.network, 2, **asked).points[-1]
    assert best.spread == pytest.approx(max(true.values()), rel=0.03)


@pytest.mark.parametrize("given", ["b", "@jabs.txt", "jab", "age>65"])
def test_they_are_nodes_a_file_or_a_column(im, folder, given):
    flags = "--seeds", "a", "--node-table", "people.csv", "--immune", given, "--json"
    found = json.loads(im("evaluate", "ties.csv", *flags).stdout)
    assert found["spread"] == pytest.approx(2.5, abs=0.02)
    assert ("taken as not immune" in "".join(found["warnings"])) == (given == "jab")


def test_they_stay_immune_in_scenarios_and_what_if(folder):
    asked = {"immune": ["b"], "exclude": ["c"]}
    found = im_cli.solve(folder / "ties.csv", 1, scenarios="ic:1,sir:0.5:scale=2,lt", **asked)
    assert [row["value"] for row in found.scenarios] == pytest.approx([3, 3, 2.5], abs=0.02)
    im_cli.solve(folder / "ties.csv", 1, model="sir", p=0.5, out=folder / "out", **asked)
    page = " ".join((folder / "out/report.html").read_text().split())
    assert "<td>Double the chances</td> <td>3</td>" in page and "1 node is immune" in page


def test_conditions_that_differ_in_them_share_no_bound(im, folder):
    config = {"graph": "ties.csv", "model": {"name": "ic", "p": 1}, "k": 1, "runs": 1}
    config["variants"] = {"all": {}, "file": {"immune": "@jabs.txt"}, "two": {"immune": ["b", "c"]}}
    (folder / "study.yaml").write_text(json.dumps(config | {"algorithm": "solve"}))
    im("run", "study.yaml", "--out", "out")
    runs = im_cli.load_results(folder / "out")
    assert list(runs.spread) == [5, 3, 1]
    assert list(runs.upper_bound) == pytest.approx([5, 3, 1], rel=0.1)


@pytest.mark.parametrize(
    ("immune", "message"),
    [(["a"], "seed 'a' is immune"), (["q"], "immune: 'q' is not a node"), ("jab", "--node-table")],
)
def test_a_wrong_list_is_refused(immune, message):
    with pytest.raises(InputError, match=message):
        im_cli.estimate_spread(nx.DiGraph([("a", "b")]), ["a"], immune=immune)


def test_they_do_not_run_in_the_filters_race(im, tmp_path):
    race = {"name": "best_spread", "min_space": 3, "max_space": 3}
    config = {"graph": "karate", "model": {"name": "ic", "p": 0.2}, "k": 2, "filter": race}
    (tmp_path / "study.yaml").write_text(json.dumps(config | {"immune": [0, 32, 33]}))
    assert "keeps 3 of 34" in im("filter", "study.yaml", "--out", "kept.csv").stdout
    assert "needs quotes" in im("filter", "study.yaml", "--set", "immune=@a.txt", status=2).stderr
