"""Comparing rows of merits, in each of which more is better and 0 is the worst."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats

_DIGITS = 40  # Binary ones. Merits that agree in so many differ only by rounding.


def _round(merits: Floats) -> Floats:
    fractions, exponents = np.frexp(merits)
    return np.asarray(np.ldexp(np.round(np.ldexp(fractions, _DIGITS)), exponents - _DIGITS))


def non_dominated(merits: Floats) -> NDArray[np.intp]:
    """The rows that no other matches in all and beats in one; of equal rows, the first."""
    import moocore

    distinct, firsts = np.unique(_round(merits), axis=0, return_index=True)
    return np.sort(firsts[moocore.is_nondominated(-distinct)])


def ranks(merits: Floats) -> NDArray[Any]:
    """Lowest for the non-dominated rows, one more for those that only they dominate, and so on."""
    import moocore

    return np.asarray(moocore.pareto_rank(-merits))


def hypervolume(merits: Floats) -> float:
    """Of all that the rows dominate, down to the origin."""
    import moocore

    return float(moocore.hypervolume(-np.maximum(merits, 0), ref=np.zeros(merits.shape[1])))


def crowding(merits: Floats) -> Floats:
    """How far apart each row's neighbours are (Deb and others 2002); infinite at the ends."""
    distances = np.zeros(len(merits))
    for column in _normalize(merits).T:
        order = np.argsort(column, kind="stable")
        distances[order[1:-1]] += column[order[2:]] - column[order[:-2]]
        if column.any():
            distances[order[[0, -1]]] = np.inf
    return distances


def thin(merits: Floats, most: int) -> NDArray[np.intp]:
    """At most so many rows. The crowded ones go a few at a time, which leaves no holes."""
    rows = np.arange(len(merits))
    while (excess := len(rows) - most) > 0:
        leaving = np.argsort(crowding(merits[rows]), kind="stable")[: excess // 8 + 1]
        rows = np.delete(rows, leaving)
    return rows


def knee(merits: Floats, are_gains: list[bool]) -> int:
    """The row with the highest sum, once each column runs from 0 to 1. With two columns, that is
    the one furthest above the line between the ends. Two gains, or two costs, count half each:
    they tend to agree, and would outvote the third."""
    weights = [1 / are_gains.count(kind) for kind in are_gains]
    return int((_normalize(merits) @ weights).argmax())


def _normalize(merits: Floats) -> Floats:
    spans = np.ptp(merits, axis=0)
    return np.asarray((merits - merits.min(axis=0)) / np.where(spans > 0, spans, 1))
