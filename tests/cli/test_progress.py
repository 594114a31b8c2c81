import io
import re
import time
from itertools import count

import numba.extending
import pytest

import im_cli
from im_cli.cli import progress
from im_cli.cli.app import app
from im_cli.runtime.progress import advance, listening

pytestmark = pytest.mark.usefixtures("less_work")


@pytest.fixture
def log_of(monkeypatch, capsys):
    def run(seconds_each, total, resumed=0):
        with progress.progress("trial") as show:
            for done in range(resumed, total + 1):
                monkeypatch.setattr(progress, "monotonic", lambda at=done: at * seconds_each)
                show(done, total)
        printed = capsys.readouterr()
        assert printed.out == ""
        return printed.err.splitlines()

    return run


def test_a_log_gets_the_count_and_the_time_left(log_of):
    lines = log_of(1, 400)
    assert lines[0] == "5 of 400 trials done, about 7 min left."
    done = int(lines[-1].split()[0])
    assert lines[-1] == f"{done} of 400 trials done, about {400 - done} s left."
    assert 10 < len(lines) < 25


def test_resumed_trials_do_not_count_towards_the_pace(log_of):
    assert log_of(3600, 1004, resumed=1000)[0] == "1,001 of 1,004 trials done, about 3.0 h left."


def test_a_short_run_is_silent_and_a_long_one_speaks_every_five_minutes(log_of):
    assert log_of(0.01, 400) == []
    last_two = [int(line.split()[0]) for line in log_of(60, 900)[-2:]]
    assert last_two[1] - last_two[0] == 5


@pytest.mark.parametrize(
    ("command", "config", "unit"),
    [
        ("run", "graph: edges.txt\nk: 1\nruns: 3\nalgorithm: random", "trials"),
        ("bench-spread", "graphs: [edges.txt]\nk: 1\nspreads: [two_hop, mc]", "measurements"),
    ],
)
def test_the_commands_report_to_a_log(tmp_path, monkeypatch, capsys, command, config, unit):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(progress, "monotonic", count(step=10).__next__)
    for drawing in ("api.experiments.write_report", "report.spread_study.write.write_study"):
        monkeypatch.setattr(f"im_cli.{drawing}", lambda *_, **__: None)
    (tmp_path / "edges.txt").write_text("a b\nb c\nc a\nc d\n")
    (tmp_path / "c.yaml").write_text(config)
    app([command, "c.yaml"], standalone_mode=False)
    assert re.search(rf"^1 of \d+ {unit} done, about .* left\.$", capsys.readouterr().err, re.M)


def heard_during(call, *arguments, **keywords):
    heard = {}
    with listening(lambda stage, share: heard.setdefault(stage, []).append(share)):
        call("karate", *arguments, **keywords)
    return heard


def test_solving_and_scoring_say_how_far_they_are():
    stages = heard_during(im_cli.solve, 2)
    assert set(stages) == {"Sampling", "Searching", "Searching exactly", "Certifying", "Scoring"}
    shares = heard_during(im_cli.estimate_spread, ["0"], simulations=100_000, jobs=2)["Scoring"]
    assert shares == sorted(shares)
    assert (len(set(shares)) > 10, shares[-1]) == (True, 1)
    shares = heard_during(im_cli.solve, 2, threshold=0.5)["Searching"]
    assert any(0 < share < 1 for share in shares)


@pytest.mark.parametrize(
    ("is_terminal", "share", "expected"),
    [
        (True, 0.4, r" 40%\|.{20}\| Scoring"),
        (True, 0, r"<=>.*Scoring"),
        (False, 0.4, "Scoring: 40%"),
    ],
)
def test_a_stage_is_shown_only_once_the_call_is_long(monkeypatch, is_terminal, share, expected):
    screen, now = io.StringIO(), [0.0]
    screen.isatty = lambda: is_terminal
    monkeypatch.setattr("sys.stderr", screen)
    monkeypatch.setattr(progress, "_TICK", 0.001)
    monkeypatch.setattr(progress, "monotonic", lambda: now[0])
    with progress.stages():
        advance("Scoring", share)
        time.sleep(0.02)
        assert screen.getvalue() == ""
        for _ in range(2000):
            now[0] += 6
            time.sleep(0.005)
            if re.search(expected, screen.getvalue()):
                break
    assert re.search(expected, screen.getvalue())


def test_while_a_kernel_compiles_the_line_says_so(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_SHORTEST_PAUSE", 0)
    monkeypatch.setattr(progress, "_TICK", 0.001)
    monkeypatch.setattr(progress, "_next_line", lambda elapsed: 0)
    said = []

    def wait_for(start):
        while not any(line.startswith(start) for line in said):
            said.extend(capsys.readouterr().err.splitlines())
            assert time.monotonic() < deadline

    @numba.extending.overload(slow := lambda: None)
    def compile_slowly():
        wait_for("Compiling kernels, after")
        return lambda: None

    deadline = time.monotonic() + 60
    with progress.stages():
        advance("Searching", 0.5)
        numba.njit(lambda: slow())()
        said.clear()
        wait_for("Searching: 50%")
