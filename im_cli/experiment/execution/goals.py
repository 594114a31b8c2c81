"""What a trial looks for and how that is scored: the best seeds, or a whole front."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Generic

import numpy as np

from im_cli.experiment.config.keys import Condition
from im_cli.graph.graph import Nodes
from im_cli.problem.limits import Seeds
from im_cli.problem.problem import Problem
from im_cli.problem.tradeoff import Tradeoff
from im_cli.scoring.front import name_seeds, score_front
from im_cli.scoring.front_bound import FrontBound
from im_cli.scoring.score import score
from im_cli.search.parts import Found, Outcome
from im_cli.search.shared_bounds import shared_bound, shared_front_bound, with_shared_optima
from im_cli.wording import count


@dataclass(frozen=True)
class Goal(ABC, Generic[Found]):
    condition: Condition
    problem: Problem

    @property
    def _scored(self) -> Problem:
        return with_shared_optima(self.problem.within(self.condition.evaluation.max_hop))

    @property
    def notes(self) -> list[str]:
        """A search that aims at another horizon than the score looks worse than it is."""
        searched = self.problem.within(self.condition.fitness.hop_limit).max_hop
        scored = self._scored.max_hop
        if searched == scored or not self.condition.algorithm.looks_ahead:
            return []
        aimed, judged = (
            f"within {count(hops, 'hop')}" if hops else "without a hop limit"
            for hops in (searched, scored)
        )
        return [
            f"It searched {aimed} but is scored {judged}, so it may look worse than it is. To "
            f"align them, use `spread: mc`{' or `sketch`' * (not self.problem.scenarios)}, "
            "with any `max_hop` at the top of the config."
        ]

    @abstractmethod
    def prepare(self) -> None: ...

    @abstractmethod
    def search(self, rng: np.random.Generator) -> Outcome[Found]: ...

    @abstractmethod
    def score(self, found: Found, rng: np.random.Generator) -> dict[str, Any]:
        """The seeds and their fresh measures, as fields of a `TrialRecord`."""


class BestSeeds(Goal[Nodes]):
    def prepare(self) -> None:
        self.condition.prepare(with_shared_optima(self.problem))
        self._bound()

    def search(self, rng: np.random.Generator) -> Outcome[Nodes]:
        return self.condition.search(with_shared_optima(self.problem), rng)

    def score(self, found: Nodes, rng: np.random.Generator) -> dict[str, Any]:
        facts = vars(
            score(self._scored, found, rng, self._bound(), self.condition.evaluation.simulations)
        )
        return facts | {"seeds": self.problem.graph.labels.of(found)}

    def _bound(self) -> float | None:
        is_wanted = self.condition.evaluation.certificate
        return shared_bound(self._scored) if is_wanted else None


class WholeFront(Goal[list[Seeds]]):
    def prepare(self) -> None:
        self.condition.prepare_front(self._tradeoff(self.problem))
        self._bound()

    def search(self, rng: np.random.Generator) -> Outcome[list[Seeds]]:
        return self.condition.search_front(self._tradeoff(self.problem), rng)

    def score(self, found: list[Seeds], rng: np.random.Generator) -> dict[str, Any]:
        how = rng, self._bound(), self.condition.evaluation.simulations
        front = score_front(self._tradeoff(self._scored), found, *how)
        points = list(map(vars, name_seeds(front, self.problem.graph.labels.of).points))
        return {key: fact for key, fact in points[front.knee].items() if key != "size"} | {
            "confidence": front.confidence,
            "objective": "hypervolume",
            "hypervolume": front.hypervolume,
            "front": {"objectives": front.objectives, "points": points, "knee": front.knee},
        }

    def _tradeoff(self, problem: Problem) -> Tradeoff:
        return Tradeoff.of(problem, self.condition.objectives_for(self.condition))

    def _bound(self) -> FrontBound | None:
        is_wanted, tradeoff = self.condition.evaluation.certificate, self._tradeoff(self._scored)
        return shared_front_bound(tradeoff) if is_wanted else None
