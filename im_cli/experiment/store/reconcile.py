"""Whether a plan may go on in a folder that holds results, and how the two fit together."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from im_cli.errors import InputError
from im_cli.experiment.store.differences import describe_difference, differences
from im_cli.experiment.store.records import ConditionRecord, ExperimentRecord


def contradiction(folder: Path, what: str) -> InputError:
    return InputError(
        f"{folder} holds results that this config contradicts. {what}\n"
        "Choose another folder with --out, or replace the results with --overwrite."
    )


def reconcile(
    folder: Path, stored: ExperimentRecord | None, planned: ExperimentRecord
) -> tuple[ExperimentRecord, dict[str, str]]:
    """The record to store, and the old name of each stored condition that gets a new one."""
    if stored is None:
        return planned, {}
    known = [*stored.conditions, *stored.set_aside]
    by_name = {old.name.casefold(): old for old in known}  # Some file systems ignore case.
    for new in planned.conditions:
        old = by_name.get(new.name.casefold())
        if old and old.identity != new.identity:
            raise _refusal(folder, old, new)
    if not {old.identity for old in known} & {new.identity for new in planned.conditions}:
        _require_related(folder, stored, planned)

    names = {new.name for new in planned.conditions}
    unclaimed = {old.name: old for old in known if old.name not in names}
    by_identity = {old.identity: old for old in unclaimed.values()}
    former = {}
    for new in planned.conditions:
        old = by_name.get(new.name.casefold()) or by_identity.get(new.identity)
        if old and old.name in unclaimed:
            former[new.name] = unclaimed.pop(old.name).name
    update = {"set_aside": list(unclaimed.values()), "versions": stored.versions_with(planned)}
    return planned.model_copy(update=update), former


def _refusal(folder: Path, old: ConditionRecord, new: ConditionRecord) -> InputError:
    return contradiction(
        folder, f"Condition '{old.name}', stored -> now:\n{describe_difference(old, new)}"
    )


def _require_related(folder: Path, stored: ExperimentRecord, planned: ExperimentRecord) -> None:
    """With no condition in common, they may differ only in what a sweep or a variant varies."""
    varied = tuple(f"{key}." for record in (stored, planned) for key in _varied_keys(record))

    def unexplained(old: ConditionRecord, new: ConditionRecord) -> int:
        changed = (f"{key}." for key in differences(old, new))
        return sum(not key.startswith(varied) for key in changed)

    new = planned.conditions[0]
    closest = min(stored.conditions, key=lambda old: unexplained(old, new), default=None)
    if closest and unexplained(closest, new):
        raise _refusal(folder, closest, new)


def _varied_keys(record: ExperimentRecord) -> Iterator[str]:
    variants = (record.config.get("variants") or {}).values()
    keys: Sequence[str] = [
        *(key for condition in record.conditions for key in condition.swept),
        *(key for variant in variants for key in variant or ()),
    ]
    for key in keys:  # Graphs are compared whole.
        yield "graph" if key.startswith("graph.") else key.removesuffix(".name")
