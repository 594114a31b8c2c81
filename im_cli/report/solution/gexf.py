"""The graph with its nodes' table, for Gephi. It is written in pieces: networkx's writer holds the
whole document as a tree, which takes gigabytes for a million edges."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from im_cli.graph.graph import Graph
from im_cli.report.solution.tables import Table

_AT_ONCE = 20_000
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})
_ENTITIES |= {ord(space): f"&#{ord(space)};" for space in "\t\n\r"}
_TYPES = {int: "long", float: "double"}


def gexf_pieces(graph: Graph, table: Table) -> Iterator[str]:
    labels, own = table["node"], {"node", "label"} if graph.name_column else {"node"}
    columns = [(name, cells) for name, cells in table.items() if name not in own]
    shown = labels
    if graph.name_column:
        shown = [name or label for name, label in zip(table["label"], labels, strict=True)]
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
    yield f'<graph mode="static" defaultedgetype="{"" if graph.directed else "un"}directed">\n'
    yield '<attributes class="node" mode="static">\n'
    for number, (name, cells) in enumerate(columns):
        kind = _TYPES.get(type(next((cell for cell in cells if cell is not None), "")), "string")
        yield f'<attribute id="{number}" title={_quote(name)} type="{kind}"/>\n'
    yield "</attributes>\n<nodes>\n"
    # Spelt out, a label that XML cannot hold might equal another.
    ids = [_quote(f"{x} #{n}" if _NOT_XML.search(x) else x) for n, x in enumerate(labels)]
    for start in range(0, len(labels), _AT_ONCE):
        some = slice(start, start + _AT_ONCE)
        values = (_values(number, cells[some]) for number, (_, cells) in enumerate(columns))
        rows = zip(ids[some], shown[some], map("".join, zip(*values, strict=True)), strict=True)
        yield "".join(
            f"<node id={name} label={_quote(label)}><attvalues>{own}</attvalues></node>\n"
            for name, label, own in rows
        )
    yield "</nodes>\n<edges>\n"
    yield from _edges(graph, ids)
    yield "</edges>\n</graph>\n</gexf>\n"


def _values(number: int, cells: Sequence[Any]) -> list[str]:
    """A column's cells repeat, and are spelt once."""
    spelt = {cell: f'<attvalue for="{number}" value={_quote(cell)}/>' for cell in set(cells)}
    return list(map((spelt | {None: ""}).__getitem__, cells))


def _edges(graph: Graph, ids: Sequence[str]) -> Iterator[str]:
    tails, heads = graph.arc_sources(), graph.indices
    arcs = np.flatnonzero((tails < heads) | graph.directed)
    for start in range(0, len(arcs), _AT_ONCE):
        some = arcs[start : start + _AT_ONCE]
        weights = [""] * len(some)
        if graph.weights is not None:
            weights = [f' weight="{weight!r}"' for weight in graph.weights[some].tolist()]
        rows = zip(tails[some].tolist(), heads[some].tolist(), weights, strict=True)
        yield "".join(
            f'<edge id="{number}" source={ids[tail]} target={ids[head]}{weight}/>\n'
            for number, (tail, head, weight) in enumerate(rows, start)
        )


def _quote(value: Any) -> str:
    if not isinstance(value, str) or value.isalnum():
        return f'"{value}"'
    return f'"{_NOT_XML.sub(lambda found: ascii(found[0])[1:-1], value).translate(_ENTITIES)}"'
