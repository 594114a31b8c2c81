"""What a trial looks for and how that is scored: the best seeds, or a whole front."""

from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np

from im_cli.experiment.config.keys import Condition
from im_cli.problem.fronts.bounds import FrontBound
from im_cli.problem.fronts.scoring import score_front
from im_cli.problem.fronts.tradeoff import Tradeoff
from im_cli.problem.problem import Problem
from im_cli.search.fronts.context import FrontOutcome
from im_cli.search.fronts.on_sketch import shared_bound
from im_cli.search.parts import Outcome
from im_cli.wording import count

Found = TypeVar("Found", Outcome, FrontOutcome)


@dataclass(frozen=True)
class Goal(ABC, Generic[Found]):
    condition: Condition
    problem: Problem

    @property
    def notes(self) -> list[str]:
        """A search that aims at another horizon than the score looks worse than it is."""
        searched = self.problem.within(self.condition.fitness.hop_limit).max_hop
        scored = self.problem.within(self.condition.evaluation.max_hop).max_hop
        if searched == scored or not self.condition.algorithm.looks_ahead:
            return []
        aimed, judged = (
            f"within {count(hops, 'hop')}" if hops else "without a hop limit"
            for hops in (searched, scored)
        )
        return [
            f"It searched {aimed} but is scored {judged}, so it may look worse than it is. To "
            "align them, use `spread: mc` or `sketch`, with any `max_hop` at the top of the config."
        ]

    @abstractmethod
    def prepare(self) -> None: ...

    @abstractmethod
    def search(self, rng: np.random.Generator) -> Found: ...

    @abstractmethod
    def score(self, found: Found, rng: np.random.Generator) -> dict[str, Any]:
        """The seeds and their fresh measures, as fields of a `TrialRecord`."""


class BestSeeds(Goal[Outcome]):
    def prepare(self) -> None:
        self.condition.prepare(self.problem)
        self.condition.evaluation.bound(self.problem)

    def search(self, rng: np.random.Generator) -> Outcome:
        return self.condition.search(self.problem, rng)

    def score(self, found: Outcome, rng: np.random.Generator) -> dict[str, Any]:
        score = self.condition.evaluation.score(self.problem, found.seeds, rng)
        return asdict(score) | {"seeds": self.problem.graph.labels.of(found.seeds)}


class WholeFront(Goal[FrontOutcome]):
    def prepare(self) -> None:
        self.condition.prepare_front(self._tradeoff)
        self._bound()

    def search(self, rng: np.random.Generator) -> FrontOutcome:
        return self.condition.search_front(self._tradeoff, rng)

    def score(self, found: FrontOutcome, rng: np.random.Generator) -> dict[str, Any]:
        evaluation, bound = self.condition.evaluation, self._bound()
        front = score_front(self._evaluated, found.seed_sets, evaluation.simulations, rng, bound)
        labels = self.problem.graph.labels
        points = [asdict(point) | {"seeds": labels.of(point.seeds)} for point in front.points]
        return points[front.knee] | {
            "confidence": None if bound is None else evaluation.confidence,
            "objective": "hypervolume",
            "hypervolume": front.hypervolume,
            "front": {"objectives": self._tradeoff.names, "points": points, "knee": front.knee},
        }

    @cached_property
    def _tradeoff(self) -> Tradeoff:
        return Tradeoff.of(self.problem, self.condition.objectives_for(self.condition))

    @property
    def _evaluated(self) -> Tradeoff:
        return self._tradeoff.within(self.condition.evaluation.max_hop)

    def _bound(self) -> FrontBound | None:
        return shared_bound(self._evaluated) if self.condition.evaluation.certificate else None
