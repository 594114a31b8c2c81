"""Settings that remember where they were written, so that an error can point at the line."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from im_cli.errors import InputError
from im_cli.registry import Options, text_of

Settings = TypeVar("Settings", bound=Options)

MOST_FAULTS_SHOWN = 30


class Section(dict[str, Any]):
    """A mapping, with the origin of each key: `file:line`, or the `--set` that gave it."""

    def __init__(self, origin: str) -> None:
        self.origin = origin
        self.origins: dict[str, str] = {}

    def put(self, key: str, value: Any, origin: str) -> None:
        self[key] = value
        self.origins[key] = origin

    def without(self, keys: Iterable[str] = ()) -> "Section":
        """A shallow copy, less these keys."""
        copy, dropped = Section(self.origin), set(keys)
        for key in self:
            if key not in dropped:
                copy.put(key, self[key], self.origins[key])
        return copy


class Items(list[Any]):
    """A list, with the origin of each item."""

    def __init__(self) -> None:
        self.origins: list[str] = []

    def put(self, value: Any, origin: str) -> None:
        self.append(value)
        self.origins.append(origin)


def located(value: Any, origin: str) -> Any:
    """Python data as a document would hold it, all from one origin."""
    if isinstance(value, Options):
        value = value.spec() if hasattr(value, "spec") else value.model_dump(exclude_unset=True)
    if isinstance(value, Mapping):
        section = Section(origin)
        for key, item in value.items():
            section.put(str(key), located(item, origin), origin)
        return section
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers.
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        items = Items()
        for item in value:
            items.put(located(item, origin), origin)
        return items
    return str(value) if isinstance(value, Path) else value


def origin_of(section: Section, keys: Sequence[str | int]) -> str:
    """Where the value at `keys` was written, or else the nearest value that holds it."""
    origin = section.origin
    value: Any = section
    for key in keys:
        if isinstance(value, Section) and key in value:
            origin, value = value.origins[str(key)], value[str(key)]
        elif isinstance(value, Items) and isinstance(key, int) and key < len(value):
            origin, value = value.origins[key], value[key]
    return origin


def validate(
    cls: type[Settings], section: Section, folder: Path, faults: list[str]
) -> Settings | None:
    """The options, or None with what is wrong added to `faults`. Paths start from `folder`."""
    try:
        return cls.model_validate(section, context={"folder": folder})
    except ValidationError as error:
        for fault in error.errors():
            parts = [origin_of(section, fault["loc"]), ".".join(map(str, fault["loc"]))]
            faults.append(": ".join(filter(None, [*parts, text_of(fault)])))
        return None


def refusal(faults: Iterable[str]) -> InputError:
    """One error that lists the faults, each once."""
    distinct = list(dict.fromkeys(faults))
    if len(distinct) == 1:
        return InputError(distinct[0])
    shown = distinct[:MOST_FAULTS_SHOWN] + ["..."] * (len(distinct) > MOST_FAULTS_SHOWN)
    return InputError("\n  ".join([f"The config has {len(distinct)} errors:", *shown]))
