"""A file's graph, parsed once for each content and set of options."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from im_cli.graph.contacts import Contacts
from im_cli.graph.graph import Column, Graph
from im_cli.graph.labels import Labels
from im_cli.runtime.cache import Arrays, cached_arrays
from im_cli.sources.files.unpack import STANDARD_INPUT, read_bytes
from im_cli.sources.readers.assemble import assemble
from im_cli.sources.readers.edges import Edges
from im_cli.sources.reading import Reading


def load_file(path: Path, reading: Reading) -> Graph:
    """The graph. `reading` receives what was assumed and the warnings, cached or not."""
    # The bytes that are hashed are those that are parsed, even if the file changes meanwhile.
    # They are handed over in a list so that the parser can free them.
    content = [read_bytes(path, reading)]
    key = [hashlib.sha256(content[0]).hexdigest(), *path.suffixes]

    def parse() -> Edges:
        from im_cli.sources.readers.formats import read_edges

        return read_edges(content.pop(), path.name, reading)

    name = "standard input" if path == STANDARD_INPUT else path.name
    return cached_graph(name, key, parse, reading)


def cached_graph(name: str, key: list[str], edges: Callable[[], Edges], reading: Reading) -> Graph:
    """The graph of the edges that `key` stands for, which are only asked for once."""
    arrays = cached_arrays(
        "graphs",
        [key, reading.options.identity(), reading.weighted, reading.timed],
        lambda: _to_arrays(assemble(edges(), reading), reading),
    )
    return _from_arrays(arrays, name, reading)


def _to_arrays(graph: Graph, reading: Reading) -> Arrays:
    labels = graph.labels.values
    facts = {
        "directed": graph.directed,
        "self_loops_dropped": graph.self_loops_dropped,
        "duplicates_dropped": graph.duplicates_dropped,
        "assumed": reading.assumed,
        "warnings": reading.warnings,
        "glance": reading.glance,
        "names": None if isinstance(labels, np.ndarray) else labels,
        "attributes": graph.attributes,
        "time_unit": graph.contacts and graph.contacts.unit,
    }
    arrays = {
        "facts": np.frombuffer(json.dumps(facts).encode(), np.uint8),
        "ids": labels,
        "indptr": graph.indptr,
        "indices": graph.indices,
        "weights": graph.weights,
    }
    if graph.contacts:
        arrays |= {f"contact_{key}": array for key, array in graph.contacts.arrays.items()}
    return {key: array for key, array in arrays.items() if isinstance(array, np.ndarray)}


def _from_arrays(arrays: Arrays, name: str, reading: Reading) -> Graph:
    facts = json.loads(arrays["facts"].tobytes())
    reading.assumed, reading.warnings = facts.pop("assumed"), facts.pop("warnings")
    reading.glance = facts.pop("glance")
    labels = Labels(arrays.get("ids", facts.pop("names")))
    facts["attributes"] = {column: Column(cells) for column, cells in facts["attributes"].items()}
    weights, unit = arrays.get("weights"), facts.pop("time_unit")
    parts: Any = {key[8:]: array for key, array in arrays.items() if key.startswith("contact_")}
    facts["contacts"] = Contacts(**parts, unit=unit) if parts else None
    return Graph(labels, arrays["indptr"], arrays["indices"], weights=weights, name=name, **facts)
