"""`im front`: what more seeds buy, and what fairness costs."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from im_cli.cli.answers import print_model
from im_cli.cli.console import out, print_json
from im_cli.cli.flags import (
    ConfidenceFlag,
    JobsFlag,
    JsonFlag,
    MemoryFlag,
    SeedFlag,
    TimeLimitFlag,
    option,
)
from im_cli.cli.graph_options import takes_graph
from im_cli.cli.panels import AIM, OUTPUT
from im_cli.cli.problem_options import takes_problem
from im_cli.cli.progress import stages
from im_cli.wording import count, one_line

if TYPE_CHECKING:
    from im_cli.api.fronts import Front
    from im_cli.sources.source import GraphSource


@takes_graph
@takes_problem(without={"reach", "fair"})
def command(
    source: "GraphSource",
    asked: dict[str, Any],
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
    time_limit: TimeLimitFlag = None,
    confidence: ConfidenceFlag = 0.99,
    memory_mb: MemoryFlag = 1024,
    seed: SeedFlag = 0,
    jobs: JobsFlag = None,
    folder: Annotated[
        str | None, option("--out", "DIR", "Also write front.csv, a figure and a page.", OUTPUT)
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Find the best seeds of every size or cost, or from the widest spread to the fairest.

    Example: im front edges.csv -k 50 --out front
    """
    from im_cli.api.fronts import find_front
    from im_cli.report.front.write import PAGE, TABLE
    from im_cli.runtime.threads import using_jobs
    from im_cli.spread.models import models

    asked["confidence"] = confidence
    effort = {"seed": seed, "time_limit": time_limit, "memory_mb": memory_mb}
    with stages(), using_jobs(jobs):
        found, settings = find_front(source, asked, objectives, effort, folder)
    if as_json:
        print_json(asdict(found))
        return
    print_model(models.build(found.model))
    _print_front(found, settings)
    if folder is None:
        out.print("--json and --out give every point, with its seeds.", style="dim")
    else:
        out.print(f"Open {Path(folder, PAGE)}. Every point is in {TABLE} beside it.")


def _print_front(front: "Front", settings: dict[str, Any]) -> None:
    from im_cli.report.front import display

    rows = display.some_rows(front)
    headers, cells = display.table(front, rows)
    widths = [max(map(len, column)) for column in zip(headers, *cells, strict=True)]
    points = count(len(front.points), "point")
    out.print(f"{display.title(front.objectives)}: {points}, hypervolume {front.hypervolume:.4f}\n")
    out.print("  ".join(map(str.rjust, headers, widths)), style="dim")
    for row, line in zip(rows, cells, strict=True):
        is_knee = row == front.knee
        text = "  ".join(map(str.rjust, line, widths)) + "  <- knee" * is_knee
        out.print(text, style="bold" if is_knee else None)
    out.print(f"\n{display.finding(front)}")
    out.print(one_line(f"Its seeds: {', '.join(front.points[front.knee].seeds)}"))
    out.print(display.certificate(front, settings))
