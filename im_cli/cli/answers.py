"""A scored seed set in the terminal. Figures are rounded so that every claim stays true."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from im_cli.cli.console import out, print_table
from im_cli.cli.flags import flag_of, option
from im_cli.cli.panels import OUTPUT
from im_cli.problem.options import ModelOptions
from im_cli.sources.options import LogOptions
from im_cli.wording import amount, figure, interval, one_line

if TYPE_CHECKING:
    from im_cli.scoring.answer import Answer
    from im_cli.spread.model import Model

_GROUPS_SHOWN = 20

OutFlag = Annotated[
    str | None,
    option("--out", "DIR", "Also write a page and tables: who is reached, when, by whom.", OUTPUT),
]
NoWhatIfFlag = Annotated[
    bool,
    option(
        "--no-what-if", None, "Leave out the page's what-if section, which takes longest.", OUTPUT
    ),
]
CompareFlag = Annotated[
    bool,
    option(
        "--compare",
        None,
        "Also score the best-connected nodes and random ones. --out does this anyway.",
        OUTPUT,
    ),
]
_RIVALS = {
    "greedy": "adding the best seed one at a time (greedy) reaches",
    "top_degree": "the best-connected nodes (top degree) reach",
    "random": "random nodes reach on average",
}


def print_model(model: "Model", cautions: bool = True) -> None:
    own = {"model", *type(model).model_fields} - LogOptions.model_fields.keys()
    keys = [key for key in ModelOptions.model_fields if key in own]
    flags = " or ".join(", ".join(map(flag_of, keys)).rsplit(", ", 1))
    out.print(f"Assumed model: {model.full_name}. Change it with {flags}.")
    out.print(model.in_words() + "\n", style="dim")
    if cautions and model.caution:
        out.print(model.caution + "\n")


def print_assumptions(answer: "Answer") -> None:
    if not (scenarios := answer.problem.scenarios):
        print_model(answer.problem.diffusion.model, cautions=answer.search_seconds is not None)
        return
    names = [scenario.name for scenario in scenarios.listed]
    out.print(one_line(f"Assumed models: {', '.join(names)}. Change them with --scenarios."))
    out.print(
        one_line(f"Figures that name no scenario are those under {names[0]}.") + "\n", style="dim"
    )


def print_seeds(answer: "Answer", header: tuple[str, str] = ("Seed", "Adds")) -> None:
    gains = answer.gains.tolist()
    rows, largest = zip(answer.problem.graph.captions(answer.seeds), gains, strict=True), max(gains)
    places = len(figure(largest, 1 if largest >= 1 else 2).partition(".")[2])
    cells = [[f"{n:>4}", label, f"{gain:>9,.{places}f}"] for n, (label, gain) in enumerate(rows, 1)]
    print_table(["", *header], cells, text_column=1)


def print_measures(answer: "Answer") -> None:
    """All but the spread."""
    found, asked, objective = answer.score, answer.settings, answer.problem.objective
    if "value" in asked:
        out.print(f"Value: {figure(found.value)} ({interval(found.value_ci95)})")
    print_cost(answer)
    if answer.has_further_objective:
        out.print(f"{objective.heading}: {objective.show(objective.of(found))}")
    unfair = answer.shown_rivals.get("unconstrained")
    if found.groups:
        print_groups(found.groups, {"Without fairness": unfair.score.groups} if unfair else {})
    if answer.problem.scenarios:
        _print_scenarios(answer)
    if unfair:
        out.print(_cost_of_fairness(found, unfair.score, "value" in asked))
    for name in filter(answer.rivals.get, _RIVALS):
        out.print(f"For comparison, {_RIVALS[name]} {_outcome(answer, answer.rivals[name])}.")


def _outcome(answer: "Answer", rival: "Answer") -> str:
    if answer.problem.reach is None:
        return answer.problem.objective.outcome(rival.score)
    from im_cli.report.solution.display import outcome

    return outcome(answer, rival.score)


def print_cost(answer: "Answer") -> None:
    if (asked := answer.settings).keys() & {"cost", "budget", "reach"}:
        of_budget = f" of a budget of {amount(asked['budget'])}" if "budget" in asked else ""
        out.print(f"Cost: {amount(answer.score.cost)}{of_budget}")


def print_certificate(answer: "Answer") -> None:
    from im_cli.scoring.claims import claim

    if answer.score.confidence is None:
        out.print(f"There is no certificate: {answer.problem.models[0].why_uncertified}.")
    else:
        print_claim(*claim(answer.settings, answer.score, len(answer.seeds)))


def print_claim(verdict: str, grounds: str) -> None:
    out.print(verdict, style="bold")
    out.print(grounds)


def print_folder(folder: str | None) -> None:
    if folder is not None:
        out.print(f"\nOpen {Path(folder, 'report.html')}. The tables are beside it.")


def _print_scenarios(answer: "Answer") -> None:
    from im_cli.report.solution.scenarios import scenario_rows

    rows = scenario_rows(answer)
    header = ["Scenario", "Reached", "Its best", "Share", "Its own seeds lose"]
    cells = [[r.name, figure(r.value), figure(r.best), f"{r.share:.1%}", r.own_loss] for r in rows]
    shown = len(header) - (not rows[0].own_loss)
    out.print()
    print_table(header[:shown], [row[:shown] for row in cells], 0)


def print_groups(
    groups: dict[str, Any], beside: dict[str, Any], less_is_worse: bool = True
) -> None:
    """The worst off first. `beside` has the same groups in other cases, by heading."""

    def share(group: dict[str, Any]) -> str:
        return "-" if group["share"] is None else f"{group['share']:.1%}"

    def standing(name: str) -> float:
        own = groups[name]["share"]
        return math.inf if own is None else own if less_is_worse else -own

    names = sorted(groups, key=standing)
    rows = [
        [name, f"{groups[name]['size']:,}", *(share(c[name]) for c in (groups, *beside.values()))]
        for name in names[:_GROUPS_SHOWN]
    ]
    out.print()
    print_table(["Group", "Size", "Reached", *beside], rows, 0)
    if len(names) > _GROUPS_SHOWN:
        out.print(
            f"... and {len(names) - _GROUPS_SHOWN:,} more, none worse off; --json lists all.\n"
        )


def _cost_of_fairness(found: Any, unfair: Any, has_values: bool) -> str:
    def cost(fair: float, most: float, unit: str) -> str:
        lost = max(most - fair, 0)
        return f"{figure(lost)} {unit} ({lost / (most or 1):.1%})"

    costs = cost(found.spread, unfair.spread, "nodes of spread")
    costs += f" and {cost(found.value, unfair.value, 'of value')}" * has_values
    return (
        f"The worst group has {found.worst_group:.1%}, against {unfair.worst_group:.1%} without "
        f"fairness. That costs {costs}."
    )
