import csv
import json

import networkx as nx
import numpy as np
import pytest
from exact import diffusion_of
from helpers import graph_of

from im_cli.errors import InputError
from im_cli.graph.graph import Graph
from im_cli.search.evolution.filters.best_spread import BestSpread
from im_cli.search.evolution.filters.stored import FromFile, write_filter_file

SOCIAL = graph_of(nx.barabasi_albert_graph(200, 2, seed=0).edges, directed=False)
FEW = BestSpread(min_space=10, max_space=10)
LABELS = ["=1+1", "007", "7", "a,b", "'-x", " é "]
NAMED = Graph.from_edges(LABELS, np.arange(5), np.arange(1, 6), directed=False)


@pytest.mark.parametrize(
    ("k", "sizes"), [(10, (41, 62)), (50, (58, 61)), (1, (7115, 7115)), (7115, (7115, 7115))]
)
def test_search_space_bounds_become_node_counts(k, sizes):
    assert BestSpread().sizes(7115, k) == sizes


@pytest.mark.parametrize(("k", "least", "most"), [(1, 200, 200), (2, 200, 200), (50, 58, 61)])
def test_it_works_for_small_and_large_k(k, least, most):
    assert least <= len(set(BestSpread().nodes(diffusion_of(SOCIAL), k))) <= most


@pytest.mark.parametrize("p", [0, 0.3, 1])
def test_it_ends_when_all_nodes_tie(p):
    ring = graph_of(nx.cycle_graph(300).edges, directed=False)
    race = BestSpread().race(diffusion_of(ring, "ic", p=p), 10)
    assert 41 <= len(race["nodes"]) <= 62
    assert race["rounds"][:9, 0].tolist() == [0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.05]


def test_identical_samples_do_not_eliminate_good_nodes_at_low_p():
    # In its first 128 cascades a hub most likely reaches nobody, just as a leaf does.
    edges = [(hub, leaf) for hub in range(10) for leaf in range(10, 60)]
    edges += [(leaf, leaf + 1) for leaf in range(10, 400)]
    kept = FEW.nodes(diffusion_of(graph_of(edges), "ic", p=5e-5), 1)
    assert sorted(kept) == list(range(10))


def test_the_errors_cover_the_true_spreads():
    stars = graph_of((hub, 200 + leaf) for hub in range(200) for leaf in range(hub))
    race = BestSpread(min_space=100, max_space=110).race(diffusion_of(stars, "ic", p=0.1), 1)
    covered = abs(race["spread"] - (1 + 0.1 * race["nodes"])) <= race["error"]
    assert 0.85 < covered.mean() < 1


@pytest.mark.parametrize("name", ["nodes.csv", "nodes.json"])
def test_a_file_gives_back_its_nodes_and_only_for_its_graph(tmp_path, name):
    diffusion = diffusion_of(NAMED)
    write_filter_file(tmp_path / name, FEW, diffusion, 1)
    stored = FromFile(path=tmp_path / name)
    assert stored.nodes(diffusion, 1) == FEW.nodes(diffusion, 1).tolist()
    other = Graph.from_edges(LABELS, np.arange(5), np.arange(1, 6), directed=True)
    with pytest.raises(InputError, match="made for another graph"):
        stored.nodes(diffusion_of(other), 1)


@pytest.mark.parametrize(
    "content",
    [b"node\n007\n7\n", "Best\r\n\r\nspread;Node\r\n1,5;007\r\n;\r\n1;7\r\n".encode("utf-16")],
)
def test_lists_made_elsewhere_are_read(tmp_path, content):
    (tmp_path / "mine.csv").write_bytes(content)
    nodes = FromFile(path=tmp_path / "mine.csv").nodes(diffusion_of(NAMED), 1)
    assert NAMED.labels.of(nodes) == ["007", "7"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "not a filter file"),
        ("node\n", "not a filter file"),
        ('{"nodes": 3}', "not a filter file"),
        ("node\n008\n", "'008' is not a node"),
        ("node,format_version\n7,2\n", "upgrade"),
    ],
)
def test_bad_files_are_refused(tmp_path, content, message):
    (tmp_path / "bad.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        FromFile(path=tmp_path / "bad.csv").nodes(diffusion_of(NAMED), 1)


def test_the_command_saves_work_that_run_reuses(im, tmp_path):
    (tmp_path / "c.yaml").write_text(
        "graph: {generator: barabasi_albert, nodes: 321}\nk: 10\nruns: 1\nfilter: best_spread\n"
        "algorithm: {name: ea, generations: 2}\n"
    )
    done = im("filter", "c.yaml", "--out", "nodes.csv")
    rows = list(csv.DictReader((tmp_path / "nodes.csv").open()))
    assert "Finding the strongest" in done.stderr and "nodes left" in done.stdout
    assert list(rows[0])[:4] == ["node", "spread", "error", "simulations"]
    assert "Finding the strongest" not in im("run", "c.yaml", "--no-report").stderr

    from_file = [
        "run",
        "c.yaml",
        "--no-report",
        "--set",
        "filter={name: from_file, path: nodes.csv}",
    ]
    im(*from_file, "--out", "a")
    (trial,) = (tmp_path / "a/runs").glob("*/*.json")
    assert set(json.loads(trial.read_text())["seeds"]) <= {row["node"] for row in rows}
    assert "another graph" in im(*from_file, "--out", "b", "--set", "graph.seed=1", status=2).stderr
    (tmp_path / "nodes.csv").rename(tmp_path / "node.csv")
    assert "Did you mean 'node.csv'" in im(*from_file, "--out", "b", status=2).stderr
    assert not (tmp_path / "b").exists()
