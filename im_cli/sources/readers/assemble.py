"""From listed edges to the graph: direction and weights are settled here, for every format."""

import logging
from dataclasses import replace

import numpy as np

from im_cli.graph.graph import Graph
from im_cli.graph.names import look_alikes
from im_cli.runtime.doubts import warn
from im_cli.sources.files.limits import LONGEST_LABEL
from im_cli.sources.readers.contacts import contacts_in_words, mention_times, with_contacts
from im_cli.sources.readers.direction import why_undirected
from im_cli.sources.readers.edges import Edges
from im_cli.sources.readers.ties import select, warn_of_relations
from im_cli.sources.readers.weights import check_weights, normalized, settle_repeats
from im_cli.sources.reading import Reading
from im_cli.wording import count

_EDGES_SHOWN = 3

log = logging.getLogger(__name__)


def assemble(edges: Edges, reading: Reading) -> Graph:
    if not len(edges.labels):
        raise reading.fault("it holds no edges.")
    if (
        not isinstance(edges.labels, np.ndarray)
        and len(long := max(edges.labels, key=len)) > LONGEST_LABEL
    ):
        raise reading.fault(
            f"the label {long!r:.40}... is longer than {LONGEST_LABEL:,} characters."
        )
    options = reading.options
    edges = check_weights(warn_of_relations(select(edges, reading), reading), reading)
    directed = options.directed
    if directed is None:
        directed = not np.all(False if edges.undirected is None else edges.undirected)
    if directed and (edges.unordered or options.directed is None):
        edges = _with_return_arcs(edges, reading)
    edges = settle_repeats(edges, directed, reading)
    ends = (edges.targets, edges.sources) if options.reverse else (edges.sources, edges.targets)
    graph = Graph.from_edges(
        edges.labels, *ends, directed=directed, weights=edges.weights, attributes=edges.attributes
    )
    firsts = zip(*(end[:_EDGES_SHOWN] for end in ends), strict=True)
    reading.glance["first_edges"] = [[str(edges.labels[end]) for end in edge] for edge in firsts]
    graph = with_contacts(graph, edges, reading) if reading.timed else graph
    if graph.duplicates_dropped and not directed:
        reading.glance["reverse_rows"] = _distinct_arcs(edges) - graph.edge_count
    if options.reverse:
        reading.assumed.append("edges reversed" if directed else "reverse changes nothing")
    elif edges.undirected is None and options.directed is None:
        reading.assumed.insert(0, "direction assumed (for mutual ties, set --undirected)")
        if why := why_undirected(graph):
            reading.warnings.append(
                f"it looks undirected: no edge has its reverse, and {why}. It was read as "
                "directed; settle it with --undirected or --directed (in a config, directed: "
                "false or true)."
            )
    if not reading.timed:
        mention_times(graph, edges, reading)
    names = graph.labels.values
    if not isinstance(names, np.ndarray) and (twins := look_alikes(names)):
        reading.warnings.append(
            f"{twins}, but were kept apart. If they are one, spell them the same."
        )
    return normalized(graph, reading)


def announce(graph: Graph, reading: Reading) -> Graph:
    """Say in one line what was read and assumed, then give the warnings. The graph keeps those."""
    kind = "directed" if graph.directed else "undirected"
    parts = [f"{count(graph.node_count, 'node')}, {count(graph.edge_count, 'edge')}, {kind}"]
    parts += [contacts_in_words(graph)] if graph.contacts else []
    reverse_rows = reading.glance.get("reverse_rows", 0)
    dropped = {
        "self-loop": graph.self_loops_dropped,
        "repeated edge": graph.duplicates_dropped - reverse_rows,
    }
    if any(dropped.values()):
        counts = [count(number, noun) for noun, number in dropped.items() if number]
        parts.append(f"dropped {' and '.join(counts)}")
    if reverse_rows:
        parts.append(f"{count(reverse_rows, 'edge')} listed both ways")
    log.info("%s: %s.", graph.name, "; ".join(parts + reading.assumed))
    return warned(graph, graph.name, reading)


def warned(graph: Graph, source: str, reading: Reading) -> Graph:
    warnings = [f"{source}: {warning}" for warning in reading.warnings]
    for warning in warnings:
        warn(warning)
    return replace(graph, warnings=(*graph.warnings, *warnings)) if warnings else graph


def _with_return_arcs(edges: Edges, reading: Reading) -> Edges:
    """In a directed graph, an undirected edge is two arcs."""
    if edges.undirected is None or not np.any(edges.undirected):
        return edges
    back = np.flatnonzero(edges.undirected & (edges.sources != edges.targets))
    reading.assumed.append(f"{count(len(back), 'undirected edge')} taken both ways")
    return replace(
        edges.take(np.concatenate([np.arange(len(edges.sources)), back])),
        sources=np.concatenate([edges.sources, edges.targets[back]]),
        targets=np.concatenate([edges.targets, edges.sources[back]]),
    )


def _distinct_arcs(edges: Edges) -> int:
    arcs = edges.sources.astype(np.int64) * len(edges.labels) + edges.targets
    arcs = np.sort(arcs[edges.sources != edges.targets])
    return 1 + int(np.count_nonzero(np.diff(arcs)))
