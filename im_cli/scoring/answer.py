"""A scored seed set with its problem. What more there is to know of it is computed on request."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.problem.objective import Objective
from im_cli.problem.problem import Problem
from im_cli.runtime.allowance import UNTIMED, Allowance
from im_cli.scoring.precision import ARRIVALS, GAINS, TIES
from im_cli.scoring.score import Score, precision_for

if TYPE_CHECKING:
    from im_cli.spread.estimate.arrivals import Arrivals


@dataclass(frozen=True, eq=False)
class Answer:
    problem: Problem
    seeds: Nodes  # If searched for: any required ones, then each adds most to those before it.
    score: Score
    random_seed: int = 0
    # The user's own seeds have none of the next five.
    search_seconds: float | None = None
    rivals: dict[str, "Answer"] = field(default_factory=dict)  # Other seeds, to compare these with.
    notes: list[str] = field(default_factory=list)
    found_gains: Floats | None = None
    chosen_for: Objective | None = None  # If the problem's own gain could tell no seeds apart.
    falls_short: bool = False  # Of `reach`, as only the user's own may.
    draws: int = 0  # If it has no seeds, and its score is the mean of so many random sets.
    # For those who show it: what was asked, in a config's words, and what --json prints.
    settings: dict[str, Any] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)

    @property
    def has_further_objective(self) -> bool:
        """Whether its objective is none of the figures that are shown anyway."""
        return self.score.objective not in {field.name for field in fields(Score)}

    @property
    def shown_rivals(self) -> dict[str, "Answer"]:
        """Where fairness was given up, the seeds without it are these very ones."""
        same = "unconstrained" if self.chosen_for else None
        return {name: rival for name, rival in self.rivals.items() if name != same}

    @property
    def simulations(self) -> int:
        """Of the arrivals."""
        precision = TIES if self.problem.simulation.is_certain else ARRIVALS
        return precision.cascades(max(self.score.spread, len(self.seeds)))

    @cached_property
    def arrivals(self) -> "Arrivals":
        from im_cli.spread.estimate.arrivals import follow_cascades

        rng = np.random.default_rng([self.random_seed, self.simulations])
        return follow_cascades(self.problem.simulation, self.seeds, self.simulations, rng)

    @cached_property
    def gains(self) -> Floats:
        return self.estimate_gains() if self.found_gains is None else self.found_gains

    def estimate_gains(self, allowance: Allowance = UNTIMED) -> Floats:
        """The value that each seed adds to those before it, in further cascades. Scaled to sum to
        the score, one seed's gain would carry the luck of the others."""
        if len(self.seeds) == 1:  # Its gain is the score, which had more cascades.
            return np.array([self.score.value])
        cascades = precision_for(self.problem, GAINS).cascades(self.score.spread)
        rng = np.random.default_rng([self.random_seed, 0, 1])
        least = self.score.simulations // 10 + 1  # Late or not, they keep in step with the score.
        return self.problem.simulation.gains(self.seeds, cascades, rng, allowance, least)
