"""`im block`: whom to vaccinate, suspend or warn."""

from typing import TYPE_CHECKING, Annotated, Any

from im_cli.cli.answers import (
    print_claim,
    print_cost,
    print_folder,
    print_groups,
    print_model,
    print_seeds,
)
from im_cli.cli.console import out, print_json
from im_cli.cli.flags import JsonFlag, option, takes_effort
from im_cli.cli.graph_options import takes_graph
from im_cli.cli.interrupts import QuickExit
from im_cli.cli.panels import BLOCKED, MODEL, OUTPUT
from im_cli.cli.problem_options import takes_problem
from im_cli.cli.progress import stages
from im_cli.problem.options import NOT_FOR_BLOCKING
from im_cli.wording import count, figure, interval, one_line, some

if TYPE_CHECKING:
    from im_cli.api.blocks import Blocking
    from im_cli.sources.source import GraphSource

_HELP = {
    "recovery": "Under sir, the chance to recover in each step.",
    "k": "The most nodes to block.",
    "cost": "What blocking a node costs: a column, or `degree` for out-degree + 1. By default 1.",
    "budget": "The most that the blocked nodes may cost together, such as 300 or '$1,000'.",
    "require": "Nodes that must be blocked, or @FILE. They count towards k and the budget.",
    "exclude": "Nodes that may not be blocked, or @FILE.",
    "eligible": "Who may be blocked: a yes/no column, or a condition such as age>=18.",
    "value": "What is lost if a node is reached. With a yes/no column or a condition, only "
    "those nodes count.",
}


@takes_graph
@takes_problem(without=NOT_FOR_BLOCKING, chosen=BLOCKED, helps=_HELP)
@takes_effort()
def command(
    source: "GraphSource",
    sources: Annotated[
        str | None,
        option(
            "--sources",
            "NODES",
            "Where it starts: nodes, or @FILE. [default: one node, drawn at random]",
            MODEL,
        ),
    ] = None,
    *,
    asked: dict[str, Any],
    effort: dict[str, Any],
    folder: Annotated[
        str | None, option("--out", "DIR", "Also write blocked.csv, tables and a page.", OUTPUT)
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Choose whom to vaccinate, suspend or warn, to stop a spread.

    Example: im block ties.csv --undirected -k 10 --model sir -p 0.05
    """
    from im_cli.api.blocks import find_plan
    from im_cli.scoring.claims import WHY_NO_SAVING_BOUND, saving_claim

    with stages():
        found, answer = find_plan(source, sources, folder, **asked, **effort)
    if as_json:
        print_json(answer.facts)
        raise QuickExit
    print_model(answer.problem.diffusion.model, cautions=False)
    graph = answer.problem.graph
    if given := graph.captions(map(graph.labels.node, answer.facts["sources"] or [])):
        out.print(one_line(f"It starts from {count(len(given), 'source')}: {some(given)}") + "\n")
    else:
        out.print("It starts from one node, drawn at random. Change that with --sources.\n")
    if found.blocked:
        print_seeds(answer, ("Block", "Saves"))
    _print_saving(found, "value" in answer.settings)
    print_cost(answer)
    if found.groups:
        before = {name: {"share": group["share_before"]} for name, group in found.groups.items()}
        print_groups(found.groups, {"Before": before}, less_is_worse=False)
    degree, luck = (figure(rival["saved"]) for rival in found.compared_with.values())
    if has_choice := answer.problem.limits.most > 0:
        out.print(f"For comparison, blocking the best-connected nodes (top degree) saves {degree}.")
        out.print(f"For comparison, blocking random nodes saves on average {luck}.")
    if found.confidence is None:
        out.print(f"There is no certificate: {WHY_NO_SAVING_BOUND}.")
    else:
        print_claim(*saving_claim(answer.settings, found, has_choice))
    print_folder(folder)
    raise QuickExit


def _print_saving(found: "Blocking", has_values: bool) -> None:
    before, after = figure(found.spread_before), figure(found.spread)
    out.print(f"Spread: {before} nodes before, and {after} after ({interval(found.ci95)})")
    if has_values:
        out.print(f"Value: {figure(found.value_before)} before, and {figure(found.value)} after")
    unit = "in value" if has_values else "nodes"
    out.print(f"Saved: {figure(found.saved)} {unit} ({interval(found.saved_ci95)})")
