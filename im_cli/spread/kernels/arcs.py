"""A graph's arcs with their chances, turned round."""

from typing import NamedTuple

import numpy as np

from im_cli.graph.graph import Floats, Graph, Nodes


class Arcs(NamedTuple):
    """Arcs in the order of tail, then head."""

    tails: Nodes
    heads: Nodes
    chances: Floats


def reversed_arcs(graph: Graph, probabilities: Floats) -> Arcs:
    order = np.argsort(graph.indices, kind="stable")
    return Arcs(graph.indices[order], graph.arc_sources()[order], probabilities[order])
