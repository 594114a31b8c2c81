"""What is made best: each objective with its measures, its direction and its words."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, ClassVar, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Nodes
from im_cli.spread.audience import FIRST_GROUP, VALUE, Audience
from im_cli.wording import amount, at_most, figure

Keys = Mapping[str, Any]  # A problem's, as a config spells them.


class Measures(NamedTuple):
    """Columns of a cascade, each as a part of some whole. The least of their means counts."""

    columns: NDArray[np.intp]  # That of the value, or those of all groups that have any.
    wholes: Floats

    def least(self, means: Floats) -> Any:
        """`means` has the audience's columns along its last axis."""
        return (means[..., self.columns] / self.wholes).min(axis=-1)

    def by_node(self, audience: Audience) -> tuple[Floats | None, Nodes | None]:
        """What reaching each node adds, and to which measure. None is 1 each, and the only one."""
        values = 1.0 if audience.values is None else audience.values
        if audience.groups is None or self.columns[0] == VALUE:
            return audience.values, None
        places = self.columns.searchsorted(FIRST_GROUP + audience.groups, side="right") - 1
        places = np.maximum(places, 0)  # A group without a measure has no value.
        return values / self.wholes[places], places.astype(np.int32)


class Objective:
    """Its name is its key in every result, and its word in a front's `objectives`."""

    name: ClassVar[str]
    sign: ClassVar[int] = 1  # -1 where less is better. The others are gains, and have measures.
    by_group: ClassVar[bool] = False  # Whether it has a measure for each group.
    is_share: ClassVar[bool] = False
    meaning: ClassVar[str]
    axis: ClassVar[str]
    purpose: ClassVar[str]  # The seeds were chosen to ...
    phrase: ClassVar[str]  # They reach ...

    def is_asked(self, keys: Keys) -> bool:
        """Whether these keys choose it. Of several, the one that was registered last counts."""
        return False

    def wholes(self, audience: Audience) -> Floats:
        """If it goes `by_group`: the value that counts as 1 in each."""
        return audience.group_values

    def measures(self, audience: Audience) -> Measures:
        if not self.by_group:
            return Measures(np.array([VALUE]), np.ones(1))
        groups = np.flatnonzero(audience.group_values)
        return Measures(FIRST_GROUP + groups, self.wholes(audience)[groups])

    def of(self, result: Any) -> float:
        """Its figure in a score, a point or a stored trial."""
        return cast(float, getattr(result, self.name))

    def merit(self, result: Any) -> float:
        """That figure, turned so that more is better."""
        return self.sign * self.of(result)

    def optimum_bound(self, result: Any) -> float | None:
        """The side of the certificate that is about all seed sets."""
        return cast(float | None, result.upper_bound if self.sign > 0 else result.lower_bound)

    @property
    def label(self) -> str:
        return self.name.replace("_", " ")

    @property
    def heading(self) -> str:
        return self.label.capitalize()

    @property
    def noun(self) -> str:
        return self.label

    @property
    def places(self) -> int:
        return 4 if self.is_share else 2

    def show(self, number: float, rounded: Callable[[float], str] = figure) -> str:
        if self.sign < 0:
            return amount(number)
        return f"{rounded(100 * number)}%" if self.is_share else rounded(number)

    def outcome(self, result: Any) -> str:
        """The seeds reach ..."""
        return self.phrase.format(self.show(self.of(result)))

    def unit(self, keys: Keys) -> str:
        """No seeds reach more ..."""
        return self.phrase.format("").strip()

    def ceiling(self, bound: float, keys: Keys) -> str:
        """No seeds reach more than ..."""
        return f"{self.show(bound, at_most)} {self.unit(keys)}"


OBJECTIVES: dict[str, Objective] = {}


def register_objective(kind: type[Objective]) -> type[Objective]:
    OBJECTIVES[kind.name] = kind()
    return kind


def objective_of(keys: Keys) -> Objective:
    return [objective for objective in OBJECTIVES.values() if objective.is_asked(keys)][-1]


def gains_among(names: Collection[str]) -> list[Objective]:
    """Those by group come last. A front's certificates are about the first."""
    gains = (each for each in OBJECTIVES.values() if each.name in names and each.sign > 0)
    return sorted(gains, key=lambda gain: gain.by_group)


@register_objective
class Spread(Objective):
    name, meaning, axis = "spread", "the number of nodes reached", "Spread (nodes)"
    purpose, phrase = "reach as many as possible", "{} nodes"

    def is_asked(self, keys: Keys) -> bool:
        return True


@register_objective
class Value(Objective):
    name, meaning, axis = "value", "the worth of the nodes reached", "Value reached"
    purpose, phrase = "reach as much value as possible", "a value of {}"

    def is_asked(self, keys: Keys) -> bool:
        return keys.get("value") is not None

    def unit(self, keys: Keys) -> str:
        return "value"

    def ceiling(self, bound: float, keys: Keys) -> str:
        return self.phrase.format(at_most(bound))


@register_objective
class WorstGroup(Objective):
    name, by_group, is_share, noun = "worst_group", True, True, "worst group's share"
    meaning, axis = "the least share of a group that is reached", "Share of the worst group"
    purpose, phrase = "do best by the group that is reached least", "{} of the worst-off group"

    def is_asked(self, keys: Keys) -> bool:
        return bool(keys.get("fair"))

    def unit(self, keys: Keys) -> str:
        return "of every group" if keys.get("value") is None else "of every group's value"


@register_objective
class WorstScenario(Objective):
    """Its measures are the problem's, as they come from several models."""

    name, is_share, noun = "worst_scenario", True, "worst scenario's share"
    meaning, axis = "the least share of a scenario's own best", "Share in the worst scenario"
    purpose, phrase = "do well under several models at once", "{} of every scenario's own best"

    def is_asked(self, keys: Keys) -> bool:
        return bool(keys.get("scenarios"))


@register_objective
class Size(Objective):
    name, sign, heading, axis = "size", -1, "Seeds", "Seeds"


@register_objective
class Cost(Objective):
    name, sign, meaning, axis = "cost", -1, "what the seeds cost together", "Cost"

    def is_asked(self, keys: Keys) -> bool:
        return keys.get("reach") is not None
