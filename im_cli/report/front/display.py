"""A front in words and cells of plain text, which the terminal and the page both show."""

from collections.abc import Sequence

import numpy as np

from im_cli.problem.objective import OBJECTIVES, Keys, Objective, gains_among
from im_cli.scoring.claims import front_claim, no_certificate
from im_cli.scoring.front import Front, Point
from im_cli.spread.model import Model
from im_cli.wording import amount, at_most, count, rounded_down

_ROWS_SHOWN = 12


def title(objectives: Sequence[str]) -> str:
    first, *others = (name.replace("_", " ") for name in objectives)
    return f"{first.capitalize()} against {' and '.join(others)}"


def some_rows(front: Front) -> list[int]:
    """The knee, the best point in each objective, and others at even steps."""
    points = front.points
    merits = (list(map(OBJECTIVES[name].merit, points)) for name in front.objectives)
    rows = {front.knee, *(int(np.argmax(each)) for each in merits)}
    steps = np.linspace(-1, len(points) - 1, min(_ROWS_SHOWN - 1, len(points) + 1))[1:]
    if len(points) <= _ROWS_SHOWN:
        return list(range(len(points)))
    return sorted(rows.union(np.round(steps).astype(int).tolist()))


def table(front: Front, rows: Sequence[int]) -> tuple[list[str], list[list[str]]]:
    """The headers and the cells. Measures that say nothing new are left out."""
    points = front.points
    says_more = {
        "size": True,
        "cost": any(point.cost != point.size for point in points),
        "spread": True,
        "value": any(point.value != point.spread for point in points),
        "worst_group": points[0].worst_group is not None,
    }
    names = dict.fromkeys([*says_more, *front.objectives])
    shown = [OBJECTIVES[name] for name in names if name in front.objectives or says_more[name]]
    lead = gains_among(front.objectives)[0]

    def cells(point: Point) -> list[str]:
        figures = [each.show(each.of(point)) for each in shown]
        if point.upper_bound is None or point.certified_ratio is None:
            return figures
        ratio = rounded_down(100 * point.certified_ratio, 1)
        return [*figures, lead.show(point.upper_bound, at_most), f"{ratio}%"]

    headers = [each.heading for each in shown] + ["Bound", "Certified"] * bool(front.confidence)
    return headers, [cells(points[row]) for row in rows]


def finding(front: Front) -> str:
    points, knee = front.points, front.points[front.knee]

    def part(gain: Objective) -> str:
        share = gain.of(knee) / (max(map(gain.of, points)) or 1)
        return f"{gain.outcome(knee)} ({share:.0%} of the front's best)"

    seeds = count(knee.size, "seed")
    if "cost" in front.objectives:
        seeds += f" costing {amount(knee.cost)}"
    gains = " and ".join(map(part, gains_among(front.objectives)))
    where = "At the knee," if points[1:] else "The front is a single point:"
    return f"{where} {seeds} reach{'es' * (knee.size == 1)} {gains}."


def certificate(front: Front, asked: Keys, model: Model) -> str:
    if front.confidence is None:
        return no_certificate(model)
    return front_claim(asked, front.objectives, front.confidence)
