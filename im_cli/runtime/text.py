"""Bytes to text, whichever program and system saved them."""

import codecs
import logging
import re
from contextlib import suppress
from pathlib import PurePath

from im_cli.errors import InputError

log = logging.getLogger(__name__)

_MARKS = {  # The UTF-32 marks come first, as one begins with a UTF-16 mark.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_XML_ENCODING = re.compile(rb"""<\?xml[^>]{0,80}encoding=["']([\w.-]+)""")
_LATIN_CODE_PAGES = ("cp1252", "mac_roman", "cp850", "cp1250")
# What a wrong Latin code page makes of a name: a symbol or a capital inside a word, or a
# word of nothing but accents.
_GARBLED = re.compile(
    r"[a-z][À-ÞŠŽŒŸ]|[^\W\d][^\w\x00-\x7f\xa0\u2013\u2014\u2019·][^\W\d]|[^\x00-\x7f]{4}"
    r"|[ƒ¹³¾¼¥£¤¢‡†‰\u02c6\u02dc\u201a][a-z]|[a-z][ƒ¹³¾¼¥£¤¢‡†‰\u02c6\u02dc\u201a]"
)
_SHARE_OF_ODDITIES = 0.15
_LINES_TO_GUESS_FROM = 2000


def decode_text(data: bytes, source: str, encoding: str | None = None) -> str:
    """The text, with "\\n" line ends. `source` names the file in messages."""
    text, guess = decode(data, source, encoding)
    if guess:
        log.warning("%s is not UTF-8; it was read as %s.", PurePath(source).name, guess)
    return text


def decode(data: bytes, source: str, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and the code page if one had to be guessed."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data)
    guess = None
    if not known and b"\0" in data:
        raise InputError(f"{source} is not a text file.")
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"'{known}' is not an encoding; try utf-8 or cp1252.") from None
    except UnicodeError as error:
        if known or _is_mostly_utf8(data):
            before = data[: getattr(error, "start", 0)].decode("latin-1")
            line = _unix_lines(before.replace("\0", "")).count("\n") + 1
            raise InputError(
                f"{source}, line {line}: this is not valid {known or 'utf-8'}. "
                "The file is damaged, or has another encoding or several."
            ) from None
        declared = _declared_encoding(data)
        guess = None if declared else _code_page(data)
        text = data.decode(declared or guess or "latin-1")
    if "\0" in text:
        raise InputError(f"{source} is not a text file.")
    # Joined files carry a mark at the start of each part; DOS ends a file with Ctrl-Z.
    return _unix_lines(text).replace("\n\ufeff", "\n").lstrip("\ufeff").rstrip("\x1a"), guess


def _unix_lines(text: str) -> str:
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) <= max(len(head) / 20, 4 * min(even, odd), 1):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _is_mostly_utf8(data: bytes) -> bool:
    """Reading such a file in a code page would garble the names that are sound."""
    text = data.decode("utf-8", "replace")
    faults = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - faults >= faults


def _declared_encoding(data: bytes) -> str | None:
    if declared := _XML_ENCODING.match(data):
        with suppress(LookupError, UnicodeError):
            data.decode(declared[1].decode())
            return declared[1].decode()
    return None


def _code_page(data: bytes) -> str:
    """Statistical detection is poor on a few Latin names, so the usual pages are tried first."""
    lines = [line for line in data.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:_LINES_TO_GUESS_FROM])
    latin = [name for name in _LATIN_CODE_PAGES if _decodes(data, name)]
    oddities = {name: len(_GARBLED.findall(sample.decode(name))) for name in latin}
    best = min(latin, key=oddities.__getitem__)
    if oddities[best] <= _SHARE_OF_ODDITIES * len(re.findall(rb"[\x80-\xff]+", sample)):
        return best
    from charset_normalizer import from_bytes

    names = [match.encoding for match in from_bytes(sample) if "utf" not in match.encoding]
    return next(name for name in [*names, "cp1252", "latin-1"] if _decodes(data, name))


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
