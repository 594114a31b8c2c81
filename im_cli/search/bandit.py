"""UCB1 with a sliding window, which chooses among several mutations (the paper's section 4.3)."""

import math
from collections import deque


class Bandit:
    def __init__(self, arms: int, window: int) -> None:
        self._rewards = [deque[float](maxlen=window) for _ in range(arms)]
        self._values = [0.0] * arms
        self._pulls = [0] * arms

    def choose(self, generation: int) -> int:
        """An untried arm, else the one of highest index. Generations count from 1."""
        if 0 in self._pulls:
            return self._pulls.index(0)
        exploration = generation**-3 * math.sqrt(2 * math.log(sum(self._pulls)))
        indices = [
            value + exploration / math.sqrt(pulls)
            for value, pulls in zip(self._values, self._pulls, strict=True)
        ]
        return indices.index(max(indices))

    def reward(self, arm: int, before: float, after: float) -> None:
        """Credit the arm with the relative gain in fitness, or with nothing for a loss."""
        self._rewards[arm].append(max(after - before, 0.0) / (abs(before) or 1.0))
        self._values[arm] = sum(self._rewards[arm])
        self._pulls[arm] += 1
