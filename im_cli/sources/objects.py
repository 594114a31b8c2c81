"""Graphs that are already in Python: networkx and igraph graphs, matrices, arrays, DataFrames."""

import sys
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from im_cli.errors import InputError
from im_cli.graph.graph import Graph
from im_cli.graph.labels import Labels
from im_cli.sources.options import ReadingOptions
from im_cli.sources.readers.arrays import Converted, edges_of_array
from im_cli.sources.readers.assemble import announce, assemble
from im_cli.sources.readers.attributes import node_columns, with_edge_records
from im_cli.sources.readers.edges import Edges
from im_cli.sources.readers.shapes.read import read_frame
from im_cli.sources.reading import Reading

_FILE_OPTIONS = ("format", "delimiter", "header", "encoding", "sheet")
_TABLE_OPTIONS = ("shape", "source_column", "target_column", "within")


def to_graph(
    given: Any, *, weighted: bool = False, timed: bool = False, **reading_options: Any
) -> Graph:
    """The graph for `given`, whose own nodes `graph.labels.objects_of` gives back.

    The options are those for files, except for the format and how its text is written.
    """
    options = ReadingOptions.parse(reading_options)
    # An object cannot come from a library that nobody has imported.
    networkx, igraph, sparse, pandas = map(
        sys.modules.get, ("networkx", "igraph", "scipy.sparse", "pandas")
    )
    unusable: Sequence[str] = _FILE_OPTIONS
    convert: Callable[[Any, Reading], Converted]
    if networkx and isinstance(given, networkx.Graph):
        name, convert, unusable = "networkx graph", from_networkx, _FILE_OPTIONS + _TABLE_OPTIONS
    elif igraph and isinstance(given, igraph.Graph):
        name, convert, unusable = "igraph graph", _from_igraph, _FILE_OPTIONS + _TABLE_OPTIONS
    elif sparse and sparse.issparse(given):
        name, convert = "sparse matrix", _from_sparse
    elif isinstance(given, np.ndarray):
        name, convert = "NumPy array", _from_array
    elif pandas and isinstance(given, pandas.DataFrame):
        name, convert = "DataFrame", read_frame
    else:
        raise InputError(
            "A graph must be a path, a dataset name, a networkx or igraph graph, a SciPy sparse "
            f"matrix, a NumPy array or a DataFrame, not {type(given).__name__}."
        )
    for key in unusable:
        if getattr(options, key) is not None:
            raise InputError(f"{key} is not an option for this {name}.")
    reading = Reading(name, options, weighted, timed)
    edges, objects = convert(given, reading)
    edges.labels = _labels(objects, reading)
    graph = assemble(edges, reading)
    positions = np.argsort(Labels.ordered(edges.labels)[1])
    labels = Labels(graph.labels.values, [objects[position] for position in positions])
    return announce(replace(graph, labels=labels, name=name), reading)


def _labels(objects: Sequence[Any], reading: Reading) -> list[str]:
    """As a file would spell the nodes, so that both give one fingerprint; but 1 is not '1'."""
    for spell in (str, repr):
        labels = [spell(node) for node in objects]
        if len(set(labels)) == len(labels):
            return labels
    raise reading.fault("different nodes print alike. Give each a repr of its own.")


def from_networkx(given: Any, reading: Reading) -> Converted:
    positions = {node: position for position, node in enumerate(given)}
    listed = list(given.edges(data=True))
    sources, targets = (np.array([positions[e[end]] for e in listed], np.int32) for end in (0, 1))
    edges = Edges([], sources, targets, undirected=not given.is_directed(), unordered=True)
    edges.attributes = node_columns([values for _, values in given.nodes(data=True)], reading)
    return with_edge_records(edges, [values for _, _, values in listed], reading), list(positions)


def _from_igraph(given: Any, reading: Reading) -> Converted:
    ends = np.array(given.get_edgelist(), np.int32).reshape(-1, 2)
    edges = Edges([], ends[:, 0], ends[:, 1], undirected=not given.is_directed(), unordered=True)
    nodes = [vertex.attributes() for vertex in given.vs]
    edges.attributes = node_columns(nodes, reading)
    edges = with_edge_records(edges, [edge.attributes() for edge in given.es], reading)
    names = [node.get("name") for node in nodes]
    if all(isinstance(name, Hashable) for name in names) and len({*names} - {None}) == len(names):
        return edges, names
    if any(name is not None for name in names):
        reading.assumed.append("nodes named by index, as their names repeat or are missing")
    return edges, range(len(nodes))


def _from_sparse(given: Any, reading: Reading) -> Converted:
    shape = reading.options.shape or "matrix"
    reading.options = reading.options.model_copy(update={"shape": shape})
    return edges_of_array(given, 0, reading)


def _from_array(given: Any, reading: Reading) -> Converted:
    if np.ma.isMaskedArray(given) and given.dtype.kind in "biuf":
        given = np.where(np.ma.getmaskarray(given), np.nan, given)
    return edges_of_array(np.asarray(given), 0, reading)
