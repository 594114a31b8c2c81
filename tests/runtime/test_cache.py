import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from im_cli.runtime import eviction
from im_cli.runtime.cache import cached_arrays

ARRAYS = {"long": np.arange(3000), "file": np.array(2.5), "grid": np.eye(3, dtype=np.float32)}


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("IM_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def fetch(key="key"):
    """Whether the arrays had to be computed. They must be right either way."""
    calls = []
    found = cached_arrays("kind", key, lambda: calls.append(1) or ARRAYS)
    assert found.keys() == ARRAYS.keys()
    for name, array in ARRAYS.items():
        np.testing.assert_array_equal(found[name], array, strict=True)
    return bool(calls)


def test_each_key_is_computed_once():
    assert [fetch(), fetch(), fetch("other"), fetch("other")] == [True, False, True, False]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:5000] + b"\xff" + data[5001:],
        lambda data: data.replace(b"(3000,)", b"(1000,)"),
    ],
    ids=["empty", "truncated", "value", "shape"],
)
def test_a_damaged_file_is_rebuilt(cache, damage, caplog):
    fetch()
    (path,) = cache.glob("kind/*")
    path.write_bytes(damage(path.read_bytes()))
    assert [fetch(), fetch()] == [True, False]
    assert "damaged" in caplog.text
    assert [record.name for record in caplog.records] == ["im_cli.machine"]


def test_no_flipped_byte_of_the_directory_gives_wrong_arrays(cache):
    fetch()
    (path,) = cache.glob("kind/*")
    data = path.read_bytes()
    for at in range(data.index(b"PK\x01\x02"), len(data)):
        path.write_bytes(data[:at] + bytes([data[at] ^ 0x40]) + data[at + 1 :])
        fetch()


def test_pickles_are_neither_read_nor_written(cache):
    fetch()
    (path,) = cache.glob("kind/*")
    np.savez(path, long=np.array([{}], dtype=object))
    assert fetch()
    with pytest.raises(ValueError, match="pickle"):
        cached_arrays("kind", "objects", lambda: {"a": np.array([{}], dtype=object)})
    assert list(cache.glob("kind/*")) == [path]


def test_a_cache_that_cannot_be_written_only_costs_time(cache):
    cache.write_text("a file where the folder should be")
    assert [fetch(), fetch()] == [True, True]


def test_concurrent_writers_never_show_each_other_half_a_file():
    script = """
import logging, numpy as np
from im_cli.runtime import eviction
from im_cli.runtime.cache import cached_arrays
logging.basicConfig()
for key in range(60):
    found = cached_arrays("kind", key, lambda: {"a": np.full(50_000, key)})
    assert found["a"].shape == (50_000,) and (found["a"] == key).all()
"""
    writers = [
        subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) for _ in range(3)
    ]
    assert [(writer.communicate()[1], writer.returncode) for writer in writers] == [(b"", 0)] * 3


def age(cache, days):
    for path in cache.rglob("*.*"):
        os.utime(path, (path.stat().st_mtime - days * 24 * 3600,) * 2)


def test_the_entry_that_was_used_longest_ago_makes_room(cache, monkeypatch):
    monkeypatch.setattr(eviction, "MOST_BYTES", 3 * 2**18)
    for key in "abcad":
        fetch(key)
        age(cache, days=1)
    assert [fetch(key) for key in "acdb"] == [False, False, False, True]


def test_an_entry_beyond_the_cap_stays_until_the_next(cache, monkeypatch):
    monkeypatch.setattr(eviction, "MOST_BYTES", 100)
    assert [fetch(key) for key in "aabba"] == [True, False, True, False, True]


@pytest.mark.parametrize(("days", "kept"), [(6, 2), (8, 0)])
def test_other_versions_entries_go_after_a_week(cache, monkeypatch, days, kept):
    fetch()
    (own,) = cache.glob("kind/*")
    others = [own.with_name(f"{top}{'0' * 32}.npz") for top in ("", f"im-{'0' * 16}-")]
    for other in others:
        shutil.copy(own, other)
    age(cache, days)
    monkeypatch.setattr(eviction, "_unchecked", {})  # As in a new process.
    assert [fetch("new"), fetch()] == [True, False]
    assert sum(other.exists() for other in others) == kept


def test_only_entries_are_evicted(cache, monkeypatch):
    monkeypatch.setattr(eviction, "MOST_BYTES", 100)
    names = "kind/mine.npz", f"kind/{'0' * 32}.npz", "datasets/wiki-Vote.txt.gz"
    for path in (mine := [cache / name for name in names]):
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as stream:
            np.savez(stream, a=np.arange(99))
    (cache / f"kind/{'1' * 32}.npz").write_text("no zip")
    age(cache, days=99)
    fetch()
    assert all(path.exists() for path in mine)
    assert len(list(cache.glob("kind/*"))) == 4
