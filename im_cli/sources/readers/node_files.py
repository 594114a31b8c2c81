"""A file whose rows are about nodes, of any kind; and the nodes that only it has."""

import os
import sys
from collections.abc import Sequence, Set
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from im_cli.errors import InputError
from im_cli.graph.contacts import Contacts
from im_cli.graph.graph import Column, Graph
from im_cli.graph.labels import PLAIN_INTEGER, Labels
from im_cli.graph.names import look_alikes
from im_cli.runtime.files import expand_home, why_unreadable
from im_cli.sources.files.unpack import is_workbook, read_bytes
from im_cli.sources.options import ReadingOptions
from im_cli.sources.readers.formats import content_of, other_kind, text_of
from im_cli.sources.reading import Reading
from im_cli.sources.tables.frame import FrameTable
from im_cli.sources.tables.parquet import is_parquet, parquet_frame
from im_cli.sources.tables.rows import Row
from im_cli.sources.tables.table import Table
from im_cli.sources.tables.text_table import TextTable
from im_cli.sources.tables.workbook import Workbook, names_ends


class TableKind(NamedTuple):
    noun: str
    sheets: tuple[str, ...]  # Its usual titles in a workbook.
    sheet_key: str  # The option that names its sheet, if it has one.
    if_empty: str


_NODE_SHEETS = "nodes", "vertices", "people", "actors", "attributes", "elements"
NODE_TABLE = TableKind("node table", _NODE_SHEETS, "node_sheet", "it lists no nodes.")
NODE_LIST = NODE_TABLE._replace(sheet_key="")


def node_reading(name: str, kind: TableKind = NODE_LIST, **options: Any) -> Reading:
    return Reading(name, ReadingOptions(**options), if_empty=kind.if_empty)


def open_table(given: Any, kind: TableKind, known: Set[str], sheet: Any = None) -> Table:
    """A file or a DataFrame whose rows are about the nodes that are `known`."""
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(given, pandas.DataFrame):
        if sheet is not None:
            raise InputError("node_sheet is an option for workbooks, not for a DataFrame.")
        return FrameTable(given, node_reading(f"The {kind.noun}", kind), with_index=True)
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"A {kind.noun} is a file or a DataFrame, not {type(given).__name__}.")
    reading = node_reading(os.fspath(given), kind, sheet=sheet)
    table = table_or_text(expand_home(reading.name), reading, known, kind)
    if isinstance(table, str):
        if other := other_kind(table):
            raise reading.fault(
                f"it is {other}, and a {kind.noun} must be CSV, TSV, xlsx or Parquet."
            )
        table = TextTable(table, reading, known)
    if table.top.titles or not table.names:
        table.note_the_top()
    return table


def table_or_text(
    path: Path, reading: Reading, known: Set[str] = frozenset(), kind: TableKind = NODE_LIST
) -> Table | str:
    def lists_nodes(rows: list[Row]) -> bool:
        return not names_ends(rows) and any(not known.isdisjoint(row.cells) for row in rows)

    if why := why_unreadable(path):
        raise InputError(why)
    data, _ = content_of(read_bytes(path, reading), path.name, reading)
    if is_workbook(data):
        return Workbook(data, reading).content(kind.sheet_key, kind.sheets, lists_nodes, known)
    if reading.options.sheet is not None:
        raise reading.fault("node_sheet is an option for workbooks, and this is not one.")
    if is_parquet(data):
        return FrameTable(parquet_frame(data, reading), reading, with_index=True)
    return text_of(data, reading, "save it as UTF-8")


def with_nodes(graph: Graph, joining: list[str], reading: Reading) -> Graph:
    """The graph with further nodes, which have no edges. The arcs are carried over one by one, as
    the two of an edge may differ in weight."""
    if not joining:
        return graph
    labels = graph.labels.texts()
    if twins := look_alikes(labels, joining):
        reading.warnings.append(f"{twins} in the graph and the table, but were kept apart.")
    reading.assumed.append(
        f"nodes without edges that joined the graph: {len(joining):,}, such as {joining[0]!r:.60}"
    )
    labels = labels + joining
    grown = Graph.from_edges(
        labels, graph.arc_sources(), graph.indices, directed=True, weights=graph.weights
    )
    nodes, contacts = Labels.ordered(labels)[1], graph.contacts
    positions = np.argsort(nodes).tolist()
    if contacts:
        tails, heads = (nodes[ends[contacts.arcs]] for ends in (graph.arc_sources(), graph.indices))
        times = contacts.times[contacts.steps - 1]
        contacts = Contacts.of(tails, heads, times, contacts.weights, contacts.unit)

    def placed(old: Sequence[Any], new: Sequence[Any]) -> list[Any]:
        return list(map([*old, *new].__getitem__, positions))

    objects = graph.labels.objects
    if objects is not None:
        numbered = all(isinstance(node, int | np.integer) for node in objects)
        added = [int(n) if numbered and PLAIN_INTEGER.fullmatch(n) else n for n in joining]
        objects = placed(objects, added)
    return replace(
        grown,
        labels=Labels(grown.labels.values, objects),
        directed=graph.directed,
        name=graph.name,
        warnings=graph.warnings,
        logs=graph.logs,
        contacts=contacts,
        name_column=graph.name_column,
        self_loops_dropped=graph.self_loops_dropped,
        duplicates_dropped=graph.duplicates_dropped,
        attributes={
            name: Column(placed(cells, [None] * len(joining)), *Column.marks_of(cells))
            for name, cells in graph.attributes.items()
        },
    )
