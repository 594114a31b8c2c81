"""The files of a results folder: where each lives, and how it is written and read back."""

import csv
import json
import logging
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from im_cli.errors import InputError
from im_cli.experiment.names import safe_name
from im_cli.experiment.store.differences import describe_difference
from im_cli.experiment.store.records import (
    FORMAT_VERSION,
    ConditionRecord,
    ExperimentRecord,
    FailureRecord,
    History,
    Record,
    Results,
    TrialRecord,
)
from im_cli.runtime.files import write_atomically
from im_cli.runtime.tables import csv_text

EXPERIMENT_FILE = "experiment.json"
RUNS_FOLDER = "runs"
TRIAL_FILE = re.compile(r"(0|[1-9][0-9]*)\.(json|csv|failed\.json)")

_HISTORY_COLUMNS = ("generation", "best", "mean", "std", "diversity", "evaluations", "seconds")

log = logging.getLogger(__name__)

Stored = TypeVar("Stored", bound=Record)


class DamagedError(InputError):
    """A stored file is not as it was written."""


@dataclass(frozen=True)
class Finished:
    record: TrialRecord
    history: History


def write_record(path: Path, record: Record) -> None:
    write_atomically(path, record.model_dump_json(indent=2) + "\n")


def read_record(cls: type[Stored], path: Path) -> Stored | None:
    """The record, or None if there is no such file."""
    try:
        values = json.loads(path.read_bytes())
        version = values["format_version"]
        if version <= FORMAT_VERSION:
            return cls.model_validate(values)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, LookupError, TypeError, RecursionError):
        raise DamagedError(f"{path} is damaged") from None
    raise InputError(
        f"{path} has format version {version}, and this im reads up to {FORMAT_VERSION}. "
        "Upgrade im-cli to open it."
    )


def read_experiment(folder: Path) -> ExperimentRecord | None:
    experiment = read_record(ExperimentRecord, folder / EXPERIMENT_FILE)
    for condition in [*experiment.conditions, *experiment.set_aside] if experiment else []:
        if condition.name != safe_name(condition.name):
            raise DamagedError(f"{folder / EXPERIMENT_FILE} is damaged")
    return experiment


def write_outcome(folder: Path, outcome: Finished | FailureRecord) -> None:
    record = outcome.record if isinstance(outcome, Finished) else outcome
    stem = folder / RUNS_FOLDER / record.condition / str(record.run)
    if not isinstance(outcome, Finished):
        write_record(stem.with_suffix(".failed.json"), record)
        return
    columns = dict.fromkeys([*_HISTORY_COLUMNS, *(key for row in outcome.history for key in row)])
    write_atomically(stem.with_suffix(".csv"), csv_text(list(columns), outcome.history))
    write_record(stem.with_suffix(".json"), record)  # Last: it is what makes the trial finished.
    with suppress(OSError):
        stem.with_suffix(".failed.json").unlink()


def stored_runs(folder: Path, name: str) -> list[int]:
    """The runs of this condition that have any file."""
    files = (TRIAL_FILE.fullmatch(path.name) for path in (folder / RUNS_FOLDER / name).glob("*"))
    return sorted({int(found[1]) for found in files if found})


def read_trial(folder: Path, name: str, run: int) -> Finished | None:
    """A finished trial, or None. Raises DamagedError if either of its files is damaged."""
    path = folder / RUNS_FOLDER / name / f"{run}.json"
    record = read_record(TrialRecord, path)
    if record is None:
        return None
    if record.run != run:
        raise DamagedError(f"{path} is damaged")
    history = _read_history(path.with_suffix(".csv"), record.generations)
    return Finished(record.model_copy(update={"condition": name}), history)


def _read_history(path: Path, generations: int) -> History:
    with suppress(FileNotFoundError, ValueError, TypeError, LookupError, csv.Error):
        text = path.read_text(encoding="utf-8-sig")
        rows = csv.DictReader(text.splitlines())
        history = [{key: _number(cell) for key, cell in row.items() if cell != ""} for row in rows]
        last = history[-1]["generation"] if history else 0
        if text.startswith("generation,") and text.endswith("\n") and last == generations:
            return history
    raise DamagedError(f"{path} is damaged")


def _number(cell: str) -> float:
    if not math.isfinite(number := float(cell)):
        raise ValueError(cell)
    return int(cell) if cell.isdecimal() else number


def read_results(folders: Sequence[Path]) -> Results:
    """What these folders hold, merged. A damaged trial is reported and counts as missing."""
    experiments = [(Path(folder), _experiment_in(Path(folder))) for folder in folders]
    if not experiments:
        raise InputError("Give at least one results folder.")
    conditions: dict[str, ConditionRecord] = {}
    finished: dict[tuple[str, int], Finished] = {}
    failures: dict[tuple[str, int], FailureRecord] = {}
    merged = experiments[0][1]
    for folder, experiment in experiments:
        versions, labels = merged.versions_with(experiment), experiment.labels | merged.labels
        merged = merged.model_copy(update={"versions": versions, "labels": labels})
        for stored, name in _merge_conditions(conditions, folder, experiment):
            for run in stored_runs(folder, stored.name):
                outcome = _read_outcome(folder, stored, run) if run < stored.runs else None
                if isinstance(outcome, Finished):
                    renamed = outcome.record.model_copy(update={"condition": name})
                    finished.setdefault((name, run), Finished(renamed, outcome.history))
                elif outcome:
                    failures[name, run] = outcome
    position = {name: index for index, name in enumerate(conditions)}
    keys = sorted(finished, key=lambda key: (position[key[0]], key[1]))
    return Results(
        experiment=merged.model_copy(update={"conditions": list(conditions.values())}),
        trials=[finished[key].record for key in keys],
        histories={key: finished[key].history for key in keys},
        failures={key: failed.error for key, failed in failures.items() if key not in finished},
        tracebacks={key: failed.traceback for key, failed in failures.items()},
    )


def _experiment_in(folder: Path) -> ExperimentRecord:
    try:
        experiment = read_experiment(folder)
    except DamagedError as error:
        raise InputError(f"{error}. Repeat the `im run` that made it to rebuild it.") from None
    if experiment is None:
        inside = sorted(folder.glob(f"*/{EXPERIMENT_FILE}"))
        hint = f" Did you mean '{inside[0].parent}'?" if inside else ""
        raise InputError(f"{folder} is not a results folder: it has no {EXPERIMENT_FILE}.{hint}")
    return experiment


def _merge_conditions(
    merged: dict[str, ConditionRecord], folder: Path, experiment: ExperimentRecord
) -> list[tuple[ConditionRecord, str]]:
    """Add a folder's conditions to `merged`, and give each one's name there."""
    earlier = {condition.identity: condition for condition in reversed(merged.values())}
    names = []
    for stored in experiment.conditions:
        known = merged.get(stored.name) or earlier.get(stored.identity) or stored
        if known.identity != stored.identity:
            raise InputError(
                f"Cannot merge {folder}: its condition '{stored.name}' is not that of the folder "
                f"before it.\n{describe_difference(known, stored)}"
            )
        runs = max(merged.get(known.name, known).runs, stored.runs)
        merged[known.name] = known.model_copy(update={"runs": runs})
        names.append((stored, known.name))
    return names


def _read_outcome(
    folder: Path, condition: ConditionRecord, run: int
) -> Finished | FailureRecord | None:
    stem = folder / RUNS_FOLDER / condition.name / str(run)
    try:
        if finished := read_trial(folder, condition.name, run):
            if finished.record.identity == condition.identity:
                return finished
            log.warning("%s.json is from other settings; the trial counts as missing.", stem)
    except DamagedError as error:
        log.warning("%s; the trial counts as missing.", error)
    with suppress(DamagedError):
        return read_record(FailureRecord, stem.with_suffix(".failed.json"))
    return None
