import csv
import json

import networkx as nx
import pytest

pytestmark = pytest.mark.usefixtures("less_work")

EVIL = "=<b>&x"
TIES = f"source,target\ns,{EVIL}\ns,b\n{EVIL},x\n{EVIL},y\nb,z\n"
FLAGS = "ties.csv", "--directed", "-p", 1


@pytest.fixture(autouse=True)
def ties(tmp_path):
    (tmp_path / "ties.csv").write_text(TIES)


def rows_of(path):
    with path.open(encoding="utf-8") as table:
        return list(csv.DictReader(table))


def test_a_plan_is_printed_written_and_scored_again(im, tmp_path):
    printed = im("block", *FLAGS, "-k", 1, "--sources", "s", "--out", "plan").stdout
    assert "6.00 nodes before, and 3.00 after" in printed and "(top degree) saves 3.00" in printed
    assert "no plan of at most 1 node saves more than 3." in printed
    folder = tmp_path / "plan"
    record = json.loads((folder / "block.json").read_text())
    assert (record["blocked"], record["sources"], record["saved"]) == ([EVIL], ["s"], 3)
    assert rows_of(folder / "blocked.csv") == [{"node": f"'{EVIL}", "gain": "3.0", "cost": "1.0"}]
    nodes = {row["node"]: list(row.values())[1:] for row in rows_of(folder / "nodes.csv")}
    assert nodes["s"] == ["source", "1.0", "1.0"] and nodes["x"] == ["", "1.0", "0.0"]
    assert list(rows_of(folder / "steps.csv")[-1].values()) == ["2", "6.0", "3.0"]
    assert nx.read_gexf(folder / "network.gexf").nodes[EVIL]["status"] == "blocked"
    page = (folder / "report.html").read_text()
    assert "<b>" not in page and "=&lt;b&gt;&amp;x" in page
    at_risk = page.split("Who is still at risk")[1].split("</table>")[0]
    assert "<bdi>z</bdi>" in at_risk and "<bdi>x</bdi>" not in at_risk
    for file in ("blocked.csv", "block.json"):
        lists = "--seeds", "@plan/block.json", "--immune", f"@plan/{file}"
        done = im("evaluate", *FLAGS, *lists, "--json")
        assert json.loads(done.stdout)["spread"] == 3


@pytest.mark.parametrize("model", [("-p", 0.5), ("--threshold", 0.5)])
@pytest.mark.parametrize("sources", [(), ("--sources", "z")])
def test_a_random_source_and_an_empty_plan_have_a_page_too(im, tmp_path, sources, model):
    done = im("block", "ties.csv", *model, "-k", 2, *sources, "--out", "plan")
    assert ("There is no certificate" in done.stdout) == (model[0] == "--threshold")
    page = (tmp_path / "plan/report.html").read_text()
    assert ("No node was found worth blocking" in page) == bool(sources)
    assert ("drawn at random" in page) == (not sources)


def test_an_empty_plan_makes_nobody_immune(im):
    im("block", *FLAGS, "-k", 2, "--sources", "z", "--out", "plan")
    done = im("evaluate", *FLAGS, "--seeds", "s", "--immune", "@plan/blocked.csv", "--json")
    assert json.loads(done.stdout)["spread"] == 6


def test_a_plan_that_is_all_required_is_not_graded(im, tmp_path):
    done = im("block", *FLAGS, "-k", 1, "--require", "z", "--immune", "x", "--out", "plan")
    for text in done.stdout, (tmp_path / "plan/report.html").read_text():
        assert "nothing to choose" in text and "best possible" not in text


def test_sir_points_to_it(im):
    assert "`im block`" in im("solve", "ties.csv", "-k", 1, "--model", "sir").stdout
    assert "`im block`" in " ".join(im("solve", "--help").stdout.split())
    assert "`im block`" not in im("block", "ties.csv", "-k", 1, "--model", "sir").stdout
