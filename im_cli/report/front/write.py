"""The folder that `im front --out` writes."""

import json
from collections.abc import Iterable
from typing import Any

from im_cli.experiment.store.records import GraphRecord
from im_cli.problem.problem import Problem
from im_cli.report.folder import PAGE, OutputFolder
from im_cli.report.front import display
from im_cli.runtime.tables import csv_text
from im_cli.scoring.front import FrontScore, name_seeds

RECORD, TABLE, FIGURE = "front.json", "front.csv", "front"

_POINT_COLUMNS = [
    *("size", "cost", "spread", "ci95_low", "ci95_high", "value", "worst_group"),
    *("lower_bound", "upper_bound", "certified_ratio", "knee", "seeds"),
]


def claim_folder(out: Any) -> OutputFolder:
    return OutputFolder.claim(out, RECORD, [TABLE, f"{FIGURE}.png", f"{FIGURE}.pdf", PAGE])


def facts_of(front: FrontScore) -> dict[str, Any]:
    """What --json prints."""
    return vars(front) | {"points": list(map(vars, front.points))}


def point_columns(objectives: Iterable[str] = (), has_names: bool = False) -> list[str]:
    return list(dict.fromkeys([*_POINT_COLUMNS, *objectives, *["labels"] * has_names]))


def point_figures(point: dict[str, Any], is_knee: bool) -> dict[str, Any]:
    """For `point_columns`."""
    low, high = point["ci95"]
    return point | {"ci95_low": low, "ci95_high": high, "knee": int(is_knee)}


def point_cells(point: dict[str, Any], is_knee: bool, names: dict[str, str]) -> dict[str, Any]:
    """The same for a file. The seeds are labels."""
    lists = {"seeds": point["seeds"], "labels": list(map(names.get, point["seeds"]))}
    texts = {key: json.dumps(items, ensure_ascii=False) for key, items in lists.items()}
    return point_figures(point, is_knee) | texts


def write_front(
    folder: OutputFolder, shown: display.Shown, problem: Problem, notices: list[str]
) -> None:
    from im_cli.report.front.plot import front_figure
    from im_cli.report.pages import render_page
    from im_cli.report.style import add_title, plot_style, render

    graph, front = shown.graph, name_seeds(shown.front, shown.graph.labels.of)
    title = f"{display.title(front.objectives)} on {graph.name}"
    with plot_style():
        figure = front_figure(front)
        add_title(figure, title)
        drawn = render(figure)
    page = render_page(
        __package__,
        "front.html.j2",
        subject=graph.name,
        headline=display.headline(front),
        warnings=front.warnings,
        title=title,
        shown=shown,
        problem=problem,
        notices=notices,
        figure=drawn[".png"],
        display=display,
    )
    columns = point_columns(front.objectives, bool(graph.name_column))
    names, points = graph.names(), enumerate(front.points)
    table = csv_text(columns, (point_cells(vars(p), row == front.knee, names) for row, p in points))
    figures = {FIGURE + suffix: content for suffix, content in drawn.items()}
    folder.write(
        facts_of(front) | {"problem": shown.asked, "graph": GraphRecord.of(graph).model_dump()},
        {TABLE: table, **figures, PAGE: page},
    )
