"""Kernels are compiled in a copy of the package, beside files that others have left."""

import os
import shutil
import subprocess
import sys
import time

import pytest
from helpers import ROOT

KERNEL = "from im_cli.runtime.jit import kernel\n@kernel\ndef {}():\n    return 1\n"
STAMP = "im-cli-" + "0" * 16


@pytest.fixture
def run(tmp_path):
    package = tmp_path / "im_cli"
    shutil.copytree(ROOT / "im_cli", package, ignore=shutil.ignore_patterns("__pycache__"))

    def call(kernels, cache_dir):
        """Writes and calls them. Returns how many were found in the cache."""
        script = "hits = 0\n"
        for module, name in kernels.items():
            (package / f"{module.replace('.', '/')}.py").write_text(KERNEL.format(name))
            script += (
                f"from im_cli.{module} import {name} as f; f(); hits += len(f.stats.cache_hits)\n"
            )
        env = os.environ | {"NUMBA_CACHE_DIR": cache_dir, "PYTHONDONTWRITEBYTECODE": "1"}
        command = [sys.executable, "-c", script + "print(hits)"]
        return int(subprocess.check_output(command, cwd=tmp_path, env=env))

    return call


def leave(folder, *names, days=0):
    folder.mkdir(exist_ok=True)
    for name in names:
        (folder / name).touch()
        os.utime(folder / name, (time.time() - days * 24 * 3600,) * 2)
    return {folder / name for name in names}


@pytest.mark.parametrize("cache_dir", ["", "kernels"])
def test_compiling_drops_the_kernels_that_this_install_cannot_use(run, tmp_path, cache_dir):
    def files(pattern="*"):
        return set(tmp_path.rglob(f"{pattern}.nb[ic]*"))

    root = cache_dir and str(tmp_path / cache_dir)
    run({"graph.a": "stays", "search.b": "gone", "spread.c": "before"}, root)
    (tmp_path / "im_cli/search/b.py").unlink()
    kept = files("a.stays*")
    folder = next(iter(kept)).parent
    leave(folder, "a.stays-2.py311.nbi", "a.stays-2.py312.1.nbc", f"a.stays-2.{STAMP}.nbi")
    leave(folder, f"a.stays-2.{STAMP}.nbi.tmp.1a", days=40)
    kept |= leave(folder, "notes.nbi", f"a.stays-2.{STAMP}.nbi.tmp.2b")
    if cache_dir:
        others = tmp_path / cache_dir / f"graph_{'0' * 40}"
        leave(others, f"a.idle-2.{STAMP}.nbi", days=40)
        kept |= leave(others, f"a.used-2.{STAMP}.nbi")
        kept |= leave(others, "theirs.f-2.py311.nbi", days=40)

    assert run({"spread.c": "after", "graph.a": "stays"}, root) == 1
    assert len(files("c.after*")) == 2
    assert files() - files("c.after*") == kept
