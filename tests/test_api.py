import json
import subprocess
import sys

import networkx as nx
import pandas as pd
import pytest

import im_cli

STARS = nx.DiGraph([(("hub", a), ("leaf", a, b)) for a in (1, 2, 3) for b in range(3 * a)])
CONFIG = {
    "graph": {"generator": "barabasi_albert", "nodes": 60},
    "k": 2,
    "runs": 2,
    "algorithm": {"name": "ea", "population_size": 6, "generations": 2},
}


def test_solve_returns_the_users_own_nodes_and_prints_nothing(capfd):
    solution = im_cli.solve(STARS, 2, p=0.5)
    assert solution.seeds == [("hub", 3), ("hub", 2)]
    assert solution.gains == pytest.approx([5.5, 4], rel=0.02)
    assert solution.lower_bound <= 9.5 <= solution.upper_bound
    assert im_cli.estimate_spread(STARS, solution.seeds, p=1).spread == 17
    assert capfd.readouterr() == ("", "")


def test_every_kind_of_graph_gives_the_same_answer(tmp_path):
    network = nx.gnp_random_graph(30, 0.15, seed=2, directed=True)
    nx.write_edgelist(network, tmp_path / "edges.txt", data=False)
    matrix, frame = nx.to_scipy_sparse_array(network), nx.to_pandas_edgelist(network)
    kinds = [network, matrix, frame, tmp_path / "edges.txt", im_cli.load_graph(network)]
    assert len({im_cli.estimate_spread(graph, [3, 4]) for graph in kinds}) == 1


def test_weights_are_used_only_on_request():
    network = nx.DiGraph([("a", "b", {"weight": 0.0}), ("a", "c", {"weight": 1.0})])
    assert im_cli.estimate_spread(network, ["a"]).spread == 3
    for model in ("ic", "lt"):
        assert im_cli.estimate_spread(network, ["a"], model=model, p="weights").spread == 2


def test_solve_repeats_whatever_the_threads():
    network = nx.barabasi_albert_graph(500, 2, seed=0)
    one, three = (im_cli.solve(network, 8, jobs=jobs) for jobs in (1, 3))
    assert (one.seeds, one.spread, one.upper_bound) == (
        three.seeds,
        three.spread,
        three.upper_bound,
    )


def test_a_time_limit_gives_a_looser_certificate_that_still_holds():
    network = nx.barabasi_albert_graph(2000, 2, seed=0)
    full, hurried = im_cli.solve(network, 20), im_cli.solve(network, 20, time_limit=1e-6)
    assert len(set(hurried.seeds)) == 20
    assert hurried.certified_ratio < full.certified_ratio
    assert hurried.upper_bound > full.spread
    assert hurried.lower_bound < im_cli.estimate_spread(network, hurried.seeds).spread


def test_all_nodes_or_no_live_edges_are_certain():
    assert im_cli.solve(STARS, len(STARS)).certified_ratio == 1
    assert im_cli.solve(STARS, 2, p=0).certified_ratio == 1


def test_an_experiment_comes_back_as_a_frame(tmp_path, capfd):
    runs = im_cli.run_experiment(CONFIG, out=tmp_path, overrides=["k=3"], report=False)
    assert [len(seeds) for seeds in runs["seeds"]] == [3, 3]
    pd.testing.assert_frame_equal(runs, im_cli.load_results(tmp_path))
    stored = pd.read_csv(tmp_path / "runs.csv")
    assert stored["seeds"].map(json.loads).tolist() == runs["seeds"].tolist()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: im_cli.solve(STARS, 0), "k: must be greater"),
        (lambda: im_cli.solve(STARS, 99), "21 nodes"),
        (lambda: im_cli.solve(STARS, 1, model="wc", p=0.1), "wc takes no p"),
        (lambda: im_cli.solve(STARS, 1, jobs=0), "at least 1"),
        (lambda: im_cli.solve(STARS, 1, seed=None), "seed: must be"),
        (lambda: im_cli.solve([1, 2], 1), "not list"),
        (lambda: im_cli.solve(im_cli.load_graph(STARS), 1, p="weights"), "none loaded"),
        (lambda: im_cli.estimate_spread(STARS, []), "at least one seed"),
        (lambda: im_cli.estimate_spread(STARS, "ab"), "list of nodes"),
        (lambda: im_cli.estimate_spread(STARS, [("hub", 1)] * 2), "more than once"),
        (lambda: im_cli.estimate_spread(STARS, [1], spread="two_hop", max_hop=3), "at 3 hops"),
        (lambda: im_cli.load_results("no-such-folder"), "no-such-folder"),
    ],
)
def test_bad_input_raises_the_projects_own_error(call, message):
    with pytest.raises(im_cli.InputError, match=message):
        call()


def test_every_exported_name_exists():
    assert all(getattr(im_cli, name).__name__ == name for name in im_cli.__all__)


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("--undirected", {"directed": False}),
        ("--reverse", {"reverse": True}),
        ("--where kind=work", {"where": "kind=work"}),
        ("--source-column to --target-column from", {"source_column": 2, "target_column": 1}),
    ],
)
def test_reading_options_are_keywords_that_do_as_the_flags_do(im, tmp_path, flags, keywords):
    file = tmp_path / "ties.csv"
    file.write_text("from,to,kind\na,b,work\nb,c,home\nb,f,home\nd,c,work\ne,c,work\nd,g,work\n")
    printed = json.loads(im("solve", file, "-k", 1, "-p", 1, "--json", *flags.split()).stdout)
    assert printed["spread"] != im_cli.solve(file, 1, p=1).spread or printed["seeds"] != ["a"]
    for graph in file, pd.read_csv(file):
        assert im_cli.solve(graph, 1, p=1, **keywords).spread == printed["spread"]


@pytest.mark.parametrize("convert", [lambda network: network, im_cli.load_graph])
def test_an_experiment_takes_a_graph_from_python_as_it_would_its_file(tmp_path, convert):
    network = nx.gnp_random_graph(30, 0.15, seed=2, directed=True)
    nx.write_edgelist(network, file := tmp_path / "edges.txt", data=False)
    (config := tmp_path / "c.yaml").write_text(json.dumps(CONFIG))
    ways = [
        (CONFIG | {"graph": str(file)}, None),
        (CONFIG | {"graph": convert(network)}, None),
        (config, convert(network)),
        (config, file),
    ]
    first, *others = (
        im_cli.run_experiment(given, graph=graph, out=tmp_path / str(turn), report=False)
        for turn, (given, graph) in enumerate(ways)
    )
    for runs in others:
        pd.testing.assert_frame_equal(runs[["seeds", "spread"]], first[["seeds", "spread"]])
    with pytest.raises(im_cli.InputError, match="contradicts"):
        im_cli.run_experiment(CONFIG, graph=nx.path_graph(9), out=tmp_path / "1")


def test_overrides_still_say_how_a_given_graph_is_read_or_are_refused(tmp_path):
    frame = pd.DataFrame({"source": [1, 3], "target": [2, 2], "name": ["a", "b"]})
    frame.to_csv(file := tmp_path / "ties.csv", index=False)
    config = {"k": 1, "runs": 1, "algorithm": "top_centrality"}
    how = {"overrides": ["graph.directed=false"], "report": False}
    assert im_cli.run_experiment(config, graph=file, out=tmp_path / "a", **how).seeds[0] == ["2"]
    with pytest.raises(im_cli.InputError, match="load_graph"):
        im_cli.run_experiment(config, graph=frame, out=tmp_path / "b", **how)
    assert len(im_cli.run_experiment(config, graph=frame, out=tmp_path / "b", report=False)) == 1


def test_graphs_that_differ_only_in_their_weights_are_kept_apart(tmp_path):
    weak, strong = (nx.DiGraph([("a", "b", {"weight": weight})]) for weight in (0.0, 1.0))
    config = {"k": 1, "runs": 1, "model": {"name": "ic", "p": "weights"}}
    config |= {"algorithm": "top_centrality", "sweep": {"graph": [weak, strong]}}
    runs = im_cli.run_experiment(config, out=tmp_path, report=False)
    assert runs[["graph", "spread"]].to_numpy().tolist() == [["graph", 1], ["graph 2", 2]]


def test_a_plugins_crash_keeps_its_own_traceback(tmp_path, im):
    (tmp_path / "broken.py").write_text(
        "from im_cli.plugin import Algorithm, algorithms\n"
        "@algorithms.register('broken')\n"
        "class Broken(Algorithm):\n"
        "    def select(self, search):\n"
        "        return 1 / 0\n"
    )
    config = CONFIG | {"plugins": ["broken.py"], "algorithm": "broken"}
    (tmp_path / "c.yaml").write_text(json.dumps(config))
    assert "broken.py, line 5; the traceback is in" in im("run", "c.yaml", status=1).stderr
    script = "import im_cli; im_cli.run_experiment('c.yaml')"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert b'broken.py", line 5, in select\n    return 1 / 0' in done.stderr
    assert b"ImError: 2 of the trials failed" in done.stderr
