"""`im evaluate`: the spread of given seeds."""

from typing import TYPE_CHECKING, Annotated, Any

from im_cli.cli.answers import (
    CompareFlag,
    NoWhatIfFlag,
    OutFlag,
    print_assumptions,
    print_certificate,
    print_folder,
    print_measures,
)
from im_cli.cli.console import out, print_json
from im_cli.cli.flags import JsonFlag, option, takes_effort
from im_cli.cli.graph_options import takes_graph
from im_cli.cli.panels import EFFORT, OUTPUT, SEEDS
from im_cli.cli.problem_options import takes_problem
from im_cli.cli.progress import stages
from im_cli.wording import figure, interval

if TYPE_CHECKING:
    from im_cli.sources.source import GraphSource


@takes_graph
@takes_problem()
@takes_effort(searches=False)
def command(
    source: "GraphSource",
    seeds: Annotated[
        str,
        option(
            "--seeds",
            "A,B,C",
            "The seeds' ids, or @FILE. Quote one that holds a comma: '\"a, b\",c'",
            SEEDS,
        ),
    ],
    asked: dict[str, Any],
    spread: Annotated[
        str,
        option("--spread", "NAME", "How to estimate: mc, mc_max_hop, two_hop or sketch.", EFFORT),
    ] = "mc",
    simulations: Annotated[
        int | None,
        option(
            "--simulations",
            "N",
            "How many cascades to simulate. [default: 10000, or a quicker method of about the same "
            "precision if they are huge]",
            EFFORT,
        ),
    ] = None,
    certify: Annotated[
        bool, option("--certify", None, "Also say how near the best possible they are.", OUTPUT)
    ] = False,
    *,
    effort: dict[str, Any],
    compare: CompareFlag = False,
    folder: OutFlag = None,
    no_what_if: NoWhatIfFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Estimate how many nodes the given seeds reach.

    Example: im evaluate wiki-vote --seeds 11,457,766 --model ic -p 0.01
    """
    from im_cli.api.seeds import evaluate
    from im_cli.experiment.config.plugins import load_plugins

    load_plugins()
    with stages():
        found, answer = evaluate(
            source,
            seeds,
            spread,
            simulations,
            certify,
            folder,
            not no_what_if,
            compare,
            **asked,
            **effort,
        )
    if as_json:
        print_json(answer.facts)
        return
    print_assumptions(answer)
    if found.simulations:
        sets = f"from {found.reverse_sets:,} reverse-reachable sets; " if found.reverse_sets else ""
        out.print(
            f"Spread: {figure(found.spread)} nodes ({interval(found.ci95)}; {sets}"
            f"{found.simulations:,} simulations with deviation {found.std:,.2f})"
        )
    else:
        out.print(f"Spread: {found.spread:,.6f} nodes")
    print_measures(answer)
    if found.confidence or (certify and not answer.falls_short):
        print_certificate(answer)
    print_folder(folder)
