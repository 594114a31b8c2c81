"""Figures of fronts. A gain runs upwards, and what it is traded for across."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from im_cli.graph.graph import Floats
from im_cli.problem.objective import OBJECTIVES, gains_among
from im_cli.report.style import COLOURS, add_legend, panel_grid
from im_cli.scoring.front import FrontScore

_BAND: dict[str, Any] = {"color": "#777777", "alpha": 0.3, "linewidth": 0}
_KNEE: dict[str, Any] = {"color": COLOURS[1], "markersize": 10, "mfc": "none", "mew": 1.5}


def arrange(objectives: Sequence[str]) -> tuple[str, list[str]]:
    """The objective that runs upwards, and the one or two others."""
    lead = gains_among(objectives)[0].name
    others = (name for name in OBJECTIVES if name in objectives and name != lead)
    return lead, sorted(others, key=lambda name: OBJECTIVES[name].sign)


def column(points: Sequence[Any], name: str) -> Floats:
    return np.array([getattr(point, name) for point in points], np.float64)


def joints(across: str) -> str:
    """How to join points in their order. Between two of them, only the cheaper or the fairer is to
    be had; between two sizes there is nothing at all."""
    if across == "size":
        return "default"
    return "steps-pre" if OBJECTIVES[across].sign > 0 else "steps-post"


def label_axis(axis: Any, name: str) -> None:
    axis.set_label_text(OBJECTIVES[name].axis)
    if OBJECTIVES[name].is_share:
        axis.set_major_formatter(PercentFormatter(1))
    elif name == "size":
        axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def front_figure(front: FrontScore) -> Figure:
    """With three objectives, a panel for each of the others, and colour for the one left over."""
    (lead, others), points = arrange(front.objectives), front.points
    figure, panels = panel_grid(len(others), 3.2, sharey=True)
    legend: dict[str, Artist] = {}
    for panel, across, third in zip(panels, others, others[::-1], strict=True):
        x, y = column(points, across), column(points, lead)
        if across == third:
            how: dict[str, Any] = {"markersize": 4 if len(x) < 60 else 2, "linewidth": 0.7}
            line = panel.plot(x, y, "o-", color=COLOURS[0], drawstyle=joints(across), **how)
            legend["Seed sets of the front"] = line[0]
        else:
            dots = panel.scatter(x, y, 9, column(points, third), cmap="viridis", linewidths=0)
            scale = panel.inset_axes((0, 1.04, 1, 0.04))
            label_axis(figure.colorbar(dots, scale, location="top").ax.xaxis, third)
        legend["Knee"] = panel.plot(x[front.knee], y[front.knee], "o", zorder=3, **_KNEE)[0]
        if front.confidence is not None and across == others[0]:
            legend["Where the optimum lies (certified)"] = _band(panel, points, across)
        label_axis(panel.xaxis, across)
    label_axis(panels[0].yaxis, lead)
    add_legend(figure, legend)
    return figure


def certified_range(points: Sequence[Any], across: str) -> tuple[Floats, Floats, Floats]:
    """The places along a size or a cost; at each, the most that is certified so far, and the
    highest bound so far."""
    x, low, high = (column(points, name) for name in (across, "lower_bound", "upper_bound"))
    places = np.unique(x)
    low, high = (np.array([edge[x <= place].max() for place in places]) for edge in (low, high))
    return places, low, high


def _band(panel: Axes, points: Sequence[Any], across: str) -> Artist:
    places, low, high = certified_range(points, across)
    if OBJECTIVES[across].sign > 0:  # All points have the same rivals.
        return panel.axhspan(low[-1], high[-1], zorder=0.9, **_BAND)
    return panel.fill_between(places, low, high, zorder=0.9, **_BAND)
