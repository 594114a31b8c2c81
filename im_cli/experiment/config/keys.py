"""The keys of a config: those of one condition, and those that lay out the experiment."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from im_cli.problem.build import models_of
from im_cli.problem.front_options import FrontOptions
from im_cli.problem.options import Evaluation, ProblemOptions
from im_cli.registry import Options
from im_cli.search.method import Method
from im_cli.sources.source import GraphSource
from im_cli.spread.model import Model
from im_cli.spread.models import WeightedCascade, models

MOST_CONDITIONS = 10_000
MOST_TRIALS = 1_000_000
_LIMITS = "k", "budget", "reach"


class Condition(Method, FrontOptions, ProblemOptions):
    """One point of an experiment, with every setting resolved."""

    graph: GraphSource = Field(description="A dataset, a file or a generator.")
    model: Annotated[Model, models] = Field(WeightedCascade(), description="How influence spreads.")
    runs: int = Field(10, ge=1, le=MOST_TRIALS, description="Independent trials of each condition.")
    seed: int = Field(0, ge=0, description="Another seed gives other random numbers in all runs.")
    evaluation: Evaluation = Field(Evaluation(), description="The independent final score.")

    @model_validator(mode="wrap")
    @classmethod
    def _limits_its_seeds(cls, values: Any, validate: Callable[[Any], Self]) -> Self:
        """So that a missing k is listed with the other faults."""
        if not isinstance(values, Mapping) or any(values.get(key) is not None for key in _LIMITS):
            return validate(values)
        text = "this key is required, unless there is a budget or a reach"
        faults: list[Any] = [{"type": "reworded", "loc": ("k",), "msg": text, "input": values}]
        try:
            validate(values)
        except ValidationError as error:
            faults = [*error.errors(), *faults]
        raise ValidationError.from_exception_data(cls.__name__, list(map(cls._reworded, faults)))

    @model_validator(mode="after")
    def _model_is_the_first_scenario(self) -> Self:
        if self.scenarios:
            first = models_of(self.model, self)[0]
            if "model" in self.model_fields_set and self.model != first:
                raise ValueError("scenarios take the place of model. Give one of them.")
            vars(self)["model"] = first
        return self

    @model_validator(mode="after")
    def _one_horizon_for_reach(self) -> Self:
        if self.reach is not None and self.evaluation.max_hop is not None:
            raise ValueError("with reach, give max_hop at the top, not evaluation.max_hop.")
        return self

    @model_validator(mode="after")
    def _objectives_suit_the_problem(self) -> Self:
        if self.objectives:
            self.objectives_for(self)
        return self


class Layout(Options):
    """The keys that belong to the experiment as a whole."""

    name: str | None = Field(
        None, min_length=1, description="The experiment's name; by default the file's stem."
    )
    plugins: list[str] = Field(
        [], description="Modules or .py files that register parts. Loading them runs their code."
    )
    sweep: dict[str, Any] | None = Field(
        None, description="A list of values for each dotted key; every combination is run."
    )
    variants: dict[str, dict[str, Any] | None] | None = Field(
        None, description="Named sets of overrides, each crossed with the sweep."
    )
    baseline: str | None = Field(
        None, description="The variant that the others are tested against; by default the first."
    )

    @field_validator("name", "baseline", mode="before")
    @classmethod
    def _number_as_text(cls, value: Any) -> Any:
        return str(value) if type(value) in (int, float) else value

    @field_validator("plugins", mode="before")
    @classmethod
    def _one_or_several(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value or []


def config_schema() -> dict[str, Any]:
    """The JSON Schema of a config file, with the parts that are registered now."""
    schema = Condition.model_json_schema()
    schema["properties"] |= Layout.model_json_schema()["properties"]
    # A sweep or the variants can supply the required keys.
    always = schema.pop("required")
    required = [*([*always, key] for key in _LIMITS), ["sweep"], ["variants"]]
    return schema | {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "im config",
        "description": "An experiment for `im run`.",
        "anyOf": [{"required": keys} for keys in required],
    }
