"""Numba compiles one kernel at a time. A second process can meanwhile compile those that this one
needs later, and leave them in the cache."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from im_cli.runtime.clocks import compiling_elsewhere
from im_cli.runtime.code import PACKAGE
from im_cli.runtime.jit import awaits_compiling
from im_cli.runtime.threads import jobs

_PATIENCE = 60  # Seconds. Whatever it has not done by then is compiled here.


@contextmanager
def rehearsing(rehearse: Callable[[], None], kernel: Any) -> Iterator[bool]:
    """If `kernel` was never compiled and a core is free, run `rehearse` beside the code inside,
    which is told so. That only ever saves time, so its failure is none."""
    process = None
    if jobs() > 1 and Path(sys.executable or "").name.startswith("python"):
        with suppress(OSError):
            process = _start(rehearse) if awaits_compiling(kernel) else None
    try:
        yield process is not None
        if process:
            with compiling_elsewhere(), suppress(subprocess.TimeoutExpired):
                process.wait(_PATIENCE)
    finally:
        if process:
            process.kill()
            process.wait()


def _start(rehearse: Callable[[], None]) -> subprocess.Popen[bytes]:
    script = (
        f"import gc; gc.disable(); from {rehearse.__module__} import {rehearse.__name__} as f; f()"
    )
    paths = os.pathsep.join(filter(None, [str(PACKAGE.parent), os.environ.get("PYTHONPATH")]))
    silent = subprocess.DEVNULL
    return subprocess.Popen(
        [sys.executable, "-P", "-c", script],
        stdin=silent,
        stdout=silent,
        stderr=silent,
        env=os.environ | {"PYTHONPATH": paths},
    )
