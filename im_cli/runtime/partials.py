"""Names for files that are still being written, and the removal of those whose writer was killed.

A name says which process writes the file. That needs no locks, which shared file systems may keep
for each host alone.
"""

import hashlib
import os
import platform
import re
import time
import uuid
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

_NAME = re.compile(r"\.(?:([0-9a-f]{16})-([0-9]{1,9})-)?[0-9a-f]{32}\.im-partial")
_HOUR, _DAY = 3600, 24 * 3600


def partial_beside(path: Path) -> Path:
    """A new name in the folder of `path`, which is cleared of abandoned files on the way."""
    _remove_once(path.parent, minute=time.monotonic() // 60)
    return path.with_name(f".{_host()}-{os.getpid()}-{uuid.uuid4().hex}.im-partial")


def remove_abandoned(folder: Path) -> None:
    with suppress(OSError):
        for found in filter(None, map(_NAME.fullmatch, os.listdir(folder))):  # noqa: PTH208
            with suppress(OSError):
                path = folder / found[0]
                if _is_abandoned(found[1], int(found[2] or 0), path.stat().st_mtime):
                    path.unlink()


@lru_cache(maxsize=4096)
def _remove_once(folder: Path, minute: float) -> None:
    """An experiment writes thousands of files, and must not list their folder for each."""
    remove_abandoned(folder)


def _is_abandoned(host: str | None, pid: int, written: float) -> bool:
    if host != _host():
        # Only silence tells. A job elsewhere may be suspended for hours; 0.2.0 named no host.
        return time.time() - written > (_DAY if host else _HOUR)
    import psutil

    try:
        process = psutil.Process(pid)
        is_successor = process.create_time() > written + _DAY  # Numbers are given out again.
        return bool(is_successor or process.status() == psutil.STATUS_ZOMBIE)
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)


@cache
def _host() -> str:
    """Equal for processes that can see each other. Containers may share a host's name."""
    facts: list[object] = [platform.node()]
    with suppress(OSError):
        space = Path("/proc/self/ns/pid").stat()
        facts += space.st_ino, space.st_uid, Path("/proc/sys/kernel/random/boot_id").read_text()
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:16]
