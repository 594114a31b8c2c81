"""What a stored condition asked, for grouping conditions and for naming them."""

from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from im_cli.problem.objective import Objective, objective_of
from im_cli.problem.options import ProblemOptions
from im_cli.report.front.display import title
from im_cli.report.settings import setting_text
from im_cli.runtime.cache import digest
from im_cli.wording import amount, count

_NODES_NAMED = 3
PROBLEM_KEYS = (*ProblemOptions.model_fields, "objectives")


class Hypervolume(Objective):
    """What tells one run's front from another's. No search for seeds aims at it."""

    name, meaning, axis, places = "hypervolume", "that of each run's front", "Hypervolume", 4


HYPERVOLUME = Hypervolume()
SIZE_AXES = {"reach": "Reach", "budget": "Budget", "k": "Seeds (k)"}


@dataclass(frozen=True)
class StoredProblem:
    """The problem's keys that were set. A key that the storing version lacked was not."""

    keys: dict[str, Any]

    @classmethod
    def of(cls, settings: dict[str, Any]) -> "StoredProblem":
        limits = settings.get("max_hop"), settings["evaluation"].get("max_hop")
        given = settings | {"max_hop": min(filter(None, limits), default=None)}
        values = ((key, given.get(key)) for key in PROBLEM_KEYS if key != "label")
        return cls(
            {key: value for key, value in values if value is not None and value is not False}
        )

    @property
    def objective(self) -> Objective:
        return HYPERVOLUME if self.is_front else objective_of(self.keys)

    @property
    def is_front(self) -> bool:
        return "objectives" in self.keys

    def reports(self, objective: Objective) -> bool:
        """Whether its figure says more than k does. The knees of two fronts do not compare."""
        causes = {"spread": set(self.keys), "value": {"value"}, "worst_group": {"groups"}}
        causes["cost"] = {"cost", "budget"}
        is_caused = not self.is_front and causes.get(objective.name, set()) & self.keys.keys()
        return objective is self.objective or bool(is_caused)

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

    @property
    def size_in_words(self) -> str:
        if self.size_key == "k":
            return "up to " * self.is_front + count(int(self.size), "seed")
        return f"a {self.size_key} of {amount(self.size, 10)}{'%' * self.in_percent}"

    def conditions(self, name_table: bool) -> list[str]:
        """All but the size, in words."""
        unnamed = {
            self.size_key,
            "id_column",
            "scenarios",  # They stand in place of the model.
            *([] if name_table else ["node_table", "node_sheet"]),
        }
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
