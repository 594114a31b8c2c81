"""What versions 0.1.0 and 0.2.0 offered still works, and what users stored with them opens whole.

Only the command, `im_cli` and `im_cli.plugin` are used here, so the inside is free to change.
"""

import csv
import hashlib
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from compatibility.surface import CLUB, QUICK, SECTIONS, V0_2, run

import im_cli

HERE = Path(__file__).parent


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(HERE / "format_1", tmp_path / "format_1")
    shutil.copytree(HERE / V0_2, tmp_path / V0_2)
    return shutil.copytree(HERE / "released", tmp_path, dirs_exist_ok=True)


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


SURFACES = [read(HERE / release / "surface.json") for release in ("released", V0_2)]


@pytest.mark.parametrize("section", sorted(set(SECTIONS).union(*SURFACES)))
def test_nothing_that_it_offered_is_missing(section, folder, request):
    if section in ("baselines", "dataset_plans"):
        request.getfixturevalue("shared")
    offered = [line for surface in SURFACES for line in surface.get(section, [])]
    assert offered
    assert sorted(set(offered) - set(SECTIONS[section](folder))) == []


@pytest.mark.parametrize(
    ("config", "finished", "total"),
    [("study.yaml", 2, 4), ("format_1/config.yaml", 3, 4), (f"{V0_2}/study.yaml", 5, 10)],
)
def test_a_half_finished_folder_resumes_with_its_trials_untouched(folder, config, finished, total):
    stored = (folder / config).parent / "stored"
    trials = {path: path.read_bytes() for path in stored.glob("runs/*/[0-9].[cj]s*")}
    before = im_cli.load_results(stored)
    progress = []
    after = im_cli.run_experiment(
        folder / config, out=stored, report=False, on_progress=lambda *step: progress.append(step)
    )
    assert (len(before), len(after)) == (finished, total)
    assert progress == [(done, total) for done in range(finished, total + 1)]
    assert len(trials) >= 2 * finished
    assert {path: path.read_bytes() for path in trials} == trials
    assert set(before["seconds"]) < set(after["seconds"])


def test_a_folder_with_a_failure_and_a_condition_set_aside_gives_its_report(folder):
    stored = folder / "format_1/stored"
    rows = im_cli.load_results(stored)[["condition", "run", "seeds", "spread"]]
    assert rows.to_numpy().tolist() == [
        ["pool,k=2", 0, ["n1", "Ana"], 9.654],
        ["pool,k=2", 1, ["Ana", "n1"], 9.838],
        ["degree,k=2", 0, ["007", "Ana"], 6.466],
    ]
    run(folder, "report format_1/stored")
    assert len((stored / "runs.csv").read_text(encoding="utf-8").splitlines()) == 4
    assert "MemoryError" in (stored / "report.html").read_text(encoding="utf-8")
    assert list(stored.glob("figures/convergence*"))


@pytest.mark.parametrize("name", ["filter.csv", "filter.json"])
def test_a_filter_file_keeps_its_nodes(folder, name):
    kept = [row["node"] for row in read(folder / "filter.json")["nodes"]]
    config = {
        "graph": {"path": str(folder / "edges.csv"), "directed": False},
        "filter": {"name": "from_file", "path": str(folder / name)},
        "algorithm": "random",
        "k": len(kept),
        "runs": 1,
    }
    runs = im_cli.run_experiment(config, out=folder / "out", report=False)
    assert sorted(runs["seeds"][0]) == sorted(kept)


@pytest.mark.parametrize("study", ["figure1", "figure2"])
def test_its_spread_studies_run(folder, study):
    smaller = "--set graphs=../../edges.csv --set models=wc --set k=2 --set seed_sets=3"
    run(folder, f"bench-spread configs/paper/{study}.yaml {smaller} --out out")
    assert read(folder / "out/spread_study.json")["measurements"]


def test_its_example_plugin_runs(folder):
    run(folder, "run plugin/random_walk.yaml --set runs=1 --no-report --out out")
    with (folder / "out/runs/walk/0.csv").open(encoding="utf-8") as history:
        assert sum(float(row["uses_random_walk"]) for row in csv.DictReader(history)) > 0


def test_a_plugin_of_each_kind_gets_what_the_manual_promised(folder):
    import networkx

    run(folder, "run every_kind.yaml --no-report --out out")
    degrees = sorted(degree for _, degree in networkx.barabasi_albert_graph(30, 2, seed=0).degree)
    runs = im_cli.load_results(folder / "out")
    assert runs["fitness"].tolist() == [2 + 0.25 * sum(degrees[-2:])] * 2
    with (folder / "out/runs/evolved/0.csv").open(encoding="utf-8") as history:
        assert float(next(csv.DictReader(history))["best"]) == 2 + 0.25 * (3 + 3)


# What version 0.2.0 added.


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def assert_holds(table, earlier):
    """Columns may have been added."""
    pd.testing.assert_frame_equal(table[earlier.columns], earlier, check_dtype=False, rtol=1e-9)


@pytest.mark.parametrize("name", ["solution", "front"])
def test_the_stored_answers_are_still_byte_for_byte(name):
    digests = read(HERE / V0_2 / name / f"{name}.json")["files"]
    files = contents(HERE / V0_2 / name)
    assert {file: hashlib.sha256(files[file]).hexdigest() for file in digests} == digests


def test_the_files_of_a_solution_give_its_seeds(folder):
    club = folder / V0_2 / "club.gml"
    certain = "evaluate club.gml -p 1 --max-hop 1 --cost fee --simulations 2 --json --seeds"
    names = ["solution/solution.json", "solution/seeds.csv"]
    printed = run(club.parent, *(f"{certain} @{name}" for name in names))
    for name, text in zip(names, printed, strict=True):
        assert (json.loads(text)["spread"], json.loads(text)["cost"]) == (8, 5)
        solution = im_cli.solve(club, 3, require=f"@{club.parent / name}", time_limit=0.05)
        assert sorted(solution.seeds) == ["007", "=Ana", "Li, Zoë"]


@pytest.mark.parametrize(
    ("command", "name"), [("solve --no-what-if", "solution"), ("front", "front")]
)
def test_an_untouched_answer_is_replaced(folder, command, name):
    out = folder / V0_2 / name
    before = contents(out)
    run(out.parent, f"{command} {CLUB} --budget 3 {QUICK} --out {name}")
    after = contents(out)
    assert read(out / f"{name}.json")["problem"]["budget"] == 3
    assert [file for file in before if after[file] == before[file]] == []


@pytest.mark.parametrize(
    ("command", "name", "table"),
    [("solve", "solution", "seeds.csv"), ("front", "front", "front.csv")],
)
def test_an_answer_with_a_changed_table_is_refused_and_kept(folder, im, command, name, table):
    out = folder / V0_2 / name
    (out / table).write_bytes((out / table).read_bytes() + b"my own note\n")
    before = contents(out)
    done = im(command, *f"{V0_2}/{CLUB} --budget 3 --out {V0_2}/{name}".split(), status=2)
    assert table in done.stderr
    assert contents(out).items() >= before.items()


def test_a_half_finished_campaign_loads_with_its_figures(folder):
    stored = folder / V0_2 / "stored"
    earlier = pd.read_csv(stored / "runs.csv", converters={"seeds": json.loads})
    (stored / "runs.csv").unlink()
    assert list(earlier["condition"]) == ["fair", "audience", "reach", "threshold", "front"]
    assert_holds(im_cli.load_results(stored), earlier)


def test_a_half_finished_campaign_gives_its_report(folder):
    stored = folder / V0_2 / "stored"
    earlier = {path: pd.read_csv(path) for path in stored.glob("*.csv")}
    assert len(earlier) == 3
    for path in earlier:
        path.unlink()
    run(stored, "report .")
    for path, table in earlier.items():
        assert_holds(pd.read_csv(path), table)
    assert "HI-10" in (stored / "report.html").read_text(encoding="utf-8")
    assert list(stored.glob("figures/fronts*"))


def test_its_table_of_fronts_is_brought_up_to_date(folder):
    """It must not be taken for a file of the user's own, whatever columns have been added."""
    stored = folder / V0_2 / "stored"
    earlier = pd.read_csv(stored / "fronts.csv")
    im_cli.run_experiment(folder / V0_2 / "study.yaml", out=stored, report=False)
    fronts = pd.read_csv(stored / "fronts.csv")
    assert set(fronts["run"]) == {0, 1}
    assert_holds(fronts[fronts["run"] == 0], earlier)


def test_its_example_of_teams_is_read_as_before(folder):
    graph = im_cli.load_graph(folder / V0_2 / "examples/teams.csv")
    assert (graph.node_count, graph.edge_count, graph.directed) == (21, 33, True)
