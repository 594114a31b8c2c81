"""What a results folder holds, field by field. `docs/results.md` describes the same format."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator

from im_cli.graph.graph import Graph

FORMAT_VERSION = 1


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class GraphRecord(Record):
    name: str
    fingerprint: str
    nodes: int
    edges: int
    directed: bool

    @classmethod
    def of(cls, graph: Graph) -> "GraphRecord":
        sizes = {"nodes": graph.node_count, "edges": graph.edge_count}
        return cls(name=graph.name, fingerprint=graph.fingerprint, directed=graph.directed, **sizes)


class ConditionRecord(Record):
    name: str  # Readable, unique in the experiment, and safe as a folder name.
    variant: str | None
    swept: dict[str, Any]  # The values that the sweep gave this condition, by dotted key.
    runs: int
    identity: str  # A hash of all that decides the results.
    graph: GraphRecord
    settings: dict[str, Any]  # graph, model, k, seed, algorithm, spread, ..., with every option.
    warnings: list[str] = []  # From reading its graph and its node table.


class ExperimentRecord(Record):
    format_version: int = FORMAT_VERSION
    name: str
    config: dict[str, Any]
    conditions: list[ConditionRecord]
    versions: dict[str, str]
    # Conditions that an earlier config had. Their trials stay on disk, and out of the tables.
    set_aside: list[ConditionRecord] = []
    # With `label`: by a graph's fingerprint, each node's name. They are here and not in the trials,
    # so that a label can be added to finished results.
    labels: dict[str, dict[str, str]] = {}

    def versions_with(self, later: "ExperimentRecord") -> dict[str, str]:
        """Every version of each package that either has used, between commas."""
        versions = dict(self.versions)
        for package, version in later.versions.items():
            used = f"{versions.get(package, version)}, {version}".split(", ")
            versions[package] = ", ".join(dict.fromkeys(used))
        return versions

    @property
    def mixed_versions(self) -> list[str]:
        """A warning for each package or plugin that changed between its runs."""
        return [
            f"This experiment has been run with several versions of {package} ({versions}). "
            "Finished trials are not redone without --overwrite."
            for package, versions in self.versions.items()
            if ", " in versions
        ]


class Measured(Record):
    model_config = ConfigDict(extra="allow")  # The figure of an objective that has no field here.


class PointRecord(Measured):
    seeds: list[str]
    size: int
    cost: float
    spread: float
    std: float
    ci95: tuple[float, float]
    simulations: int
    value: float
    value_ci95: tuple[float, float] | None = None
    worst_group: float | None
    lower_bound: float | None
    upper_bound: float | None
    certified_ratio: float | None


class FrontRecord(Record):
    objectives: list[str]
    points: list[PointRecord]
    knee: int  # A position in `points`.


class TrialRecord(Measured):
    format_version: int = FORMAT_VERSION
    condition: str
    identity: str
    run: int  # From 0.
    seeds: list[str]
    fitness: float  # What the search saw.
    spread: float  # A fresh estimate from other random numbers.
    std: float
    ci95: tuple[float, float]
    simulations: int
    lower_bound: float | None  # These four are None without a certificate.
    upper_bound: float | None
    certified_ratio: float | None
    confidence: float | None
    evaluations: int
    generations: int  # 0 for an algorithm that has none.
    stop_reason: str
    notes: list[str]  # Such as a centrality that was sampled.
    search_seconds: float
    seconds: float
    # What the bounds are about, and the other measures. Version 0.1 stored none of them.
    objective: str = "spread"
    cost: float
    value: float
    worst_group: float | None = None
    groups: dict[str, dict[str, Any]] | None = None
    # With `objectives`. The seeds and their measures above are then those of the knee.
    hypervolume: float | None = None
    front: FrontRecord | None = None
    # Version 0.2 stored neither.
    value_ci95: tuple[float, float] | None = None
    warnings: list[str] = []  # Beside those of its condition.

    @model_validator(mode="before")
    @classmethod
    def _all_alike_unless_stored(cls, values: Any) -> Any:
        return {"cost": len(values["seeds"]), "value": values["spread"], **values}


class FailureRecord(Record):
    format_version: int = FORMAT_VERSION
    condition: str
    identity: str
    run: int
    error: str
    traceback: str


# One row a generation, from 0: generation, best, mean, std, diversity, evaluations, seconds, and
# `uses_<mutation>` for each mutation. Evaluations and seconds count from the start of the run.
History = list[dict[str, float]]


@dataclass(frozen=True)
class Results:
    """One or several folders of an experiment, read back."""

    experiment: ExperimentRecord
    trials: list[TrialRecord]  # In the order of the conditions, then of the runs.
    histories: dict[tuple[str, int], History]  # By condition and run.
    failures: dict[tuple[str, int], str] = field(default_factory=dict)  # The error's message.
    tracebacks: dict[tuple[str, int], str] = field(default_factory=dict)  # Of the failures.

    def names_in(self, condition: str) -> dict[str, str]:
        """Of the nodes of its graph, by label."""
        return self.experiment.labels.get(self._graphs[condition], {})

    @cached_property
    def _graphs(self) -> dict[str, str]:
        return {each.name: each.graph.fingerprint for each in self.experiment.conditions}

    @property
    def warnings(self) -> list[str]:
        """Each once. One that is not about all conditions names those that it is about."""
        conditions, about = self.experiment.conditions, defaultdict[str, dict[str, None]](dict)
        sources = [(c.name, c.warnings) for c in conditions]
        for name, warnings in sources + [(t.condition, t.warnings) for t in self.trials]:
            for warning in warnings:
                about[warning][name] = None
        return self.experiment.mixed_versions + [
            warning if len(names) == len(conditions) else f"{warning} (In {'; '.join(names)}.)"
            for warning, names in about.items()
        ]

    @property
    def missing(self) -> list[tuple[str, int]]:
        """The trials without a result, failed ones included."""
        done = {(trial.condition, trial.run) for trial in self.trials}
        planned = ((c.name, run) for c in self.experiment.conditions for run in range(c.runs))
        return [trial for trial in planned if trial not in done]

    @property
    def pending(self) -> list[tuple[str, int]]:
        """The missing trials that have not failed: they have yet to be run."""
        return [trial for trial in self.missing if trial not in self.failures]
