"""The one interface of a way to search. `solve`, fronts and what-if know no more than this."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.problem.limits import Limits, Seeds
from im_cli.problem.problem import Problem
from im_cli.problem.tradeoff import Tradeoff
from im_cli.runtime.allowance import Allowance
from im_cli.scoring.front_bound import FrontBound

_WORK_FOR_STEPS = 2.0  # Of a sweep, as a multiple of the work at the front's end.
_MOST_FOR_A_STEP = 0.2  # Each starts beside good seeds, so more would only find the same again.


class Engine(ABC):
    """It searches one problem. Its seed sets leave out the required seeds, which always count.
    An allowance's work is in usual searches, and `limits` are the problem's or narrower."""

    has_bound: ClassVar[bool] = False
    # The shares of the time by which a solution's search, and a front's sweep, must be done.
    # Without a bound to compute, only the score follows.
    search_share, sweep_share = 0.9, 0.85
    share_per_budget: ClassVar[float] = 0.01  # Of a search, for each budget that a `reach` tries.
    # The weights that it can give its own gain against the value, on a front with both.
    mixtures: Sequence[float] = (1.0,)
    ranked: Nodes  # Those that it may choose, the strongest first.

    def __init__(
        self,
        problem: Problem,
        rng: np.random.Generator,
        allowance: Allowance,
        memory_mb: float,
        tradeoff: Tradeoff | None = None,
    ) -> None:
        """With a `tradeoff`, the problem is one of its aims."""
        self.problem, self.rng, self.tradeoff = problem, rng, tradeoff
        self.limits = (tradeoff or problem).limits
        # A seed that adds nothing to this gain may still add to another.
        self.is_only_gain = tradeoff is None or len(tradeoff.aims) == 1
        self.notes: list[str] = []
        self.prepare(allowance, memory_mb)

    @abstractmethod
    def prepare(self, allowance: Allowance, memory_mb: float) -> None:
        """Draw the worlds that it searches in."""

    @abstractmethod
    def complete(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> Seeds:
        """As many of these as fit, and greedy's choices for any room that is left."""

    def greedy(self, allowance: Allowance) -> Seeds:
        return self.complete([], self.limits, allowance)

    @abstractmethod
    def improve(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> Seeds:
        """The best seeds that it finds from these; of equally good ones, the cheaper."""

    @abstractmethod
    def merit(self, seeds: Seeds) -> float:
        """What they gain in its own worlds, which flatter the seeds that were chosen there."""

    @abstractmethod
    def measure(self, seeds: Seeds) -> tuple[Floats, float]:
        """Likewise by measure, with the share of a Pareto local search's work that this took."""

    @abstractmethod
    def order(self, seeds: Seeds) -> Seeds:
        """Each adds most to those before it."""

    def mix(self, weight: float) -> None:  # noqa: B027
        """Aim at one of its `mixtures`."""

    def schedule(self, steps: int) -> list[tuple[int, float]]:
        """The steps that a sweep visits, each with its work.

        A cascade that many seeds tip can often be kept going by fewer, and yet be out of reach of
        a search that starts with few. So it goes down from the end, and then up again.
        """
        visits = [*range(steps - 2, -1, -1), *range(1, steps)]
        work = min(_WORK_FOR_STEPS / max(len(visits), 1), _MOST_FOR_A_STEP)
        return [(steps - 1, 1.0), *((step, work) for step in visits)]

    # An engine that `has_bound` gives these. The seeds make a bound tight; it holds for any.

    def bound(self, seeds: Seeds, allowance: Allowance) -> float | None:
        """No allowed seeds do better, except with half of the problem's risk."""
        return None

    def bound_front(self, seed_sets: list[Seeds], allowance: Allowance) -> FrontBound | None:
        return None
