"""A front in words and cells of plain text, which the terminal, the page and a notebook show."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from im_cli.graph.graph import Graph
from im_cli.problem.objective import OBJECTIVES, Keys, Objective, gains_among
from im_cli.report.brief import Brief, rows_of
from im_cli.report.words import figure_of, reach_of, round_up
from im_cli.scoring import claims
from im_cli.scoring.claims import seeds_reach
from im_cli.scoring.front import FrontScore, Point
from im_cli.spread.model import Model
from im_cli.wording import amount, at_most, percent_at_least, rounded_down

_ROWS_SHOWN = 12


class Shown(NamedTuple):
    """A front with what was asked. Its seeds are node indices."""

    front: FrontScore
    graph: Graph
    model: Model
    asked: Keys


class Step(NamedTuple):
    """The best point within so many seeds, or such a sum."""

    limit: float
    point: Point
    adds: float  # To the step before.


def title(objectives: Sequence[str]) -> str:
    first, *others = (name.replace("_", " ") for name in objectives)
    return f"{first.capitalize()} against {' and '.join(others)}"


def lead_of(front: FrontScore) -> Objective:
    return gains_among(front.objectives)[0]


def price_of(front: FrontScore) -> str | None:
    """The objective that is spent, if there is one."""
    return next((name for name in ("cost", "size") if name in front.objectives), None)


def steps(front: FrontScore) -> list[Step]:
    """Each further seed, or round numbers of them, or round sums. None if nothing is spent."""
    if (price := price_of(front)) is None:
        return []
    lead, spent = lead_of(front), OBJECTIVES[price].of
    least, most = min(map(spent, front.points)), max(map(spent, front.points))
    is_whole = all(spent(point) % 1 == 0 for point in front.points)
    pace = round_up(max(most / _ROWS_SHOWN, is_whole) or 1, is_whole)
    ceiling = max(front.most_cost or 0, most) if price == "cost" else most
    turns = range(int(np.ceil(least / pace - 1e-9)) or 1, int(np.ceil(most / pace - 1e-9)) + 1)
    limits = [min(float(f"{pace * turn:.12g}"), ceiling) for turn in turns] or [most]
    found: list[Step] = []
    for limit in sorted({*limits, *[least] * (price == "size" or not least)}):
        within = (point for point in front.points if spent(point) <= limit * (1 + 1e-9))
        best = max(within, key=lead.of)
        found.append(Step(limit, best, lead.of(best) - (lead.of(found[-1].point) if found else 0)))
    return found


def some_points(front: FrontScore) -> list[Point]:
    """The knee, the best point in each objective, and others at even steps."""
    points = front.points
    if len(points) <= _ROWS_SHOWN:
        return points
    merits = (list(map(OBJECTIVES[name].merit, points)) for name in front.objectives)
    rows = {front.knee, *(int(np.argmax(each)) for each in merits)}
    rows.update(np.linspace(-1, len(points) - 1, _ROWS_SHOWN - 1)[1:].round().astype(int).tolist())
    return [points[row] for row in sorted(rows)]


def columns(front: FrontScore, points: Sequence[Point]) -> dict[str, list[str]]:
    """By header. Measures that say nothing new are left out."""
    says_more = {
        "size": True,
        "cost": any(point.cost != point.size for point in front.points),
        "spread": True,
        "value": any(point.value != point.spread for point in front.points),
        "worst_group": points[0].worst_group is not None,
    }
    names = dict.fromkeys([*says_more, *front.objectives])
    shown = [OBJECTIVES[name] for name in names if name in front.objectives or says_more[name]]
    found = {each.heading: [each.show(each.of(point)) for point in points] for each in shown}
    if front.confidence:
        found["Bound"] = [lead_of(front).show(p.upper_bound or 0, at_most) for p in points]
        found["Certified"] = [f"{rounded_down(100 * (p.certified_ratio or 0), 1)}%" for p in points]
    return found


def overview(front: FrontScore) -> tuple[list[Point], dict[str, list[str]]]:
    """The table that leads: what each step buys, or else some points."""
    if not (ladder := steps(front)):
        return (points := some_points(front)), columns(front, points)
    points, lead = [step.point for step in ladder], lead_of(front)
    found = {"Budget": [amount(step.limit) for step in ladder]} if price_of(front) == "cost" else {}
    for header, cells in columns(front, points).items():
        found |= {} if header == "Bound" else {header: cells}
        if header == lead.heading:
            found["Adds"] = [lead.show(step.adds) for step in ladder]
    return points, found


def headline(front: FrontScore) -> str:
    lead, ladder, points = lead_of(front), steps(front), front.points
    if not ladder and points[1:]:
        other, ends = gains_among(front.objectives)[1], (points[0], points[-1])
        low, high = sorted(ends, key=other.of)
        return (
            f"Raising the {other.noun} from {figure_of(other, low)} to {figure_of(other, high)} "
            f"lowers the {lead.noun} from {figure_of(lead, low)} to {figure_of(lead, high)}"
        )
    if not ladder:
        gains = (reach_of(gain, points[0]) for gain in gains_among(front.objectives))
        return f"{seeds_reach(points[0].size)} {' and '.join(gains)}, and no trade-off was found"
    first, *later = (ladder[at] for at in sorted({0, (len(ladder) - 1) // 2, len(ladder) - 1}))
    if price_of(front) == "cost":
        parts = [f"A budget of {amount(first.limit)} reaches {reach_of(lead, first.point)}"]
        parts += (f"{amount(s.limit)} reaches {figure_of(lead, s.point)}" for s in later)
    else:
        parts = [f"{seeds_reach(first.point.size)} {reach_of(lead, first.point)}"]
        parts += (f"{amount(s.limit)} reach {figure_of(lead, s.point)}" for s in later)
    return ", and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def knee(front: FrontScore) -> str:
    point = front.points[front.knee]
    gains = " and ".join(gain.outcome(point) for gain in gains_among(front.objectives))
    price = f" for a cost of {amount(point.cost)}" * ("cost" in front.objectives)
    where = "At the knee, the best compromise," if front.points[1:] else "At its only point,"
    return f"{where} {seeds_reach(point.size)} {gains}{price}."


def certificate(shown: Shown) -> claims.Claim:
    front = shown.front
    if front.confidence is None:
        return claims.unguaranteed(shown.model.why_uncertified)
    least = percent_at_least(min(point.certified_ratio or 0 for point in front.points))
    lead, *others = gains_among(front.objectives)
    grounds = claims.front_grounds(shown.asked, front.objectives, front.confidence)
    grounds += "".join(f" Some give up {lead.noun} for the {other.noun}." for other in others)
    if least == "0%":
        return claims.Claim(f"Not every seed set's {lead.noun} has a guarantee.", grounds)
    return claims.Claim(
        f"Each seed set's {lead.noun} is at least {least} of the best possible.", grounds
    )


def brief(shown: Shown) -> Brief:
    front = shown.front
    remarks = knee(front), " ".join(certificate(shown)), claims.assumption(shown.model)
    return Brief(headline(front), rows_of(overview(front)[1]), remarks, front.warnings)
