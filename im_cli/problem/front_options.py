"""The names of a front's objectives, and which of them go together."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, WithJsonSchema

from im_cli.errors import InputError, did_you_mean
from im_cli.problem.objective import OBJECTIVES, WorstScenario, gains_among
from im_cli.problem.options import ProblemOptions
from im_cli.registry import Options, canonical


def _of_fronts() -> list[str]:
    return [name for name in OBJECTIVES if name != WorstScenario.name]


def _check(given: Any) -> tuple[str, ...]:
    listed = given.split(",") if isinstance(given, str) else given
    names = tuple(map(canonical, map(str, listed))) if isinstance(listed, list | tuple) else ()
    choice = "two or three of spread (or value), size, cost and worst_group"
    for name in names:
        if name not in _of_fronts():
            hint = did_you_mean(name, _of_fronts()) or f" Give {choice}."
            raise ValueError(f"unknown objective '{name}'.{hint}")
        if names.count(name) > 1:
            raise ValueError(f"'{name}' is listed more than once.")
    if len(names) not in (2, 3) or {"spread", "value"} <= set(names):
        raise ValueError(f"give {choice}.")
    if not gains_among(names):
        raise ValueError("size and cost need something to buy: add spread, value or worst_group.")
    return names


Name = Annotated[str, WithJsonSchema({"enum": _of_fronts(), "type": "string"})]


class FrontOptions(Options):
    objectives: Annotated[tuple[Name, ...], BeforeValidator(_check)] | None = Field(
        None,
        description="Two or three of spread (or value), size, cost and worst_group: find a front.",
    )

    def objectives_for(self, options: ProblemOptions) -> tuple[str, ...]:
        """These or the default, if they suit the problem. Values turn spread into value."""
        if options.fair:
            raise InputError("A front has no single aim. In place of fair, list worst_group.")
        if options.scenarios:
            raise InputError("A front has one model. Leave out scenarios.")
        if options.reach is not None:
            raise InputError(
                "A front shows what each reach costs. In place of reach, give a budget."
            )
        if not options.limits_the_seeds:
            raise InputError("Say where the front ends: give k (-k) or a budget.")
        names = self.objectives or ("spread", "size" if options.budget is None else "cost")
        if (last := gains_among(names)[-1]).by_group and options.groups is None:
            raise InputError(f"The objective {last.name} needs groups: a column, or `communities`.")
        return tuple("value" if name == "spread" and options.value else name for name in names)
