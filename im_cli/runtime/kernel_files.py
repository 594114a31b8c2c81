"""The names of compiled kernels' files, and the removal of those that this install cannot use.

A name says what the file was compiled from and by, so nothing needs opening. A process whose file
is removed only compiles it again.
"""

import hashlib
import re
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

from im_cli.runtime.code import PACKAGE, digest_with_imports

_IDLE_SECONDS = 30 * 24 * 3600
# Version 0.2.0 left the names to Numba, which puts `py311` where the stamp is.
_NAME = re.compile(
    r"(?P<module>\w+)\.\w+-\d+\.(?:im-cli-(?P<stamp>[0-9a-f]{16})|py\d+[a-z]*)"
    r"\.(?:nbi|\d+\.nbc)(?P<partial>\.tmp\.\w+)?"
)


@cache
def stamp(source: Path) -> str:
    """Numba stamps the kernel's own file alone, but embeds helpers and constants from others."""
    python = sys.implementation.cache_tag, getattr(sys, "abiflags", "")
    made_from = digest_with_imports(source), numba.__version__, python
    return hashlib.sha256(repr(made_from).encode()).hexdigest()[:16]


def stem_of(function: Callable[..., Any]) -> str:
    code = function.__code__
    source = Path(code.co_filename)
    return f"{source.stem}.{code.co_name}-{code.co_firstlineno}.im-cli-{stamp(source)}"


def prune(used: Path) -> None:
    """Wherever the package's kernels are kept, given the folder that one has just been saved in."""
    _prune(None if used.name == "__pycache__" else used.parent)


@cache
def _prune(root: Path | None) -> None:
    """Numba has a folder for each folder of source: inside that, or else under one `root`."""
    with suppress(OSError):
        if root is None:
            for folder in PACKAGE.rglob("__pycache__"):
                _prune_folder(folder, folder.parent)
            return
        ours = {
            f"{sources.name}_{hashlib.sha1(bytes(sources)).hexdigest()}": sources
            for sources in PACKAGE.glob("**")
        }
        for folder in root.glob("*_" + "[0-9a-f]" * 40):
            _prune_folder(folder, ours.get(folder.name))


def _prune_folder(folder: Path, sources: Path | None) -> None:
    """Without `sources` it is the folder of another install, or of another program."""
    for path in folder.glob("*.nb[ic]*"):
        with suppress(OSError):
            if (name := _NAME.fullmatch(path.name)) and _is_stale(path, name, sources):
                path.unlink()


def _is_stale(path: Path, name: re.Match[str], sources: Path | None) -> bool:
    if sources and not name["partial"]:
        source = sources / f"{name['module']}.py"
        return not source.exists() or name["stamp"] != stamp(source)
    status = path.stat()
    is_idle = time.time() - max(status.st_atime, status.st_mtime) > _IDLE_SECONDS
    return is_idle and bool(sources or name["stamp"])
