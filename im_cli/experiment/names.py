"""Readable names for conditions, which are safe as folder names on every file system."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from im_cli.runtime.cache import digest

ONLY_CONDITION = "default"

_MOST_BYTES = 160
_UNSAFE = re.compile(r"[^\w.,=+()-]+")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_HEADS = ("name", "dataset", "path", "generator")


def safe_name(text: str) -> str:
    """One path component that is as close to `text` as is safe."""
    name = _UNSAFE.sub("_", unicodedata.normalize("NFC", text)).lstrip(".,=+-").rstrip(".")
    if not name or _WINDOWS_DEVICE.fullmatch(name):
        name = f"_{name}"
    if len(name.encode()) > _MOST_BYTES:
        name = f"{name.encode()[: _MOST_BYTES - 9].decode(errors='ignore')}-{digest(text)[:8]}"
    return name


def condition_names(choices: Sequence[tuple[str | None, Mapping[str, Any]]]) -> list[str]:
    """A name for each (variant, swept values). They differ even where case is ignored."""
    names = [_name(variant, swept) for variant, swept in choices]
    uses = Counter(name.casefold() for name in names)
    return [
        name if uses[name.casefold()] == 1 else safe_name(f"{name}-{digest(choice)[:8]}")
        for name, choice in zip(names, choices, strict=True)
    ]


def _name(variant: str | None, swept: Mapping[str, Any]) -> str:
    parts = [] if variant is None else [variant]
    parts += [f"{key}={_label(key, value)}" for key, value in swept.items()]
    return safe_name(",".join(parts)) if parts else ONLY_CONDITION


def _label(key: str, value: Any) -> str:
    if isinstance(value, Mapping):
        head = "".join(_label(inner, value[inner]) for inner in _HEADS if inner in value)
        options = [
            f"{inner}={_label(inner, value[inner])}" for inner in value if inner not in _HEADS
        ]
        return f"{head}({','.join(options)})" if options or not head else head
    if isinstance(value, list):
        return "+".join(_label(key, item) for item in value)
    if not isinstance(value, str):
        return json.dumps(value)
    return PurePath(value).name if key.endswith(("graph", "path", "file", "adoptions")) else value
