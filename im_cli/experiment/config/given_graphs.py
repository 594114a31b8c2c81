"""Graphs from Python in a config that is a mapping: as its `graph`, in a sweep or in a variant."""

import os
from collections.abc import Mapping
from itertools import count
from typing import Any

from im_cli.experiment.config.overrides import from_working_folder
from im_cli.registry import Options
from im_cli.sources.source import GivenGraph


class GivenGraphs:
    def __init__(self) -> None:
        self._by_name: dict[str, GivenGraph] = {}

    def within(self, value: Any, is_graph: bool = False) -> Any:
        """A copy of the config, in which each such graph has a name."""
        if isinstance(value, Mapping):
            return {key: self.within(item, key == "graph") for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [self.within(item, is_graph) for item in value]
        is_written = value is None or isinstance(value, str | os.PathLike | int | float | Options)
        return self.of(value) if is_graph and not is_written else value

    def of(self, source: Any) -> GivenGraph | str:
        """A file stays one, and is looked for in the working folder first."""
        if isinstance(source, str | os.PathLike):
            return str(from_working_folder("graph", os.fspath(source)))
        own = getattr(source, "name", None)
        stem = own if isinstance(own, str) and own else "graph"
        for name in (f"{stem} {number}" if number > 1 else stem for number in count(1)):
            known = self._by_name.setdefault(name, GivenGraph(source, name))
            if known.source is source:
                break
        return known
