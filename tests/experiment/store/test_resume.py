"""Running plans into folders: what is reused, what is refused, and what is never lost."""

import errno
import json
import os
import shutil
import time

import pytest
from killing import kill_while_writing

from im_cli.errors import InputError, StorageError
from im_cli.experiment.config.plan import load_plan
from im_cli.experiment.config.shard import Shard
from im_cli.experiment.execution.run import run_plan
from im_cli.experiment.execution.trial import Task
from im_cli.experiment.store.files import read_results
from im_cli.runtime.threads import jobs

CONFIG = {
    "graph": {"generator": "barabasi_albert", "nodes": 80, "edges_per_node": 2},
    "k": 3,
    "runs": 2,
    "algorithm": {"name": "ea", "population_size": 6, "generations": 3, "patience": None},
    "evaluation": {"simulations": 200, "certificate": False},
}


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def ran(monkeypatch):
    """The trials that the latest `run` really ran."""
    trials, real = [], Task.run
    monkeypatch.setattr(
        Task, "run", lambda task, run: trials.append((task.record.name, run)) or real(task, run)
    )
    return trials


@pytest.fixture
def run(folder, ran):
    def start(keys=None, into=folder, **options):
        ran.clear()
        return run_plan(load_plan(CONFIG | (keys or {})), into, **options)

    return start


def numbers(results):
    return [(t.run, t.seeds, t.fitness, t.spread, t.evaluations) for t in results.trials]


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_trial_depends_only_on_its_condition_and_run(run, tmp_path):
    alone = numbers(run(jobs=1))
    assert alone[0][1:] != alone[1][1:]
    spelled_out = {"model": "WC", "filter": "none", "spread": {"name": "mc_max_hop", "max_hop": 3}}
    others = {"name": "x", "runs": 3, "sweep": {"k": [2, 3]}, "variants": {"v": spelled_out}}
    assert numbers(run(others, tmp_path / "among", jobs=4))[3:5] == alone
    assert numbers(run({"seed": 1}, tmp_path / "seed")) != alone


def test_the_certificate_does_not_depend_on_threads(run, tmp_path, monkeypatch):
    found = []
    for count in (1, 5):
        monkeypatch.setenv("IM_CACHE_DIR", str(tmp_path / f"cache{count}"))
        trials = run(
            {"evaluation": {"simulations": 5000}}, tmp_path / str(count), jobs=count
        ).trials
        found.append([(t.spread, t.lower_bound, t.upper_bound, t.certified_ratio) for t in trials])
    assert found[0] == found[1]
    assert all(low < spread < high for spread, low, high, _ in found[0])


def test_scoring_in_another_way_finds_the_same_seeds(run, tmp_path):
    first, again = run(), run({"evaluation": {"simulations": 300}}, tmp_path / "rescored")
    assert [t.seeds for t in first.trials] == [t.seeds for t in again.trials]
    assert [t.spread for t in first.trials] != [t.spread for t in again.trials]


def test_the_spread_is_not_the_fitness_over_again(run):
    same = {"spread": {"name": "mc", "simulations": 200}, "algorithm": "degree_discount"}
    assert all(trial.spread != trial.fitness for trial in run(same).trials)


def test_spare_threads_go_to_the_trials(run, monkeypatch):
    given, real = [], Task.run
    monkeypatch.setattr(Task, "run", lambda task, run: given.append(jobs()) or real(task, run))
    run(jobs=5)
    assert sorted(given) == [2, 3]


def test_nothing_is_prepared_or_rewritten_when_all_is_done(run, folder, monkeypatch):
    first, before = run(), files(folder)
    monkeypatch.delattr(Task, "prepare")
    assert run() == first
    assert files(folder) == before


def test_only_what_is_missing_is_ever_run(run, ran, folder):
    for keys, expected, listed in [
        ({}, [("default", 0), ("default", 1)], 2),
        ({"runs": 3}, [("default", 2)], 3),
        ({"runs": 1}, [], 1),
        ({"runs": 1, "sweep": {"k": [2, 3]}}, [("k=2", 0)], 2),
        ({"runs": 1, "sweep": {"k": [4]}}, [("k=4", 0)], 1),
        ({"runs": 1, "sweep": {"k": [4, 3, 2]}, "variants": {"ea": {}}}, [], 3),
        ({"runs": 1, "sweep": {"k": [4, 3, 2]}, "variants": {"EA": {}}}, [], 3),
        ({"runs": 1, "variants": {"a": {}, "b": {"model": "lt"}}}, [("b", 0)], 2),
        ({"runs": 3}, [], 3),
    ]:
        results = run(keys)
        assert (sorted(ran), len(results.trials), results.missing) == (expected, listed, []), keys
    stored = sorted(folder.glob("runs/*/*.json"))
    assert len(stored) == 6
    assert all(json.loads(path.read_text())["condition"] == path.parent.name for path in stored)


def test_a_rename_that_was_cut_short_is_completed(run, ran, folder):
    run()
    (folder / "runs/default").rename(folder / "runs/k=3")
    assert (len(run({"sweep": {"k": [3]}}).trials), ran) == (2, [])


def test_a_rename_into_a_folder_that_exists_keeps_both(run, ran, folder):
    run()
    (folder / "runs/k=3").mkdir()
    (folder / "runs/k=3/notes.txt").touch()
    assert (len(run({"sweep": {"k": [3]}}).trials), ran) == (2, [])
    assert (folder / "runs/k=3/notes.txt").exists()


@pytest.mark.parametrize(
    ("stored", "now", "shown"),
    [
        ({}, {"k": 4}, "k: 3 -> 4"),
        ({}, {"model": "ic"}, "model: wc -> ic"),
        ({}, {"evaluation": {"simulations": 9}}, "evaluation.simulations: 200 -> 9"),
        ({}, {"graph": CONFIG["graph"] | {"nodes": 81}}, "81 nodes"),
        ({}, {"seed": 1, "sweep": {"k": [2, 3]}}, "seed: 0 -> 1"),
        ({"variants": {"a": {}}}, {"variants": {"A": {"k": 2}}}, "k: 3 -> 2"),
    ],
)
def test_a_contradiction_is_refused_with_the_difference(run, folder, stored, now, shown):
    run(stored)
    before = files(folder)
    with pytest.raises(InputError, match="--overwrite") as caught:
        run(now)
    assert shown in str(caught.value)
    assert files(folder) == before


def test_files_count_by_content_not_by_name(run, ran, tmp_path):
    def keys(prefix, edges, nodes):
        (tmp_path / f"{prefix}.txt").write_text("\n".join(edges))
        (tmp_path / f"{prefix}.csv").write_text("\n".join(["node", *nodes]))
        chosen = {"name": "from_file", "path": tmp_path / f"{prefix}.csv"}
        return {"graph": tmp_path / f"{prefix}.txt", "filter": chosen}

    edges = ["2 1", "2 3", "3 4", "4 5", "5 1"]
    run(keys("a", edges, "1234"))
    run(keys("b", edges[::-1], "1234"))
    assert ran == []
    with pytest.raises(InputError, match="fingerprint"):
        run(keys("b", edges[1:], "1234"))
    with pytest.raises(InputError, match="content of a file"):
        run(keys("b", edges, "1235"))


def test_overwrite_deletes_only_what_the_program_wrote(run, folder):
    run({"sweep": {"k": [1, 2]}})
    mine = [folder / name for name in ("notes.md", "runs/k=1/notes.csv", "runs/mine/0.json")]
    for path in [*mine, folder / "runs.csv"]:
        path.parent.mkdir(exist_ok=True)
        path.write_text("{}")
    results = run({"model": "ic"}, overwrite=True, report_files=["runs.csv"])
    assert (len(results.trials), results.experiment.set_aside) == (2, [])
    written = {folder / "experiment.json", folder / ".im-lock", *folder.glob("runs/default/*")}
    assert files(folder).keys() - written == set(mine)


@pytest.mark.parametrize("overwrite", [False, True])
@pytest.mark.parametrize("name", ["experiment.json", "runs.csv", "runs/default/0.csv"])
def test_a_folder_of_someone_elses_files_is_refused(run, folder, name, overwrite):
    (folder / name).parent.mkdir(parents=True)
    (folder / name).write_text("{}")
    with pytest.raises(InputError, match="not the folder of an `im run`"):
        run(overwrite=overwrite, report_files=["runs.csv"])
    assert files(folder) == {folder / name: b"{}"}


@pytest.mark.parametrize(
    "keys",
    [
        {"sweep": {"k": [3, 81]}},
        {"model": {"name": "ic", "p": "weights"}},
        {"graph": "amazon"},
        {"variants": {"a": {}, "b": {"filter": {"name": "min_degree", "degree": 70}}}},
    ],
)
def test_bad_input_touches_nothing(run, folder, tmp_path, keys):
    with pytest.raises(InputError):
        run(keys)
    assert not folder.exists()
    run()
    before = files(folder)
    with pytest.raises(InputError):
        run(keys, overwrite=True)
    assert files(folder) == before


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("1.json", lambda data: b""),
        ("1.json", lambda data: data[:-20]),
        ("1.json", lambda data: b"[]"),
        ("1.json", lambda data: data.replace(b'"seeds"', b'"s"')),
        ("1.csv", lambda data: b"\0" * len(data)),
        ("1.csv", lambda data: data[:-3]),
        ("1.csv", lambda data: b"".join(data.splitlines(keepends=True)[:-1])),
    ],
)
def test_a_damaged_trial_is_reported_and_redone(run, ran, folder, caplog, name, damage):
    first = run()
    path = folder / "runs/default" / name
    path.write_bytes(damage(path.read_bytes()))
    assert read_results([folder]).missing == [("default", 1)]
    caplog.clear()
    assert (numbers(run()), ran) == (numbers(first), [("default", 1)])
    assert f"{path} is damaged" in caplog.text


def test_a_damaged_trial_that_then_fails_is_a_failure(run, folder, monkeypatch):
    run()
    (folder / "runs/default/1.json").write_text("")
    monkeypatch.setattr(Task, "_search_and_score", lambda *_: 1 / 0)
    assert run().failures == {("default", 1): "ZeroDivisionError: division by zero"}


def test_a_damaged_experiment_file_is_rebuilt_only_by_its_own_config(run, ran, folder):
    first = run()
    (folder / "experiment.json").write_text('{"format_')
    with pytest.raises(InputError, match="damaged"):
        read_results([folder])
    with pytest.raises(InputError, match="other settings"):
        run({"k": 2})
    assert (run(), ran) == (first, [])


def test_a_stored_name_cannot_lead_outside_the_folder(run, folder, tmp_path):
    run()
    shutil.copytree(folder / "runs/default", tmp_path / "beside")
    path = folder / "experiment.json"
    path.write_text(path.read_text().replace('"default"', '"../../beside"'))
    run(overwrite=True)
    assert len(files(tmp_path / "beside")) == 4


def test_a_full_disk_stops_the_run_and_harms_nothing(run, ran, folder, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def fill_after_one(done, _):
        if done == 1:
            patch.setattr(os, "fsync", full)

    with monkeypatch.context() as patch, pytest.raises(StorageError, match="No space left"):
        run({"runs": 5}, jobs=1, on_progress=fill_after_one)
    assert len(ran) == 2
    assert sorted(path.name for path in folder.glob("runs/default/*")) == ["0.csv", "0.json"]
    assert (len(run({"runs": 5}).trials), len(ran)) == (5, 4)


def test_old_partial_files_are_removed_and_fresh_ones_are_not(run, folder):
    run()
    old, fresh = (folder / f"runs/default/.{digit * 32}.im-partial" for digit in "01")
    old.touch(), fresh.touch()
    os.utime(old, (time.time() - 7200,) * 2)
    run()
    assert (old.exists(), fresh.exists()) == (False, True)


@pytest.mark.parametrize("overwrite", [False, True])
def test_a_rerun_clears_what_a_killed_run_left_in_any_folder(run, folder, overwrite):
    run()
    kill_while_writing(*(folder / place / "x" for place in ("", "figures", "runs/default")))
    assert len(list(folder.rglob("*.im-partial"))) == 3
    (mine := folder / "runs/default/notes.im-partial").touch()
    run(overwrite=overwrite)
    assert list(folder.rglob("*.im-partial")) == [mine]


@pytest.mark.parametrize("count", [1, 2, 3, 7, 40])
def test_shards_are_disjoint_and_balanced(count):
    plan = load_plan(CONFIG | {"runs": 5, "sweep": {"k": [1, 2, 3, 4]}})
    shards = [plan.trials(Shard(index, count)) for index in range(count)]
    assert sorted(trial for shard in shards for trial in shard) == sorted(plan.trials())
    for name in ("", *(condition.name for condition in plan.conditions)):
        sizes = [sum(name in condition for condition, _ in shard) for shard in shards]
        assert max(sizes) - min(sizes) <= 1


@pytest.mark.parametrize("shard", ["3/3", "0/0", "-1/2", "1", "a/b"])
def test_a_bad_shard_is_refused(run, shard):
    with pytest.raises(InputError, match="shard"):
        run(shard=shard)


def test_a_shard_cannot_overwrite(run):
    with pytest.raises(InputError, match="others' results"):
        run(shard="0/2", overwrite=True)


def test_a_shard_that_reports_late_does_not_leave_stale_tables(run):
    reported = []

    def report(results):
        if not reported:
            run(shard="1/2")  # The other shard ends, and reports, in the meantime.
        reported.append(len(results.trials))

    run(shard="0/2", report=report)
    assert reported == [1, 2]


def test_folders_are_merged_unless_they_disagree(run, tmp_path):
    a, b, c, other = (tmp_path / name for name in ("a", "b", "c", "other"))
    whole = run({"runs": 3})
    run(into=a, shard="0/2")
    run({"runs": 3, "sweep": {"k": [3]}}, b, shard="1/3")
    assert read_results([a, b]).missing == [("default", 2)]
    run({"runs": 3}, c, shard="0/2")
    assert numbers(read_results([a, b, c])) == numbers(whole)
    run({"k": 2}, other)
    with pytest.raises(InputError, match="k: 3 -> 2"):
        read_results([a, other])
