import subprocess
import sys

import numpy as np
import pytest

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
