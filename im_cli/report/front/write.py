"""The folder that `im front --out` writes."""

import json
from collections.abc import Iterable
from typing import Any

from im_cli.experiment.store.records import GraphRecord
from im_cli.problem.problem import Problem
from im_cli.report.folder import PAGE, OutputFolder
from im_cli.report.front import display
from im_cli.runtime.tables import csv_text
from im_cli.scoring.front import Front
from im_cli.wording import one_line

RECORD, TABLE, FIGURE = "front.json", "front.csv", "front"

_POINT_COLUMNS = [
    *("size", "cost", "spread", "ci95_low", "ci95_high", "value", "worst_group"),
    *("lower_bound", "upper_bound", "certified_ratio", "knee", "seeds"),
]


def claim_folder(out: Any) -> OutputFolder:
    return OutputFolder.claim(out, RECORD, [TABLE, f"{FIGURE}.png", f"{FIGURE}.pdf", PAGE])


def facts_of(front: Front) -> dict[str, Any]:
    """What --json prints."""
    return vars(front) | {"points": list(map(vars, front.points))}


def point_columns(objectives: Iterable[str] = ()) -> list[str]:
    return list(dict.fromkeys([*_POINT_COLUMNS, *objectives]))


def point_cells(point: dict[str, Any], is_knee: bool) -> dict[str, Any]:
    """For `point_columns`."""
    (low, high), seeds = point["ci95"], json.dumps(point["seeds"], ensure_ascii=False)
    return point | {"ci95_low": low, "ci95_high": high, "knee": int(is_knee), "seeds": seeds}


def write_front(
    folder: OutputFolder,
    front: Front,
    problem: Problem,
    asked: dict[str, Any],
    notices: list[str],
) -> None:
    """Its seeds are labels."""
    from im_cli.report.front.plot import front_figure
    from im_cli.report.pages import render_page
    from im_cli.report.style import add_title, plot_style, render

    graph, facts = problem.graph, facts_of(front)
    title = f"{display.title(front.objectives)} on {graph.name}"
    with plot_style():
        figure = front_figure(front)
        add_title(figure, title)
        drawn = render(figure)
    page = render_page(
        __package__,
        "front.html.j2",
        title=one_line(title),
        front=front,
        graph=graph,
        model=problem.diffusion.model,
        asked=asked,
        notices=notices,
        figure=drawn[".png"],
        display=display,
    )
    rows = (point_cells(point, row == front.knee) for row, point in enumerate(facts["points"]))
    figures = {FIGURE + suffix: content for suffix, content in drawn.items()}
    folder.write(
        facts | {"problem": asked, "graph": GraphRecord.of(graph).model_dump()},
        {TABLE: csv_text(point_columns(front.objectives), rows), **figures, PAGE: page},
    )
