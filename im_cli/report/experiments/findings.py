"""What an experiment found, in a sentence or two for each graph and model."""

import statistics
from collections import defaultdict

from im_cli.report.experiments.summary import Row, Standings, by_setting
from im_cli.wording import count, one_line, rounded_down

_SIGNIFICANT = 0.05


def findings(problems: list[Standings]) -> dict[str, str]:
    """By setting."""
    settings = by_setting([problem for problem in problems if problem.finished])
    return {name: one_line(_finding(group)) for name, group in settings.items()}


def _finding(problems: list[Standings]) -> str:
    """Of the condition that does best against the baseline, on average over the sizes."""
    objective = problems[0].objective
    compared: dict[str, list[tuple[float, Row]]] = defaultdict(list)
    for problem in problems:
        base = problem.baseline_row.outcome
        for row in problem.finished:
            if row.comparison and row.outcome and base and base.mean:
                compared[row.label].append((row.outcome.mean / base.mean - 1, row))
    if not compared:
        rows = [row for problem in problems for row in problem.finished]
        means = [f"{r.outcome.mean:,.{objective.places}f}" for r in _in_order(rows) if r.outcome]
        return f"The mean {objective.label} is {_span(means)}.{_certificate_sentence(rows)}"

    def lead(label: str) -> float:
        return objective.sign * statistics.fmean(change for change, _ in compared[label])

    best = max(compared, key=lead)
    changes = sorted(change for change, _ in compared[best])
    rows = [row for _, row in compared[best]]
    others = f", the best of {len(compared)} others," if len(compared) > 1 else ""
    clear = sum(bool(row.comparison and row.comparison.p_holm < _SIGNIFICANT) for row in rows)
    verdict = "significant" if clear else "not significant"
    if len(rows) > 1:
        verdict = f"significant on {clear} of {count(len(rows), 'problem')}"
    return (
        f"Against the baseline {problems[0].baseline_row.label}, {best}{others} changes the mean "
        f"{objective.label} by {_span([f'{change:+.1%}' for change in changes])} ({verdict})."
        f"{_certificate_sentence(rows)}"
    )


def _in_order(rows: list[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: row.outcome.mean if row.outcome else 0)


def _span(ordered: list[str]) -> str:
    return " to ".join(dict.fromkeys([ordered[0], ordered[-1]]))


def _certificate_sentence(rows: list[Row]) -> str:
    ratios = [row.certified_ratio for row in rows if row.certified_ratio is not None]
    if len(ratios) < len(rows):
        return ""
    return f" Each of these runs has a certified ratio of at least {rounded_down(min(ratios), 2)}."
