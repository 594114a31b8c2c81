import importlib.util
import json
import logging
import subprocess
import sys
import time

import numba
import pytest
from numba.core import caching, cpu, serialize
from numba.core.compiler_lock import global_compiler_lock
from numba.core.dispatcher import Dispatcher

from im_cli.runtime import jit, machine
from im_cli.runtime.clocks import working_clock
from im_cli.runtime.jit import kernel

SOURCE = "def halve(number):\n    return number / 2\n"


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """Makes the kernel anew, as another process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(machine, "_said", {})
    (tmp_path / "halving.py").write_text(SOURCE)
    spec = importlib.util.spec_from_file_location("halving", tmp_path / "halving.py")
    module = importlib.util.module_from_spec(spec)
    exec(compile(SOURCE, spec.origin, "exec"), module.__dict__)
    monkeypatch.setitem(sys.modules, "halving", module)
    jit._can_tune.cache_clear()
    yield lambda: kernel(module.halve)
    jit._can_tune.cache_clear()


def is_cached(halve):
    assert halve(3) == 1.5
    return bool(halve.stats.cache_hits)


def warnings_of(caplog):
    assert {record.name for record in caplog.records} <= {"im_cli.machine"}
    return [record.getMessage() for record in caplog.records if record.levelno >= logging.WARNING]


def test_a_kernel_is_compiled_once(fresh_kernel):
    assert [is_cached(fresh_kernel()) for _ in range(2)] == [False, True]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_truncated_file_is_rebuilt(fresh_kernel, tmp_path, suffix, caplog):
    is_cached(fresh_kernel())
    (path,) = tmp_path.glob(f"__pycache__/*.{suffix}")
    path.write_bytes(path.read_bytes()[:40])
    assert [is_cached(fresh_kernel()) for _ in range(2)] == [False, True]
    assert warnings_of(caplog) == []


def test_damaged_machine_code_is_not_run(fresh_kernel, tmp_path):
    is_cached(fresh_kernel())
    (path,) = tmp_path.glob("__pycache__/*.nbc")
    data = bytearray(path.read_bytes())
    data[len(data) // 4] ^= 1
    path.write_bytes(data)
    assert [is_cached(fresh_kernel()) for _ in range(2)] == [False, True]


def test_code_that_a_concurrent_writer_made_for_other_types_is_not_run(fresh_kernel, tmp_path):
    halve = fresh_kernel()
    halve(3), halve(3.0)
    for_integers, for_floats = sorted(tmp_path.glob("__pycache__/*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert fresh_kernel()(0.5) == 0.25


def test_it_runs_with_nowhere_to_cache(fresh_kernel, tmp_path, monkeypatch, caplog):
    (tmp_path / "__pycache__").write_text("a file where the folder should be")
    for variable in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "__pycache__"))
    assert [is_cached(fresh_kernel()) for _ in range(2)] == [False, False]
    (warning,) = warnings_of(caplog)
    assert "NUMBA_CACHE_DIR" in warning


def rename_attribute(patch, owner, name):
    """Of the instances that `owner` makes."""
    make = owner.__init__

    def remake(self, *arguments, **keywords):
        make(self, *arguments, **keywords)
        vars(self)["moved"] = vars(self).pop(name)

    patch.setattr(owner, "__init__", remake)


def move_dispatchers_cache(patch):
    rename_attribute(patch, Dispatcher, "_cache")
    compile_ = Dispatcher.compile

    def compile_with_moved(self, signature):
        self._cache = self.moved
        return compile_(self, signature)

    patch.setattr(Dispatcher, "compile", compile_with_moved)


FILES = caching.IndexDataCacheFile
CHANGES = {
    "FunctionCache": lambda patch: patch.delattr(caching, "FunctionCache"),
    "dumps": lambda patch: patch.delattr(serialize, "dumps"),
    "_load_overload": lambda patch: patch.delattr(caching.Cache, "_load_overload"),
    "_cache_file": lambda patch: rename_attribute(patch, caching.Cache, "_cache_file"),
    "'_cache'": move_dispatchers_cache,
    "positional": lambda patch: patch.setattr(caching.Cache, "__init__", lambda self: None),
    "'cache_path'": lambda patch: patch.setattr(FILES, "__init__", lambda self, folder: None),
    "'to_load'": lambda patch: patch.setattr(FILES, "load", lambda self, key, to_load: None),
    "'to_save'": lambda patch: patch.setattr(FILES, "save", lambda self, key, _, to_save: None),
    "_nrt": lambda patch: patch.delattr(cpu._options_mixin, "_nrt"),
    "no_cfunc_wrapper": lambda patch: patch.delattr(cpu._options_mixin, "no_cfunc_wrapper"),
}


@pytest.mark.parametrize("why", CHANGES)
def test_a_change_inside_numba_costs_the_cache_and_one_warning(fresh_kernel, why, caplog):
    numba.njit(lambda: None)()  # Numba's own imports come before the change.
    with pytest.MonkeyPatch.context() as patch:
        CHANGES[why](patch)
        assert [is_cached(fresh_kernel()) for _ in range(2)] == [False, False]
    (warning,) = warnings_of(caplog)
    assert why in warning and "uncached" in warning


def test_a_command_answers_without_numbas_private_modules(tmp_path):
    script = """
import sys, numba.core
numba.njit(lambda: None)()
del numba.core.event
sys.modules["numba.core.event"] = sys.modules["numba.core.caching"] = None
from im_cli.cli.app import main
main()
"""
    (tmp_path / "path.csv").write_text("source,target\na,b\nb,c\nc,d\n")
    arguments = "evaluate", tmp_path / "path.csv", "--seeds", "a", "-p", "1", "--json"
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True
    )
    assert json.loads(done.stdout)["spread"] == 4, done.stderr
    assert done.stderr.count("Warning: Numba") == 1
    assert "Compiling" not in done.stderr


def test_the_working_clock_stops_for_the_compiler(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    start = working_clock()
    now[0] += 1
    with global_compiler_lock, global_compiler_lock:
        now[0] += 10
    now[0] += 2
    assert working_clock() - start == pytest.approx(3)
