"""`im report`: the tables and the page, made again from stored trials."""

from pathlib import Path
from typing import Annotated

import typer

from im_cli.errors import InputError


def command(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR", help="Results folders; several are merged.")
    ],
    target: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="Where to write. [default: the first DIR]"),
    ] = None,
) -> None:
    """Rebuild an experiment's tables and page. It also says which trials are missing.

    Example: im report results/part0 results/part1 --out results/merged
    """
    from im_cli.cli.summary import print_summary
    from im_cli.experiment.store.files import read_results
    from im_cli.report.experiments.write import write_report

    results = read_results(folders)
    target = target or folders[0]
    if target.resolve() not in [folder.resolve() for folder in folders]:
        _refuse_if_taken(target)
    write_report(results, target)
    print_summary(results, target)


def _refuse_if_taken(target: Path) -> None:
    from im_cli.experiment.store.files import EXPERIMENT_FILE
    from im_cli.report.experiments.ownership import holds_a_report
    from im_cli.report.experiments.write import REPORT_FILES

    taken = [name for name in REPORT_FILES if (target / name).exists()]
    if any(place.is_file() for place in (target, *target.parents)):
        problem = "cannot be a folder: a file is in the way"
    elif (target / EXPERIMENT_FILE).exists():
        problem = "holds results that are not among those to report"
    elif taken and not holds_a_report(target):
        problem = f"has a {taken[0]} that is not from an earlier report"
    else:
        return
    raise InputError(f"{target} {problem}. Choose another folder with --out.")
