"""Hashes of the package's own source, so that nothing cached outlives the code that made it.

Each is taken as the code is imported: a process that runs on through an upgrade must not file the
old code's work under the new code's name.
"""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(rb"^[ \t]*(?:from|import) (im_cli\b[\w.]*)(?: import (\([^)]*|.*))?", re.M)


def digest_with_imports(file: Path) -> str:
    """Of a module and all that it imports from the package, however indirectly."""
    own = file.read_bytes() if (module := _MODULES.get(file)) is None else _SOURCES[module]
    found, pending = set[str](), [own]
    while pending:
        new = _imported_by(pending.pop()) - found
        found |= new
        pending += [_SOURCES[module] for module in new]
    return _digest([own, *(_SOURCES[module] for module in sorted(found))])


@cache
def _imported_by(source: bytes) -> set[str]:
    modules = set()
    for module, names in _IMPORT.findall(source):
        modules |= {module, *(module + b"." + name for name in re.findall(rb"\w+", names))}
    return {module.decode() for module in modules} & _SOURCES.keys()


def _digest(sources: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(sources)).hexdigest()


def _module_of(file: Path) -> str:
    parts = file.parts[len(PACKAGE.parts) - 1 :]
    return ".".join(parts).removesuffix(".py").removesuffix(".__init__")


_MODULES = {file: _module_of(file) for file in PACKAGE.rglob("*.py")}
_SOURCES = {module: file.read_bytes() for file, module in _MODULES.items()}
PACKAGE_DIGEST = _digest(_SOURCES[module] for module in sorted(_SOURCES))
