import csv
import json
from typing import ClassVar

import numpy as np
import pytest
from helpers import ROOT
from scipy.stats import pearsonr

from im_cli.errors import InputError
from im_cli.experiment import spread_study
from im_cli.experiment.config.plan import load_plan
from im_cli.experiment.spread_study import (
    SpreadStudy,
    load_study,
    measure,
    pearson,
)
from im_cli.report.spread_study.write import prepare_folder, study_rows, write_study
from im_cli.runtime.threads import jobs, using_jobs
from im_cli.search.spread_functions import SpreadFunction, spread_functions

SMALL = {"generator": "barabasi_albert", "nodes": 60, "edges_per_node": 2}


def study_of(**keys):
    usual = {"name": "test", "graphs": SMALL, "models": "wc", "reference_simulations": 500}
    return SpreadStudy.parse(usual | keys)


def rows_of(**keys):
    return study_rows(list(measure(study_of(**keys))))


def untimed(row):
    return {key: value for key, value in row.items() if "seconds" not in key}


@pytest.fixture
def probe(monkeypatch):
    """A spread function that records its calls, and spends time on a clock of its own."""

    class Probe(SpreadFunction):
        name = "probe"
        calls: ClassVar[list] = []
        now: ClassVar[float] = 0.0

        def fitness(self, diffusion, k, rng):
            Probe.now += 7

            def evaluate(sets):
                Probe.now += 2 * len(sets) + (0 if Probe.calls else 1000)  # As if compiling.
                Probe.calls.append((sets, jobs()))
                return sets.sum(axis=1).astype(float)

            return evaluate

    monkeypatch.setitem(spread_functions.parts, "probe", Probe)
    monkeypatch.setattr(
        spread_study, "time", type("Clock", (), {"perf_counter": lambda: Probe.now})
    )
    return Probe


def test_timing_is_on_one_thread_and_leaves_out_compilation_and_setup(probe):
    with using_jobs(4):
        (row,) = rows_of(spreads="probe")
    assert (row["seconds_per_evaluation"], row["setup_seconds"]) == (2, 7)
    assert probe.calls[-1][1] == 1


def test_correlation_and_means_match_a_graph_with_known_spreads(probe, tmp_path):
    # On a path with certain edges, the spread is the number of nodes from the first seed on.
    path = tmp_path / "path.txt"
    path.write_text("".join(f"{node} {node + 1}\n" for node in range(29)))
    graph = {"path": path, "directed": True}
    rows = rows_of(graphs=graph, models=["wc", "lt"], spreads="probe", k=3)
    first, second = (sets for sets, _ in probe.calls if len(sets) == 100)
    assert np.array_equal(first, second)
    assert all(len(set(seeds)) == 3 for seeds in first.tolist())
    true = 30 - first.min(axis=1)
    for row in rows:
        assert row["reference_spread"] == pytest.approx(true.mean())
        assert row["mean_spread"] == pytest.approx(first.sum(axis=1).mean())
        assert row["pearson"] == pytest.approx(pearsonr(first.sum(axis=1), true).statistic)


def test_monte_carlo_is_compared_with_other_random_numbers():
    few, same = rows_of(spreads="mc", simulations=[500, 5])
    assert few["pearson"] < 0.9 < same["pearson"] < 0.9999
    assert same["mean_spread"] != same["reference_spread"]


def test_a_row_depends_on_the_seed_but_not_on_the_grid_or_the_threads():
    with using_jobs(1):
        (alone,) = map(untimed, rows_of(spreads="mc"))
    with using_jobs(3):
        grid = rows_of(models=["lt", "wc"], spreads=["two_hop", "mc"], k=[2, 5])
    assert alone in map(untimed, grid)
    assert alone != untimed(rows_of(spreads="mc", seed=1)[0])


def test_constant_values_have_no_correlation():
    assert pearson(np.array([0.1 + 0.2, 0.3, 0.3]), np.arange(3.0)) is None
    assert pearson(np.arange(3.0), np.zeros(3)) is None


def test_graphs_of_one_name_stay_apart(tmp_path):
    (tmp_path / "g.txt").write_text("0 1\n1 2\n")
    graphs = [{"path": tmp_path / "g.txt", "directed": directed} for directed in (True, False)]
    assert len({row["graph"] for row in rows_of(graphs=graphs, spreads="two_hop", k=1)}) == 2


def test_the_command_writes_tables_and_plots(im, tmp_path):
    (tmp_path / "tiny.yaml").write_text(
        f"graphs: [{json.dumps(SMALL)}]\nmodels: [wc, {{name: ic, p: 0}}]\n"
        "spreads: [mc, two_hop, {name: sketch, precision: 0.1}]\nreference_simulations: 200\n"
    )
    done = im("bench-spread", "tiny.yaml", "--set", "simulations=[10, 50]")
    folder = tmp_path / "results" / "tiny"
    stored = json.loads((folder / "spread_study.json").read_text(), parse_constant=pytest.fail)
    rows = stored["measurements"]
    assert [row["simulations"] for row in rows] == [10, 50, None, None] * 2
    assert all(row["pearson"] > 0.3 for row in rows[:4])
    assert all(row["pearson"] is None and row["mean_spread"] == 5 for row in rows[4:])
    assert "undefined" in done.stdout
    table = csv.DictReader((folder / "spread_study.csv").read_text().splitlines())
    assert list(table) == [{k: "" if v is None else str(v) for k, v in r.items()} for r in rows]
    assert SpreadStudy.parse(stored["config"]).config() == stored["config"]
    assert len(stored["figures"]) == 4
    for name in stored["figures"]:
        assert (folder / "figures" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")


def test_another_study_replaces_results_only_when_told_to(tmp_path):
    first, second = study_of(spreads="two_hop"), study_of(spreads="two_hop", models="lt")
    write_study(first, study_rows(list(measure(first))), tmp_path, [])
    (tmp_path / "figures" / "drawn-by-me.png").touch()
    prepare_folder(first, tmp_path, overwrite=False)
    with pytest.raises(InputError, match="--overwrite"):
        prepare_folder(second, tmp_path, overwrite=False)
    prepare_folder(second, tmp_path, overwrite=True)
    write_study(second, study_rows(list(measure(second))), tmp_path, [])
    left = {path.stem for path in (tmp_path / "figures").iterdir()}
    assert left == {"time-by-k-lt", "correlation-by-k-lt", "drawn-by-me"}


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("k=[]", "give one value"),
        ("k=[true]", "give one value"),
        ("k=[5, 0]", r"k\.1: must be greater"),
        ("k=1001", "has 1,000 nodes"),
        ("spreads=[{name: mc, simulations: 5}]", "the study's own key"),
        ("spreads=twohop", "Did you mean 'two_hop'"),
        ("model=ic", "Did you mean 'models'"),
        ("models={name: ic, p: weights}", "weights"),
    ],
)
def test_bad_input_is_refused_before_any_measurement(override, message):
    with pytest.raises(InputError, match=message):
        measure(load_study(None, [override]))


def test_the_two_kinds_of_config_are_told_apart(tmp_path):
    with pytest.raises(InputError, match="is for `im bench-spread`"):
        load_plan({"graphs": []})
    (tmp_path / "run.yaml").write_text("graph: wiki-vote\nk: 10\n")
    with pytest.raises(InputError, match="a config for `im run`"):
        load_study(tmp_path / "run.yaml")


@pytest.mark.parametrize(("name", "count"), [("figure1", 15 * 2 * 15), ("figure2", 15 * 5 * 3)])
def test_the_configs_of_the_paper_hold_its_grids(name, count):
    study = load_study(ROOT / "configs" / "paper" / f"{name}.yaml")
    assert (study.name, study.measurement_count) == (name, count)


def test_a_study_is_read_as_a_config_is(tmp_path):
    path = tmp_path / "e.yaml"
    path.write_text("graphs: karate\nsimulations: 1e3\n")
    study = load_study(path, ["seed=2"])
    assert (study.simulations, study.seed) == ([1000], 2)
    path.write_text("graphs: karate\nsimulation: 5\n")
    with pytest.raises(InputError, match=r"e\.yaml:2: simulation: unknown key"):
        load_study(path)
