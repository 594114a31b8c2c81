"""Run experiments, and read their results."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from im_cli.errors import ImError, InputError
from im_cli.experiment.config.plan import Plan, load_plan
from im_cli.experiment.execution.run import run_plan
from im_cli.experiment.store.files import read_results
from im_cli.experiment.store.records import Results
from im_cli.report.experiments.tables import runs_frame
from im_cli.report.experiments.write import REPORT_FILES, write_report

if TYPE_CHECKING:
    from pandas import DataFrame

Location = str | os.PathLike[str]


class TrialError(Exception):
    """The traceback of a trial, which ran on another thread or machine."""


def run_experiment(
    config: Location | Mapping[str, Any],
    *,
    graph: Any = None,
    out: Location | None = None,
    overrides: Sequence[str] = (),
    jobs: int | None = None,
    shard: str | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    report: bool = True,
    on_progress: Callable[[int, int], None] | None = None,
) -> "DataFrame":
    """Do what `im run` does, and return one row a run.

    `config` is a YAML file, or a mapping with the same keys. `overrides` are "KEY=VALUE" texts.
    `graph` replaces the config's, and is anything that `load_graph` takes, or a `Graph`. A mapping
    may also hold such graphs itself, as its `graph` or in a sweep.
    `on_progress` gets the trials done and their total. If a trial fails, the others still run and
    are stored before the error is raised.
    """
    plan = load_plan(config if isinstance(config, Mapping) else Path(config), overrides, graph)
    results = run_and_report(
        plan,
        plan.default_folder if out is None else Path(out),
        page=report,
        jobs=jobs,
        shard=shard,
        scheduler=scheduler,
        overwrite=overwrite,
        on_progress=on_progress,
    )
    if results.failures:
        (condition, run), message = next(iter(results.failures.items()))
        count = len(results.failures)
        raise ImError(
            f"{count} of the trials failed; run {run} of '{condition}' with: {message}"
        ) from TrialError(f"\n{results.tracebacks[condition, run]}")
    return runs_frame(results)


def load_results(*folders: Location) -> "DataFrame":
    """One row a run, from one results folder or from several shards' folders."""
    if not folders:
        raise InputError("Give at least one results folder.")
    return runs_frame(read_results([Path(folder) for folder in folders]))


def run_and_report(plan: Plan, folder: Path, *, page: bool, **how: Any) -> Results:
    """The page waits until no shard's trials are pending; the tables do not."""

    def report(results: Results) -> None:
        write_report(results, folder, page=page and not results.pending)

    return run_plan(plan, folder, report=report, report_files=REPORT_FILES, **how)
