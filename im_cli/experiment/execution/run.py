"""Run what a results folder still lacks of a plan."""

import logging
import platform
import re
from collections.abc import Callable, Collection, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from importlib import metadata
from pathlib import Path

from im_cli.errors import ImError, InputError
from im_cli.experiment.config.plan import Plan
from im_cli.experiment.config.plugin_versions import plugin_versions
from im_cli.experiment.config.shard import Shard
from im_cli.experiment.execution.local import Keep, Trials, run_locally
from im_cli.experiment.execution.trial import Task, bind
from im_cli.experiment.store.files import RUNS_FOLDER, Finished, read_results, write_outcome
from im_cli.experiment.store.folder import Folder
from im_cli.experiment.store.records import ExperimentRecord, FailureRecord, Results
from im_cli.runtime.threads import using_jobs
from im_cli.version import __version__

_PACKAGES = ("numpy", "numba", "scipy", "networkx", "networkit", "python-louvain", "gensim")
_OURS_OR_PYTHONS = re.compile(r"^<|[\\/]im_cli[\\/]|python3[\d.]*/(?!site-packages|dist-packages)")

log = logging.getLogger(__name__)


def run_plan(
    plan: Plan,
    folder: Path,
    *,
    jobs: int | None = None,
    shard: Shard | str | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    on_progress: Callable[[int, int], None] | None = None,
    report: Callable[[Results], None] | None = None,
    report_files: Sequence[str] = (),
) -> Results:
    """Run the missing trials, and return all that the folder then holds.

    A trial that fails is in `Results.failures`. `on_progress` gets the trials done and their
    total. `report` writes the files named in `report_files`, which `overwrite` may delete.
    """
    shard = Shard.parse(shard) if isinstance(shard, str) else shard
    if overwrite and shard and shard.count > 1:
        raise InputError(
            "--overwrite cannot go with --shard: each shard would delete the others' results. "
            "Remove the folder first, or choose another with --out."
        )
    with using_jobs(jobs), ExitStack() as stack:
        execute = _executor(plan, scheduler, stack)
        tasks = bind(plan.conditions)
        target = Folder(folder, _record(plan, tasks.values()), overwrite, report_files)
        share = plan.trials(shard)
        to_do = target.unfinished(share)
        done = len(share) - len(to_do)
        if done:
            log.info("%d of %d trials are already in %s.", done, len(share), folder)
        for name in dict.fromkeys(name for name, _ in to_do):
            _prepare(tasks[name], named=len(tasks) > 1)

        target.open()  # All input has been accepted; only now is anything written.
        if overwrite and report:
            report(read_results([folder]))  # No old figure outlives the results that it shows.

        def keep(outcome: Finished | FailureRecord) -> None:
            nonlocal done
            _store(folder, outcome)
            done += 1
            if on_progress:
                on_progress(done, len(share))

        if on_progress:
            on_progress(done, len(share))
        try:
            execute([(tasks[name], run) for name, run in to_do], keep)
        except ImError as error:
            again = "run again without --overwrite" if overwrite else "run again"
            raise type(error)(f"{error} Finished trials are kept; {again} to resume.") from error
    return _read_and_report(folder, report) if report else read_results([folder])


def _executor(
    plan: Plan, scheduler: str | None, stack: ExitStack
) -> Callable[[Trials, Keep], None]:
    if scheduler is None:
        return run_locally
    from im_cli.experiment.execution.cluster import connected, run_on_cluster

    return partial(run_on_cluster, stack.enter_context(connected(scheduler)), plan.plugins)


def _record(plan: Plan, tasks: Collection[Task]) -> ExperimentRecord:
    versions = {"im-cli": __version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    versions |= plugin_versions(plan)
    named = dict.fromkeys(task.graph for task in tasks if task.graph.name_column)
    return ExperimentRecord(
        name=plan.name,
        config=plan.config,
        conditions=[task.record for task in tasks],
        versions=versions,
        labels={graph.fingerprint: graph.names() for graph in named},
    )


def _prepare(task: Task, named: bool) -> None:
    try:
        task.prepare()
    except InputError as error:
        if named:
            raise InputError(f"Condition '{task.record.name}': {error}") from error
        raise
    except (ImError, MemoryError):
        raise
    except Exception as error:  # Its trials will meet the same fault, and record where it lies.
        log.warning("Condition '%s' could not be prepared: %r", task.record.name, error)


def _store(folder: Path, outcome: Finished | FailureRecord) -> None:
    if isinstance(outcome, FailureRecord):
        log.warning(
            "Run %d of '%s' failed: %s%s",
            *(outcome.run, outcome.condition, outcome.error, _place_in_plugin(outcome, folder)),
        )
    write_outcome(folder, outcome)


def _place_in_plugin(failure: FailureRecord, folder: Path) -> str:
    """The last line of the first file in the traceback that is neither ours nor Python's."""
    frames = re.findall(r'(?m)^  File "(.+)", line (\d+)', failure.traceback)
    foreign = [frame for frame in frames if not _OURS_OR_PYTHONS.search(frame[0])]
    if not foreign:
        return ""
    file, line = [frame for frame in foreign if frame[0] == foreign[0][0]][-1]
    stored = folder / RUNS_FOLDER / failure.condition / f"{failure.run}.failed.json"
    return f" (in {file}, line {line}; the traceback is in {stored})"


def _read_and_report(folder: Path, report: Callable[[Results], None]) -> Results:
    """Shards that end together may write in any order, so the report is checked afterwards:
    whoever writes last then finds the experiment complete, and reports all of it."""
    results = read_results([folder])
    report(results)
    if results.pending and not (latest := read_results([folder])).pending:
        report(latest)
        return latest
    return results
