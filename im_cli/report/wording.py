"""Settings and lists of trials as people read them."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import groupby
from pathlib import PurePath
from typing import Any

from im_cli.experiment.store.records import Results
from im_cli.problem.scenarios import scenario_name
from im_cli.wording import count

_FILE_KEYS = "graph", "path", "file", "node_table", "adoptions"


def setting_text(value: Any, key: str = "") -> str:
    """A config value on one line: `ic (p=0.01)`, `[a, b]`, `null`. Pages are handed on, so an
    absolute path loses its folders."""
    if isinstance(value, str) and key.endswith(_FILE_KEYS) and PurePath(value).is_absolute():
        return PurePath(value).name
    if key == "scenarios" and isinstance(value, list):
        return f"[{', '.join(map(scenario_name, value))}]"
    if isinstance(value, Mapping):
        options = ", ".join(f"{k}={setting_text(v, k)}" for k, v in value.items() if k != "name")
        if "name" not in value:
            return options
        return f"{value['name']} ({options})" if options else str(value["name"])
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(setting_text, value))}]"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return str(value)


def missing_lines(results: Results) -> list[str]:
    """Which trials have no result: a line for the absent runs of a condition, and a line for the
    runs that failed in the same way."""
    runs: dict[tuple[str, str | None], list[int]] = defaultdict(list)
    for condition, run in results.missing:
        runs[condition, results.failures.get((condition, run))].append(run)
    return [
        f"{condition}: {_runs(numbers)}" + ("" if error is None else f" failed: {error}")
        for (condition, error), numbers in runs.items()
    ]


def missing_heading(results: Results) -> str:
    planned = sum(condition.runs for condition in results.experiment.conditions)
    return f"Missing {len(results.missing):,} of {count(planned, 'trial')}"


def _runs(numbers: list[int]) -> str:
    """`runs 0-3, 7`."""
    stretches = groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    ranges = [[number for _, number in stretch] for _, stretch in stretches]
    listed = ", ".join(f"{r[0]}-{r[-1]}" if len(r) > 1 else str(r[0]) for r in ranges)
    return f"run{'s' if len(numbers) > 1 else ''} {listed}"
