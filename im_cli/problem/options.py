"""The problem's options, declared once: for configs, flags, the API and the reference page."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    Field,
    PlainSerializer,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from im_cli.errors import InputError
from im_cli.graph.numerals import lone_number
from im_cli.registry import Options, UserFile, canonical, flag_field
from im_cli.runtime.files import expand_home, is_file
from im_cli.sources.node_lists import read_node_list
from im_cli.sources.options import LogOptions

LOG_KEYS = "adoptions", *LogOptions.model_fields
NODE_KEYS = "require", "exclude", "immune"
TABLE_KEYS = "node_table", "node_sheet", "id_column", "label"
NOT_FOR_BLOCKING = "acceptance", "reach", "fair", "scenarios"
_IMPLIED_MODELS = {"threshold": "threshold", "recovery": "sir", "duration": "contacts"}
_IMPLIED_MODELS |= {**dict.fromkeys(LOG_KEYS, "fitted"), "p": "ic"}

NodeList = tuple[Any, ...] | str | None
_Scenario = Annotated[
    Any, PlainSerializer(lambda each, info: each.spec(info.context == "identity"))
]
_TEXT_OR_LIST = WithJsonSchema({"type": ["string", "array", "null"]})
MemoryBudget = Annotated[
    float, Field(ge=1, le=32_000, description="The most memory for RR sets, in MiB, per run.")
]
HopLimit = Annotated[
    int | None, Field(ge=1, description="Stop cascades after this many hops; null for no limit.")
]


class _ModelFlags(Options):
    model: Any = flag_field(
        "NAME",
        "wc, ic, lt, trivalency, sir, threshold, fitted or contacts. Without it, -p means ic, "
        "--threshold threshold, --recovery sir, --duration contacts and --adoptions fitted. "
        "[default: wc]",
    )
    p: Any = flag_field(
        "P",
        "The chance that a tie or a contact passes it on, under ic (0.01 by default), sir or "
        "contacts. `weights` takes the chances from the file.",
    )
    threshold: Any = flag_field(
        "T",
        "How many of its neighbours a node waits for: a share such as 0.5, a count such as 2, a "
        "range such as 0.3:0.6, or a column.",
    )
    recovery: Any = flag_field(
        "R",
        "Under sir, the chance to recover in each step. To choose whom to vaccinate, use "
        "`im block`.",
    )
    duration: Any = flag_field(
        "D",
        "Under contacts, how long a node stays contagious: a number in the log's unit, or a time "
        "such as 2d.",
    )
    adoptions: Any = flag_field(
        "LOG", "Learn the chances from this table of who took up what and when."
    )


class ModelOptions(LogOptions, _ModelFlags):
    """A model as flags and keywords spell it. A config has `model: {name: ..., options}`."""

    @property
    def given(self) -> dict[str, Any]:
        return {key: value for key, value in self if key != "model" and value is not None}

    def spec(self, **more: Any) -> Any:
        """As a config would spell it."""
        options = self.given | more
        implied = next((name for key, name in _IMPLIED_MODELS.items() if key in options), "wc")
        name = self.model or implied
        if canonical(str(name)) == "contacts":  # Its dates are the graph's.
            options.pop("date_order", None)
        elif "date_order" in options and "adoptions" not in options:
            raise InputError("date_order is for a log: give adoptions, or the model contacts.")
        for key in options:
            if key != "p" and canonical(str(name)) != (owner := _IMPLIED_MODELS[key]):
                raise InputError(f"{key} is an option of the model {owner}, not of {name}.")
        return {"name": name, **options} if options else name


class ProblemOptions(Options):
    k: int | None = flag_field(
        "K", "How many seeds. With a budget or a reach, at most so many.", ge=1
    )
    max_hop: int | None = flag_field("H", "Stop the spread after this many steps.", ge=1)
    node_table: UserFile | None = flag_field(
        "FILE", "A CSV, xlsx or Parquet file with a row for each node."
    )
    node_sheet: int | str | None = flag_field(
        "SHEET", "The node table's sheet: a name, or a number from 1."
    )
    id_column: int | str | None = flag_field(
        "COLUMN",
        "The node table's column of ids: a name, or a number from 1. `row` matches its rows to the "
        "nodes in order. Detected by default.",
    )
    label: str | None = flag_field("COLUMN", "The column of names, to show beside the ids.")
    cost: str | None = flag_field(
        "COLUMN", "What each seed costs: a column, or `degree` for out-degree + 1. By default 1."
    )
    budget: float | None = flag_field(
        "B", "The most that the seeds may cost together, such as 300 or '$1,000'.", ge=0
    )
    value: str | None = flag_field(
        "COLUMN",
        "What reaching each node is worth. With a yes/no column or a condition, only those nodes "
        "count.",
    )
    require: NodeList = flag_field("NODES", "Nodes that must be seeds, or @FILE.")
    exclude: NodeList = flag_field("NODES", "Nodes that may not be seeds, or @FILE.")
    eligible: str | None = flag_field(
        "COLUMN", "Who may be a seed: a yes/no column, or a condition such as risk<0.2."
    )
    immune: NodeList = flag_field(
        "NODES",
        "Nodes that are never reached and pass nothing on: a list, @FILE or a yes/no column.",
    )
    acceptance: float | str | None = flag_field(
        "P|COLUMN", "The chance that a chosen seed takes part: a number or a column."
    )
    reach: float | str | None = flag_field(
        "N|P%", "Find the cheapest seeds that reach this many nodes (or this value), or this share."
    )
    groups: str | None = flag_field(
        "COLUMN", "Report how much of each group is reached: a column, or `communities`."
    )
    fair: bool = Field(False, description="Do best by the group that is reached least.")
    scenarios: Annotated[tuple[_Scenario, ...] | None, _TEXT_OR_LIST] = flag_field(
        "MODELS", "Find seeds that do well under each of these models, such as ic:0.01,ic:0.1,wc."
    )

    @field_validator("scenarios", mode="before")
    @classmethod
    def _as_models(cls, given: Any, info: ValidationInfo) -> Any:
        if given is None:
            return None
        from im_cli.problem.scenarios import parse_scenarios  # The models are slow to import.

        return parse_scenarios(given, {}, info.context)

    @field_validator("label", "cost", "value", "eligible", "groups", mode="before")
    @classmethod
    def _column_name(cls, name: Any) -> Any:
        return str(name) if type(name) is int else name  # A column may be called 2024.

    @field_validator(*NODE_KEYS, mode="before")
    @classmethod
    def _nodes_or_file(cls, given: Any, info: ValidationInfo) -> Any:
        """A file is read at once, so that its nodes are part of a condition's identity."""
        if isinstance(given, str):
            path = (info.context or {}).get("folder", Path()) / expand_home(given[1:])
            if given[:1] != "@" or not is_file(path):
                return given
            given = read_node_list(path, "blocked", may_be_empty=info.field_name == "immune")
        if given is None or not isinstance(given, Iterable):
            return None if given is None else (given,)
        nodes = tuple(given)
        marks = given.values() if isinstance(given, dict) else nodes
        if info.field_name == "immune" and any("bool" in type(mark).__name__ for mark in marks):
            raise ValueError("list the immune nodes, or name a yes/no column; not True and False")
        return nodes or None

    @field_validator("budget", mode="before")
    @classmethod
    def _as_in_a_table(cls, given: Any) -> Any:
        is_amount = isinstance(given, str) and not given.strip().endswith("%")
        return number if is_amount and (number := as_number(given)) is not None else given

    @field_validator("acceptance")
    @classmethod
    def _chance_or_column(cls, given: float | str | None) -> float | str | None:
        chance = None if given is None else as_number(given)
        if chance is not None and not 0 < chance <= 1:
            raise ValueError(f"must be a column, or a chance above 0 and at most 1, not {given}")
        return given if chance is None else chance

    @field_validator("reach")
    @classmethod
    def _amount_or_share(cls, given: float | str | None) -> float | str | None:
        if given is None:
            return None
        amount, is_share = as_number(given), str(given).strip().endswith("%")
        if amount is None or not 0 < amount < math.inf or (is_share and amount > 1):
            raise ValueError(f"must be a number above 0, or a share such as 20%, not {given}")
        return f"{100 * amount:.10g}%" if is_share else amount

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        if self.fair and self.reach is not None:
            raise ValueError("fair and reach are two different aims. Give one of them.")
        if self.scenarios and (self.fair or self.reach is not None):
            other = "fair" if self.fair else "reach"
            raise ValueError(f"scenarios and {other} are two different aims. Give one of them.")
        if self.fair and self.groups is None:
            raise ValueError("fair needs groups: a column, or `communities`.")
        return self

    @property
    def limits_the_seeds(self) -> bool:
        return any(limit is not None for limit in (self.k, self.budget, self.reach))

    def value_to_reach(self, total: float) -> float | None:
        return total * float(self.reach[:-1]) / 100 if isinstance(self.reach, str) else self.reach


class SolveOptions(Options):
    time_limit: float | None = Field(None, gt=0)
    memory_mb: MemoryBudget = 1024
    seed: int = Field(0, ge=0)


class Evaluation(Options):
    simulations: int = Field(10_000, ge=2, le=10**12, description="Cascades for the final score.")
    max_hop: HopLimit = None
    certificate: bool = Field(True, description="Also bound the distance from the optimum.")
    confidence: float = Field(
        0.99, ge=0.5, lt=1, description="The chance that both bounds of a certificate hold."
    )


def as_number(given: float | str) -> float | None:
    text = str(given).strip()
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        return lone_number(text)
