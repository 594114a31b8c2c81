"""The real command in a real process, forked from one that has imported what is slow."""

import multiprocessing
import os
import runpy
import sys

_SLOW = [
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "matplotlib.figure",
    "networkx",
    "numba",
    "pandas",
    "pydantic",
    "scipy.special",
    "typer",
]
_OWN = [f"im_cli.{name}" for name in ("cli.app", "api.seeds", "api.fronts", "api.experiments")]

_context = multiprocessing.get_context("forkserver")
_context.set_forkserver_preload([*_SLOW, *_OWN])


def fork_im(arguments, folder, logs, environment=()):
    """A started process. It writes to the files `stdout` and `stderr` in the folder `logs`."""
    given = list(map(str, arguments)), folder, logs, os.environ | dict(environment)
    process = _context.Process(target=_run, args=given)
    process.start()
    return process


def _run(arguments, folder, logs, environment):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for number, name in [(1, "stdout"), (2, "stderr")]:
        os.dup2(os.open(logs / name, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), number)
    sys.argv = ["im", *arguments]
    runpy.run_module("im_cli", run_name="__main__")
