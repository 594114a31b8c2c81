"""Which code a plan's plugins run, so that results of earlier code are not taken for theirs."""

import inspect
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from im_cli.experiment.config.plan import Plan
from im_cli.registry import Component
from im_cli.runtime.cache import digest
from im_cli.runtime.files import file_digest
from im_cli.search.method import REGISTRIES

_DIGITS = 12
_CONSTANTS = bool, int, float, complex, str, bytes, type(None), np.generic


def plugin_versions(plan: Plan) -> dict[str, str]:
    """A hash of each listed file; and of each other part in use, such as one from a notebook."""
    files = {m.__name__: Path(m.__file__) for m in plan.plugins if getattr(m, "__file__", None)}  # type: ignore[arg-type]
    versions = {f"plugin {file.name}": file_digest(file) for file in files.values()}
    for key, registry in REGISTRIES.items():
        values = (getattr(planned.condition, key) for planned in plan.conditions)
        parts = (part for value in values for part in (value if type(value) is tuple else [value]))
        for kind, name in {type(part): part.name for part in parts}.items():
            if not _is_ours(kind) and kind.__module__ not in files:
                code = list(_workings(kind, kind.__module__, set()))
                versions[f"plugin {registry.kind} {name}"] = digest(code)
    return {name: version[:_DIGITS] for name, version in versions.items()}


def _is_ours(kind: type) -> bool:
    return kind in Component.__mro__ or kind.__module__.startswith("im_cli.")


def _workings(thing: Any, module: str, seen: set[int]) -> Iterator[str]:
    """Its compiled code and the constants that it uses: there may be no source. What lists and
    other objects hold is passed over, since it may be a run's own records."""
    thing = getattr(thing, "fget", None) or getattr(thing, "__wrapped__", thing)
    inner: list[Any] = []
    if isinstance(thing, _CONSTANTS):
        yield repr(thing)
    elif isinstance(thing, tuple | frozenset):
        inner = list(thing) if isinstance(thing, tuple) else sorted(thing, key=repr)
    elif isinstance(thing, CodeType):
        inner = [thing.co_code, thing.co_names, thing.co_consts]
    elif isinstance(thing, partial):
        inner = [thing.func, thing.args, tuple(thing.keywords.items())]
    elif not isinstance(thing, FunctionType | type):
        inner = [type(thing)]
    elif id(thing) not in seen:
        seen.add(id(thing))
        if thing.__module__ == module or (isinstance(thing, type) and issubclass(thing, Component)):
            inner = _members(thing) if isinstance(thing, type) else _used_by(thing)
    for each in inner:
        yield from _workings(each, module, seen)


def _members(kind: type) -> list[Any]:
    if _is_ours(kind):
        return []
    own = [
        value for name, value in vars(kind).items() if not name.startswith("__") or callable(value)
    ]
    defaults = [field.default for field in getattr(kind, "model_fields", {}).values()]
    return [
        *own,
        *(repr(d) if isinstance(d, list | dict) else d for d in defaults),
        *kind.__bases__,
    ]


def _used_by(function: FunctionType) -> list[Any]:
    def names(code: CodeType) -> Iterator[str]:
        yield from code.co_names
        for inner in filter(inspect.iscode, code.co_consts):
            yield from names(inner)

    outer = [function.__globals__.get(name) for name in names(function.__code__)]
    enclosed = inspect.getclosurevars(function).nonlocals.values()
    defaults = function.__defaults__, tuple((function.__kwdefaults__ or {}).values())
    return [function.__code__, defaults, *enclosed, *filter(lambda x: x is not None, outer)]
