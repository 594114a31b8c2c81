"""How central each node is. Every measure looks outwards, along the arcs, and ignores weights."""

import logging
from collections.abc import Callable
from dataclasses import asdict, dataclass

import numpy as np

from im_cli.errors import InputError, did_you_mean
from im_cli.graph.graph import Floats, Graph
from im_cli.runtime.cache import Arrays

log = logging.getLogger(__name__)

_DAMPING = 0.85
_USUAL_KATZ_ALPHA = 0.1
_KATZ_MARGIN = 0.9  # Alpha times the largest eigenvalue is at most this.
_EIGENVALUE_STEPS = 500
_TOLERANCE = 1e-13
_FEWEST_STEPS, _MOST_STEPS = 1_000, 20_000
_ITERATION_BUDGET = 5e9  # Nodes and arcs visited, over all steps.
_KEPT_BITS = 32


@dataclass(frozen=True)
class Centrality:
    """A score for each node; exact unless `sampled`, or unless an iteration was cut short."""

    scores: Floats
    sampled: bool = False
    converged: bool = True


def centrality(graph: Graph, name: str) -> Centrality:
    if name not in MEASURES:
        hint = did_you_mean(name, MEASURES) or f" The names are: {', '.join(MEASURES)}."
        raise InputError(f"unknown centrality '{name}'.{hint}")

    def compute() -> Arrays:
        found = MEASURES[name](graph) if len(graph.indices) else _without_edges(graph, name)
        if not found.converged:
            log.info("The %s centrality did not converge, so its values are approximate.", name)
        return {**asdict(found), "scores": _rounded(found.scores)}

    stored = graph.derive("centrality", name, compute)
    return Centrality(stored["scores"], bool(stored["sampled"]), bool(stored["converged"]))


def _without_edges(graph: Graph, name: str) -> Centrality:
    count = max(graph.node_count, 1)
    score = {"eigenvector": count**-0.5, "katz": count**-0.5, "pagerank": 1 / count}.get(name, 0.0)
    return Centrality(np.full(graph.node_count, score))


def _rounded(scores: Floats) -> Floats:
    """Drop the last bits, in which equal scores differ by the order of their sums."""
    fraction, exponent = np.frexp(scores)
    return np.asarray(np.ldexp(np.rint(np.ldexp(fraction, _KEPT_BITS)), exponent - _KEPT_BITS))


def _degree(graph: Graph) -> Centrality:
    return Centrality(graph.out_degree.astype(np.float64))


def _betweenness(graph: Graph) -> Centrality:
    from im_cli.graph.shortest_paths import betweenness

    return Centrality(*betweenness(graph))


def _closeness(graph: Graph) -> Centrality:
    from im_cli.graph.shortest_paths import closeness

    return Centrality(*closeness(graph))


def _eigenvector(graph: Graph) -> Centrality:
    adjacency = graph.adjacency()

    def step(scores: Floats) -> Floats:
        # Adding the identity keeps bipartite graphs from oscillating and acyclic ones from dying.
        grown: Floats = adjacency @ scores + scores
        # The floor spares the processor subnormal numbers, which are many times slower.
        return np.asarray(np.maximum(grown / grown.max(), 1e-140))

    scores, converged = _iterate(graph, step)
    return Centrality(_unit_length(scores), converged=converged)


def _katz(graph: Graph) -> Centrality:
    damped = katz_alpha(graph) * graph.adjacency()
    scores, converged = _iterate(graph, lambda scores: damped @ scores + 1)
    return Centrality(_unit_length(scores), converged=converged)


def _pagerank(graph: Graph) -> Centrality:
    # A node shares its rank among those who influence it. Normalising at the end is the same
    # as spreading the rank of uninfluenced nodes evenly.
    adjacency, share = graph.adjacency(), _DAMPING / np.maximum(graph.in_degree, 1)
    scores, converged = _iterate(graph, lambda scores: adjacency @ (share * scores) + 1)
    return Centrality(scores / scores.sum(), converged=converged)


def katz_alpha(graph: Graph) -> float:
    """The usual 0.1, or less where the sum over walks would diverge or come near to it."""
    adjacency, vector, bound = graph.adjacency(), np.ones(graph.node_count), np.inf
    for _ in range(_EIGENVALUE_STEPS):
        # For any positive vector the largest ratio bounds the eigenvalue from above
        # (Collatz-Wielandt), so alpha is safe however far the iteration has come.
        image = adjacency @ vector
        bound = min(bound, (image / vector).max())
        if bound * _USUAL_KATZ_ALPHA <= _KATZ_MARGIN:
            return _USUAL_KATZ_ALPHA
        vector += image
        vector = np.maximum(vector / vector.max(), 1e-30)
    return float(_KATZ_MARGIN / bound)


def _iterate(graph: Graph, step: Callable[[Floats], Floats]) -> tuple[Floats, bool]:
    """Apply `step` from all ones until nothing changes, and tell whether that point was reached."""
    affordable = int(_ITERATION_BUDGET / (graph.node_count + len(graph.indices)))
    scores: Floats = np.ones(graph.node_count)
    for _ in range(min(max(affordable, _FEWEST_STEPS), _MOST_STEPS)):
        previous, scores = scores, step(scores)
        if np.abs(scores - previous).max() <= _TOLERANCE * scores.max():
            return scores, True
    return scores, False


def _unit_length(scores: Floats) -> Floats:
    return np.asarray(scores / np.sqrt(np.square(scores).sum()))


MEASURES: dict[str, Callable[[Graph], Centrality]] = {
    "degree": _degree,
    "betweenness": _betweenness,
    "closeness": _closeness,
    "eigenvector": _eigenvector,
    "katz": _katz,
    "pagerank": _pagerank,
}
