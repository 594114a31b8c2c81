"""The trials that have no result, as people read them."""

from collections import defaultdict
from itertools import groupby

from im_cli.experiment.store.records import Results
from im_cli.wording import count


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
