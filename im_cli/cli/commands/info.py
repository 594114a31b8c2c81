from typing import TYPE_CHECKING, Annotated

from im_cli.cli.console import out, print_json
from im_cli.cli.flags import JsonFlag, option
from im_cli.cli.graph_options import takes_graph
from im_cli.cli.panels import READING

if TYPE_CHECKING:
    from im_cli.sources.source import GraphSource

_HUBS_SHOWN = 5


@takes_graph
def command(
    source: "GraphSource",
    date_order: Annotated[
        str | None,
        option("--date-order", "dmy|mdy|ymd", "How to read a date such as 03/04/24.", READING),
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Show how a graph file is read.

    It prints the size, the first edges, and what was left out.
    With --weight-column or --normalize, the weights are read and checked too.
    With --time-column, it is read as a log of contacts.

    Example: im info edges.csv --undirected
    """
    source = source.with_options({"date_order": date_order})
    weighted = source.weight_column is not None or bool(source.normalize)
    graph, reading = source.read(weighted, timed=source.time_column is not None)
    facts = {
        "nodes": graph.node_count,
        "edges": graph.edge_count,
        "directed": graph.directed,
        "self_loops_dropped": graph.self_loops_dropped,
        "duplicates_dropped": graph.duplicates_dropped,
        "fingerprint": graph.fingerprint,
        "warnings": graph.warnings,
    } | ({"contacts": graph.contact_count} if graph.contacts else {})
    if json:
        print_json(facts)
        return
    degrees = graph.out_degree
    hubs = (-degrees).argsort(kind="stable")[:_HUBS_SHOWN]
    degree = "out-degree" if graph.directed else "degree"
    arrow = " -> " if graph.directed else " -- "
    firsts = [arrow.join(map(repr, edge)) for edge in reading.glance.get("first_edges", [])]
    reverse_rows = reading.glance.get("reverse_rows", 0)
    rows = {
        "nodes": f"{graph.node_count:,}",
        "edges": f"{graph.edge_count:,}",
        "contacts": f"{graph.contact_count:,}" if graph.contacts else "",
        "direction": "directed" if graph.directed else "undirected",
        "first edges": f"\n{'':<20}".join(firsts),
        "ignored columns": ", ".join(reading.glance.get("ignored_columns", [])),
        "listed both ways": f"{reverse_rows:,}" if reverse_rows else "",
        "self-loops dropped": f"{graph.self_loops_dropped:,}",
        "duplicates dropped": f"{graph.duplicates_dropped - reverse_rows:,}",
        "isolated nodes": f"{(degrees + graph.in_degree == 0).sum():,}",
        f"mean {degree}": f"{degrees.mean():.2f}",
        f"highest {degree}": ", ".join(f"{graph.labels[n]!r} ({degrees[n]:,})" for n in hubs),
    }
    if graph.weights is not None and graph.edge_count:
        rows["weights"] = f"{graph.weights.min():g} to {graph.weights.max():g}"
    for name, value in (rows | {"fingerprint": graph.fingerprint}).items():
        if value:
            out.print(f"{name:<20}{value}")
