"""Arrays kept on disk by content. The cache only ever saves time: any fault in it is a miss."""

import hashlib
import json
import os
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import platformdirs
from numpy.typing import NDArray

from im_cli.errors import StorageError
from im_cli.runtime.eviction import entry_name, make_room
from im_cli.runtime.files import atomic_writer
from im_cli.runtime.machine import log

Arrays = dict[str, NDArray[Any]]


def cache_folder() -> Path:
    return Path(os.environ.get("IM_CACHE_DIR") or platformdirs.user_cache_dir("im-cli"))


def digest(value: Any) -> str:
    """A stable hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def cached_arrays(kind: str, key: Any, compute: Callable[[], Arrays]) -> Arrays:
    """The arrays that this very code stored under `key`, else computed and stored.

    Concurrent writers need no lock: they compute equal arrays, and each file lands whole.
    """
    folder = cache_folder()
    path = folder / kind / entry_name(digest(key))
    with suppress(OSError):
        os.utime(path)  # The time of its last use decides when it is evicted.
    try:
        return _read(path)
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        pass
    except Exception:  # The zip's checksums fail, in many ways, on a damaged file.
        log.warning("The cache file %s is damaged; rebuilding it.", path)
    arrays = compute()
    try:
        with atomic_writer(path) as stream:
            _write(stream, arrays)
    except StorageError as error:
        log.debug("Not cached: %s", error)
    make_room(folder, path, sum(np.asarray(array).nbytes for array in arrays.values()))
    return arrays


def _write(stream: BinaryIO, arrays: Arrays) -> None:
    """An .npz file whose comment is the number of arrays."""
    with zipfile.ZipFile(stream, "w") as archive:
        archive.comment = str(len(arrays)).encode()
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)


def _read(path: Path) -> Arrays:
    """Unlike `np.load`, it notices a lost array, and a shape that stops short of the checksum."""
    arrays = {}
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            with archive.open(name) as member:
                array = np.lib.format.read_array(member, allow_pickle=False)
                if member.read(1):
                    raise zipfile.BadZipFile(f"{name} is longer than its shape")
            arrays[name.removesuffix(".npy")] = array
        if len(arrays) != int(archive.comment):
            raise zipfile.BadZipFile("an array is missing")
    return arrays
