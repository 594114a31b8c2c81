"""What the benchmarks share: the reference values, timing of the real command, and tables."""

import compileall
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
RELEASES = {"0.1.0": "71bd777", "0.2.0": "d43b69b"}


class Finished(NamedTuple):
    stdout: str
    seconds: float
    gigabytes: float
    cpu_seconds: float


def im(*arguments, **environment):
    return python("-m", "im_cli", *arguments, **environment)


def python(*arguments, **environment):
    """Run it to its end; its time is the whole process's, and its memory the peak."""
    command = [sys.executable, *map(str, arguments)]
    env = os.environ | {name: str(value) for name, value in environment.items()}
    with tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=errors, env=env, text=True
        ) as process:
            printed = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        if status:
            errors.seek(0)
            sys.exit(f"{command} failed:\n{errors.read()}")
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return Finished(
        printed, seconds, usage.ru_maxrss * bytes_per_unit / 1e9, usage.ru_utime + usage.ru_stime
    )


def release(version):
    """A checkout of it, with its bytecode compiled as an installation's is; None is this one."""
    root = ROOT if version is None else Path(tempfile.gettempdir(), f"im-{RELEASES[version]}")
    if not root.exists():
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, root], check=True)
        subprocess.run(["git", "-C", root, "checkout", "--quiet", RELEASES[version]], check=True)
    compileall.compile_dir(root / "im_cli", quiet=1)
    return root


def solving(root, graph, *flags, **environment):
    """A function that runs `im solve --json` from that checkout."""
    command = "-P", "-m", "im_cli", "solve", graph, *flags, "--json"
    return lambda: python(*command, PYTHONPATH=root, **environment)


def in_turn(turns, *programs):
    """For each program: its answer, with the medians of its times and its most memory."""
    runs = zip(*([program() for program in programs] for _ in range(turns)), strict=True)
    return [
        json.loads(done[0].stdout)
        | {
            "s": median(one.seconds for one in done),
            "cpu": median(one.cpu_seconds for one in done),
            "gb": max(one.gigabytes for one in done),
        }
        for done in runs
    ]


def in_own_process(function, *arguments):
    """For what takes much memory, since a command's peak memory starts from its parent's."""
    with ProcessPoolExecutor(1) as process:
        return process.submit(function, *arguments).result()


def timed(function, *arguments):
    started = time.perf_counter()
    value = function(*arguments)
    return value, time.perf_counter() - started


def reference(section):
    """Rows of seed sets or best known values; `README.md` says where they come from."""
    return json.loads((ROOT / "benchmarks" / "reference.json").read_text())[section]


def data(name, variable="IM_PROBLEMS_DIR"):
    """A dataset's name as it is; a file's, as its path in the folder that `variable` names."""
    if "." not in name:
        return name
    path = Path(os.environ.get(variable, "datasets"), name)
    if not path.exists():
        sys.exit(f"There is no {path}. See benchmarks/README.md, and set {variable}.")
    return str(path)


def model_text(row):
    return f"{row['model'].upper()} {row.get('p') or ''}".strip()


def rounded_down(ratio):
    return f"{math.floor(1000 * ratio) / 1000:.3f}"


def header(*columns):
    print()
    line(*columns)
    print("|" + "---|" * len(columns))


def line(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
