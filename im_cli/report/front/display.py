"""A front in words and cells of plain text, which the terminal and the page both show."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from im_cli.problem.claims import NO_CERTIFICATE, front_claim
from im_cli.problem.fronts.objectives import GAINS, lead_of
from im_cli.problem.fronts.scoring import Point
from im_cli.wording import amount, at_most, count, figure, rounded_down

_ROWS_SHOWN = 12
NAMES = {
    "size": "Seeds",
    "cost": "Cost",
    "spread": "Spread",
    "value": "Value",
    "worst_group": "Worst group",
}


class Shown(Protocol):
    @property
    def objectives(self) -> list[str]: ...
    @property
    def points(self) -> list[Point]: ...
    @property
    def knee(self) -> int: ...
    @property
    def confidence(self) -> float | None: ...


def title(objectives: Sequence[str]) -> str:
    first, *others = (name.replace("_", " ") for name in objectives)
    return f"{first.capitalize()} against {' and '.join(others)}"


def some_rows(front: Shown) -> list[int]:
    """The knee, the best point in each objective, and others at even steps."""
    points = front.points
    rows = {front.knee, *(_best(points, name) for name in front.objectives)}
    steps = np.linspace(-1, len(points) - 1, min(_ROWS_SHOWN - 1, len(points) + 1))[1:]
    if len(points) <= _ROWS_SHOWN:
        return list(range(len(points)))
    return sorted(rows.union(np.round(steps).astype(int).tolist()))


def table(front: Shown, rows: Sequence[int]) -> tuple[list[str], list[list[str]]]:
    """The headers and the cells. Measures that say nothing new are left out."""
    says_more = {
        "cost": any(point.cost != point.size for point in front.points),
        "value": any(point.value != point.spread for point in front.points),
        "worst_group": front.points[0].worst_group is not None,
    }
    names = [name for name in NAMES if name in front.objectives or says_more.get(name, True)]
    certified, lead = front.confidence is not None, lead_of(front.objectives)

    def cells(row: int) -> list[str]:
        point = front.points[row]
        measures = [text(name, getattr(point, name)) for name in names]
        if point.upper_bound is None or point.certified_ratio is None:
            return measures
        share = lead == "worst_group"
        best = at_most(point.upper_bound * (100 if share else 1))
        ratio = rounded_down(100 * point.certified_ratio, 1)
        return [*measures, best + "%" * share, f"{ratio}%"]

    headers = [NAMES[name] for name in names] + ["Bound", "Certified"] * certified
    return headers, list(map(cells, rows))


def text(name: str, measure: Any) -> str:
    if name == "worst_group":
        return f"{figure(100 * measure)}%"
    return figure(measure) if name in GAINS else amount(measure)


def finding(front: Shown) -> str:
    points, knee = front.points, front.points[front.knee]

    def part(name: str) -> str:
        own, best = getattr(knee, name), getattr(points[_best(points, name)], name)
        shown, share = text(name, own), f"{own / (best or 1):.0%} of the front's best"
        return {
            "spread": f"{shown} nodes ({share})",
            "value": f"a value of {shown} ({share})",
            "worst_group": f"{shown} of the worst group ({share})",
        }[name]

    seeds = count(knee.size, "seed")
    if "cost" in front.objectives:
        seeds += f" costing {text('cost', knee.cost)}"
    gains = " and ".join(part(name) for name in GAINS if name in front.objectives)
    where = "At the knee," if points[1:] else "The front is a single point:"
    return f"{where} {seeds} reach{'es' * (knee.size == 1)} {gains}."


def certificate(front: Shown, asked: Mapping[str, Any]) -> str:
    if front.confidence is None:
        return NO_CERTIFICATE
    return front_claim(asked, front.objectives, lead_of(front.objectives), front.confidence)


def _best(points: list[Point], name: str) -> int:
    measures = np.array([getattr(point, name) for point in points])
    return int(measures.argmax() if name in GAINS else measures.argmin())
