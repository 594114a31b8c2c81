"""`im fit`: what a log of adoptions shows of influence along the edges."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from im_cli.cli.answers import print_folder
from im_cli.cli.console import out, print_json, print_table
from im_cli.cli.flags import JobsFlag, JsonFlag, option
from im_cli.cli.graph_options import takes_graph
from im_cli.cli.panels import OUTPUT
from im_cli.cli.problem_options import takes_log_and_table
from im_cli.cli.progress import stages

if TYPE_CHECKING:
    from im_cli.api.fits import Fit
    from im_cli.learning.findings import Findings
    from im_cli.sources.source import GraphSource


@takes_graph
@takes_log_and_table
def command(
    source: "GraphSource",
    log: Annotated[
        str, typer.Argument(metavar="LOG", help="A table of who took up what and when.")
    ],
    asked: dict[str, Any],
    folder: Annotated[
        str | None, option("--out", "DIR", "Also write a page, and every edge's chance.", OUTPUT)
    ] = None,
    as_json: JsonFlag = False,
    jobs: JobsFlag = None,
) -> None:
    """Learn the edges' chances from past adoptions, and test them.

    Example: im fit edges.csv purchases.csv --out fit
    """
    from im_cli.api.fits import find_fit

    with stages():
        fit, found = find_fit(source, folder, jobs, adoptions=log, **asked)
    if as_json:
        print_json(asdict(fit))
    else:
        _print_fit(fit, found)
        print_folder(folder)


def _print_fit(fit: "Fit", found: "Findings") -> None:
    from im_cli.learning.verdict import LIMIT, verdict
    from im_cli.report.fit import display
    from im_cli.report.fit.words import MODELS

    out.print(verdict(found), style="bold")
    out.print((LIMIT + "\n") * fit.evidence, style="dim")
    header, *rows = display.beside_shuffles(fit)
    print_table(header, rows, 0)
    if fit.held_out:
        rows = [[MODELS[name], f"{gain:z.3f}"] for name, gain in fit.held_out.items()]
        print_table(["On items that the fit did not see", "Gain"], rows, 0)
    out.print(display.GAIN, style="dim")
    out.print("\n".join(display.averages(fit)))
    if fit.evidence and not fit.reverse_fits_better:
        out.print("To choose seeds on this fit, give `im solve` the log as --adoptions.")
    elif not fit.reverse_fits_better:
        out.print("For seeds that do well under several guesses, give `im solve` --scenarios.")
