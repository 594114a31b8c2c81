"""`im run`: the experiment of a config."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.cells import cell_len

from im_cli.cli.console import out
from im_cli.cli.flags import JobsFlag, SetFlag
from im_cli.cli.interrupts import advise_on_interrupt
from im_cli.cli.progress import progress
from im_cli.wording import count

if TYPE_CHECKING:
    from im_cli.experiment.config.plan import Plan
    from im_cli.experiment.config.shard import Shard

TRIAL_FAILED = 1


def command(
    config: Annotated[Path, typer.Argument(metavar="CONFIG", help="A YAML config file.")],
    folder: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="The results folder. [default: results/<name>]"),
    ] = None,
    overrides: SetFlag = None,
    jobs: JobsFlag = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check the config and list its conditions.")
    ] = False,
    shard: Annotated[
        str | None, typer.Option(metavar="I/N", help="Run only part I of N, counted from 0.")
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run on Dask: its address or its scheduler file."),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Delete the stored results and start again.")
    ] = False,
    no_report: Annotated[
        bool, typer.Option("--no-report", help="Write the tables, but no page or figures.")
    ] = False,
) -> None:
    """Run the experiment of a config. The same command again resumes it.

    Example: im run configs/quickstart.yaml --set k=20 --out results/k20
    """
    from im_cli.experiment.config.plan import load_plan
    from im_cli.experiment.config.shard import Shard

    part = None if shard is None else Shard.parse(shard)
    plan = load_plan(config, overrides or ())
    folder = folder or plan.default_folder
    if dry_run:
        _print_plan(plan, part, folder)
        return

    from im_cli.api.experiments import run_and_report
    from im_cli.cli.summary import print_summary

    again = "the same command without --overwrite" if overwrite else "the same command again"
    advise_on_interrupt(f"Finished trials are kept in {folder}. Run {again} to resume.")
    with progress("trial") as on_progress:
        results = run_and_report(
            plan,
            folder,
            page=not no_report,
            jobs=jobs,
            shard=part,
            scheduler=scheduler,
            overwrite=overwrite,
            on_progress=on_progress,
        )
    print_summary(results, folder)
    if any(trial in results.failures for trial in plan.trials(part)):
        raise typer.Exit(TRIAL_FAILED)


def _print_plan(plan: "Plan", shard: "Shard | None", folder: Path) -> None:
    rows = [["Condition", "Runs", "k", "Model", "Algorithm"]]
    for planned in plan.conditions:
        c = planned.condition
        model = ",".join(each.name for each in c.scenarios or [c.model])
        rows.append([planned.name, str(c.runs), str(c.k or "-"), model, c.algorithm.name])
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (cell + " " * (w - cell_len(cell)) for cell, w in zip(row, widths, strict=True))
        out.print("  ".join(cells).rstrip(), style="dim" if row is rows[0] else None)
    counts = [count(len(plan.conditions), "condition"), count(len(plan.trials()), "trial")]
    if shard:
        counts.append(f"{len(plan.trials(shard)):,} of them in shard {shard}")
    out.print(f"\n{', '.join(counts)}. Results would go to {folder}")
