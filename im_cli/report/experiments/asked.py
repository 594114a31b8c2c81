"""What a stored condition asked, for grouping conditions and for naming them."""

from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from im_cli.experiment.store.records import TrialRecord
from im_cli.problem.options import ProblemOptions
from im_cli.report.front.display import title
from im_cli.report.wording import setting_text
from im_cli.runtime.cache import digest
from im_cli.wording import count

_NODES_NAMED = 3
PROBLEM_KEYS = (*ProblemOptions.model_fields, "objectives")


@dataclass(frozen=True)
class Objective:
    field: str  # Of a trial.
    name: str
    axis: str
    places: int = 2
    sign: int = 1  # -1 where less is better.

    def merit(self, trial: TrialRecord) -> float:
        return float(self.sign * getattr(trial, self.field))

    @property
    def bound_field(self) -> str:
        """The side of a certificate that is about the optimum."""
        return "upper_bound" if self.sign > 0 else "lower_bound"


OBJECTIVES = {
    objective.field: objective
    for objective in (
        Objective("spread", "spread", "Spread (nodes)"),
        Objective("value", "value", "Value reached"),
        Objective("worst_group", "worst group", "Share of the worst group", places=4),
        Objective("cost", "cost", "Cost", sign=-1),
        Objective("hypervolume", "hypervolume", "Hypervolume", places=4),
    )
}
SIZE_AXES = {"reach": "Reach", "budget": "Budget", "k": "Seeds (k)"}


@dataclass(frozen=True)
class Asked:
    """The problem's keys that were set. A key that the storing version lacked was not."""

    keys: dict[str, Any]

    @classmethod
    def of(cls, settings: dict[str, Any]) -> "Asked":
        limits = settings.get("max_hop"), settings["evaluation"].get("max_hop")
        given = settings | {"max_hop": min(filter(None, limits), default=None)}
        values = ((key, given.get(key)) for key in PROBLEM_KEYS)
        return cls(
            {key: value for key, value in values if value is not None and value is not False}
        )

    @property
    def objective(self) -> Objective:
        aims = {
            "objectives": "hypervolume",
            "reach": "cost",
            "fair": "worst_group",
            "value": "value",
        }
        return OBJECTIVES[next((aims[key] for key in aims if key in self.keys), "spread")]

    @property
    def is_front(self) -> bool:
        return "objectives" in self.keys

    def reports(self, field: str) -> bool:
        """Whether this measure says more than the spread or k do."""
        if self.is_front or field == "hypervolume":  # The knees of two fronts do not compare.
            return field == self.objective.field
        causes = {
            "value": {"value"},
            "worst_group": {"groups"},
            "cost": {"cost", "budget", "reach"},
        }
        return field == "spread" or bool(causes[field] & self.keys.keys())

    @property
    def size_key(self) -> str:
        """The limit along which figures run."""
        return next(key for key in SIZE_AXES if key in self.keys)

    @property
    def size(self) -> float:
        return float(str(self.keys[self.size_key]).rstrip("%"))

    @property
    def in_percent(self) -> bool:
        return str(self.keys[self.size_key]).endswith("%")

    @property
    def size_axis(self) -> str:
        return SIZE_AXES[self.size_key] + " (%)" * self.in_percent

    @property
    def size_text(self) -> str:
        return f"{self.size_key} = {self.size:.10g}{'%' * self.in_percent}"

    def conditions(self, name_table: bool) -> list[str]:
        """All but the size, in words."""
        unnamed = {self.size_key, "id_column", *([] if name_table else ["node_table"])}
        return [_phrase(key, value) for key, value in self.keys.items() if key not in unnamed]


def _phrase(key: str, value: Any) -> str:
    if key == "max_hop":
        return f"within {count(value, 'hop')}"
    if key == "objectives":
        return title(value).lower()
    if key == "node_table":
        return "/".join(PurePath(value).parts[-2:])
    if isinstance(value, list) and len(value) > _NODES_NAMED:
        return f"{key} = {len(value):,} nodes [{digest(value)[:6]}]"
    text = f"{value:.10g}" if isinstance(value, float) else setting_text(value)
    return key if value is True else f"{key} = {text}"
