"""Weights become probabilities: checked as they are, or scaled on request."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.sources.options import ReadingOptions
from im_cli.sources.readers.edges import Edges
from im_cli.sources.reading import Reading


def check_weights(edges: Edges, reading: Reading) -> Edges:
    """The edges, each weighing 1 if they are to be counted."""
    weights, options = edges.weights, reading.options
    if reading.timed and options.repeats == "sum":
        raise reading.fault("repeats (--repeats) does not apply: each contact counts on its own.")
    if weights is None:
        if options.normalize or options.weight_column is not None or options.repeats == "sum":
            reading.warnings.append(
                "its weights are not used, as the model does not ask for them (p: weights)."
            )
        return edges
    if options.repeats == "sum" and options.weight_column is None and np.isnan(weights).all():
        reading.assumed.append("each row weighs 1")
        return replace(edges, weights=np.ones(len(weights)))
    kept = edges.sources != edges.targets
    if kept.any() and np.isnan(weights).all():
        raise reading.fault(
            "the model asks for weights, and no edge has a number for one. "
            "Name their column or attribute with weight_column (--weight-column)"
            + ", or count the rows of each edge with repeats (--repeats sum)" * (not reading.timed)
            + "."
        )
    _refuse(~np.isfinite(weights), "has no weight, or one that is not a number.", edges, reading)
    negative = "has the negative weight {:g}, which cannot be a probability."
    _refuse(weights < 0, negative, edges, reading)
    return edges


def settle_repeats(edges: Edges, directed: bool, reading: Reading) -> Edges:
    """`Graph.from_edges` keeps the largest weight of a repeated edge, so each row gets the sum."""
    weights = edges.weights
    if weights is None:
        return edges
    tails, heads = edges.sources, edges.targets
    if not directed:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    pairs = tails.astype(np.int64) * len(edges.labels) + heads
    if reading.options.repeats == "sum":
        reading.assumed.append("weights of repeated edges added up")
        order = np.argsort(weights)  # So that the order of the rows does not change the rounding.
        _, groups = np.unique(pairs, return_inverse=True)
        weights = np.bincount(groups[order], weights[order]).astype(np.float64)[groups]
        edges = replace(edges, weights=weights)
        _refuse(np.isinf(weights), "has weights too large to add up.", edges, reading)
    elif not reading.timed:
        _warn_of_conflicts(pairs, weights, edges, reading)
    if reading.options.normalize is None:
        too_large = (
            "has the weight {:.15g}, which is not a probability. Scale the weights with normalize "
            "(--normalize): max divides by the largest, incoming by each target's incoming sum."
        )
        _refuse(weights > 1, too_large, edges, reading)
    return edges


def _refuse(wrong: NDArray[np.bool_], text: str, edges: Edges, reading: Reading) -> None:
    if edges.weights is not None and (wrong := wrong & (edges.sources != edges.targets)).any():
        row = int(wrong.argmax())
        message = f"{edges.describe(row)} {text.format(edges.weights[row])}"
        raise reading.fault(message, edges.line(row))


def _warn_of_conflicts(
    pairs: NDArray[np.int64], weights: Floats, edges: Edges, reading: Reading
) -> None:
    order = np.argsort(pairs, kind="stable")
    repeats = np.flatnonzero(np.diff(pairs[order]) == 0)
    earlier, later = order[repeats], order[repeats + 1]
    proper = edges.sources[later] != edges.targets[later]
    rows = later[(weights[earlier] != weights[later]) & proper]
    if len(rows):
        row = int(rows.min())
        where = f" on line {line}" if (line := edges.line(row)) else ""
        reading.warnings.append(
            f"edges repeated with different weights: {len(np.unique(pairs[rows])):,}, such as "
            f"{edges.describe(row)}{where}. Each keeps its largest weight; to add them up, set "
            "repeats (--repeats sum)."
        )


def normalized(graph: Graph, reading: Reading) -> Graph:
    if graph.weights is None:
        return graph
    if reading.options.normalize == "max" and graph.weights.any():
        reading.assumed.append(f"weights divided by the largest, {graph.weights.max():g}")
    elif reading.options.normalize and graph.weights.any():
        reading.assumed.append("weights divided by each target's incoming sum")
    return replace(graph, weights=normalize(graph.weights, graph.indices, reading.options))


def normalize(weights: Floats, heads: Nodes, options: ReadingOptions) -> Floats:
    weights = np.abs(weights)  # -0.0 would have another fingerprint than 0.0.
    if options.normalize == "max" and weights.any():
        weights /= weights.max()
    elif options.normalize and weights.any():
        weights = np.ldexp(weights, -np.frexp(weights.max())[1])  # So that no sum overflows.
        sums = np.bincount(heads, weights)[heads]
        np.divide(weights, sums, out=weights, where=sums > 0)
    return weights
