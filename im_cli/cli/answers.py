"""A scored seed set in the terminal. Figures are rounded so that every claim stays true."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from rich.cells import cell_len

from im_cli.cli.console import out
from im_cli.cli.flags import flag_of, option
from im_cli.cli.panels import OUTPUT
from im_cli.problem.claims import NO_CERTIFICATE, claim
from im_cli.problem.options import ModelOptions
from im_cli.wording import amount, figure, interval

if TYPE_CHECKING:
    from im_cli.api.seeds import Solution
    from im_cli.problem.answer import Answer
    from im_cli.problem.options import ProblemOptions
    from im_cli.problem.scoring import Score
    from im_cli.spread.model import Model

_GROUPS_SHOWN = 20

OutFlag = Annotated[
    str | None,
    option("--out", "DIR", "Also write a page and tables: who is reached, when, by whom.", OUTPUT),
]
NoWhatIfFlag = Annotated[
    bool,
    option("--no-what-if", None, "Spare the page its searches under other probabilities.", OUTPUT),
]


def print_model(model: "Model") -> None:
    keys = [key for key in ModelOptions.model_fields if key in ("model", *type(model).model_fields)]
    flags = " or ".join(", ".join(map(flag_of, keys)).rsplit(", ", 1))
    out.print(f"Assumed model: {model.full_name}. Change it with {flags}.")
    out.print(model.in_words() + "\n", style="dim")


def print_seeds(solution: "Solution") -> None:
    rows = zip(solution.seeds, solution.gains, strict=True)
    largest = max(solution.gains)
    places = len(figure(largest, 1 if largest >= 1 else 2).partition(".")[2])
    cells = [[f"{n:>4}", label, f"{gain:>9,.{places}f}"] for n, (label, gain) in enumerate(rows, 1)]
    _print_table(["", "Seed", "Adds"], cells, text_column=1)
    out.print()


def print_measures(
    found: "Score", options: "ProblemOptions", rivals: dict[str, dict[str, Any]]
) -> None:
    """All but the spread."""
    if options.value is not None:
        out.print(f"Value: {figure(found.value)} ({interval(found.value_ci95)})")
    if options.cost is not None or options.budget is not None or options.reach is not None:
        of_budget = "" if options.budget is None else f" of a budget of {amount(options.budget)}"
        out.print(f"Cost: {amount(found.cost)}{of_budget}")
    unfair = rivals.get("unconstrained")
    if found.groups:
        _print_groups(found.groups, unfair["groups"] if unfair else None)
    for name, rival in rivals.items():
        if rival is unfair:
            out.print(_cost_of_fairness(found, rival, options))
        else:
            out.print(
                f"For comparison, {name.replace('_', ' ')} {_achieves(rival, found.objective)}."
            )


def print_certificate(answer: "Answer") -> None:
    if answer.score.confidence is None:
        out.print(NO_CERTIFICATE)
        return
    verdict, grounds = claim(answer.settings, answer.score, len(answer.seeds))
    out.print(verdict, style="bold")
    out.print(grounds)


def print_folder(folder: str | None) -> None:
    if folder is not None:
        out.print(f"\nOpen {Path(folder, 'report.html')}. The tables are beside it.")


def _print_groups(groups: dict[str, Any], unfair: dict[str, Any] | None) -> None:
    """The worst off first."""

    def share(group: dict[str, Any]) -> str:
        return "-" if group["share"] is None else f"{group['share']:.1%}"

    names = sorted(groups, key=lambda name: (groups[name]["share"] is None, groups[name]["share"]))
    rows = [
        [
            name,
            f"{groups[name]['size']:,}",
            share(groups[name]),
            *([share(unfair[name])] if unfair else []),
        ]
        for name in names[:_GROUPS_SHOWN]
    ]
    out.print()
    _print_table(["Group", "Size", "Reached", *["Without fairness"] * bool(unfair)], rows, 0)
    if len(names) > _GROUPS_SHOWN:
        out.print(f"... and {len(names) - _GROUPS_SHOWN:,} better off; --json lists all.")
    out.print()


def _cost_of_fairness(found: Any, unfair: dict[str, Any], options: "ProblemOptions") -> str:
    costs = []
    for key, unit in [("spread", "nodes of spread"), ("value", "of value")][
        : 1 + bool(options.value)
    ]:
        lost = max(unfair[key] - getattr(found, key), 0)
        costs.append(f"{figure(lost)} {unit} ({lost / (unfair[key] or 1):.1%})")
    return (
        f"The worst group has {found.worst_group:.1%}, against {unfair['worst_group']:.1%} without "
        f"fairness. That costs {' and '.join(costs)}."
    )


def _achieves(rival: dict[str, Any], objective: str) -> str:
    return {
        "spread": f"reaches {rival['spread']:,.2f} nodes",
        "value": f"reaches a value of {figure(rival['value'])}",
        "worst_group": f"reaches {rival['worst_group'] or 0:.1%} of the worst group",
        "cost": f"reaches {figure(rival['value'])} at a cost of {amount(rival['cost'])}",
    }[objective]


def _print_table(header: list[str], rows: Sequence[Sequence[str]], text_column: int) -> None:
    table = [header, *([c if c.isprintable() else repr(c) for c in row] for row in rows)]
    widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]
    for row in table:
        pads = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = [
            c + p if i == text_column else p + c
            for i, (c, p) in enumerate(zip(row, pads, strict=True))
        ]
        out.print("  ".join(cells), style="dim" if row is header else None)
