"""The problem's keys as people give them: what is understood, and what is refused."""

import json

import networkx as nx
import pandas as pd
import pytest

import im_cli

pytestmark = pytest.mark.usefixtures("less_work")


# With p = 1, a reaches b, c and d; e reaches f.
EDGES = "source,target\na,b\na,c\nc,d\ne,f\n"
PEOPLE = """name,fee,worth,team,ok,yes
a,5,0,red,no,1
b,1,1,red,yes,1
c,2,1,red,yes,0.5
d,1,1,red,yes,1
e,3,0,blue,yes,1
f,1,9,blue,yes,1
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "edges.csv").write_text(EDGES)
    (tmp_path / "people.csv").write_text(PEOPLE)


def solve(**keys):
    return im_cli.solve("edges.csv", **{"p": 1, "node_table": "people.csv"} | keys)


@pytest.mark.parametrize(
    ("keys", "seeds", "objective"),
    [
        ({"budget": 1}, ["a"], "spread"),
        ({"budget": 100, "cost": "fee"}, ["a", "e"], "spread"),
        ({"budget": 3, "cost": "degree"}, ["a"], "spread"),
        ({"k": 1, "value": "Worth"}, ["e", "f"], "value"),
        ({"k": 2, "eligible": "ok"}, ["c", "e"], "spread"),
        ({"k": 1, "eligible": "fee < 2.5"}, ["c"], "spread"),
        ({"k": 1, "eligible": "team!=red"}, ["e"], "spread"),
        ({"k": 1, "eligible": "yes=50%"}, ["c"], "spread"),
        ({"k": 1, "value": "team=blue", "exclude": "f"}, ["e"], "value"),
        ({"k": 2, "require": "d", "exclude": ["a"]}, ["d", "e"], "spread"),
        ({"k": 1, "require": ["d"]}, ["d"], "spread"),
        ({"reach": "100%", "cost": "fee"}, ["a", "e"], "cost"),
        ({"reach": 9, "value": "worth", "cost": "fee"}, ["f"], "cost"),
        (
            {"budget": 6, "cost": "fee", "groups": "team", "fair": True},
            ["b", "c", "e"],
            "worst_group",
        ),
    ],
)
def test_certain_cascades_have_the_answer_worked_out_by_hand(keys, seeds, objective):
    found = solve(**keys)
    assert found.objective == objective
    if len(seeds) > keys.get("k", 9):  # Either will do.
        assert found.seeds[0] in seeds
    else:
        assert sorted(found.seeds) == seeds


@pytest.mark.parametrize("row", ["", "e,NA,,,n/a,\n"])
def test_what_is_unknown_of_a_node_is_told_in_one_warning(tmp_path, row):
    (tmp_path / "people.csv").write_text(PEOPLE.replace("e,3,0,blue,yes,1\n", row))
    with pytest.warns(UserWarning, match=r"'worth' is unknown for 1 node \(e\).*'team'") as caught:
        found = solve(k=1, groups="team", value="worth", require="e")
    assert (len(caught), found.value, found.groups["(none)"]["size"]) == (1, 9, 1)
    for keys in ({"cost": "fee"}, {"eligible": "ok"}, {"acceptance": "yes"}, {"eligible": "fee<9"}):
        with pytest.warns(UserWarning, match=r"\(e\): not eligible"):
            assert solve(k=1, exclude="a,b,c,d", **keys).seeds == ["f"]
        with pytest.raises(im_cli.InputError, match="'e' is both required and not eligible, as"):
            solve(k=1, require="e", **keys)
    with pytest.raises(im_cli.InputError, match="node 'e' has no value"):
        solve(k=1, p=None, threshold="yes")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "give k"),
        ({"k": 1, "fair": True}, "fair needs groups"),
        ({"reach": 2, "groups": "team", "fair": True}, "fair and reach"),
        ({"k": 1, "cots": "fee"}, "Did you mean 'cost'"),
        ({"k": 1, "cost": "price"}, "no column 'price'"),
        ({"k": 1, "cost": "team"}, "node 'a' has 'red', which is not a number"),
        ({"k": 1, "acceptance": "fee"}, "node 'a' has 5"),
        ({"k": 1, "eligible": "team>1"}, "'red', which is not a number"),
        ({"k": 1, "eligible": "fee>1k"}, "must compare 'fee' with one number"),
        ({"k": 1, "value": "fee>5"}, "By 'fee>5', no node has any value"),
        ({"k": 1, "value": "fea>5"}, "Did you mean 'fee'"),
        ({"k": 1, "acceptance": 1.5}, "acceptance: must be"),
        ({"budget": -1}, "budget: must be"),
        ({"budget": 0.5, "cost": "fee"}, "No node may be a seed"),
        ({"budget": 6, "cost": "fee", "require": "a,c"}, "cost 7, beyond the budget of 6.*'a'"),
        ({"k": 1, "require": "a,c"}, "2 seeds are required"),
        ({"k": 1, "require": "z"}, "require: 'z' is not a node"),
        ({"k": 1, "exclude": "@nobody.txt"}, "no file nobody.txt"),
        ({"k": 1, "require": "a", "exclude": "a"}, "'a' is both required and excluded"),
        ({"k": 1, "require": "a", "eligible": "ok"}, "'a' is both required and not eligible"),
        ({"k": 6, "eligible": "ok"}, "only 5 nodes may be seeds"),
        ({"reach": 7}, "worth only 6"),
        ({"reach": "120%"}, "reach: must be"),
        ({"reach": 6, "eligible": "ok"}, "cannot be reached.*about 5.00 of 6"),
        ({"reach": 6, "k": 1}, "cannot be reached.*within k and budget reach about 4"),
        ({"k": 1, "node_table": None, "id_column": "name"}, "Give node_table too"),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(keys, message):
    with pytest.raises(im_cli.InputError, match=message):
        solve(**keys)


def test_columns_come_from_a_graph_or_a_frame_and_nodes_stay_the_users_own():
    network = nx.DiGraph([((0, 0), (0, 1)), ((1, 0), (1, 1))])
    nx.set_node_attributes(network, {node: 1 + node[0] for node in network}, "worth")
    assert im_cli.solve(network, 1, p=1, value="worth").seeds == [(1, 0)]
    assert im_cli.solve(network, 1, p=1, value="worth", exclude=[(1, 0)]).value == 2
    found = solve(node_table=pd.read_csv("people.csv"), k=1, value="worth", groups="team")
    assert found.groups == {"red": {"size": 4, "share": 0}, "blue": {"size": 2, "share": 1}}


def test_evaluate_scores_checks_and_certifies():
    def evaluate(seeds, **keys):
        return im_cli.estimate_spread("edges.csv", seeds, p=1, node_table="people.csv", **keys)

    found = evaluate(["c", "f"], cost="fee", value="worth", acceptance="yes")
    assert found.cost == 3 and found.value == pytest.approx(10, abs=0.05)
    assert found.certified_ratio is None
    assert 0.49 < evaluate(["e"], certify=True).certified_ratio <= 0.5
    assert evaluate(["c", "e"], reach=4, certify=True).certified_ratio == 0.5
    assert evaluate(["c"], reach=4, certify=True).certified_ratio is None
    with pytest.raises(im_cli.InputError, match="cost 5, beyond the budget of 4"):
        evaluate(["a"], cost="fee", budget=4)
    with pytest.raises(im_cli.InputError, match="two_hop only counts nodes"):
        evaluate(["a"], value="worth", spread="two_hop")


@pytest.mark.parametrize(
    "text",
    [
        "a\r\n\r\n e \r\n",
        "node,gain\na,4\ne,2\n",
        "Node\na\ne",
        'gain;node\n4;"a"\n2;e',
        '{"seeds": ["a", "e"]}',
    ],
)
def test_nodes_come_from_a_file(text, tmp_path):
    (tmp_path / "seeds.txt").write_text(text, encoding="utf-8-sig")
    assert im_cli.estimate_spread("edges.csv", "@seeds.txt", p=1).spread == 6
    assert solve(k=2, require="@seeds.txt").seeds == ["a", "e"]


def test_a_handle_is_still_a_label(im, tmp_path):
    (tmp_path / "handles.csv").write_text("source,target\n@ann,@bo\n")
    (tmp_path / "ann").write_text("@bo\n")
    done = im("evaluate", "handles.csv", "--seeds", "@ann", "-p", 1, "--json")
    assert json.loads(done.stdout)["spread"] == 2


CONFIG = {
    "graph": "edges.csv",
    "model": {"name": "ic", "p": 1},
    "node_table": "people.csv",
    "cost": "fee",
    "runs": 4,
    "variants": {
        "degree": {"algorithm": "top_centrality"},
        "ea": {"algorithm.population_size": 30},
    },
}


def test_experiments_compare_by_the_objective(tmp_path):
    config = CONFIG | {"value": "worth", "sweep": {"reach": [9, 10]}}
    runs = im_cli.run_experiment(config, out="out")
    costs = runs.groupby(["variant", "reach"])["cost"].max().to_dict()
    assert costs == {("degree", 9): 10, ("degree", 10): 10, ("ea", 9): 1, ("ea", 10): 2}
    summary = json.loads((tmp_path / "out/summary.json").read_text())["conditions"][-1]
    assert (summary["objective"], summary["objective_mean"], summary["a12"]) == ("cost", 2, 1)
    page = (tmp_path / "out/report.html").read_text()
    finding = "With a reach of 10, ea came out ahead: it had a mean cost of 2.00, against 10.00"
    assert page.index(finding) < page.index("Cost against reach") < page.index("<table")


@pytest.mark.parametrize(
    ("keys", "file", "old", "new"),
    [
        ({}, "people.csv", "a,5", "a,4"),
        ({"exclude": "@barred.txt"}, "barred.txt", "a", "b"),
        ({"graph": "graph.graphml", "node_table": None}, "graph.graphml", ">7<", ">2<"),
    ],
)
def test_changed_data_is_another_condition_with_another_bound(keys, file, old, new, tmp_path):
    (tmp_path / "barred.txt").write_text("a")
    network = nx.DiGraph([("a", "b"), ("a", "c")])
    nx.set_node_attributes(network, {"a": 7, "b": 3, "c": 3}, "fee")
    nx.write_graphml(network, "graph.graphml")
    config = CONFIG | {"budget": 5 if "exclude" in keys else 4, "runs": 1} | keys
    before = im_cli.run_experiment(config, out="out", report=False)
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    with pytest.raises(im_cli.InputError, match="contradicts"):
        im_cli.run_experiment(config, out="out", report=False)
    after = im_cli.run_experiment(config, out="other", report=False)
    assert after["upper_bound"][0] != before["upper_bound"][0]
