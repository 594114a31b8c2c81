import errno
import hashlib
import os
import time

import pytest
from killing import kill_while_writing, writing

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


def age(path, hours):
    os.utime(path, (time.time() - 3600 * hours,) * 2)


def test_the_next_write_clears_what_a_killed_process_left(tmp_path):
    kill_while_writing(tmp_path / "a", tmp_path / "b")
    assert len(list(tmp_path.iterdir())) == 2
    write_atomically(tmp_path / "c", "")
    assert list(tmp_path.iterdir()) == [tmp_path / "c"]


def test_a_killed_process_counts_as_dead_before_its_parent_hears_of_it(tmp_path):
    with writing(tmp_path / "a") as writer:
        writer.kill()
        os.waitid(os.P_PID, writer.pid, os.WEXITED | os.WNOWAIT)
        write_atomically(tmp_path / "b", "")
    assert list(tmp_path.iterdir()) == [tmp_path / "b"]


def test_a_live_writer_keeps_its_file(tmp_path):
    with writing(tmp_path / "a"):
        age(*tmp_path.iterdir(), hours=5)
        write_atomically(tmp_path / "b", "")
    assert (tmp_path / "a").read_text() == "theirs"


@pytest.mark.parametrize(("hours", "is_kept"), [(0, True), (5, True), (25, False)])
def test_a_writer_on_another_host_is_given_a_day(tmp_path, hours, is_kept):
    theirs = tmp_path / f".{'0' * 16}-999999999-{'a' * 32}.im-partial"
    theirs.touch()
    age(theirs, hours)
    write_atomically(tmp_path / "b", "")
    assert theirs.exists() == is_kept


@pytest.mark.parametrize("name", ["a.im-partial", ".a.im-partial", f".{'a' * 32}.im-partial.bak"])
def test_a_file_that_im_did_not_name_is_left(tmp_path, name):
    (tmp_path / name).touch()
    age(tmp_path / name, hours=1000)
    write_atomically(tmp_path / "b", "")
    assert (tmp_path / name).exists()


def test_a_folder_is_not_listed_for_every_file(tmp_path, monkeypatch):
    listed = []
    monkeypatch.setattr(time, "monotonic", lambda: 0.0)
    monkeypatch.setattr(os, "listdir", lambda folder: listed.append(folder) or [])
    for name in "abc":
        write_atomically(tmp_path / name, "")
    assert listed == [tmp_path]
