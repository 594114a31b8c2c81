"""A config, checked and expanded into conditions. No graph is read here."""

import json
import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from im_cli.errors import InputError, did_you_mean
from im_cli.experiment.config.document import Section, located, origin_of, refusal, validate
from im_cli.experiment.config.given_graphs import GivenGraphs
from im_cli.experiment.config.grid import Point, grid, override
from im_cli.experiment.config.keys import MOST_TRIALS, Condition, Layout
from im_cli.experiment.config.overrides import Change, apply_changes, names_first
from im_cli.experiment.config.plugins import load_plugins
from im_cli.experiment.config.shard import Shard
from im_cli.experiment.config.yaml_file import read_config
from im_cli.experiment.names import condition_names, safe_name

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PlannedCondition:
    name: str
    variant: str | None
    swept: dict[str, Any]
    condition: Condition


@dataclass(frozen=True)
class Plan:
    name: str
    config: dict[str, Any]  # As written, with the overrides applied.
    conditions: list[PlannedCondition]
    plugins: list[ModuleType]

    @property
    def default_folder(self) -> Path:
        return Path("results", safe_name(self.name))

    def trials(self, shard: Shard | None = None) -> list[tuple[str, int]]:
        """The (condition, run) pairs. Shards are dealt like cards, so each gets a like mix."""
        every = [(c.name, run) for c in self.conditions for run in range(c.condition.runs)]
        return every[shard.index :: shard.count] if shard else every


def load_plan(
    config: Path | str | Mapping[str, Any], overrides: Sequence[str] = (), graph: Any = None
) -> Plan:
    """The plan of a config file or mapping, or an InputError that lists every fault. A `graph`
    from Python replaces the config's."""
    given = GivenGraphs()
    faults: list[str] = []
    if isinstance(config, Mapping):
        written, folder, name = located(given.within(config), ""), Path.cwd(), "experiment"
    else:
        path = Path(config)
        written, folder, name = read_config(path, faults), path.absolute().parent, path.stem
    if "graphs" in written and "graph" not in written:
        raise InputError(
            "A config with `graphs` is for `im bench-spread`. An experiment has one `graph`, "
            "or several under `sweep: {graph: [...]}`."
        )
    flags = sorted(map(Change.from_flag, overrides), key=names_first)
    if graph is not None:  # First, so that an override may still say how to read it.
        flags.insert(0, Change(("graph",), given.of(graph), "graph"))
    for flag in sorted(flags, key=lambda flag: flag.keys[0] not in Layout.model_fields):
        written = override(written, flag, folder)

    layout = validate(Layout, written.without(written.keys() - Layout.model_fields), folder, faults)
    plugins = _plugins(written, folder, faults)
    points = grid(written, faults)
    base = written.without(Layout.model_fields)
    sections = [apply_changes(Condition, base, p.changes, folder) for p in points]
    conditions = _conditions(points, sections, folder, faults)
    if layout:
        faults += _baseline_faults(layout, written)
    if layout is None or faults:
        raise refusal(faults)

    trials = sum(planned.condition.runs for planned in conditions)
    if trials > MOST_TRIALS:
        raise InputError(f"The config has {trials:,} trials; the limit is {MOST_TRIALS:,}.")
    _warn_of_replaced(flags, base, sections)
    resolved = _plain(written) | layout.model_dump(include={"baseline"}, exclude_none=True)
    return Plan(layout.name or name, resolved | {"name": layout.name or name}, conditions, plugins)


def _plain(value: Any) -> Any:
    return json.loads(json.dumps(value, default=str))


def _plugins(written: Section, folder: Path, faults: list[str]) -> list[ModuleType]:
    listed = validate(Layout, written.without(written.keys() - {"plugins"}), folder, faults)
    if listed is None:
        raise refusal(faults)
    try:
        return load_plugins(listed.plugins, folder)
    except InputError as error:  # Stop here: its parts would all be reported as unknown.
        origin = origin_of(written, ["plugins"])
        raise refusal([*faults, f"{origin}: {error}" if origin else str(error)]) from error


def _conditions(
    points: list[Point], sections: list[Section], folder: Path, faults: list[str]
) -> list[PlannedCondition]:
    choices = [(point.variant, _plain(point.swept)) for point in points]
    conditions = []
    met_in: dict[str, dict[str | None, None]] = {}  # The variants that have each fault.
    seen: dict[tuple[str | None, str], Point] = {}
    rows = zip(condition_names(choices), choices, points, sections, strict=True)
    for name, choice, point, section in rows:
        strangers = list(section.keys() - Condition.model_fields)
        own = [_unknown_key(key, section) for key in section if key in strangers]
        condition = validate(Condition, section.without(strangers), folder, own)
        for fault in own:
            met_in.setdefault(fault, {})[point.variant] = None
        if condition is None:
            continue
        twin = seen.setdefault((point.variant, condition.model_dump_json()), point)
        faults += (
            f"{mine.origin}: sweep.{'.'.join(mine.keys)}: {mine.value} is repeated, "
            "or makes no difference.".removeprefix(": ")
            for mine, theirs in zip(point.of_sweep, twin.of_sweep, strict=True)
            if mine is not theirs
        )
        conditions.append(PlannedCondition(name, *choice, condition))
    every = {point.variant for point in points}
    for fault, variants in met_in.items():
        only = f" (in variant {', '.join(map(repr, variants))})"
        faults.append(fault if variants.keys() == every else fault + only)
    return conditions


def _unknown_key(key: str, section: Section) -> str:
    known = [*Condition.model_fields, *Layout.model_fields]
    if key in Layout.model_fields:
        problem = "this key cannot be set by a sweep or a variant."
    elif "." in key:
        head, _, option = key.partition(".")
        problem = f"dotted keys are for sweep and variants. Write {head}: {{{option}: ...}}."
    else:
        problem = "unknown key." + (did_you_mean(key, known) or f" Known keys: {', '.join(known)}.")
    return f"{section.origins[key]}: {key}: {problem}".removeprefix(": ")


def _baseline_faults(layout: Layout, written: Section) -> Iterator[str]:
    variants = list(layout.variants or {})
    if layout.baseline is not None and layout.baseline not in variants:
        hint = did_you_mean(layout.baseline, variants)
        yield (
            f"{written.origins['baseline']}: baseline: '{layout.baseline}' is not a variant."
            f"{hint or ' Variants: ' + (', '.join(variants) or 'none') + '.'}".removeprefix(": ")
        )


def _warn_of_replaced(flags: list[Change], base: Section, sections: list[Section]) -> None:
    def holds(section: Section, flag: Change) -> bool:
        return all(origin_of(section, leaf.keys) == flag.origin for leaf in flag.leaves())

    for flag in flags:
        replaced = holds(base, flag) and sum(not holds(section, flag) for section in sections)
        if replaced:
            log.warning(
                "%s does not reach %d of the %d conditions: the sweep or a variant replaces it.",
                flag.origin,
                replaced,
                len(sections),
            )
