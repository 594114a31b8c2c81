"""Results grouped by problem and by condition: what every table and figure is drawn from."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from im_cli.experiment.store.records import (
    ConditionRecord,
    FrontRecord,
    GraphRecord,
    History,
    Results,
    TrialRecord,
)
from im_cli.problem.objective import Objective
from im_cli.report.experiments.statistics import Estimate, estimate, holm, mann_whitney
from im_cli.report.experiments.stored_problem import PROBLEM_KEYS, StoredProblem
from im_cli.report.settings import setting_text
from im_cli.wording import captioned


@dataclass(frozen=True)
class Comparison:
    """A condition's outcomes against those of its baseline."""

    p_value: float
    p_holm: float
    a12: float


@dataclass(frozen=True)
class Row:
    """One condition and its finished runs. Without runs, every statistic is None."""

    condition: ConditionRecord
    label: str  # What sets it apart on its problem; the same for one method on every problem.
    trials: list[TrialRecord]
    histories: list[History]  # Of the runs that have one.
    objective: Objective
    comparison: Comparison | None = None

    @property
    def outcomes(self) -> list[float]:
        """Each run's objective."""
        return list(map(self.objective.of, self.trials))

    @property
    def outcome(self) -> Estimate | None:
        return self.estimate(self.objective.name)

    @property
    def fronts(self) -> list[FrontRecord]:
        return [trial.front for trial in self.trials if trial.front]

    @property
    def best(self) -> TrialRecord | None:
        return max(self.trials, key=self.objective.merit, default=None)

    def estimate(self, field: str) -> Estimate | None:
        values = [getattr(trial, field) for trial in self.trials]
        return estimate(values) if values and None not in values else None

    @property
    def certified_ratio(self) -> float | None:
        """The lowest of the runs' ratios; for fronts, of all their points."""
        ratios = [trial.certified_ratio for trial in self.trials]
        ratios += (point.certified_ratio for front in self.fronts for point in front.points)
        return min((ratio for ratio in ratios if ratio is not None), default=None)

    def mean(self, field: str) -> float | None:
        return found.mean if (found := self.estimate(field)) else None


@dataclass(frozen=True)
class Standings:
    """The conditions that can be compared: those with one graph, model and problem."""

    graph: GraphRecord
    graph_name: str  # Differs between graphs, even when their own names are equal.
    model: str
    asked: StoredProblem
    setting: str  # The title, less the size.
    rows: list[Row]
    baseline: ConditionRecord
    names: dict[str, str]  # Of the nodes, by label.

    def captions(self, labels: Iterable[str]) -> list[str]:
        return [captioned(label, self.names.get(label, "")) for label in labels]

    @property
    def title(self) -> str:
        return f"{self.setting}, {self.asked.size_text}"

    @property
    def objective(self) -> Objective:
        return self.asked.objective

    @property
    def baseline_row(self) -> Row:
        return next(row for row in self.rows if row.condition is self.baseline)

    @property
    def finished(self) -> list[Row]:
        return [row for row in self.rows if row.trials]

    @property
    def best(self) -> tuple[Row, TrialRecord] | None:
        runs = ((row, trial) for row in self.rows for trial in row.trials)
        return max(runs, key=lambda run: self.objective.merit(run[1]), default=None)

    @property
    def bound(self) -> float | None:
        """The best run's bound on the optimum. The tightest of many bounds would not hold with
        the confidence that each has alone."""
        bounded = (t for row in self.rows for t in row.trials if t.upper_bound is not None)
        best = max(bounded, key=self.objective.merit, default=None)
        return self.objective.optimum_bound(best) if best and not best.front else None


def summarize(results: Results) -> list[Standings]:
    """The problems, and the rows of each, in the order of the conditions."""
    trials: dict[str, list[TrialRecord]] = defaultdict(list)
    for trial in results.trials:
        trials[trial.condition].append(trial)
    groups: dict[str, list[ConditionRecord]] = defaultdict(list)
    for condition in results.experiment.conditions:
        groups[_problem_key(condition)].append(condition)

    graph_names = _graph_names(results.experiment.conditions)
    chosen = results.experiment.config.get("baseline")
    tables = {condition.settings.get("node_table") for condition in results.experiment.conditions}
    problems = []
    for conditions in groups.values():
        first = conditions[0]
        asked, model = StoredProblem.of(first.settings), _model_name(first.settings)
        graph_name = graph_names[first.graph.fingerprint]
        baseline = next((c for c in conditions if chosen and c.variant == chosen), first)
        rows = [
            _row(condition, label, trials[condition.name], results)
            for condition, label in zip(conditions, _labels(conditions), strict=True)
        ]
        problems.append(
            Standings(
                graph=first.graph,
                graph_name=graph_name,
                model=model,
                asked=asked,
                setting=", ".join([graph_name, model, *asked.conditions(len(tables) > 1)]),
                rows=_compare(rows, rows[conditions.index(baseline)]),
                baseline=baseline,
                names=results.names_in(first.name),
            )
        )
    return problems


def by_setting(problems: list[Standings]) -> dict[str, list[Standings]]:
    """Those that differ only in size, from the smallest up."""
    axes = {(problem.setting, problem.asked.size_axis) for problem in problems}
    kinds = Counter(setting for setting, _ in axes)
    settings: dict[str, list[Standings]] = defaultdict(list)
    for problem in problems:
        apart = f", by {problem.asked.size_axis.lower()}" * (kinds[problem.setting] > 1)
        settings[problem.setting + apart].append(problem)
    return {name: sorted(group, key=lambda one: one.asked.size) for name, group in settings.items()}


def _problem_key(condition: ConditionRecord) -> str:
    settings = condition.settings
    asked = [condition.graph.fingerprint, settings["model"], StoredProblem.of(settings).keys]
    return json.dumps(asked, sort_keys=True)


def _model_name(settings: dict[str, Any]) -> str:
    if scenarios := settings.get("scenarios"):
        return f"scenarios {setting_text(scenarios, 'scenarios')}"
    model = settings["model"]
    return setting_text(model | {"name": model["name"].upper()}, "model")


def _graph_names(conditions: list[ConditionRecord]) -> dict[str, str]:
    names = {c.graph.fingerprint: c.graph.name for c in conditions}
    uses = Counter(names.values())
    return {key: name if uses[name] == 1 else f"{name} [{key[:6]}]" for key, name in names.items()}


def _labels(conditions: list[ConditionRecord]) -> list[str]:
    labels = [_label(condition) for condition in conditions]
    return labels if len(set(labels)) == len(labels) else [c.name for c in conditions]


def _label(condition: ConditionRecord) -> str:
    parts = [condition.variant] if condition.variant else []
    for key, value in condition.swept.items():
        if (
            key.split(".")[0] not in ("graph", "model", *PROBLEM_KEYS)
            and key != "evaluation.max_hop"
        ):
            short = key.removesuffix(".name").removeprefix("algorithm.")
            parts.append(f"{short}={setting_text(value, key)}")
    return ", ".join(parts) or str(condition.settings["algorithm"]["name"])


def _row(
    condition: ConditionRecord, label: str, trials: list[TrialRecord], results: Results
) -> Row:
    histories = (results.histories.get((condition.name, trial.run)) for trial in trials)
    return Row(
        condition=condition,
        label=label,
        trials=trials,
        histories=[history for history in histories if history],
        objective=StoredProblem.of(condition.settings).objective,
    )


def _compare(rows: list[Row], baseline: Row) -> list[Row]:
    """The tests on one problem are one family for Holm's correction."""

    def merits(row: Row) -> list[float]:
        return list(map(row.objective.merit, row.trials))

    tests = {
        index: mann_whitney(merits(row), merits(baseline))
        for index, row in enumerate(rows)
        if row is not baseline and row.trials and baseline.trials
    }
    corrected = holm([p_value for p_value, _ in tests.values()])
    comparisons = {
        index: Comparison(p_value, p_holm, a12)
        for (index, (p_value, a12)), p_holm in zip(tests.items(), corrected, strict=True)
    }
    return [replace(row, comparison=comparisons.get(index)) for index, row in enumerate(rows)]
