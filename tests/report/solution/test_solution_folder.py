"""`out`: every file, for every model and problem."""

import csv
import json
import logging
import pickle
import re
from dataclasses import asdict
from html import unescape

import networkx as nx
import pandas as pd
import pytest
from helpers import ROOT

import im_cli
from im_cli.runtime.tables import unescape_cell
from im_cli.scoring.precision import ARRIVALS

FILES = {"solution.json", "seeds.csv", "nodes.csv", "steps.csv", "network.gexf", "report.html"}
SECTIONS = ["picture", "seeds", "steps", "outcomes", "what-if", "method"]
LABELS = ["=1+1", "<script>x</script>", 'a,"b"', "007", "a&amp;b", "名前", "{{ 1 }}", "x\ny", "@me"]


@pytest.fixture(scope="module")
def club():
    graph = nx.karate_club_graph()
    for node, facts in graph.nodes.items():
        facts |= {"fee": 1 + node % 3 / 2, "worth": node % 4, "own": 0.3 + node % 2 / 5}
    return im_cli.load_graph(graph)


def text_of(folder):
    body = (folder / "report.html").read_text().split("<body>")[1]
    return " ".join(unescape(re.sub(r"<[^>]*>", "", body)).split())


@pytest.mark.parametrize(
    ("keywords", "claim"),
    [
        ({"k": 3}, "no set of 3 seeds reaches more than"),
        ({"k": 1, "p": 0.1, "max_hop": 2}, "The spread stops after 2 steps."),
        ({"k": 2, "model": "lt"}, "the model is at its limit already"),
        ({"k": 2, "model": "trivalency"}, "10%, 1% or 0.1%"),
        ({"k": 2, "p": 0.05, "recovery": 0.2}, "recovers with a chance of 20%"),
        ({"k": 2, "threshold": 0.5}, "Nothing: under this model the seeds always reach"),
        ({"k": 2, "threshold": (0.3, 0.6)}, "There is no guarantee"),
        ({"budget": 3, "cost": "fee", "threshold": "own"}, "The best-connected nodes"),
        ({"budget": 4, "cost": "fee", "value": "worth"}, "no set within the budget"),
        ({"k": 3, "acceptance": 0.5, "require": [5]}, "5 (required)"),
        ({"reach": "50%"}, "every set that reaches it has at least 2 seeds"),
        ({"reach": 20, "cost": "fee", "threshold": 0.5}, "Least cost found"),
        ({"k": 2, "groups": "club"}, "Which groups are reached"),
        ({"k": 2, "groups": "club", "fair": True}, "Without fairness"),
        ({"k": 34}, "Here it never gets beyond the seeds."),
    ],
    ids=lambda given: ",".join(given) if isinstance(given, dict) else "",
)
def test_every_model_and_problem_gets_its_folder(club, tmp_path, monkeypatch, keywords, claim):
    monkeypatch.setattr("im_cli.scoring.answer.ARRIVALS", ARRIVALS._replace(work=1e5))
    solution = im_cli.solve(club, **keywords, time_limit=0.3, out=tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == FILES
    seeds, nodes, steps = (pd.read_csv(tmp_path / f"{n}.csv") for n in ("seeds", "nodes", "steps"))
    assert list(seeds) == ["node", "gain", "credit", "cost"]
    assert list(nodes) == ["node", "chance", "step", "reached_by", "club", "fee", "worth", "own"]
    assert list(steps) == ["step", "new", "total"]
    assert seeds.node.tolist() == solution.seeds
    sums = [nodes.chance.sum(), seeds.credit.sum(), steps.new.sum(), steps.total.max()]
    assert sums == pytest.approx([sums[0]] * 4)

    def within_noise(mean, ends, cascades):
        """Five standard errors of a mean of other cascades."""
        error = (ends[1] - ends[0]) / 4 * (1 + solution.simulations / cascades) ** 0.5
        return pytest.approx(mean, abs=5 * error + 1e-6)

    cascades, for_gains = 1e5 / solution.spread, solution.simulations / 10
    assert sums[0] == within_noise(solution.spread, solution.ci95, cascades)
    assert seeds.gain.sum() == within_noise(solution.value, solution.value_ci95, for_gains)
    assert seeds.cost.sum() == pytest.approx(solution.cost)
    if "value" in keywords:
        assert nodes.chance @ nodes.worth == within_noise(
            solution.value, solution.value_ci95, cascades
        )
    assert solution.tables().nodes.chance.tolist() == pytest.approx(nodes.chance.tolist())

    page = (tmp_path / "report.html").read_text()
    shown = re.findall(r'<section id="(.*?)"', page)
    assert [name for name in shown if name != "groups"] == SECTIONS
    assert claim in text_of(tmp_path)
    assert not re.search(r"\b(nan|None|inf)\b", page)
    if solution.certified_ratio and solution.objective != "cost":
        shown_ratio = re.search(r"is at least ([\d.]+)% of the best", page)
        assert 0 <= 100 * solution.certified_ratio - float(shown_ratio[1]) < 0.1


def test_the_commands_write_what_they_print_and_read_their_own_seeds(im, tmp_path):
    example = ROOT / "examples/campaign"
    given = [example / "ties.csv", "--node-table", example / "people.csv", "--json", "--no-what-if"]
    solved = json.loads(im("solve", *given, "-k", 3, "--out", "a").stdout)
    scored = json.loads(im("evaluate", *given, "--seeds", "@a/seeds.csv", "--out", "b").stdout)
    for printed, folder in [(solved, tmp_path / "a"), (scored, tmp_path / "b")]:
        record = json.loads((folder / "solution.json").read_text())
        assert printed.items() <= record.items()
        assert (record["format_version"], record["seeds"]) == (1, solved["seeds"])
        assert record["problem"]["model"] == {"name": "wc"}
        assert len(record["graph"]["fingerprint"]) == 32
        assert printed["certified_ratio"] > 0.9
        assert "How it was read ties.csv: " in text_of(folder)
        assert str(example) not in text_of(folder)
        assert "What if" not in text_of(folder)


def test_out_changes_no_figure(club, tmp_path):
    plain, saved = (
        im_cli.solve(club, 2, compare=True),
        im_cli.solve(club, 2, out=tmp_path, what_if=False),
    )
    times = dict.fromkeys(["seconds", "search_seconds"])
    assert asdict(plain) | times == asdict(saved) | times


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_labels_stay_text_and_networkx_reads_the_gexf_back(tmp_path, kind):
    graph = kind()
    nx.add_path(graph, LABELS, weight=0.75)
    nx.set_node_attributes(graph, {label: label for label in LABELS}, "chance")
    asked = {"p": "weights", "groups": "chance", "what_if": False}
    found = im_cli.estimate_spread(graph, LABELS[:2], **asked, out=tmp_path)
    table = found.tables().nodes.set_index("node")

    read = nx.read_gexf(tmp_path / "network.gexf")
    assert read.is_directed() == graph.is_directed()
    assert set(read) == set(LABELS)
    assert read.number_of_edges() == graph.number_of_edges()
    assert all(read.edges[edge]["weight"] == 0.75 for edge in graph.edges)
    for label, facts in read.nodes.items():
        assert facts == {"label": label, **table.loc[label]}

    with (tmp_path / "nodes.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.reader(file))
    assert rows[0] == ["node", "chance", "step", "reached_by", "chance_1"]
    assert {unescape_cell(row[0]) for row in rows[1:]} == set(LABELS)
    assert not any(cell.startswith(("=", "@")) for row in rows for cell in row)
    assert "<script" not in (tmp_path / "report.html").read_text()
    assert all(label in text_of(tmp_path) for label in LABELS if label.isprintable())


def test_seeds_that_fall_short_are_said_to(club, tmp_path):
    im_cli.estimate_spread(club, [11], reach="80%", out=tmp_path)
    assert "The target is not met." in text_of(tmp_path)
    assert "No seed is chosen" in text_of(tmp_path)


def test_a_graph_without_edges_has_a_page(tmp_path):
    graph = nx.empty_graph(300)
    graph.add_edge(0, 1)
    im_cli.estimate_spread(graph, [7], out=tmp_path, what_if=False)
    assert "1 seed reaches about 1 of 300 nodes" in text_of(tmp_path)


def test_an_unfit_folder_is_refused_before_the_graph_is_read(tmp_path):
    (tmp_path / "nodes.csv").write_text("mine")
    with pytest.raises(im_cli.InputError, match=r"nodes\.csv is not from an earlier"):
        im_cli.solve("absent.csv", 1, out=tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    with pytest.raises(im_cli.InputError, match="Use mc, not two_hop"):
        im_cli.estimate_spread("karate", ["0"], spread="two_hop", out=tmp_path / "new")


def test_the_page_hears_notices_that_the_callers_log_does_not_ask_for(tmp_path, caplog):
    (tmp_path / "ties.txt").write_text("a b\nb c\nc a\nc c\n")
    log = logging.getLogger("im_cli")
    before = log.level, log.propagate, list(log.handlers)
    im_cli.solve(tmp_path / "ties.txt", 1, out=tmp_path / "out", what_if=False)
    assert "dropped 1 self-loop" in text_of(tmp_path / "out")
    assert (log.level, log.propagate, log.handlers) == before
    assert all(record.levelno >= log.getEffectiveLevel() for record in caplog.records)


def test_tables_hold_the_users_own_nodes_and_a_pickled_result_is_plain_data():
    solution = im_cli.solve(nx.DiGraph([(1, 2), (2, 3), (9, 3)]), 1)
    nodes = solution.tables().nodes
    assert (nodes.node.tolist(), nodes.reached_by.tolist()) == ([1, 2, 3, 9], [1, 1, 1, None])
    copy = pickle.loads(pickle.dumps(solution))
    assert copy == solution
    with pytest.raises(im_cli.InputError, match="no tables"):
        copy.tables()


def test_without_out_nothing_of_the_folder_is_loaded(im):
    timings = im("solve", "karate", "-k", 2, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    imported = {line.split("|")[-1].strip() for line in timings.splitlines()}
    assert "im_cli.api.seeds" in imported
    ours = {"im_cli.spread.estimate.arrivals", "im_cli.search.what_if", "im_cli.report"}
    assert not imported & {*ours, "jinja2", "matplotlib", "pandas"}
