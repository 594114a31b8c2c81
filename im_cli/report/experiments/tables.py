"""The tables for programs: runs.csv, summary.csv and summary.json, at full precision."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from im_cli.experiment.store.records import FORMAT_VERSION, ConditionRecord, Results
from im_cli.report.experiments.statistics import Estimate
from im_cli.report.experiments.summary import Row, Standings
from im_cli.report.front.write import point_cells, point_columns
from im_cli.runtime.tables import csv_text

if TYPE_CHECKING:
    import pandas as pd

Table = tuple[list[str], list[dict[str, Any]]]

_BEFORE_SWEPT = ["condition", "run"]
_AFTER_SWEPT = [
    *("fitness", "spread", "generations", "seconds", "seeds", "variant", "ci95_low", "ci95_high"),
    *("evaluations", "lower_bound", "upper_bound", "certified_ratio", "confidence"),
    *("objective", "cost", "value", "worst_group", "hypervolume"),
    *("value_ci95_low", "value_ci95_high", "notes", "warnings"),
]
FRONT_COLUMNS = [*_BEFORE_SWEPT, *point_columns()]


def runs_frame(results: Results) -> "pd.DataFrame":
    """The columns of runs.csv, with `seeds` as lists and users' text as it was given."""
    import pandas as pd

    columns, rows = _runs(results)
    return pd.DataFrame(rows, columns=columns)


def runs_csv(results: Results) -> str:
    return _csv(*_runs(results))


def fronts_csv(results: Results) -> str:
    rows = (
        {"condition": trial.condition, "run": trial.run}
        | point_cells(point.model_dump(), position == front.knee, results.names_in(trial.condition))
        for trial in results.trials
        if (front := trial.front)
        for position, point in enumerate(front.points)
    )
    objectives = (
        name for trial in results.trials if trial.front for name in trial.front.objectives
    )
    columns = point_columns(objectives, bool(results.experiment.labels))
    return csv_text([*_BEFORE_SWEPT, *columns], rows)


def summary_csv(results: Results, problems: list[Standings]) -> str:
    rows = _in_order(results, problems)
    fields = [_summary_fields(problem, row) for problem, row in rows]
    fixed = list(fields[0]) if fields else ["condition"]
    swept = _swept_columns(results, [*fixed, *_AFTER_SWEPT])
    swept.pop("k", None)  # It is a column already.
    return _csv(
        [fixed[0], *swept.values(), *fixed[1:]],
        [
            values | _swept_cells(row.condition, swept)
            for values, (_, row) in zip(fields, rows, strict=True)
        ],
    )


def summary_json(results: Results, problems: list[Standings]) -> str:
    summary = {
        "format_version": FORMAT_VERSION,
        "name": results.experiment.name,
        "conditions": [
            _summary_fields(problem, row) | {"swept": row.condition.swept}
            for problem, row in _in_order(results, problems)
        ],
        "missing": [
            {"condition": condition, "run": run, "error": results.failures.get((condition, run))}
            for condition, run in results.missing
        ],
        "warnings": results.warnings,
    }
    return json.dumps(summary, indent=2, allow_nan=False) + "\n"


def _runs(results: Results) -> Table:
    conditions = {condition.name: condition for condition in results.experiment.conditions}
    after = list(dict.fromkeys([*_AFTER_SWEPT, *(trial.objective for trial in results.trials)]))
    after += ["labels"] * bool(results.experiment.labels)
    swept = _swept_columns(results, _BEFORE_SWEPT + after)
    rows = [
        trial.model_dump(include={*_BEFORE_SWEPT, *after})
        | {"ci95_low": trial.ci95[0], "ci95_high": trial.ci95[1]}
        | dict(
            zip(["value_ci95_low", "value_ci95_high"], trial.value_ci95 or [None] * 2, strict=True)
        )
        | {"variant": conditions[trial.condition].variant}
        | {"labels": list(map(results.names_in(trial.condition).get, trial.seeds))}
        | {"warnings": conditions[trial.condition].warnings + trial.warnings}
        | _swept_cells(conditions[trial.condition], swept)
        for trial in results.trials
    ]
    return [*_BEFORE_SWEPT, *swept.values(), *after], rows


def _swept_columns(results: Results, taken: list[str]) -> dict[str, str]:
    """The column of each swept key: the key itself, or `sweep.<key>` when that name is taken."""
    keys = (key for condition in results.experiment.conditions for key in condition.swept)
    return {key: f"sweep.{key}" if key in taken else key for key in keys}


def _swept_cells(condition: ConditionRecord, columns: dict[str, str]) -> dict[str, Any]:
    # Lists and mappings become text, so that a frame can be grouped by any swept column.
    return {columns[key]: _cell(value) for key, value in condition.swept.items() if key in columns}


def _in_order(results: Results, problems: list[Standings]) -> list[tuple[Standings, Row]]:
    rows = {row.condition.name: (problem, row) for problem in problems for row in problem.rows}
    return [rows[condition.name] for condition in results.experiment.conditions]


def _summary_fields(problem: Standings, row: Row) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "condition": row.condition.name,
        "variant": row.condition.variant,
        "graph": problem.graph_name,
        "model": problem.model,
        "k": problem.asked.keys.get("k"),
        "max_hop": problem.asked.keys.get("max_hop"),
        "runs": len(row.trials),
        "runs_planned": row.condition.runs,
    }
    return fields | {
        **_statistics("spread", row.estimate("spread")),
        **_statistics("fitness", row.estimate("fitness")),
        "certified_ratio_min": row.certified_ratio,
        "generations_mean": row.mean("generations"),
        "evaluations_mean": row.mean("evaluations"),
        "seconds_mean": row.mean("seconds"),
        "baseline": problem.baseline.name,
        "p_value": row.comparison and row.comparison.p_value,
        "p_holm": row.comparison and row.comparison.p_holm,
        "a12": row.comparison and row.comparison.a12,
        "best_run": row.best and row.best.run,
        "best_spread": row.best and row.best.spread,
        "best_seeds": row.best and row.best.seeds,
        "objective": problem.objective.name,
        **_statistics("objective", row.outcome),
        **{f"{field}_mean": row.mean(field) for field in ("cost", "value", "worst_group")},
    }


def _statistics(name: str, estimate: Estimate | None) -> dict[str, float | None]:
    low, high = estimate.ci95 if estimate and estimate.ci95 else (None, None)
    mean, std = (estimate.mean, estimate.std) if estimate else (None, None)
    return {
        f"{name}_mean": mean,
        f"{name}_std": std,
        f"{name}_ci95_low": low,
        f"{name}_ci95_high": high,
    }


def _cell(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def _csv(columns: list[str], rows: Iterable[dict[str, Any]]) -> str:
    return csv_text(columns, ({key: _cell(value) for key, value in row.items()} for row in rows))
