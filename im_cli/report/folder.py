"""The folder of one answer, as `--out` writes it: whole files or none, and nobody else's touched.

Its record, a JSON file, holds the digests of the other files and of itself. A file is therefore
ours to replace only while it is exactly as it was written.
"""

import hashlib
import json
import logging
import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from im_cli.errors import InputError, StorageError
from im_cli.runtime.files import atomic_writer, expand_home, file_digest, write_atomically
from im_cli.version import __version__

FORMAT_VERSION = 1
PAGE = "report.html"
_OWN_DIGEST = "record_sha256"  # Of the record as it reads with this value left empty.

Content = str | bytes | Iterable[str]  # A large file may come in pieces.

log = logging.getLogger(__name__)


def _encode(piece: str | bytes) -> bytes:
    return piece if isinstance(piece, bytes) else piece.encode(errors="backslashreplace")


def _seal(record: dict[str, Any]) -> str:
    def text(digest: str) -> str:
        return json.dumps(record | {_OWN_DIGEST: digest}, indent=2, allow_nan=False) + "\n"

    return text(hashlib.sha256(text("").encode()).hexdigest())


def _is_intact(data: bytes, digest: str) -> bool:
    return digest == hashlib.sha256(data.replace(_encode(digest), b"", 1)).hexdigest()


@dataclass(frozen=True)
class OutputFolder:
    path: Path
    record: str  # The JSON file's name.
    names: tuple[str, ...]  # Every other file that may be written.

    @classmethod
    def claim(cls, path: Any, record: str, names: Iterable[str]) -> "OutputFolder":
        """Call it before the work: it refuses what `write` would, and creates nothing."""
        if not isinstance(path, str | os.PathLike) or not os.fspath(path):
            raise InputError(f"out (--out) must name a folder, not {path!r}.")
        folder = cls(expand_home(os.fspath(path)), record, tuple(names))
        folder._require_ours()
        return folder

    def write(self, facts: Mapping[str, Any], files: Mapping[str, Content]) -> None:
        """`facts` go into the record, with the format's version. Whenever the process dies, the
        folder holds files of the earlier answer or of this one, never of both."""
        with ExitStack() as staged:  # Its files take their places last, when all are written.
            digests = {}
            for name, content in files.items():
                stream, sha = (
                    staged.enter_context(atomic_writer(self.path / name)),
                    hashlib.sha256(),
                )
                for piece in [content] if isinstance(content, str | bytes) else content:
                    stream.write(data := _encode(piece))
                    sha.update(data)
                stream.flush()
                digests[name] = sha.hexdigest()
            record = {"format_version": FORMAT_VERSION, **facts}
            text = _seal(record | {"im_version": __version__, "files": digests})
            if unproven := self._require_ours():  # Again: the work may have taken hours.
                self._keep_copy(unproven)
            for name in self.names:
                (self.path / name).unlink(missing_ok=True)
            write_atomically(self.path / self.record, text)

    def _keep_copy(self, data: bytes) -> None:
        file = self.path / self.record
        copies = (file.with_suffix(f".old-{number}{file.suffix}") for number in count(1))
        copy = next(copy for copy in copies if not os.path.lexists(copy))
        write_atomically(copy, data)
        log.info("The old %s has no checksum to show edits, so it is kept as %s.", file.name, copy)

    def _require_ours(self) -> bytes | None:
        """Returns a record that may have been edited: version 0.2.0 gave it no digest."""
        path = self.path
        nearest = next(place for place in (path, *path.parents) if os.path.lexists(place))
        if not os.path.isdir(nearest):  # noqa: PTH112
            raise InputError(f"Cannot write to {path}: {nearest} is a file, not a folder.")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise StorageError(f"Cannot write to {path}: you may not write in {nearest}.")
        digests, unproven = self._read_record()
        for name in self.names:
            file = path / name
            if os.path.lexists(file) and not (
                file.is_file() and digests.get(name) == file_digest(file)
            ):
                raise self._refusal(name, changed=name in digests)
        return unproven

    def _read_record(self) -> tuple[dict[str, str], bytes | None]:
        """The other files' digests, and the record itself if it has none of its own."""
        file = self.path / self.record
        if not os.path.lexists(file):
            return {}, None
        try:
            record = json.loads(data := file.read_bytes())
            is_known = record["format_version"] <= FORMAT_VERSION
            digests = dict(record["files"]) if is_known and "im_version" in record else None
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            is_known, digests = True, None
        if not is_known:
            raise InputError(
                f"{file} has format version {record['format_version']}, and this im writes "
                f"{FORMAT_VERSION}. Upgrade im-cli, or choose another folder."
            )
        if digests is None:
            raise self._refusal(self.record, changed=False)
        if _OWN_DIGEST not in record:
            return digests, data
        if not _is_intact(data, str(record[_OWN_DIGEST])):
            raise self._refusal(self.record, changed=True)
        return digests, None

    def _refusal(self, name: str, changed: bool) -> InputError:
        why = "was changed since im wrote it" if changed else "is not from an earlier such answer"
        return InputError(
            f"{self.path / name} {why}, and would be overwritten. "
            "Move it, or choose another folder."
        )
