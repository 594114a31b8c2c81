"""An experiment's results in the terminal."""

from pathlib import Path

from im_cli.cli.console import align, out, say
from im_cli.experiment.store.records import Results
from im_cli.report.experiments.display import display_table
from im_cli.report.experiments.findings import findings, overall
from im_cli.report.experiments.missing import missing_heading, missing_lines
from im_cli.report.experiments.ownership import FRONTS
from im_cli.report.experiments.summary import Standings, summarize
from im_cli.report.experiments.write import TABLES
from im_cli.report.folder import PAGE
from im_cli.wording import one_line

MISSING_LINES_SHOWN = 20


def print_summary(results: Results, folder: Path) -> None:
    """The table and the best seeds of each problem, what is missing, and where the files are."""
    if results.trials:
        problems = summarize(results)
        table = display_table(results, problems)
        header, *lines = align(
            [table.headers, *(row for _, rows in table.groups for row in rows)], 0
        )
        for problem, (title, rows) in zip(problems, table.groups, strict=True):
            out.print(title, style="bold")
            out.print(f"  {header}", style="dim")
            for _ in rows:
                out.print(f"  {lines.pop(0)}")
            _print_best(problem)
            out.print()
        for remark in table.models + table.remarks:
            out.print(remark, style="dim")
        measure = "Hypervolume" if all(trial.front for trial in results.trials) else "Spread"
        out.print(
            f"{measure} is a fresh estimate (mean ± deviation of the runs); "
            "fitness is the score that the search itself went by.",
            style="dim",
        )
        out.print(f"\n{overall(problems)}.", style="bold")
        if len(found := list(findings(problems).values())) == 1 and found[0].evidence:
            out.print(found[0].evidence)
        for warning in table.warnings:
            out.print(f"Warning: {warning}")
    files = [name for name in sorted([*TABLES, FRONTS]) if (folder / name).exists()]
    out.print(f"Results: {folder}" + (f" ({', '.join(files)})" if files else ""))
    if (folder / PAGE).exists():
        out.print(f"Report:  {folder / PAGE}")
    if results.missing:
        _say_missing(results)


def _print_best(problem: Standings) -> None:
    if problem.best:
        row, trial = problem.best
        objective = problem.objective
        found = f"{objective.label} {objective.of(trial):.{objective.places}f}"
        which = f"{row.label}, run {trial.run}, {found}"
        what = "Knee of the best front" if trial.front else "Best seeds"
        out.print(one_line(f"  {what} ({which}): {', '.join(problem.captions(trial.seeds))}"))


def _say_missing(results: Results) -> None:
    lines = missing_lines(results)
    say(f"{missing_heading(results)}:")
    for line in lines[:MISSING_LINES_SHOWN]:
        say(f"  {one_line(line)}")
    if len(lines) > MISSING_LINES_SHOWN:
        say("  ... summary.md lists them all.")
