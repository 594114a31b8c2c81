import errno
import hashlib
import os

import pytest

from im_cli.errors import InputError, StorageError
from im_cli.runtime.files import atomic_writer, file_digest, remembering_digests, write_atomically


def test_the_old_content_stays_until_the_new_is_whole(tmp_path):
    path = tmp_path / "new" / "file"
    write_atomically(path, "old")
    with atomic_writer(path) as stream:
        stream.write(b"new")
        stream.flush()
        assert path.read_text() == "old"
    assert path.read_text() == "new"


def test_a_full_disk_harms_nothing_and_leaves_nothing(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    path = tmp_path / "file"
    write_atomically(path, "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(StorageError, match="No space left"):
        write_atomically(path, "new")
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_digest_is_remembered_only_on_request(tmp_path):
    path, known = tmp_path / "file", {}
    path.write_text("content")
    with remembering_digests(known):
        file_digest(path)
    path.unlink()
    with remembering_digests(known):
        assert file_digest(path) == hashlib.sha256(b"content").hexdigest()
    with pytest.raises(InputError, match="Cannot read"):
        file_digest(path)
