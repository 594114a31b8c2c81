"""`label`: names beside the ids, wherever people read them."""

import json

import networkx as nx
import pandas as pd
import pytest
from helpers import ROOT

import im_cli

pytestmark = pytest.mark.usefixtures("less_work")

TOWN = ROOT / "examples/campaign"
NAMES = pd.read_csv(TOWN / "people.csv").set_index("id")["name"]
NAMED = TOWN / "ties.csv", "--node-table", TOWN / "people.csv", "--label", "name"


@pytest.mark.parametrize(
    ("arguments", "table"),
    [
        (["solve", "-k", 2, "--no-what-if"], "seeds.csv"),
        (["block", "-k", 2, "-p", 0.3], "blocked.csv"),
    ],
    ids=["solve", "block"],
)
def test_the_terminal_the_page_and_the_tables_have_the_names(im, tmp_path, arguments, table):
    printed, out = im(*arguments, *NAMED, "--out", "out").stdout, tmp_path / "out"
    chosen, everyone = pd.read_csv(out / table), pd.read_csv(out / "nodes.csv")
    for rows in chosen, everyone:
        assert list(rows)[:2] == ["node", "label"]
        assert rows.label.tolist() == NAMES[rows.node].tolist()
    for node in chosen.node:
        assert f"{NAMES[node]} ({node})" in printed
        assert f"<bdi>{NAMES[node]}</bdi>" in (out / "report.html").read_text()
    assert dict(nx.read_gexf(out / "network.gexf").nodes(data="label")) == NAMES.to_dict()
    again = im_cli.estimate_spread(TOWN / "ties.csv", f"@{out / table}")
    assert again.tables().seeds.node.tolist() == chosen.node.tolist()


def test_a_front_and_a_fit_have_them(im, tmp_path):
    printed = im("front", *NAMED, "-k", 2, "--out", "front").stdout
    for point in pd.read_csv(tmp_path / "front/front.csv").itertuples():
        seeds = json.loads(point.seeds)
        assert json.loads(point.labels) == NAMES[seeds].tolist()
        assert not point.knee or f"{NAMES[seeds[0]]} ({seeds[0]})" in printed
    im("fit", *NAMED, TOWN / "purchases.csv", "--out", "fit")
    nodes = pd.read_csv(tmp_path / "fit/nodes.csv")
    assert nodes.label.tolist() == NAMES[nodes.node].tolist()
    assert nodes.label[nodes.swayed.idxmax()] in (tmp_path / "fit/report.html").read_text()


def test_names_may_be_missing_or_shared_and_change_no_figure():
    graph = nx.DiGraph(["ab", "ac", "de"])
    nx.set_node_attributes(graph, {"a": "Kim", "b": "Kim", "c": "=1+1"}, "label")
    named, plain = (im_cli.solve(graph, 2, p=0.5, label=label) for label in ("label", None))
    assert (named.seeds, named.spread) == (plain.seeds, plain.spread)
    nodes = named.tables().nodes
    assert list(nodes) == ["node", "label", "chance", "step", "reached_by"]
    assert nodes.label.fillna("").tolist() == ["Kim", "Kim", "=1+1", "", ""]
    assert "Kim (a)" in named._repr_html_() and "<bdi>d</bdi>" in named._repr_html_()
    with pytest.raises(im_cli.InputError, match="Give ids, not names: Kim is a, b"):
        im_cli.estimate_spread(graph, ["Kim"], label="label")
    with pytest.raises(im_cli.InputError, match=r"no column 'lable'\. Did you mean 'label'"):
        im_cli.solve(graph, 1, label="lable")


def test_they_outlast_adopters_who_join_the_graph():
    people = pd.DataFrame({"id": ["a", "b"], "name": ["Kim", "Lee"]})
    log = pd.DataFrame({"node": ["a", "b", "z"], "time": [1, 2, 3]})
    with pytest.warns(UserWarning):
        fit = im_cli.fit(nx.DiGraph(["ab"]), log, node_table=people, label="name")
    assert fit.tables().nodes.label.fillna("").tolist() == ["Kim", "Lee", ""]


def test_a_label_can_be_added_to_finished_results(im, tmp_path):
    config = {"graph": str(TOWN / "ties.csv"), "node_table": str(TOWN / "people.csv"), "k": 2}
    config |= {"runs": 2, "algorithm": "random"}
    before = im_cli.run_experiment(config, out=tmp_path / "out", report=False)
    after = im_cli.run_experiment(config | {"label": "name"}, out=tmp_path / "out", report=False)
    pd.testing.assert_frame_equal(after.drop(columns="labels"), before)
    assert after.labels.tolist() == [NAMES[seeds].tolist() for seeds in after.seeds]
    best = after.seeds[after.spread.idxmax()][0]
    assert f"{NAMES[best]} ({best})" in im("report", "out").stdout
    assert f"<bdi>{NAMES[best]}</bdi>" in (tmp_path / "out/report.html").read_text()
