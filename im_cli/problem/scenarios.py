"""Several models at once: how they are spelt, and what is known of the optimum under each."""

import math
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any, NamedTuple

from im_cli.errors import InputError
from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.registry import canonical
from im_cli.runtime.doubts import warn
from im_cli.spread.diffusion import Diffusion
from im_cli.spread.model import Model
from im_cli.spread.models import models

_SAME_FILES = ", or two logs have that name"
_MOST_SCENARIOS = 20  # Each one's seeds are scored under every other.


class Scenario(NamedTuple):
    model: Model
    scale: float = 1.0  # Of its chances, weights or thresholds, as in what-if.

    def spec(self, as_identity: bool = False) -> dict[str, Any]:
        """As a config spells it."""
        spec = self.model.identity() if as_identity else self.model.spec()
        return spec | ({} if self.scale == 1 else {"scale": self.scale})

    @property
    def name(self) -> str:
        return scenario_name(self.spec())

    def in_words(self) -> str:
        scaled = [self.model.scale_in_words(self.scale)] * (self.scale != 1)
        return "\n".join([self.model.in_words(), *scaled])

    def on(self, graph: Graph) -> Diffusion:
        plain = Diffusion.of(graph, self.model)
        if self.scale == 1:
            return plain
        if (scaled := plain.scale(self.scale)) is plain:
            raise InputError(f"scenarios: in {self.name}, the model is at its limit already.")
        return scaled


class Scenarios(NamedTuple):
    graph: Graph  # As it was read. A scaled model has a copy of its own.
    listed: tuple[Scenario, ...]
    diffusions: tuple[Diffusion, ...]


class Optima(NamedTuple):
    """By scenario: the best seeds that were found for it alone, their value, and the bounds on its
    optimum. Those are NaN where there is no certificate."""

    seeds: list[Nodes]
    values: Floats
    lows: Floats
    highs: Floats


def scenario_name(spec: Mapping[str, Any]) -> str:
    """As the flag spells it, less a file's folders."""
    name, main = spec["name"], _main_option(spec["name"])
    defaults = {key: f.default for key, f in models.parts.get(name, Model).model_fields.items()}
    value = PurePath(spec[main]).name if main == "adoptions" and spec[main] else spec.get(main)
    rest = (key for key in spec if key not in ("name", main) and spec[key] != defaults.get(key))
    return ":".join(filter(None, [name, _text(value), *(f"{k}={_text(spec[k])}" for k in rest)]))


def parse_scenarios(
    given: Any, shared: Mapping[str, Any], context: Any = None
) -> tuple[Scenario, ...]:
    """From `ic:0.1,wc`, or a list of such texts and of models as a config spells them. `shared` are
    options for each model that has them."""
    listed = given.split(",") if isinstance(given, str) else given
    if not isinstance(listed, list | tuple) or not 2 <= len(listed) <= _MOST_SCENARIOS:
        raise InputError(f"give 2 to {_MOST_SCENARIOS} models, such as ic:0.01,ic:0.1,wc.")
    found = [
        each if isinstance(each, Scenario) else _parse(each, shared, context) for each in listed
    ]
    names = [scenario.name for scenario in found]
    for name in names:
        if names.count(name) > 1:
            raise InputError(
                f"{name} is listed more than once{_SAME_FILES * name.startswith('fitted')}."
            )
    for key, value in shared.items():
        owners = [each for each in found if key in type(each.model).model_fields]
        if not owners and key == "date_order" and any(each.model.uses_times for each in found):
            continue  # It is for the graph.
        if not owners:
            raise InputError(f"{key} is an option of none of the scenarios.")
        if all(_differs(each.model, key, value) for each in owners):
            warn(f"{key} has no effect: each scenario that has it sets its own.")
    return tuple(found)


def _parse(given: Any, shared: Mapping[str, Any], context: Any) -> Scenario:
    if isinstance(given, str):
        name, *parts = map(str.strip, given.split(":"))
        given = {"name": name} | dict(part.split("=", 1) for part in parts if "=" in part)
        if bare := [part for part in parts if "=" not in part]:  # LOW:HIGH is one value.
            given[_main_option(name)] = ":".join(bare)
    spec = dict(given) if isinstance(given, Mapping) else {"name": given}
    try:
        scale = float(written := spec.pop("scale", 1))
    except (TypeError, ValueError):
        scale = math.nan
    if not 0 < scale < math.inf:
        raise InputError(f"scale must be a number above 0, not {written}.")
    kind = models.parts.get(canonical(str(spec.get("name"))), Model)
    options = {key: value for key, value in shared.items() if key in kind.model_fields}
    return Scenario(models.build(options | spec, context), scale)


def _differs(model: Model, key: str, value: Any) -> bool:
    return models.build(model.spec() | {key: value}) != model


def _main_option(model: str) -> str:
    """The one that needs no name after the colon."""
    return {"threshold": "threshold", "fitted": "adoptions"}.get(canonical(model), "p")


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ":".join(map(_text, value))
    return f"{value:.10g}" if isinstance(value, float) else "" if value is None else str(value)
