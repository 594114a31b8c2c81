"""`im filter`: run a config's filter ahead of its experiment."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from im_cli.cli.console import out, print_table, say
from im_cli.cli.flags import JobsFlag, SetFlag

if TYPE_CHECKING:
    from im_cli.experiment.execution.filtering import FilterJob

_NODES_SHOWN = 10


def command(
    config: Annotated[Path, typer.Argument(metavar="CONFIG", help="A YAML config file.")],
    file: Annotated[
        Path | None,
        typer.Option(
            "--out",
            metavar="FILE",
            help="A .csv or .json file. [default: results/<name>-filter.csv]",
        ),
    ] = None,
    overrides: SetFlag = None,
    jobs: JobsFlag = None,
) -> None:
    """Compute and save the nodes that a config's filter keeps.

    `im run` then finds the work in the cache, or in the file with `filter: from_file`.
    A config without a filter gets best_spread.

    Example: im filter configs/wiki_wc.yaml --out nodes.csv
    """
    from im_cli.experiment.config.plan import load_plan
    from im_cli.experiment.execution.filtering import filter_jobs
    from im_cli.runtime.threads import using_jobs
    from im_cli.search.evolution.filters.stored import filter_rows, write_filter_file

    plan = load_plan(config, overrides or ())
    default = plan.default_folder.with_name(f"{plan.default_folder.name}-filter.csv")
    with using_jobs(jobs):
        for job in filter_jobs(plan, file or default):
            write_filter_file(job.path, job.filter, job.diffusion, job.k)
            _print_race(job)
            rows = filter_rows(job.filter, job.diffusion, job.k)
            _print_table([*rows[0]], [[*row.values()] for row in rows[:_NODES_SHOWN]])
            total = job.diffusion.graph.node_count
            out.print(f"{job.filter.name} keeps {len(rows):,} of {total:,} nodes: {job.path}")


def _print_race(job: "FilterJob") -> None:
    from im_cli.search.evolution.filters.best_spread import BestSpread

    if not isinstance(job.filter, BestSpread):
        return
    rounds = job.filter.race(job.diffusion, job.k)["rounds"].tolist()
    rows = [[number, f"{e:g}", int(left), int(n)] for number, (e, left, n) in enumerate(rounds, 1)]
    _print_table(["round", "error", "nodes left", "simulations"], rows)
    _, most = job.filter.sizes(job.diffusion.graph.node_count, job.k)
    if rounds[-1][1] > most:
        say(f"The nodes left are too close to tell apart; the {most} of highest mean are kept.")


def _print_table(columns: list[str], rows: list[list[Any]]) -> None:
    formats = {int: ",", float: ",.3f"}
    cells = [[format(cell, formats.get(type(cell), "")) for cell in row] for row in rows]
    print_table(columns, cells, 0 if columns[0] == "node" else None)
