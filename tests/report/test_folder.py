import json
import logging

import pytest

from im_cli import InputError
from im_cli.report.folder import OutputFolder


def claim(path):
    return OutputFolder.claim(path, "answer.json", ["a.csv", "b.html"])


def contents(path):
    return {file.name: file.read_text() for file in path.iterdir()}


def test_an_answer_replaces_the_one_before_and_leaves_other_files(tmp_path):
    folder = claim(tmp_path / "new" / "out")
    assert not (tmp_path / "new").exists()
    folder.write({"spread": 1}, {"a.csv": "one", "b.html": iter(["t", "wo"])})
    assert (folder.path / "b.html").read_text() == "two"
    (folder.path / "notes.txt").write_text("mine")
    claim(folder.path).write({"spread": 2}, {"a.csv": "three"})
    found = contents(folder.path)
    record = json.loads(found.pop("answer.json"))
    assert (record["format_version"], record["spread"]) == (1, 2)
    assert found == {"a.csv": "three", "notes.txt": "mine"}


@pytest.mark.parametrize("name", ["a.csv", "answer.json"])
@pytest.mark.parametrize("text", ["mine", "[]", '{"format_version": 1, "files": {}}'])
def test_a_file_of_somebody_else_is_refused(tmp_path, name, text):
    folder = claim(tmp_path)
    (tmp_path / name).write_text(text)
    for attempt in (lambda: claim(tmp_path), lambda: folder.write({}, {"a.csv": "ours"})):
        with pytest.raises(InputError, match=f"{name} is not from an earlier"):
            attempt()
    assert contents(tmp_path) == {name: text}


def test_an_edited_file_and_a_newer_format_are_refused(tmp_path):
    claim(tmp_path).write({}, {"a.csv": "one"})
    (tmp_path / "a.csv").write_text("edited")
    with pytest.raises(InputError, match="was changed since"):
        claim(tmp_path)
    (tmp_path / "answer.json").write_text('{"format_version": 2}')
    with pytest.raises(InputError, match="format version 2"):
        claim(tmp_path)
    with pytest.raises(InputError, match="is a file, not a folder"):
        claim(tmp_path / "a.csv" / "out")


def test_an_interrupted_write_leaves_the_earlier_answer_whole(tmp_path):
    def interrupted():
        yield "half"
        raise KeyboardInterrupt

    claim(tmp_path).write({}, {"a.csv": "one", "b.html": "two"})
    before = contents(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        claim(tmp_path).write({}, {"a.csv": "new", "b.html": interrupted()})
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"spread": 1', '"spread": 9'),
        ("{", '{"note": "mine",'),
        ("\n", ""),
        ('256": "', '256": "0'),
    ],
)
def test_an_edited_record_is_refused(tmp_path, old, new):
    folder, record = claim(tmp_path), tmp_path / "answer.json"
    folder.write({"spread": 1, "seeds": ["é", "\udc80"]}, {"a.csv": "one"})
    claim(tmp_path)
    record.write_text(record.read_text().replace(old, new, 1))
    before = contents(tmp_path)
    for attempt in (lambda: claim(tmp_path), lambda: folder.write({}, {"a.csv": "two"})):
        with pytest.raises(InputError, match=r"answer\.json was changed since"):
            attempt()
    assert contents(tmp_path) == before


def test_a_record_without_a_digest_of_its_own_is_replaced_and_kept(tmp_path, caplog):
    caplog.set_level(logging.INFO, "im_cli")
    old = '{"format_version": 1, "note": "mine", "im_version": "0.2.0", "files": {}}'
    (tmp_path / "answer.json").write_text(old)
    (tmp_path / "answer.old-1.json").write_text("taken")
    for spread in (1, 2):
        claim(tmp_path).write({"spread": spread}, {})
    found = contents(tmp_path)
    assert json.loads(found.pop("answer.json"))["spread"] == 2
    assert found == {"answer.old-1.json": "taken", "answer.old-2.json": old}
    (notice,) = caplog.messages
    assert "answer.old-2.json" in notice
