"""`im front`: what more seeds buy, and what fairness costs."""

from typing import TYPE_CHECKING, Annotated, Any

from im_cli.cli.answers import print_claim, print_folder, print_model
from im_cli.cli.console import out, print_json, print_table
from im_cli.cli.flags import JsonFlag, option, takes_effort
from im_cli.cli.graph_options import takes_graph
from im_cli.cli.panels import AIM, OUTPUT
from im_cli.cli.problem_options import takes_problem
from im_cli.cli.progress import stages
from im_cli.wording import count, one_line

if TYPE_CHECKING:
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
    """Show what more seeds or money buy, or what fairness costs.

    Example: im front edges.csv -k 50 --out front
    """
    from im_cli.api.fronts import find_front
    from im_cli.report.brief import rows_of
    from im_cli.report.front import display
    from im_cli.report.front.write import facts_of

    with stages():
        found, shown = find_front(source, objectives, folder, **asked, **effort)
    if as_json:
        print_json(facts_of(found))
        return
    print_model(shown.model)
    out.print(display.headline(found) + ".\n", style="bold")
    header, *rows = rows_of(display.overview(found)[1])
    print_table(list(header), rows, None)
    print_claim(*display.certificate(shown))
    out.print(f"\n{display.knee(found)}")
    seeds = shown.graph.captions(shown.front.points[found.knee].seeds)
    out.print(one_line(f"Its seeds: {', '.join(seeds)}"))
    out.print(
        f"The front has {count(len(found.points), 'point')} and a hypervolume of "
        f"{found.hypervolume:.4f}. --json and --out give every point.",
        style="dim",
    )
    print_folder(folder)
