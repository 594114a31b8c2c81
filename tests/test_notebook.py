"""Results show themselves: a short repr, HTML, a figure and a table."""

import io
import pickle
import re

import matplotlib
import networkx as nx
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from synthetic_logs import named_log

import im_cli

pytestmark = [pytest.mark.usefixtures("less_work"), pytest.mark.filterwarnings("ignore")]

NAME = r"<b>$\bad{$"
CLUB = nx.karate_club_graph()
nx.set_node_attributes(CLUB, NAME, "name")

RESULTS = {
    "Solution": lambda: im_cli.solve(CLUB, 30, label="name"),
    "Solution, fair": lambda: im_cli.solve(CLUB, 2, groups="club", fair=True, compare=True),
    "Solution, scenarios": lambda: im_cli.solve(CLUB, 2, scenarios="ic:0.1,wc", compare=True),
    "Solution, thresholds": lambda: im_cli.solve(CLUB, 2, threshold=0.5),
    "Estimate": lambda: im_cli.estimate_spread(CLUB, [0, 1], label="name"),
    "Estimate, two hops": lambda: im_cli.estimate_spread(CLUB, [0], spread="two_hop"),
    "Front": lambda: im_cli.front(CLUB, 3),
    "Blocking": lambda: im_cli.block(CLUB, 2, p=0.2, label="name"),
    "Fit": lambda: im_cli.fit(CLUB, named_log(list(CLUB))),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_each_result_shows_itself(kind):
    result, settings = RESULTS[kind](), dict(matplotlib.rcParams)
    assert repr(result).startswith(kind.split(",")[0] + "(") and len(repr(result)) < 130
    html = result._repr_html_()
    assert "<table>" in html and not re.search(r"<style|<b>|\b(None|nan)\b", html)
    assert ("&lt;b&gt;" in html) == (kind in ("Solution", "Estimate", "Blocking"))
    figure = result.plot()
    assert isinstance(figure, Figure)
    assert imread(io.BytesIO(figure._repr_png_())).std() > 0.05
    figure.savefig(io.BytesIO(), format="svg")
    assert dict(matplotlib.rcParams) == settings

    copy = pickle.loads(pickle.dumps(result))
    assert copy == result and repr(copy) == repr(result)
    assert kind.split(",")[0] in copy._repr_html_()


def test_the_html_and_the_repr_have_the_results_own_figures():
    found = im_cli.solve(nx.DiGraph(["ab", "bc", "de"]), 1, p=1)
    assert repr(found).startswith("Solution(seeds=['a'], spread=3.00, certified_ratio=")
    assert 0 <= found.certified_ratio - float(repr(found).rpartition("=")[2][:-1]) < 0.001
    assert "1 seed reaches about 3 of 5 nodes" in found._repr_html_()


def test_a_fronts_table_is_its_csv_with_the_users_nodes(tmp_path):
    front = im_cli.front(CLUB, 3, label="name", out=tmp_path)
    table, stored = front.table(), pd.read_csv(tmp_path / "front.csv")
    assert isinstance(front, im_cli.Front) and list(table) == list(stored)
    assert table.seeds.tolist() == [point.seeds for point in front.points]
    assert table.spread.tolist() == pytest.approx(stored.spread.tolist())
    assert table.index[table.knee].tolist() == [front.knee]
    assert table.labels[0] == [NAME]
