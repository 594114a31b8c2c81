"""Arrays kept on disk by content. The cache only ever saves time: any fault in it is a miss."""

import hashlib
import json
import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs
from numpy.typing import NDArray

from im_cli import __version__
from im_cli.errors import StorageError
from im_cli.runtime.files import atomic_writer

Arrays = dict[str, NDArray[Any]]

log = logging.getLogger(__name__)


def cache_folder() -> Path:
    return Path(os.environ.get("IM_CACHE_DIR") or platformdirs.user_cache_dir("im-cli"))


def digest(value: Any) -> str:
    """A stable hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def cached_arrays(kind: str, key: Any, compute: Callable[[], Arrays]) -> Arrays:
    """The arrays stored under `key`, else computed and stored.

    Concurrent writers need no lock: they compute equal arrays, and each file lands whole.
    """
    path = cache_folder() / kind / f"{digest([__version__, key])[:32]}.npz"
    try:
        with path.open("rb") as source, np.load(source, allow_pickle=False) as stored:
            return dict(stored)
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        pass
    except Exception:  # The zip's checksums fail, in many ways, on a damaged file.
        log.warning("The cache file %s is damaged; rebuilding it.", path)
    arrays = compute()
    try:
        with atomic_writer(path) as stream:
            np.savez(stream, allow_pickle=False, **arrays)
    except StorageError as error:
        log.debug("Not cached: %s", error)
    return arrays
