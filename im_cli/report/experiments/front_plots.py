"""The conditions' fronts, drawn over each other."""

from itertools import product
from typing import Any

from matplotlib.figure import Figure

from im_cli.experiment.store.records import FrontRecord
from im_cli.problem.objective import OBJECTIVES
from im_cli.report.experiments.spread_plots import (
    BOUND,
    BOUND_STYLE,
    Styles,
    labels_of,
    series_legend,
)
from im_cli.report.experiments.summary import Row, Standings
from im_cli.report.front.plot import arrange, certified_range, column, joints, label_axis
from im_cli.report.style import add_legend, panel_grid

_MARKED = 25  # About so many points of a long line get a marker.


def fronts(problems: list[Standings], styles: Styles) -> Figure:
    """A panel for each problem. Three objectives are seen from two sides, as dots."""
    lead, others = arrange(problems[0].finished[0].fronts[0].objectives)
    views = list(product(problems, others))
    figure, panels = panel_grid(len(views), 3 if len(views) < 3 else 2.3)
    look: dict[str, Any] = {"linestyle": "none"} if others[1:] else {}
    legend = series_legend(labels_of(problems), styles, **look)
    for panel, (problem, across) in zip(panels, views, strict=True):
        for row in problem.finished:
            points = median_front(row).points
            how: dict[str, Any] = styles[row.label] | {"markersize": 3, "mew": 0} | look
            if not look:
                how |= {"drawstyle": joints(across), "markevery": len(points) // _MARKED + 1}
            panel.plot(column(points, across), column(points, lead), **how)
        best = problem.best and problem.best[1]
        certified = best and best.confidence and across == others[0] and OBJECTIVES[across].sign < 0
        if certified and best and best.front:
            places, _, high = certified_range(best.front.points, across)
            legend[BOUND] = panel.plot(places, high, **BOUND_STYLE)[0]
        panel.set_title(problem.asked.size_text)
        label_axis(panel.xaxis, across)
        label_axis(panel.yaxis, lead)
    add_legend(figure, legend)
    return figure


def median_front(row: Row) -> FrontRecord:
    """Of two in the middle, the lower."""
    order = sorted(range(len(row.fronts)), key=row.outcomes.__getitem__)
    return row.fronts[order[(len(order) - 1) // 2]]
