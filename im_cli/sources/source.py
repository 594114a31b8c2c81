"""Where a graph comes from: a dataset, a file or a generator. This is the config's `graph` key."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Self, cast

from pydantic import (
    Field,
    GetJsonSchemaHandler,
    PrivateAttr,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from im_cli.errors import InputError, did_you_mean
from im_cli.graph.graph import Graph
from im_cli.registry import UserFile
from im_cli.runtime.files import expand_home, is_file, similar_file, why_unreadable
from im_cli.sources.datasets import DATASETS, dataset_named, find_dataset
from im_cli.sources.files.unpack import STANDARD_INPUT
from im_cli.sources.generators import Generator, generators
from im_cli.sources.options import ReadingOptions
from im_cli.sources.readers.assemble import announce
from im_cli.sources.readers.load import load_file
from im_cli.sources.reading import Reading

_KINDS = ("dataset", "path", "generator")


@dataclass(frozen=True, eq=False)
class GivenGraph:
    """A graph from Python, where a config would name one."""

    source: Any  # A `Graph`, or what `to_graph` takes.
    name: str  # It stands for the graph in stored settings. No other of its config has it.

    def load(self, weighted: bool, timed: bool) -> Graph:
        from im_cli.sources.objects import to_graph

        if isinstance(self.source, Graph):
            return self.source
        return replace(to_graph(self.source, weighted=weighted, timed=timed), name=self.name)

    def __str__(self) -> str:
        return self.name


class GraphSource(ReadingOptions):
    """One of dataset, path and generator, with its options beside it."""

    dataset: str | None = Field(None, description="A name from `im datasets`.")
    path: UserFile | None = Field(None, description="A graph file, relative to the config.")
    generator: Annotated[Generator, generators] | None = Field(
        None, description="A generator of synthetic graphs."
    )
    _given: GivenGraph | None = PrivateAttr(None)

    @classmethod
    def named(cls, text: str | os.PathLike[str], **reading_options: Any) -> "GraphSource":
        """The source for a file name, a dataset name, or `-` for standard input."""
        text = os.fspath(text)
        kind = {"path": text} if text == "-" else _file_or_dataset(text, Path())
        if "dataset" in kind:
            return cls.parse(kind | reading_options)
        # The path stays as typed: messages show it, and a pipe has no name to resolve to.
        options = ReadingOptions.parse(reading_options).model_dump(exclude_defaults=True)
        return cls.model_construct(path=expand_home(text), **options)

    def with_options(self, options: Mapping[str, Any]) -> Self:
        """With further reading options."""
        return self.model_copy(
            update=ReadingOptions.parse(options).model_dump(exclude_defaults=True)
        )

    def load(self, weighted: bool = False, timed: bool = False) -> Graph:
        """The graph, with the file's weights and times if asked for. Logs what was assumed."""
        return self._given.load(weighted, timed) if self._given else self.read(weighted, timed)[0]

    def read(self, weighted: bool = False, timed: bool = False) -> tuple[Graph, Reading]:
        """The graph, and how it was read."""
        options = ReadingOptions(**{key: getattr(self, key) for key in ReadingOptions.model_fields})
        name = "standard input" if self.path == STANDARD_INPUT else str(self.path or self.dataset)
        reading = Reading(name, options, weighted, timed)
        if self.path is not None:
            graph = load_file(self.path, reading)
        elif timed:
            what = f"the dataset {name}" if self.dataset else "a generated graph"
            raise InputError(f"The model asks for a time for each contact, and {what} has none.")
        elif self.generator is None:
            dataset = dataset_named(name)
            if weighted and not dataset.weighted:
                raise InputError(f"The model asks for weights, and the dataset {name} has none.")
            graph = dataset.load(reading)
        elif weighted:
            raise InputError("The model asks for weights, and a generated graph has none.")
        else:
            graph = self.generator.generate()
        return announce(graph, reading), reading

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, given: Any, info: ValidationInfo) -> Any:
        if isinstance(given, str | os.PathLike):
            return _file_or_dataset(os.fspath(given), (info.context or {}).get("folder", Path()))
        if not isinstance(given, Mapping) or given.get("generator") is None:
            return given
        values = {key: given[key] for key in given if key in cls.model_fields}
        beside = {key: given[key] for key in given if key not in cls.model_fields}
        spec = values["generator"]
        if beside:
            values["generator"] = {**(spec if isinstance(spec, dict) else {"name": spec}), **beside}
        return values

    @field_validator("dataset")
    @classmethod
    def _known_dataset(cls, name: str | None) -> str | None:
        return None if name is None else dataset_named(name).name

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        kinds = [kind for kind in _KINDS if getattr(self, kind) is not None]
        if len(kinds) != 1:
            found = f", not {' and '.join(kinds)}" if kinds else ""
            raise InputError(f"give one of dataset, path and generator{found}.")
        allowed = ["directed", "reverse"] if self.dataset else []
        if self.dataset and dataset_named(self.dataset).weighted:
            allowed += ["normalize", "where"]
        for key, field in ReadingOptions.model_fields.items():
            if self.path is None and key not in allowed and getattr(self, key) != field.default:
                raise InputError(f"{key} is an option for files, not for a {kinds[0]}.")
        return self

    @model_validator(mode="wrap")
    @classmethod
    def _from_python(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        if not isinstance(given, GivenGraph):
            return validate(given)
        source = cast(Self, cls.model_construct())
        source._given = given
        return source

    @model_serializer(mode="wrap")
    def _as_a_config_spells_it(self, dump: Any):  # type: ignore[no-untyped-def]
        if self._given:
            return {"from_python": self._given.name}
        values = {key: value for key, value in dump(self).items() if value is not None}
        for key, field in ReadingOptions.model_fields.items():
            if getattr(self, key) == field.default:
                values.pop(key, None)
        if spec := values.pop("generator", None):
            values = {"generator": spec.pop("name"), **spec}
        return values

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: GetJsonSchemaHandler) -> Any:
        schema = handler.resolve_ref_schema(handler(core))
        if "properties" in schema and "generator" in schema["properties"]:
            schema["type"] = ["object", "string"]
            for generator in generators.parts.values():
                for key, option in generator.model_json_schema()["properties"].items():
                    schema["properties"].setdefault(key, {"type": option.get("type", "number")})
        return schema


def _file_or_dataset(text: str, folder: Path) -> dict[str, Any]:
    path = folder / expand_home(text)
    if is_file(path):
        return {"path": text}
    if find_dataset(text):
        return {"dataset": text}
    if Path(text).suffix or os.sep in text or os.access(path, os.F_OK):
        raise InputError(why_unreadable(path))
    hint = did_you_mean(text, DATASETS) or f" The datasets are: {', '.join(DATASETS)}."
    raise InputError(f"'{text}' is neither a file nor a dataset.{similar_file(path) or hint}")
