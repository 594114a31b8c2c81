"""`im run` in real processes: the same table however it is run, and nothing lost when killed."""

import csv
import json
import os
import random
import signal
import socket
import subprocess
import sys
import time

import pytest
from forking import fork_im
from helpers import ROOT

IM = [sys.executable, "-m", "im_cli"]
RUN = ["run", "c.yaml", "--out", "out", "--no-report"]
PATIENCE_SECONDS = 240

# Logs each trial that starts, and then does as the environment says.
PLUGIN = """
import os, time
from im_cli.search.parts import Initializer, initializers
from im_cli.spread.estimate.simulation import Simulation

@initializers.register("watched")
class Watched(Initializer):
    def individuals(self, population_size, search):
        print("trial begins", flush=True)
        time.sleep(float(os.environ.get("DELAY", 0)))
        if os.environ.get("FAIL_AT_K") == str(search.k):
            raise RuntimeError("as asked")
        if os.environ.get("HANG_AT_K") == str(search.k):
            print("hanging", flush=True)
            Simulation(search.diffusion).sample(search.pool[:50], 10**9, search.rng)
        return []

    def __setstate__(self, state):
        print("condition unpacked", flush=True)
        super().__setstate__(state)
"""
CONFIG = """
plugins: [watched.py]
graph: edges.txt
runs: 6
algorithm: {name: ea, population_size: 8, generations: 3, patience: null}
filter: {name: from_file, path: nodes.csv}
initializer: watched
mutations: [global_random, {name: local_embeddings_random, file: vectors.txt}]
evaluation: {simulations: 300, certificate: false}
sweep: {k: [2, 3], model: [wc, {name: ic, p: 0.1}]}
"""
TRIALS = 24

# Dask looks for its own address by way of an outside one unless it is given a host.
LOOPBACK_ONLY = """
import os, sys

def check(event, arguments):
    address = arguments[1] if event in ("socket.connect", "socket.bind") else None
    if isinstance(address, tuple) and address[0] not in ("127.0.0.1", "::1", "localhost"):
        print("beyond loopback:", event, address, file=sys.stderr, flush=True)
        os._exit(99)

sys.addaudithook(check)
"""


def write_inputs(folder):
    rng = random.Random(0)
    edges = (f"n{node} n{rng.randrange(60)}\n" for node in range(60) for _ in range(3))
    vectors = (f"n{node} {rng.random()} {rng.random()}\n" for node in range(60))
    (folder / "edges.txt").write_text("".join(edges))
    (folder / "vectors.txt").write_text("60 2\n" + "".join(vectors))
    (folder / "nodes.csv").write_text("node\n" + "".join(f"n{node}\n" for node in range(50)))
    (folder / "watched.py").write_text(PLUGIN)
    (folder / "c.yaml").write_text(CONFIG)


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    write_inputs(tmp_path)


def table(folder):
    with (folder / "runs.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    return [{key: row[key] for key in row if not key.endswith("seconds")} for row in rows]


def finished(folder):
    return {path: path.read_bytes() for path in folder.glob("runs/*/?.json")}


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.002)


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    """The table of one uninterrupted run on one thread, in another folder."""
    folder = tmp_path_factory.mktemp("serial")
    write_inputs(folder)
    command = [*IM, "run", "c.yaml", "--out", "out", "--jobs", "1", "--no-report"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    rows = table(folder / "out")
    assert len({row["spread"] for row in rows}) > TRIALS / 2
    assert len(rows) == TRIALS
    return rows


@pytest.fixture
def start(tmp_path):
    """Start a process that ends with the test."""
    started = []

    def popen(*command, cwd=tmp_path, log=subprocess.PIPE, **environment):
        environment = os.environ | {key: str(value) for key, value in environment.items()}
        started.append(
            subprocess.Popen(command, cwd=cwd, env=environment, stdout=log, stderr=log, text=True)
        )
        return started[-1]

    yield popen
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def start_run(start):
    return lambda *flags, **env: start(*IM, *RUN, *flags, **env)


def ended(process, status=0):
    printed, said = process.communicate(timeout=PATIENCE_SECONDS)
    assert (process.returncode, "Traceback" in said) == (status, False), said
    return printed, said


def test_a_run_on_threads_equals_the_serial_one(im, tmp_path, serial):
    done = im("run", "c.yaml", "--jobs", 3)
    folder = tmp_path / "results/c"
    assert table(folder) == serial
    assert "Best seeds" in done.stdout
    assert "%|" not in done.stderr  # No bar where there is no terminal.
    assert (folder / "report.html").exists()
    im("run", "c.yaml", "--overwrite", "--no-report", "--set", "runs=1", "--set", "seed=1")
    assert len(table(folder)) == 4
    assert not [*folder.glob("*.html"), *folder.glob("figures/*")]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar(start):
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    start(*IM, "run", "c.yaml", "--no-report", log=terminal)
    os.close(terminal)
    with os.fdopen(screen, errors="replace") as shown:
        assert any(f"/{TRIALS} " in line for line in shown)


def test_a_dry_run_lists_and_writes_nothing(im, tmp_path):
    lines = im("run", "c.yaml", "--dry-run", "--shard", "1/5").stdout.splitlines()
    assert lines[2].split() == ["k=2,model=ic(p=0.1)", "6", "2", "ic", "ea"]
    assert lines[-1].startswith("4 conditions, 24 trials, 5 of them in shard 1/5.")
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["--set", "k=61"], "60 nodes"),
        (["--set", "spread=two_hops"], "Did you mean 'two_hop'?"),
        (["--out", "edges.txt"], "a file is in the way"),
        (["--scheduler", "absent.json"], "--scheduler-file"),
    ],
)
def test_bad_input_is_one_message_and_no_results(im, tmp_path, flags, expected):
    done = im("run", "c.yaml", *flags, status=2)
    assert expected in done.stderr.splitlines()[-1]
    assert not (tmp_path / "results").exists()


def test_failed_trials_are_recorded_and_tried_again(start_run, tmp_path, serial):
    _, said = ended(start_run(FAIL_AT_K=2), status=1)
    assert "RuntimeError: as asked" in said
    assert table(tmp_path / "out") == serial[12:]
    failure = json.loads((tmp_path / "out/runs/k=2,model=wc/0.failed.json").read_text())
    assert "watched.py" in failure["traceback"]
    printed, _ = ended(start_run())
    assert (printed.count("trial begins"), table(tmp_path / "out")) == (12, serial)
    assert not list(tmp_path.glob("out/runs/*/*.failed.json"))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_long_kernel_and_keeps_what_is_finished(start_run, tmp_path, number):
    process = start_run("--jobs", "1", HANG_AT_K=3)
    assert "hanging\n" in process.stdout
    time.sleep(0.5)
    process.send_signal(number)
    _, said = ended(process, status=130)  # Left alone, the kernel would outlast the patience.
    assert "Run the same command again to resume" in said
    assert len(finished(tmp_path / "out")) == 12


def test_twenty_kills_lose_and_redo_nothing(start_run, tmp_path, serial):
    rng, folder, kept = random.Random(0), tmp_path / "out", {}
    for _ in range(20):
        before = set(folder.glob("runs/*/*"))
        process = fork_im([*RUN, "--jobs", "1"], tmp_path, tmp_path, {"DELAY": "0.1"})
        # Some while it starts up, and the rest while it writes a trial's files or just after.
        if rng.random() < 0.3:
            time.sleep(rng.uniform(0, 0.25))
        else:
            wait_for(lambda before=before: set(folder.glob("runs/*/*")) - before)
            time.sleep(rng.choice([0, 0.001, 0.003, 0.01, 0.03]))
        process.kill()
        process.join()
        assert finished(folder).items() >= kept.items()  # Their timings would differ if redone.
        kept = finished(folder)
    printed, said = ended(start_run())
    assert 0 < len(kept) < TRIALS
    assert finished(folder).items() >= kept.items()
    assert printed.count("trial begins") == TRIALS - len(kept)
    assert "damaged" not in said
    assert table(folder) == serial


def test_concurrent_shards_with_cold_caches(start_run, tmp_path, serial):
    cold = {"IM_CACHE_DIR": tmp_path / "cache", "NUMBA_CACHE_DIR": tmp_path / "kernels"}
    cold["NUMBA_OPT"] = 1  # It compiles sooner.
    shards = [start_run("--shard", f"{index}/2", **cold) for index in range(2)]
    outputs = [ended(shard) for shard in shards]
    assert [printed.count("trial begins") for printed, _ in outputs] == [12, 12]
    assert any("Compiling" in said for _, said in outputs)
    assert table(tmp_path / "out") == serial


@pytest.mark.parametrize("script", ["slurm_array.sh", "pbs_array.sh"])
def test_the_array_scripts(start, tmp_path, serial, script):
    command = tmp_path / "im"
    command.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m im_cli "$@" --no-report\n')
    command.chmod(0o755)
    for task in (1, 2):
        if script.startswith("slurm"):
            arguments, cwd = ["c.yaml", "--out", "my out"], tmp_path
            given = {"SLURM_ARRAY_TASK_ID": task, "SLURM_ARRAY_TASK_COUNT": 2}
        else:
            arguments, cwd = [], tmp_path.parent  # PBS starts a job in the home folder.
            given = {"PBS_ARRAY_INDEX": task, "PBS_O_WORKDIR": tmp_path, "SHARDS": 2}
            given |= {"CONFIG": "c.yaml", "OUT": "my out"}
        path = ROOT / "examples/cluster" / script
        printed, _ = ended(start("bash", path, *arguments, cwd=cwd, IM=command, **given))
        assert printed.count("trial begins") == TRIALS / 2
    assert table(tmp_path / "my out") == serial


@pytest.fixture
def loopback_only(tmp_path):
    pytest.importorskip("distributed")
    (tmp_path / "guard").mkdir()
    (tmp_path / "guard/sitecustomize.py").write_text(LOOPBACK_ONLY)
    return {"PYTHONPATH": str(tmp_path / "guard")}


@pytest.fixture
def dask(start, tmp_path, loopback_only):
    """Start a scheduler or a worker, in a folder and with a cache of its own."""

    def start_node(kind, name, *flags, **environment):
        home = tmp_path / name
        home.mkdir()
        with (home / "log").open("w") as log:
            return start(
                *(sys.executable, "-m", "dask", kind, "--host", "127.0.0.1", *flags),
                *("--no-dashboard", "--dashboard-address", "127.0.0.1:0"),
                *("--scheduler-file", tmp_path / "scheduler.json"),
                cwd=home,
                log=log,
                IM_CACHE_DIR=home / "cache",
                DASK_TEMPORARY_DIRECTORY=home,
                **loopback_only,
                **environment,
            )

    return start_node


@pytest.fixture
def waiting_client(dask, start_run, tmp_path, loopback_only):
    """A scheduler without workers and its client, whose input files are gone by now."""
    scheduler = dask("scheduler", "scheduler", "--port", "0")
    file = tmp_path / "scheduler.json"
    wait_for(lambda: scheduler.poll() is not None or (file.exists() and file.stat().st_size))
    client = start_run("--scheduler", "scheduler.json", **loopback_only)
    assert any("no workers yet" in line for line in client.stderr)
    for name in ("edges.txt", "vectors.txt", "nodes.csv", "watched.py"):
        (tmp_path / name).unlink()
    return scheduler, client


@pytest.mark.parametrize("killed", [False, True])
def test_dask_workers_without_the_files(dask, waiting_client, tmp_path, serial, killed):
    def begun(name):
        return (tmp_path / name / "log").read_text().count("trial begins")

    def worker(name):
        return dask("worker", name, "--no-nanny", "--nthreads", "1", DELAY=0.3)

    first, _ = worker("first"), worker("second")
    if killed:
        wait_for(lambda: begun("first") >= 2)
        first.kill()
        assert len(finished(tmp_path / "out")) < TRIALS
    ended(waiting_client[1])
    assert table(tmp_path / "out") == serial
    for name in ("first", "second"):  # Each got the graph and its four conditions just once.
        assert (tmp_path / name / "log").read_text().count("condition unpacked") == 4
    # What the client prepared came with the graph, so no worker had anything to cache.
    assert not list(tmp_path.glob("*/cache"))


def test_fronts_are_the_same_on_dask(dask, start_run, tmp_path, loopback_only):
    changes = ["objectives=[spread, size]", "algorithm=nsga2", "algorithm.generations=2"]
    changes += ["sweep={k: [3]}", "runs=2", "evaluation.certificate=true"]
    flags = [word for change in changes for word in ("--set", change)]
    dask("scheduler", "scheduler", "--port", "0")
    ended(start_run(*flags, "--out", "here"))
    dask("worker", "worker", "--no-nanny", "--nthreads", "1")
    wait_for((tmp_path / "scheduler.json").exists)
    ended(start_run(*flags, "--scheduler", "scheduler.json", **loopback_only))
    assert (tmp_path / "worker/log").read_text().count("trial begins") == 2
    assert (tmp_path / "out/fronts.csv").read_text() == (tmp_path / "here/fronts.csv").read_text()


def test_a_lost_scheduler_is_a_clear_error(waiting_client):
    scheduler, client = waiting_client
    time.sleep(1)
    scheduler.kill()
    assert "Lost the Dask scheduler" in ended(client, status=1)[1]


def test_an_unreachable_scheduler_is_a_clear_error(im, tmp_path, loopback_only):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # Ours, and not listening.
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        done = im("run", "c.yaml", "--scheduler", address, status=2, env=loopback_only)
    assert f"Cannot reach a Dask scheduler at {address}" in done.stderr
    assert not (tmp_path / "results").exists()
