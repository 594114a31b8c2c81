"""The rules that choose among several mutations, by what each has lately gained."""

import math
from abc import ABC, abstractmethod
from collections import deque

import numpy as np

_SHARED_EQUALLY = 0.2  # Of the uses, under probability matching.


class Bandit(ABC):
    def __init__(self, arms: int, window: int) -> None:
        self._rewards = [deque[float](maxlen=window) for _ in range(arms)]
        self._sums = [0.0] * arms
        self._pulls = [0] * arms

    def choose(self, generation: int, rng: np.random.Generator) -> int:
        """An untried arm, if there is one. Generations count from 1."""
        return self._pulls.index(0) if 0 in self._pulls else self._among_tried(generation, rng)

    def reward(self, arm: int, before: float, after: float) -> None:
        """Credit the arm with the relative gain in fitness, or with nothing for a loss."""
        self._rewards[arm].append(max(after - before, 0.0) / (abs(before) or 1.0))
        self._sums[arm] = sum(self._rewards[arm])
        self._pulls[arm] += 1

    @abstractmethod
    def _among_tried(self, generation: int, rng: np.random.Generator) -> int: ...


class Ucb1(Bandit):
    """The paper's section 4.3. An arm's sum grows with its uses, so an early winner stays."""

    def _among_tried(self, generation: int, rng: np.random.Generator) -> int:
        exploration = generation**-3 * math.sqrt(2 * math.log(sum(self._pulls)))
        indices = [
            total + exploration / math.sqrt(pulls)
            for total, pulls in zip(self._sums, self._pulls, strict=True)
        ]
        return indices.index(max(indices))


class ProbabilityMatching(Bandit):
    """In proportion to the mean reward. No arm falls out of use, so each can come back."""

    def _among_tried(self, generation: int, rng: np.random.Generator) -> int:
        means = np.divide(self._sums, list(map(len, self._rewards)))
        if rng.random() < _SHARED_EQUALLY or not means.any():
            return int(rng.integers(len(means)))
        bounds = means.cumsum()
        return int(bounds.searchsorted(rng.random() * bounds[-1]))


BANDITS: dict[str, type[Bandit]] = {"ucb1": Ucb1, "probability_matching": ProbabilityMatching}
