"""A results folder, opened for a run: what is in it already, and making room for the rest."""

import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock

from im_cli.errors import InputError, StorageError
from im_cli.experiment.store.files import (
    EXPERIMENT_FILE,
    RUNS_FOLDER,
    TRIAL_FILE,
    DamagedError,
    read_experiment,
    read_record,
    read_trial,
    stored_runs,
    write_record,
)
from im_cli.experiment.store.reconcile import contradiction, reconcile
from im_cli.experiment.store.records import ExperimentRecord, FailureRecord, TrialRecord
from im_cli.runtime.doubts import warn
from im_cli.runtime.partials import remove_abandoned

LOCK_FILE = ".im-lock"

_LOCK_SECONDS = 30

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Folder:
    path: Path
    planned: ExperimentRecord
    overwrite: bool
    report_files: Sequence[str]

    def unfinished(self, trials: Sequence[tuple[str, int]]) -> list[tuple[str, int]]:
        """Those of these trials that are still to be run. It only reads, and refuses a conflict."""
        try:
            for condition in self.planned.conditions:
                os.fsencode(self.path / RUNS_FOLDER / condition.name)
            stored = self._stored()
        except OSError as error:
            raise InputError(f"Cannot use the folder {self.path}: {error.strerror}.") from None
        except UnicodeEncodeError as error:
            raise InputError(
                f"This locale has no way to name a folder '{error.object}'. Set PYTHONUTF8=1."
            ) from None
        if self.overwrite:
            return list(trials)
        if stored is None and (self.path / EXPERIMENT_FILE).exists():
            log.warning("%s is damaged; rebuilding it.", self.path / EXPERIMENT_FILE)
        _, former = reconcile(self.path, stored, self.planned)
        identities = {condition.name: condition.identity for condition in self.planned.conditions}
        return [
            (name, run)
            for name, run in trials
            if not any(
                self._holds(place, run, identities[name])
                for place in dict.fromkeys([former.get(name, name), name])
            )
        ]

    def open(self) -> None:
        """Make the folder that of the planned experiment."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            with self._locked():
                stored = self._stored()
                # A resumed run may not write again in every folder that the killed one did.
                inner = *self.path.glob("*/"), *self.path.glob(f"{RUNS_FOLDER}/*/")
                for place in (self.path, *inner):
                    remove_abandoned(place)
                if self.overwrite:
                    self._clear(stored)
                    stored = None
                record, former = reconcile(self.path, stored, self.planned)
                for name, old_name in former.items():
                    self._rename(old_name, name)
                if record != stored:
                    write_record(self.path / EXPERIMENT_FILE, record)
        except OSError as error:
            raise StorageError(f"Cannot write in {self.path}: {error.strerror}.") from error
        self._say_what_changed(stored, record)

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """Shards of one config write equal files, so they can do without if locks do not work."""
        with ExitStack() as stack:
            with suppress(OSError, NotImplementedError):
                stack.enter_context(FileLock(self.path / LOCK_FILE, timeout=_LOCK_SECONDS))
            yield

    def _stored(self) -> ExperimentRecord | None:
        """What the folder says of itself. Someone else's files are never written over."""
        if any(place.is_file() for place in (self.path, *self.path.parents)):
            raise InputError(f"{self.path} cannot be a results folder: a file is in the way.")
        # Listed first: another shard writes experiment.json before any of the others.
        taken = [n for n in (EXPERIMENT_FILE, *self.report_files) if (self.path / n).exists()]
        taken += (
            f"{RUNS_FOLDER}/{condition.name}"
            for condition in self.planned.conditions
            if stored_runs(self.path, condition.name)
        )
        with suppress(DamagedError):
            if stored := read_experiment(self.path):
                return stored
        if taken and not any(self._folders_with_trials()):
            raise InputError(
                f"{self.path} has {taken[0]}, but is not the folder of an `im run`. "
                "Choose another folder with --out."
            )
        return None

    def _folders_with_trials(self) -> Iterator[str]:
        for place in (self.path / RUNS_FOLDER).glob("*/"):
            if any(map(_is_our_record, place.glob("*.json"))):
                yield place.name

    def _holds(self, name: str, run: int, identity: str) -> bool:
        try:
            finished = read_trial(self.path, name, run)
        except DamagedError as error:
            log.warning("%s; running that trial again.", error)
            return False
        if finished and finished.record.identity != identity:
            raise contradiction(self.path, f"Run {run} of '{name}' was made with other settings.")
        return finished is not None

    def _rename(self, old_name: str, name: str) -> None:
        runs = self.path / RUNS_FOLDER
        try:
            (runs / old_name).rename(runs / name)
        except FileNotFoundError:  # It has no trials, or another shard has moved them.
            pass
        except OSError:  # A folder of the new name has files in it already.
            for path in list((runs / old_name).iterdir()):
                if TRIAL_FILE.fullmatch(path.name):
                    path.replace(runs / name / path.name)
        for run in stored_runs(self.path, name):
            with suppress(DamagedError):
                if finished := read_trial(self.path, name, run):
                    write_record(runs / name / f"{run}.json", finished.record)

    def _clear(self, stored: ExperimentRecord | None) -> None:
        """Delete what runs have written here, and nothing else."""
        listed = [c.name for c in (*stored.conditions, *stored.set_aside)] if stored else []
        names = {*listed, *self._folders_with_trials(), *(c.name for c in self.planned.conditions)}
        for name in self.report_files:
            (self.path / name).unlink(missing_ok=True)
        for name in names:
            place = self.path / RUNS_FOLDER / name
            for path in list(place.glob("*")):
                if TRIAL_FILE.fullmatch(path.name):
                    path.unlink()
            with suppress(OSError):  # Unless the user keeps files of their own in it.
                place.rmdir()

    def _say_what_changed(self, stored: ExperimentRecord | None, record: ExperimentRecord) -> None:
        listed = {condition.name for condition in stored.conditions} if stored else set()
        if dropped := [old.name for old in record.set_aside if old.name in listed]:
            shown = "; ".join(dropped[:5]) + "; ..." * (len(dropped) > 5)
            log.info("No longer in the config, so kept on disk but not in the tables: %s", shown)
        for warning in record.mixed_versions:
            warn(warning)


def _is_our_record(path: Path) -> bool:
    kind = FailureRecord if path.name.endswith(".failed.json") else TrialRecord
    with suppress(DamagedError):
        return bool(TRIAL_FILE.fullmatch(path.name) and read_record(kind, path))
    return False
