"""Figures of what the runs reached. Each takes problems that differ only in size."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from im_cli.report.experiments.statistics import Estimate
from im_cli.report.experiments.summary import Standings
from im_cli.report.style import COLOURS, add_legend, panel_grid, plain, plain_log_ticks

Styles = Mapping[str, dict[str, Any]]  # By label, so that a method looks the same in every figure.

BOUND = "Certified bound on the optimum"
BOUND_STYLE: dict[str, Any] = {"color": "#777777", "linestyle": (0, (6, 3)), "linewidth": 1}


def spread_against_k(problems: list[Standings], styles: Styles) -> Figure:
    figure, (panel,) = panel_grid(1, 3)
    problems = sorted(problems, key=lambda problem: problem.asked.size)
    labels = labels_of(problems)
    for label in labels:
        points = {
            p.asked.size: r.outcome
            for p in problems
            for r in p.rows
            if r.label == label and r.outcome
        }
        means = [spread.mean for spread in points.values()]
        errors = [_half_width(spread) for spread in points.values()]
        panel.errorbar(list(points), means, errors, elinewidth=0.8, **styles[label])
    bounds = {problem.asked.size: problem.bound for problem in problems if problem.bound}
    panel.plot(list(bounds), list(bounds.values()), marker="_", markersize=8, **BOUND_STYLE)
    panel.set(xlabel=problems[0].asked.size_axis, ylabel=problems[0].objective.axis)
    sizes = [problem.asked.size for problem in problems]
    if min(np.diff(sizes)) > np.ptp(sizes) / 20:
        panel.set_xticks(sizes)
    else:
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    add_legend(figure, series_legend(labels, styles) | _bound_legend(problems))
    return figure


def distribution(problems: list[Standings], styles: Styles) -> Figure:
    figure, panels, places = _row_panels(problems, problems[0].objective.axis)
    for panel, problem in zip(panels, problems, strict=True):
        for row in problem.finished:
            place, colour = places[row.label], styles[row.label]["color"]
            if len(row.trials) > 1:
                low, median, high = np.percentile(row.outcomes, [25, 50, 75])
                top, bottom = place - 0.32, place + 0.32
                panel.fill_between([low, high], top, bottom, color=colour, alpha=0.2, linewidth=0)
                panel.plot([median, median], [top, bottom], color=colour, solid_capstyle="butt")
            # Runs are fanned out in their order, so that equal ones can be counted.
            offsets = np.linspace(-0.25, 0.25, len(row.trials) + 2)[1:-1]
            panel.plot(row.outcomes, place + offsets, "o", color=colour, markersize=3, mew=0)
        if problem.bound:
            panel.axvline(problem.bound, **BOUND_STYLE)
    if legend := _bound_legend(problems):
        add_legend(figure, legend)
    return figure


def fitness_and_spread(problems: list[Standings], _: Styles) -> Figure:
    objective = problems[0].objective
    figure, panels, places = _row_panels(
        problems, objective.axis.replace("Spread (nodes)", "Nodes")
    )
    spread: dict[str, Any] = {"color": COLOURS[0], "marker": "o", "linestyle": "none"}
    fitness = spread | {"color": COLOURS[1], "marker": "D", "mfc": "white", "markersize": 4}
    for panel, problem in zip(panels, problems, strict=True):
        for field, offset, style in ((objective.name, -0.15, spread), ("fitness", 0.15, fitness)):
            estimates = [found for row in problem.finished if (found := row.estimate(field))]
            panel.errorbar(
                [estimate.mean for estimate in estimates],
                [places[row.label] + offset for row in problem.finished],
                xerr=[_half_width(estimate) for estimate in estimates],
                elinewidth=0.8,
                **style,
            )
    entries = {
        f"{objective.label.capitalize()} (fresh estimate)": spread,
        "Fitness (what the search saw)": fitness,
    }
    add_legend(figure, {label: Line2D([], [], **style) for label, style in entries.items()})
    return figure


def spread_against_time(problems: list[Standings], styles: Styles) -> Figure:
    figure, panels = k_panels(problems, "Search time (s)", problems[0].objective.axis, sharex=True)
    times = [t.search_seconds for problem in problems for row in problem.rows for t in row.trials]
    for panel, problem in zip(panels, problems, strict=True):
        for row in problem.finished:
            style: dict[str, Any] = styles[row.label] | {"linestyle": "none"}
            seconds = [trial.search_seconds for trial in row.trials]
            panel.plot(seconds, row.outcomes, markersize=3, alpha=0.35, mew=0, **style)
            means = np.mean(seconds), np.mean(row.outcomes)
            panel.plot(*means, markersize=7, mec="white", mew=0.5, zorder=3, **style)
        if 0 < 30 * min(times) < max(times):
            panel.set_xscale("log")
            plain_log_ticks(panel.xaxis)
        else:
            panel.set_xlim(0, 1.05 * max(times) or 1)
        panel.tick_params(labelbottom=True)
        if problem.bound:
            panel.axhline(problem.bound, **BOUND_STYLE)
    legend = series_legend(labels_of(problems), styles, linestyle="none", markersize=6)
    add_legend(figure, legend | _bound_legend(problems))
    return figure


def labels_of(problems: list[Standings]) -> list[str]:
    return list(dict.fromkeys(row.label for problem in problems for row in problem.finished))


def series_legend(labels: list[str], styles: Styles, **changes: Any) -> dict[str, Artist]:
    return {label: Line2D([], [], **styles[label] | changes) for label in labels}


def k_panels(
    problems: list[Standings], x_label: str, y_label: str, height: float = 0, **options: Any
) -> tuple[Figure, list[Axes]]:
    """A panel for each problem, headed by its size."""
    crowded = len(labels_of(problems)) > 10
    height = height or (2.9 if len(problems) == 1 else 2.3) + crowded
    figure, panels = panel_grid(len(problems), height, **options)
    for panel, problem in zip(panels, problems, strict=True):
        panel.set(title=problem.asked.size_text, xlabel=x_label)
        if panel.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            panel.set_ylabel(y_label)
    return figure, panels


def _row_panels(
    problems: list[Standings], x_label: str
) -> tuple[Figure, list[Axes], dict[str, int]]:
    """Panels with a row for each method: names on the axis stay readable however many."""
    labels = labels_of(problems)
    names = [plain(label, (52, 36, 26)[min(len(problems), 3) - 1]) for label in labels]
    lines = max(name.count("\n") + 1 for name in names)
    pitch = max(0.3 if len(labels) < 12 else 0.2, 0.16 * lines)
    figure, panels = k_panels(problems, x_label, "", 0.75 + pitch * len(labels), sharey=True)
    panels[0].set_yticks(range(len(labels)), names)
    panels[0].set_ylim(len(labels) - 0.4, -0.6)
    for panel in panels:
        panel.tick_params(axis="y", length=0)
    return figure, panels, {label: place for place, label in enumerate(labels)}


def _half_width(estimate: Estimate) -> float:
    return estimate.ci95[1] - estimate.mean if estimate.ci95 else 0


def _bound_legend(problems: list[Standings]) -> dict[str, Artist]:
    certified = any(problem.bound for problem in problems)
    return {BOUND: Line2D([], [], **BOUND_STYLE)} if certified else {}
