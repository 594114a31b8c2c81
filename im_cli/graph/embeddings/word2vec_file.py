"""Vectors in word2vec format: a line `count dimensions`, then a label and its numbers, repeated.

gensim's reader is not used because it cannot tell text from binary, splits labels that hold
spaces, and names no line in its errors.
"""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from im_cli.errors import InputError
from im_cli.graph.embeddings.options import Vectors
from im_cli.graph.labels import Labels
from im_cli.runtime.text import decode_text

_HEADER = re.compile(r"[ \t]*([0-9]{1,12})[ \t]+([1-9][0-9]{0,8})[ \t\r]*\n")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x1f]")
_NUMBERS_END_LINE = re.compile(rb"[ \t][-+.0-9eE]+[ \t\r]*$")
_WIDE_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_EXAMPLES = 5

Records = Iterator[tuple[str, Vectors]]


def read_vectors(path: Path, labels: Labels) -> Vectors:
    """The vector of every node. Vectors of other labels are ignored."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None
    by_label: dict[str, Vectors] = {}
    for label, vector in (_text_records if _is_text(data) else _binary_records)(data, path):
        if label in by_label:
            raise InputError(f"{path} has two vectors for '{label}'.")
        if not np.isfinite(vector).all():
            raise InputError(f"{path}: the vector of '{label}' has a number that is not finite.")
        by_label[label] = vector
    wanted = labels.of(range(len(labels)))
    if missing := [label for label in wanted if label not in by_label]:
        raise InputError(
            f"{path} has no vector for {len(missing):,} of the graph's {len(wanted):,} nodes, "
            f"such as {', '.join(map(repr, missing[:_EXAMPLES]))}. Its own labels begin "
            f"{', '.join(map(repr, list(by_label)[:_EXAMPLES])) or 'nowhere'}. "
            "Was it made for another graph?"
        )
    return np.array([by_label[label] for label in wanted], np.float32)


def _is_text(data: bytes) -> bool:
    if data.startswith(_WIDE_MARKS):
        return True
    if _CONTROL.search(data):
        return False
    try:
        data.decode()
    except UnicodeDecodeError:  # A code page, or a binary file too short to hold a control byte.
        return all(map(_NUMBERS_END_LINE.search, data.strip().splitlines()))
    return True


def _header(text: str, path: Path) -> tuple[int, int, int]:
    """The number of vectors, their length, and where the first one starts."""
    header = _HEADER.match(text)
    if not header:
        raise InputError(
            f"{path} is not in word2vec format: its first line must give the number of vectors "
            "and their length, such as '7115 32'."
        )
    return int(header[1]), int(header[2]), header.end()


def _text_records(data: bytes, path: Path) -> Records:
    text = decode_text(data, str(path))
    count, dimensions, start = _header(text, path)
    lines = [item for item in enumerate(text[start:].split("\n"), 2) if item[1].strip()]
    if len(lines) != count:
        raise InputError(f"{path} holds {len(lines):,} vectors, but its first line says {count:,}.")
    for number, line in lines:
        label, *numbers = line.strip().rsplit(maxsplit=dimensions)
        try:
            with np.errstate(over="ignore"):
                vector = np.array(numbers, np.float32).reshape(dimensions)
        except ValueError:
            raise InputError(
                f"{path}:{number}: expected a label and {dimensions} numbers, not {line!r:.60}."
            ) from None
        yield label, vector


def _binary_records(data: bytes, path: Path) -> Records:
    count, dimensions, start = _header(data[:100].decode("latin-1"), path)
    for done in range(count):
        space = data.find(b" ", start)
        end = space + 1 + 4 * dimensions
        if space < 0 or end > len(data):
            raise InputError(f"{path} ends after {done:,} of its {count:,} vectors.")
        label = data[start:space].lstrip(b"\n").decode(errors="replace")
        yield label, np.frombuffer(data, "<f4", dimensions, space + 1)
        start = end
    if data[start:].strip():
        raise InputError(f"{path} holds more than the {count:,} vectors that its first line says.")
