"""IMM (Tang, Shi and Xiao 2015), with the fresh second sample that Chen (2018) showed it needs."""

import math

import numpy as np
from pydantic import Field

from im_cli.graph.graph import Nodes
from im_cli.problem.options import MemoryBudget
from im_cli.problem.problem import Problem
from im_cli.search.context import Search
from im_cli.search.parts import Algorithm, Outcome, algorithms
from im_cli.search.sketch.sampling import SketchFitness, lacks_sketches, reverse_sample
from im_cli.spread.sketch.reverse_sets import ReverseSample

_GREEDY_RATIO = 1 - 1 / math.e
_LEAST_FLOOR = 1e-9  # A sample for this is cut short, and says so.
_CHUNK_MEMBERS = 2**14  # Small, so that samples stay close to the sizes that IMM prescribes.


@algorithms.register("imm")
class Imm(Algorithm):
    """Greedy on as many RR sets as a guarantee of 1 - 1/e - epsilon takes."""

    epsilon: float = Field(0.1, ge=1e-4, lt=1, description="The slack in the guarantee.")
    ell: float = Field(1.0, gt=0, le=100, description="It fails with a chance of at most n^-ell.")
    memory_mb: MemoryBudget = 2048

    def objection(self, problem: Problem) -> str | None:
        if problem.gain.by_group or problem.limits.has_budget:
            return "The algorithm imm does not work with fair, or with seeds of different costs."
        return lacks_sketches(problem, "The algorithm imm")

    def run(self, search: Search) -> Outcome[Nodes]:
        floor, cut_short = self._optimum_floor(search)
        needed = self.final_sets(search.graph.node_count, search.k, floor)
        sample = self._sample(search)
        seeds, spread = _greedy(sample, needed, search)
        notes = []
        short = cut_short or sample.cut_short
        if short:
            notes.append("The memory budget cut the sample short, so IMM's guarantee is void.")
        reason = "memory" if short else "done"
        return Outcome(np.array(seeds, np.int32), spread, 0, reason, notes=notes)

    def final_sets(self, n: int, k: int, optimum_floor: float) -> float:
        """The paper's lambda* over the lower bound on the optimum, in nodes of mean value."""
        alpha = math.sqrt(self._log_risk(n) + math.log(2))
        beta = math.sqrt(_GREEDY_RATIO * (_log_choose(n, k) + self._log_risk(n) + math.log(2)))
        return 2 * n * ((_GREEDY_RATIO * alpha + beta) / self.epsilon) ** 2 / optimum_floor

    def _optimum_floor(self, search: Search) -> tuple[float, bool]:
        """The first phase: halve a guess until a greedy solution clearly exceeds it. Also says
        whether memory ran out."""
        n, slack = search.graph.node_count, math.sqrt(2) * self.epsilon
        rounds = math.log2(max(n, 2))
        logs = _log_choose(n, search.k) + self._log_risk(n) + math.log(rounds)
        sample = self._sample(search)
        for halvings in range(1, int(rounds)):
            guess = n / 2**halvings
            _, spread = _greedy(sample, (2 + 2 * slack / 3) * logs * n / slack**2 / guess, search)
            spread /= search.problem.node_worth
            if spread >= (1 + slack) * guess:
                return spread / (1 + slack), sample.cut_short
        # Any k seeds reach themselves, if they accept.
        own = search.problem.audience.own_worth(search.pool)
        floor = np.partition(own, -search.k)[-search.k :].sum() / search.problem.node_worth
        return max(float(floor), _LEAST_FLOOR), sample.cut_short

    def _log_risk(self, n: int) -> float:
        """Each phase may fail with half the allowed chance."""
        return self.ell * math.log(n) + math.log(2)

    def _sample(self, search: Search) -> ReverseSample:
        return reverse_sample(search.problem, search.rng, self.memory_mb, _CHUNK_MEMBERS)


def _greedy(sample: ReverseSample, sets: float, search: Search) -> tuple[list[int], float]:
    # Of IMM's sets, only the share with more than a root needs to be drawn.
    sample.grow(sets * sample.mass / search.problem.total_value)
    fitness = SketchFitness(search.problem, sample, search.pool)
    return fitness.greedy, fitness.gains.level(fitness.greedy)


def _log_choose(n: int, k: int) -> float:
    return max(math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1), 0.0)
