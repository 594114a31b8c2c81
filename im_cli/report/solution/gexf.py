"""The graph with its nodes' table, for Gephi. It is written in pieces: networkx's writer holds the
whole document as a tree, which takes gigabytes for a million edges."""

import re
from collections.abc import Iterator, Sequence
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np

from im_cli.graph.graph import Graph
from im_cli.report.solution.tables import Table

_AT_ONCE = 20_000
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TYPES = {int: "long", float: "double"}


def gexf_pieces(graph: Graph, table: Table) -> Iterator[str]:
    (_, labels), *columns = table.items()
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
    for node, label in enumerate(labels):
        values = "".join(
            f'<attvalue for="{number}" value={_quote(cells[node])}/>'
            for number, (_, cells) in enumerate(columns)
            if cells[node] is not None
        )
        yield f"<node id={ids[node]} label={_quote(label)}>"
        yield f"<attvalues>{values}</attvalues></node>\n"
    yield "</nodes>\n<edges>\n"
    yield from _edges(graph, ids)
    yield "</edges>\n</graph>\n</gexf>\n"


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
    return quoteattr(_NOT_XML.sub(lambda found: ascii(found[0])[1:-1], value))
