"""A scored seed set with its problem. What more there is to know of it is computed on request."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.problem.options import ProblemOptions
from im_cli.problem.posing import settings_of
from im_cli.problem.problem import Problem
from im_cli.problem.scoring import Score, gains_of

if TYPE_CHECKING:
    from im_cli.spread.arrivals import Arrivals

_ACTIVATIONS = 1e7  # What following the cascades may spend, between these numbers of them:
_SIMULATIONS = 500, 200_000
_SIMULATIONS_IF_CERTAIN = 8, 1024  # They differ only in who wins a tie.
_SHARE_FOR_GAINS = 0.25


@dataclass(frozen=True, eq=False)
class Answer:
    problem: Problem
    options: ProblemOptions
    seeds: Nodes
    score: Score
    facts: dict[str, Any]  # What --json prints.
    random_seed: int
    found_gains: list[float] | None = None  # From the search. The user's own seeds have none.
    rivals: dict[str, Score] = field(default_factory=dict)
    falls_short: bool = False  # Of `reach`, as the user's own seeds may.

    @property
    def was_searched(self) -> bool:
        return self.found_gains is not None

    @property
    def is_certain(self) -> bool:
        """Whether every cascade reaches the same nodes at the same steps."""
        return (
            self.problem.diffusion.model.is_certain() and self.problem.audience.acceptance is None
        )

    @property
    def settings(self) -> dict[str, Any]:
        return settings_of(self.problem, self.options, self.random_seed)

    @property
    def simulations(self) -> int:
        limits = _SIMULATIONS_IF_CERTAIN if self.is_certain else _SIMULATIONS
        return int(np.clip(_ACTIVATIONS / max(self.score.spread, len(self.seeds)), *limits))

    @cached_property
    def arrivals(self) -> "Arrivals":
        from im_cli.spread.arrivals import arrivals

        problem, count = self.problem, self.simulations
        how = problem.max_hop, self._rng(count), problem.audience
        return arrivals(problem.diffusion, self.seeds, count, *how)

    @cached_property
    def gains(self) -> Floats:
        """The value that each seed adds to those before it."""
        if self.found_gains is not None:
            return np.array(self.found_gains)
        count = 1 if self.is_certain else int(_SHARE_FOR_GAINS * self.simulations)
        return gains_of(self.problem, self.seeds, self.score, count, self._rng(count))

    def _rng(self, cascades: int) -> np.random.Generator:
        return np.random.default_rng([self.random_seed, cascades])
