"""The nodes that get a mark: all of a small, sparse graph, and otherwise those reached most."""

import heapq
from typing import NamedTuple

import numpy as np

from im_cli.graph.graph import Graph, Nodes
from im_cli.spread.estimate.arrivals import Arrivals

_WHOLE_NODES, _WHOLE_EDGES = 200, 320  # Beyond these, a drawing of every edge is a hairball.
_PART_NODES, _PART_SEEDS, _LEAST_PER_SEED = 380, 20, 4

Arc = tuple[int, int]


class Excerpt(NamedTuple):
    nodes: list[int]
    routes: list[Arc]  # A tree for each seed: the ways by which its cascade usually goes.
    others: list[Arc]  # Every other arc, if the whole graph is drawn.
    is_whole: bool


def excerpt(graph: Graph, seeds: Nodes, found: Arrivals, wanted: Nodes) -> Excerpt:
    """The `wanted` nodes are in it, reached or not."""
    owners = found.reached_by.copy()
    owners[seeds] = -1  # One that may decline is still the root of its own tree.
    if (arcs := _arcs_if_few(graph)) is not None:
        trees = _trees(seeds, dict.fromkeys(range(len(seeds)), graph.node_count), owners, found)
        return Excerpt(list(range(graph.node_count)), trees, sorted(arcs - set(trees)), True)
    # Each seed gets room by its credit. By chance alone, one hub's sure followers would fill it.
    shown = np.sort(np.argsort(-found.credit, kind="stable")[:_PART_SEEDS])
    shares = found.credit[shown] / (found.credit[shown].sum() or 1)
    room = np.maximum(_PART_NODES * shares, _LEAST_PER_SEED).astype(int)
    trees = _trees(seeds, dict(zip(shown.tolist(), room.tolist(), strict=True)), owners, found)
    nodes = [*seeds[shown].tolist(), *(head for _, head in trees), *wanted.tolist()]
    return Excerpt(list(dict.fromkeys(nodes)), trees, [], False)


def _arcs_if_few(graph: Graph) -> set[Arc] | None:
    if graph.node_count > _WHOLE_NODES:
        return None
    arcs = set(zip(graph.arc_sources().tolist(), graph.indices.tolist(), strict=True))
    return arcs if len(set(map(frozenset, arcs))) <= _WHOLE_EDGES else None


def _trees(seeds: Nodes, room: dict[int, int], owners: Nodes, found: Arrivals) -> list[Arc]:
    """Each grows by the likeliest node of its seed that it touches. Among equals, those that pass
    on most come first."""
    flows = found.by_neighbour.T.tocsr()
    passed_on, routes = flows.sum(axis=1), []
    for position, most in room.items():
        node, size = int(seeds[position]), 1
        waiting: list[tuple[float, float, int]] = []
        ways: dict[int, tuple[float, int]] = {}
        while size < most:
            row = slice(flows.indptr[node], flows.indptr[node + 1])
            own = owners[flows.indices[row]] == position
            heads, shares = flows.indices[row][own].tolist(), flows.data[row][own].tolist()
            for head, share in zip(heads, shares, strict=True):
                if head not in ways:
                    heapq.heappush(waiting, (-found.chance[head], -passed_on[head], head))
                ways[head] = max(ways.get(head, (0.0, node)), (share, node))
            if not waiting:
                break
            node, size = heapq.heappop(waiting)[2], size + 1
            routes.append((ways[node][1], node))
    return routes
