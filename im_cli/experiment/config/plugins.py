"""Other people's parts. Importing a plugin runs its `register` decorators."""

import importlib
import logging
import sys
import traceback
from collections.abc import Sequence
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType

from im_cli.errors import ImError, InputError
from im_cli.runtime.files import expand_home, file_digest

ENTRY_POINT_GROUP = "im_cli.plugins"

log = logging.getLogger(__name__)

_loaded_files: dict[str, tuple[Path, str]] = {}  # By module name: the file and its digest.


def load_plugins(names: Sequence[str | Path] = (), folder: Path | None = None) -> list[ModuleType]:
    """Load the installed plugins, and these modules or `.py` files, whose modules are returned.

    A relative file is looked for in `folder`, by default the working folder.
    """
    importlib.import_module("im_cli.search.method")  # The built-in parts keep their names.
    _load_installed()
    folder = folder or Path.cwd()
    modules: dict[str, ModuleType] = {}
    for name in map(str, names):
        module = _load(name, folder)
        if modules.setdefault(module.__name__, module) is not module:
            raise InputError(f"Two plugins are called {Path(name).name}. Rename one.")
    return list(modules.values())


@cache
def _load_installed() -> None:
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        try:
            entry.load()
        except Exception as error:  # One broken package must not stop work that does not use it.
            log.warning("The installed plugin '%s' was skipped: %s", entry.name, _cause(error))


def _load(name: str, folder: Path) -> ModuleType:
    try:
        if name.endswith(".py"):
            return _load_file((folder / expand_home(name)).resolve())
        return _load_module(name)
    except (Exception, SystemExit) as error:
        hint = f" Did you mean '{name}.py'?" if (folder / f"{name}.py").is_file() else ""
        raise InputError(f"Cannot load the plugin {name}: {_cause(error)}{hint}") from error


def _load_module(name: str) -> ModuleType:
    """Python imports a module once, so one that was edited since is run again."""
    module = importlib.import_module(name)
    if (file := getattr(module, "__file__", None) or "").endswith(".py"):
        version = Path(file), file_digest(Path(file))
        if _loaded_files.setdefault(name, version) != version:
            _run(module, version)
    return module


def _load_file(path: Path) -> ModuleType:
    name = f"im_plugin_{path.stem.replace('.', '_')}"
    version = path, file_digest(path)
    if _loaded_files.get(name) != version:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        _loaded_files.pop(name, None)
        _run(module, version)
    return sys.modules[name]


def _run(module: ModuleType, version: tuple[Path, str]) -> None:
    # Compiled here: Python's bytecode cache misses an edit made within the same second.
    exec(compile(version[0].read_bytes(), version[0], "exec"), module.__dict__)
    _loaded_files[module.__name__] = version


def _cause(error: BaseException) -> str:
    """The error, with the last line of the plugin's own code that led to it."""
    if isinstance(error, ImError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.name == "<module>"]
    where = f" ({own[0].filename}:{own[0].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{where}."
