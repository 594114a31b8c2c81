"""A fit's two tables, column by column: for the files and for DataFrames alike."""

import numpy as np

from im_cli.graph.graph import Graph
from im_cli.learning.findings import Findings
from im_cli.report.solution.tables import Naming, Table, node_columns, tidy
from im_cli.sources.adoptions import Log

_DIGITS = 6


def edge_table(graph: Graph, found: Findings, names: Naming) -> Table:
    everyone = names(range(graph.node_count))
    return {
        "source": [everyone[node] for node in graph.arc_sources().tolist()],
        "target": [everyone[node] for node in graph.indices.tolist()],
        "probability": tidy(found.probabilities, _DIGITS),
    }


def node_table(graph: Graph, log: Log, found: Findings, names: Naming) -> Table:
    adopters, count = log.nodes_in(graph), graph.node_count
    return {
        **node_columns(graph, range(count), names),
        "adoptions": np.bincount(adopters, minlength=count).tolist(),
        "prompted": tidy(np.bincount(adopters, found.network_parts, count), _DIGITS),
        "swayed": tidy(found.swayed, _DIGITS),
        "sway": tidy(np.bincount(graph.arc_sources(), found.probabilities, count), _DIGITS),
    }
