"""Good seeds with no tuning, scored afresh and, where the model allows, certified."""

from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field

from im_cli.problem.problem import Problem
from im_cli.problem.scoring import Score, gains_of, score
from im_cli.problem.sketching import MemoryBudget
from im_cli.registry import Options
from im_cli.runtime.notices import about
from im_cli.search.context import Seeds
from im_cli.search.effort import Effort, Found
from im_cli.search.on_sketch import solve_on_sketch
from im_cli.spread.estimates import sample

# The nodes that the final estimate may reach, or the live arcs if those are more; between these
# numbers of simulations.
_ACTIVATIONS = 2e7
_SIMULATIONS = 2_000, 200_000
_TRACED_SHARE = 0.1  # Of those simulations, for the gains.
_TRACED_ACTIVATIONS = 4e6
_PILOT = 64
_SHARE_FOR_FAIRNESS = 0.7  # Of a time limit. The rest finds what fairness is compared with.


@dataclass(frozen=True)
class Solved:
    seeds: Seeds  # The required ones; then each is the one that adds most to those before it.
    gains: list[float]
    score: Score
    search_seconds: float
    notes: list[str]
    rivals: dict[str, tuple[Seeds, Score]]  # Other seeds, to compare these with.


def search_seeds(problem: Problem, effort: Effort, rng: np.random.Generator) -> Found:
    if problem.diffusion.model.has_circuit:  # Importing its search would slow the others.
        from im_cli.search.on_thresholds import solve_on_thresholds

        return solve_on_thresholds(problem, effort, rng)
    return solve_on_sketch(problem, effort, rng)


class Solver(Options):
    time_limit: float | None = Field(None, gt=0)
    memory_mb: MemoryBudget = 1024
    seed: int = Field(0, ge=0)

    def solve(self, problem: Problem) -> Solved:
        if not problem.fair:
            return self._solve(problem, 1.0)
        fair = self._solve(problem, _SHARE_FOR_FAIRNESS)
        with about("Without fairness, for comparison"):
            other = self._solve(replace(problem, fair=False), 1 - _SHARE_FOR_FAIRNESS, False)
        return replace(fair, rivals={"unconstrained": (other.seeds, other.score), **fair.rivals})

    def _solve(self, problem: Problem, share_of_time: float, certifies: bool = True) -> Solved:
        seconds = self.time_limit and share_of_time * self.time_limit
        effort = Effort(self.memory_mb, seconds, certifies)
        search_rng, rng = np.random.default_rng(self.seed).spawn(2)
        found = search_seeds(problem, effort, search_rng)
        seeds = np.array(found.seeds, np.int32)
        diffusion, max_hop, audience = problem.diffusion, problem.max_hop, problem.audience
        simulations = 2  # All alike, if nothing is left to chance.
        if not diffusion.model.is_certain() or audience.acceptance is not None:
            size = sample(diffusion, seeds, _PILOT, max_hop, rng).mean[0]
            live_arcs = diffusion.probabilities.sum() / problem.graph.node_count
            simulations = int(np.clip(_ACTIVATIONS / size / max(live_arcs, 1), *_SIMULATIONS))
        by = effort.share_of_rest(1 / 3) if found.rivals else effort.deadline(0.95)
        scored = score(problem, seeds, simulations, rng, found.bound, by)
        traced = max(int(_TRACED_SHARE * scored.simulations), 1)
        if self.time_limit is None:  # A share of few simulations would leave the gains noisy.
            affordable = int(_TRACED_ACTIVATIONS / max(scored.spread, 1))
            traced = max(traced, min(affordable, scored.simulations, _SIMULATIONS[0]))
        gains = gains_of(problem, seeds, scored, traced, rng)
        rivals = {}
        for name, other in found.rivals.items():
            nodes, by = np.array(other, np.int32), effort.share_of_rest(1 / 3)
            with about(f"With {name.replace('_', ' ')}, for comparison"):
                rivals[name] = other, score(problem, nodes, scored.simulations, rng, deadline=by)
        return Solved(
            found.seeds, gains.tolist(), scored, found.search_seconds, found.notes, rivals
        )
