"""`im front`: what more seeds buy, and what fairness costs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from im_cli.cli.answers import print_model
from im_cli.cli.console import align, out, print_json
from im_cli.cli.flags import JsonFlag, option, takes_effort
from im_cli.cli.graph_options import takes_graph
from im_cli.cli.panels import AIM, OUTPUT
from im_cli.cli.problem_options import takes_problem
from im_cli.cli.progress import stages
from im_cli.wording import count, one_line

if TYPE_CHECKING:
    from im_cli.scoring.front import Front
    from im_cli.sources.source import GraphSource


@takes_graph
@takes_problem(without={"reach", "fair", "scenarios"})
@takes_effort()
def command(
    source: "GraphSource",
    asked: dict[str, Any],
    effort: dict[str, Any],
    objectives: Annotated[
        str | None,
        option(
            "--objectives",
            "A,B[,C]",
            "Two or three of spread (or value), size, cost and worst_group. "
            "[default: spread,size; with a budget, spread,cost]",
            AIM,
        ),
    ] = None,
    folder: Annotated[
        str | None, option("--out", "DIR", "Also write front.csv, a figure and a page.", OUTPUT)
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Find the best seeds of every size or cost, or from the widest spread to the fairest.

    Example: im front edges.csv -k 50 --out front
    """
    from im_cli.api.fronts import find_front
    from im_cli.report.folder import PAGE
    from im_cli.report.front import display
    from im_cli.report.front.write import TABLE, facts_of
    from im_cli.spread.models import models

    with stages():
        found, settings = find_front(source, objectives, folder, **asked, **effort)
    if as_json:
        print_json(facts_of(found))
        return
    print_model(model := models.build(found.model))
    _print_front(found)
    out.print(display.certificate(found, settings, model))
    if folder is None:
        out.print("--json and --out give every point, with its seeds.", style="dim")
    else:
        out.print(f"Open {Path(folder, PAGE)}. Every point is in {TABLE} beside it.")


def _print_front(front: "Front") -> None:
    from im_cli.report.front import display

    rows = display.some_rows(front)
    headers, cells = display.table(front, rows)
    header, *lines = align([headers, *cells])
    points = count(len(front.points), "point")
    out.print(f"{display.title(front.objectives)}: {points}, hypervolume {front.hypervolume:.4f}\n")
    out.print(header, style="dim")
    for row, line in zip(rows, lines, strict=True):
        is_knee = row == front.knee
        out.print(line + "  <- knee" * is_knee, style="bold" if is_knee else None)
    out.print(f"\n{display.finding(front)}")
    out.print(one_line(f"Its seeds: {', '.join(front.points[front.knee].seeds)}"))
