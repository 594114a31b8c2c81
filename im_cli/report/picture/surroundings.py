"""The network around the marked nodes of a large graph, as a map: a few thousand nodes, each held
by its strongest ties, so that communities form patches."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.report.picture.excerpt import Excerpt
from im_cli.report.picture.layout import double_centred
from im_cli.spread.estimate.arrivals import Arrivals

_MOST_NODES = 4500
# Each node keeps so many ties, or its share of so many. With all, a dense graph is one blot.
_LEAST_TIES, _TIES_IN_ALL = 3, 1500
_FOR_FLOW, _FOR_ROUTE = 1, 0.3  # Pulls, beside that of a plain tie, which is at most 1.
_ROUNDS, _STRANGERS, _PUSH = 250, 4, 3.0
_PIVOTS, _START = 24, 0.15
_EVENED = 0.6  # How far the places are moved towards an even spacing along each axis.


class Surroundings(NamedTuple):
    places: Floats  # From 0 to 1. The marked nodes come first.
    ties: NDArray[np.intp]  # Pairs of positions in `places`.


def map_surroundings(graph: Graph, part: Excerpt, found: Arrivals) -> Surroundings:
    arcs = graph.adjacency()
    nodes = _nearest(arcs, np.array(part.nodes, np.int32), found.chance)
    number = {node: index for index, node in enumerate(part.nodes)}
    links, flows = (_between(each, nodes) for each in (arcs, found.by_neighbour))
    links.data[:] = 1
    thinned = sparse.diags_array(np.maximum(links.sum(axis=1), 1) ** -0.5)
    ends = np.array([[number[end] for end in arc] for arc in part.routes], int).reshape(-1, 2)
    routes = sparse.coo_array((np.ones(len(ends)), tuple(ends.T)), links.shape)
    pulls = thinned @ links @ thinned + _FOR_FLOW * flows.multiply(links)
    ties, pulls = _strongest((pulls + _FOR_ROUTE * (routes + routes.T)).tocoo())
    return Surroundings(_evened(_settle(_rough_places(links), ties, pulls)), ties)


def _nearest(arcs: Any, marked: Nodes, chance: Floats) -> Nodes:
    """The marked nodes, shortest paths that link them, and then the likeliest to be reached, and
    the closest. Nodes that no path links with a marked one are left out."""
    hops = csgraph.dijkstra(arcs, False, marked, unweighted=True, min_only=True)
    parents = csgraph.breadth_first_order(arcs, marked[0], directed=False)[1]
    paths, ends = [marked], marked
    while len(ends) and len(paths) < _MOST_NODES // 100:
        paths.append(ends := np.unique(parents[ends][parents[ends] >= 0]))
    others = np.lexsort((hops, -chance))[: np.isfinite(hops).sum()][:_MOST_NODES]
    return np.array(list(dict.fromkeys(np.concatenate([*paths, others]).tolist()))[:_MOST_NODES])


def _between(matrix: Any, nodes: Nodes) -> Any:
    """Among these nodes, whatever the direction."""
    own = sparse.csr_array(matrix)[nodes][:, nodes]
    return own + own.T


def _strongest(pulls: Any) -> tuple[NDArray[np.intp], Floats]:
    order = np.lexsort((-pulls.data, pulls.row))
    rows, each = pulls.row[order], max(_LEAST_TIES, _TIES_IN_ALL // pulls.shape[0])
    kept = order[np.arange(len(rows)) - rows.searchsorted(rows) < each]
    pairs = np.sort(np.column_stack([pulls.row[kept], pulls.col[kept]]), axis=1)
    ties, first = np.unique(pairs, axis=0, return_index=True)
    return ties.astype(np.intp), pulls.data[kept][first]


def _rough_places(links: Any) -> Floats:
    """By the hops to a few pivots (Brandes and Pich 2006). The weak ties count here, so this sets
    how the patches lie to each other."""
    count = links.shape[0]
    pivots = np.linspace(0, count - 1, _PIVOTS).astype(int)
    hops = csgraph.dijkstra(links, True, pivots, unweighted=True).T
    squares = np.minimum(hops, 1 + hops[np.isfinite(hops)].max()) ** 2
    centred = double_centred(squares)
    places = centred @ np.linalg.eigh(centred.T @ centred)[1][:, :-3:-1]
    return np.asarray(places * _START * count**0.5 / (places.std() or 1))


def _settle(start: Floats, ties: NDArray[np.intp], pulls: Floats) -> Floats:
    """Ties pull, and in each round a few random strangers push. Points are complex numbers."""
    rng, (one, other), count = np.random.default_rng(0), ties.T, len(start)
    places = (start + rng.normal(size=start.shape)) @ np.array([1, 1j])
    signs, columns = np.repeat([1.0, -1.0], len(ties)), np.tile(np.arange(len(ties)), 2)
    ends = sparse.csr_array((signs, (ties.T.ravel(), columns)), (count, len(ties)))
    held = abs(ends) @ pulls
    for done in np.linspace(0, 1, _ROUNDS):
        along = places[other] - places[one]
        pull = ends @ (pulls * along / np.sqrt(1 + abs(along) ** 2)) / np.maximum(held, 1e-9)
        away = places - places[rng.integers(count, size=(_STRANGERS, count))]
        push = (away / (abs(away) ** 2 + 0.5)).mean(axis=0) * min(1, 0.1 + 2 * done)
        places = places + (1.5 - 1.4 * done) * (pull + _PUSH * push)
    return np.column_stack([places.real, places.imag])


def _evened(places: Floats) -> Floats:
    """So that a few outliers do not squeeze the rest into a corner."""
    ranks = places.argsort(axis=0).argsort(axis=0) / max(len(places) - 1, 1)
    scaled = (places - places.min(axis=0)) / np.maximum(np.ptp(places, axis=0), 1e-9)
    return np.asarray(_EVENED * ranks + (1 - _EVENED) * scaled)
