"""Changing one dotted key of a config, as `--set`, a sweep and a variant all do.

A mapping is merged into the one that it meets, unless it names another part or another graph:
the old options were not meant for that, and are dropped.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from im_cli.errors import InputError
from im_cli.experiment.config.document import Section, located
from im_cli.experiment.config.yaml_syntax import MOST_NESTING, parse_yaml
from im_cli.problem.options import NODE_KEYS
from im_cli.registry import Component, Options, canonical
from im_cli.runtime.files import is_file
from im_cli.sources.datasets import find_dataset
from im_cli.sources.source import GivenGraph

Keys = tuple[str, ...]

_GRAPH_SOURCES = ("dataset", "path", "generator")
_FILE_KEYS = ("graph", "path", "file", "plugins", "node_table")


@dataclass(frozen=True)
class Change:
    keys: Keys
    value: Any
    origin: str

    @classmethod
    def of(cls, dotted: str, value: Any, origin: str) -> "Change":
        keys = tuple(key.strip() for key in dotted.split("."))
        if not all(keys) or len(keys) > MOST_NESTING:
            raise InputError(f"{origin}: '{dotted}' is not a key such as k or spread.max_hop.")
        return cls(keys, value, origin)

    @classmethod
    def from_flag(cls, text: str) -> "Change":
        """From the KEY=VALUE of a `--set`, whose value is YAML."""
        origin = f"--set {text}"
        dotted, equals, written = text.partition("=")
        if not equals or not written.strip():
            raise InputError(f"{origin}: write KEY=VALUE, such as --set spread.max_hop=2.")
        faults: list[str] = []
        value = parse_yaml(written, lambda _: origin, faults)
        if faults:
            raise InputError(faults[0])
        change = cls.of(dotted, value, origin)
        return cls(change.keys, from_working_folder(change.keys[-1], value), origin)

    def leaves(self) -> Iterator["Change"]:
        """The same change as one for each value that is not a mapping."""
        if not isinstance(self.value, Section):
            yield self
            return
        for key, value in self.value.items():
            yield from Change(
                (*self.keys, *key.split(".")), value, self.value.origins[key]
            ).leaves()

    @property
    def target(self) -> Keys:
        """What is set: `model` and `model.name` are the same thing."""
        return self.keys[:-1] if self.keys[-1] == "name" and len(self.keys) > 1 else self.keys


def from_working_folder(key: str, value: Any) -> Any:
    """A file typed in the shell is looked for where the shell is, before the config's folder."""
    if isinstance(value, Section):
        for inner in value:
            value[inner] = from_working_folder(inner, value[inner])
    elif isinstance(value, list):
        value[:] = [from_working_folder(key, item) for item in value]
    elif key in _FILE_KEYS and isinstance(value, str) and is_file(Path(value)):
        return str(Path(value).resolve())
    elif key in NODE_KEYS and str(value)[:1] == "@" and is_file(Path(value[1:])):
        return f"@{Path(value[1:]).resolve()}"
    return value


def apply_changes(
    cls: type[Options], config: Section, changes: Sequence[Change], folder: Path
) -> Section:
    """A changed copy of `config`."""
    for change in sorted(changes, key=names_first):
        key = change.keys[0]
        if key not in config and key in cls.model_fields:
            default = cls.model_fields[key].get_default(call_default_factory=True)
            if isinstance(default, Component | tuple):
                config = config.without()
                spelled = default.identity() if isinstance(default, Component) else default
                config.put(key, located(spelled, config.origin), config.origin)
        config = _assign(config, change.keys, change, folder)
    return config


def names_first(change: Change) -> tuple[int, bool]:
    """The order in which to apply changes, so that none is dropped by one that names its part."""
    picks = ("name", *_GRAPH_SOURCES)
    if isinstance(change.value, Section):
        return len(change.keys), not any(key in change.value for key in picks)
    return len(change.keys) - (change.keys[-1] in picks), False


def _assign(section: Section, keys: Keys, change: Change, folder: Path) -> Section:
    key, new = keys[0], change.value
    old = _spelled_out(key, section.get(key), section.origins.get(key, change.origin), folder)
    if len(keys) == 1:
        value = _merged(key, old, new, change.origin, folder)
    elif isinstance(old, list):
        raise InputError(f"{change.origin}: {key} is a list. Give the whole list: {key}=[...].")
    elif isinstance(old, GivenGraph):
        raise InputError(f"{change.origin}: read a graph from Python with load_graph's options.")
    else:
        if not isinstance(old, Section) or (len(keys) == 2 and _displaces(old, keys[1], new)):
            old = Section(change.origin)
        value = _assign(old, keys[1:], change, folder)
    changed = section.without()
    changed.put(key, value, change.origin)
    return changed


def _spelled_out(key: str, value: Any, origin: str, folder: Path) -> Any:
    """The mapping for which a bare name stands."""
    if not isinstance(value, str):
        return value
    if key == "graph":
        is_dataset = find_dataset(value) and not is_file(folder / value)
        return located({"dataset" if is_dataset else "path": value}, origin)
    return located({"name": value}, origin)


def _displaces(old: Section, key: str, value: Any) -> bool:
    """Whether setting this key makes the others meaningless."""
    if key in ("name", "generator") and key in old:
        return canonical(str(old[key])) != canonical(str(value))
    return key in _GRAPH_SOURCES and key not in old and any(k in old for k in _GRAPH_SOURCES)


def _merged(key: str, old: Any, value: Any, origin: str, folder: Path) -> Any:
    new = _spelled_out(key, value, origin, folder)
    if not isinstance(old, Section) or not isinstance(new, Section):
        return value
    # How one file is read says nothing about another that is described afresh.
    another_graph = key == "graph" and any(
        source in new and old.get(source) != new[source] for source in ("dataset", "path")
    )
    if another_graph or any(_displaces(old, inner, new[inner]) for inner in new):
        return value
    # A bare word adds nothing but a name, so there is something to keep only beside that name.
    if new is not value and not new.keys() < old.keys():
        return value
    for inner, item in new.items():
        old = _assign(old, (inner,), Change((inner,), item, new.origins[inner]), folder)
    return old
