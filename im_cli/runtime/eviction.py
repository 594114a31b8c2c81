"""What keeps the cache of arrays small. A reader whose file is removed only has a miss."""

import re
import time
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from im_cli.runtime.code import PACKAGE_DIGEST
from im_cli.runtime.partials import remove_abandoned

MOST_BYTES = 4 * 2**30
_LEAST_BYTES = 2**18  # What a small entry counts for, which limits their number too.
_OTHER_VERSIONS_SECONDS = 7 * 24 * 3600  # Not at once: two installs may share the cache.

_VERSION = f"im-{PACKAGE_DIGEST[:16]}-"
_NAME = re.compile(r"(im-[0-9a-f]{16}-)?[0-9a-f]{32}\.npz")

_unchecked: dict[Path, int] = {}  # Bytes that this process has added since it listed each cache.


def entry_name(digest: str) -> str:
    return f"{_VERSION}{digest[:32]}.npz"


def make_room(cache: Path, newest: Path, size: int) -> None:
    """After an entry of `size` bytes is added. That one stays, however large."""
    _unchecked[cache] = _unchecked.get(cache, MOST_BYTES) + max(size, _LEAST_BYTES)
    if _unchecked[cache] < MOST_BYTES / 32:
        return
    _unchecked[cache], total = 0, 0
    with suppress(OSError):
        for used, held, path in sorted(_entries(cache), reverse=True):
            is_idle = time.time() - used > _OTHER_VERSIONS_SECONDS
            is_outdated = is_idle and not path.name.startswith(_VERSION)
            total += 0 if is_outdated else max(held, _LEAST_BYTES)
            if (is_outdated or total > MOST_BYTES) and path != newest:
                with suppress(OSError):
                    path.unlink()


def _entries(cache: Path) -> Iterator[tuple[float, int, Path]]:
    for kind in cache.glob("*/"):
        remove_abandoned(kind)
        for path in kind.glob("*.npz"):
            with suppress(OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
                if (found := _NAME.fullmatch(path.name)) and (found[1] or _has_count(path)):
                    status = path.stat()
                    yield status.st_mtime, status.st_size, path


def _has_count(path: Path) -> bool:
    """Version 0.2.0 named entries by a bare hash, as others may. NumPy writes no such comment."""
    with zipfile.ZipFile(path) as archive:
        return archive.comment == str(len(archive.namelist())).encode()
