"""Files that are either whole or absent, whenever the process dies."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from im_cli.errors import InputError, StorageError, did_you_mean
from im_cli.runtime.partials import partial_beside

_digests: ContextVar[dict[Path, str] | None] = ContextVar("digests", default=None)


def expand_home(path: str | Path) -> Path:
    """Unlike `Path.expanduser`, it takes `~name` for a file's name if there is no such user."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def is_file(path: Path) -> bool:
    """A pipe counts as a file."""
    with suppress(OSError, ValueError):
        return path.exists() and not path.is_dir()
    return False


def why_unreadable(path: Path) -> str | None:
    if is_file(path):
        return None if os.access(path, os.R_OK) else f"You may not read {path}."
    if os.access(path, os.F_OK):
        return f"{path} is a folder, not a file."
    return f"There is no file {path}.{similar_file(path)}"


def similar_file(path: Path) -> str:
    with suppress(OSError):
        return did_you_mean(path.name, [item.name for item in path.parent.iterdir()])
    return ""


@contextmanager
def atomic_writer(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content replaces `path` only once all of it is on disk."""
    partial = partial_beside(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    except OSError as error:
        raise StorageError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            partial.unlink()


def write_atomically(path: Path, content: str | bytes) -> None:
    with atomic_writer(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)


@contextmanager
def remembering_digests(known: dict[Path, str]) -> Iterator[None]:
    """Inside, on this thread, `file_digest` answers from `known` and adds to it.

    What was derived from a file can then be found again where the file is changed or absent.
    """
    token = _digests.set(known)
    try:
        yield
    finally:
        _digests.reset(token)


def file_digest(path: Path) -> str:
    known = _digests.get()
    known = {} if known is None else known
    if path not in known:
        try:
            with path.open("rb") as stream:
                known[path] = hashlib.file_digest(stream, "sha256").hexdigest()
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None
    return known[path]
