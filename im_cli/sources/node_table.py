"""A table with one row a node, joined to a graph as its attributes."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

from im_cli.errors import did_you_mean
from im_cli.graph.attributes import column_named
from im_cli.graph.graph import Column, Graph
from im_cli.graph.names import plain, position_of
from im_cli.runtime.tables import unescape_cell
from im_cli.sources.files.limits import MOST_CELLS
from im_cli.sources.readers.assemble import warned
from im_cli.sources.readers.node_files import NODE_TABLE, open_table, with_nodes
from im_cli.sources.readers.node_ids import CHOOSE, choose_ids
from im_cli.sources.tables.cells import Fraction
from im_cli.sources.tables.names import TOTALS
from im_cli.sources.tables.rows import Row
from im_cli.sources.tables.table import Table
from im_cli.wording import count, some

log = logging.getLogger(__name__)

_MOST_IDS_TO_SUGGEST_FROM = 100_000


def with_node_table(
    graph: Graph,
    given: Path | Any,
    id_column: int | str | None = None,
    sheet: int | str | None = None,
) -> Graph:
    """The graph with the columns of a file or a DataFrame, and with the nodes that only it lists.

    `id_column` is a name, a number from 1, or `row`. Without it the graph's labels find the column.
    """
    labels = graph.labels.texts()
    known, site = set(labels), _site_column(graph, labels)
    expected = known | {label.partition(":")[2] for label in labels} if site else known
    table = open_table(given, NODE_TABLE, expected, sheet)
    reading, rows = table.reading, list(table.rows())
    columns = _columns(table, rows, known)
    at = position_of(site, table.names, 0) if site else None
    position, ids = choose_ids(table, columns, known, id_column, [] if at is None else columns[at])
    row_of = _row_of_each(ids, rows, known, table)
    joining = [label for label in row_of if label not in known]
    if unlisted := [label for label in labels if label not in row_of]:
        reading.assumed.append(f"no row for {count(len(unlisted), 'node')}")
    if 2 * len(unlisted) > len(labels):
        hint = did_you_mean(unlisted[0], joining[:_MOST_IDS_TO_SUGGEST_FROM])
        raise table.fault(
            f"it has no row for {len(unlisted):,} of the graph's {len(labels):,} nodes, such as "
            f"{unlisted[0]!r:.60}.{hint} It must list at least half, with their ids spelt as in "
            f"the graph. {CHOOSE}"
        )
    graph = with_nodes(graph, joining, reading)
    labels = graph.labels.texts() if joining else labels
    graph = _with_columns(graph, table, columns, position, [row_of.get(label) for label in labels])
    log.info(
        "%s: %s.", Path(reading.name).name, "; ".join([f"{len(row_of):,} rows", *reading.assumed])
    )
    return warned(graph, Path(reading.name).name, reading)


def _site_column(graph: Graph, labels: list[str]) -> str | None:
    """The column within which the graph's ids were numbered apart."""
    for name, sites in graph.attributes.items():
        if all(label.startswith(f"{site}:") for label, site in zip(labels, sites, strict=True)):
            return name
    return None


def _columns(table: Table, rows: list[Row], known: set[str]) -> list[list[str]]:
    width = len(table.names) or table.width
    if len(rows) * width > MOST_CELLS:
        raise table.fault(f"it has more than {MOST_CELLS:,} cells. Keep the columns that you need.")
    for row in rows:
        table.check_width(row, width, is_full=table.is_spaced)
    columns = [[row.cell(at) for row in rows] for at in range(width)]
    for cells in columns:
        if unescaped := {c: t for c in set(cells) - known if (t := unescape_cell(c)) != c}:
            cells[:] = [unescaped.get(cell, cell) for cell in cells]
    return columns


def _row_of_each(ids: list[str], rows: list[Row], known: set[str], table: Table) -> dict[str, int]:
    reading, row_of = table.reading, dict[str, int]()
    if ids[-1] not in known and plain(ids[-1]) in TOTALS:
        reading.assumed.append(f"skipped the row '{ids[-1]}'")
        ids = ids[:-1]
    for at, label in enumerate(ids):
        if label and (first := rows[row_of.setdefault(label, at)]).cells != rows[at].cells:
            raise table.fault(
                f"the id {label!r:.60} is repeated, on {table.place(first.line)} and "
                f"{table.place(rows[at].line)}, with different cells. Give each node one row. "
                + CHOOSE
            )
    if copies := len(ids) - len(row_of) - ids.count(""):
        reading.assumed.append(f"dropped {count(copies, 'repeated row')}")
    if "" in ids:
        reading.warnings.append(
            f"skipped {count(ids.count(''), 'row')} without an id, from "
            f"{table.place(rows[ids.index('')].line)}."
        )
    return row_of


def _with_columns(
    graph: Graph, table: Table, given: list[list[str]], ids_at: int | None, order: list[int | None]
) -> Graph:
    reading, columns = table.reading, dict[str, Column]()
    names = table.names or [str(at + 1) for at in range(len(given))]
    for at, (name, cells) in enumerate(zip(names, given, strict=True)):
        if (name := " ".join(unescape_cell(name).split())) and at != ids_at:
            if any("," in cell for cell in cells):  # A typed 1.234 must not pass for a thousand.
                cells = [f"{c}0" if isinstance(c, Fraction) and "e" not in c else c for c in cells]
            placed = (None if row is None else str(cells[row]) or None for row in order)
            column = Column(placed, *table.decimal_marks, number=at + 1)
            if columns.setdefault(name, column) != column:
                raise table.fault(f"two columns are named '{name}'. Rename one.")
    reading.assumed.append(f"columns: {some(list(columns), 50) or 'none'}")
    replaced = {column_named(graph, name, by_number=False) or "" for name in columns} - {""}
    if replaced:
        reading.assumed.append(f"in place of the graph's own {', '.join(sorted(replaced))}")
    kept = {name: cells for name, cells in graph.attributes.items() if name not in replaced}
    return replace(graph, attributes=kept | columns)
