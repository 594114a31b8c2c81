"""`im solve`: good seeds now, with a certificate."""

from typing import TYPE_CHECKING, Any

from im_cli.cli.answers import (
    CompareFlag,
    NoWhatIfFlag,
    OutFlag,
    print_assumptions,
    print_certificate,
    print_folder,
    print_measures,
    print_seeds,
)
from im_cli.cli.console import out, print_json
from im_cli.cli.flags import JsonFlag, takes_effort
from im_cli.cli.graph_options import takes_graph
from im_cli.cli.interrupts import QuickExit
from im_cli.cli.problem_options import takes_problem
from im_cli.cli.progress import stages
from im_cli.wording import figure, interval

if TYPE_CHECKING:
    from im_cli.sources.source import GraphSource


@takes_graph
@takes_problem()
@takes_effort()
def command(
    source: "GraphSource",
    asked: dict[str, Any],
    effort: dict[str, Any],
    compare: CompareFlag = False,
    folder: OutFlag = None,
    no_what_if: NoWhatIfFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Find near-optimal seeds, and certify how near they are.

    Example: im solve edges.csv -k 10 --model ic -p 0.05
    """
    from im_cli.api.seeds import find_seeds

    with stages():
        _, answer = find_seeds(source, folder, not no_what_if, compare, **asked, **effort)
    if as_json:
        print_json(answer.facts)
    else:
        print_assumptions(answer)
        print_seeds(answer)
        out.print(f"Spread: {figure(answer.score.spread)} nodes ({interval(answer.score.ci95)})")
        print_measures(answer)
        print_certificate(answer)
        print_folder(folder)
    raise QuickExit
