"""A whole front with no tuning, scored afresh and, where the model allows, certified."""

import numpy as np

from im_cli.problem.fronts.scoring import ScoredFront, score_front
from im_cli.problem.fronts.tradeoff import Tradeoff
from im_cli.search.effort import Effort
from im_cli.search.fronts.on_sketch import front_on_sketch
from im_cli.search.fronts.on_thresholds import front_on_thresholds
from im_cli.search.fronts.sweep import Candidates
from im_cli.search.solver import Solver

_SEARCH, _SCORE = 0.7, 0.9  # The shares of a time limit by which they must be done.


def search_front(tradeoff: Tradeoff, effort: Effort, rng: np.random.Generator) -> Candidates:
    on_circuit = tradeoff.problem.diffusion.model.has_circuit
    return (front_on_thresholds if on_circuit else front_on_sketch)(tradeoff, effort, rng)


def solve_front(tradeoff: Tradeoff, solver: Solver) -> tuple[ScoredFront, float, list[str]]:
    """With the seconds that the search took, and its notes."""
    limit = solver.time_limit
    effort = Effort(solver.memory_mb, limit and _SEARCH * limit)
    search_rng, rng = np.random.default_rng(solver.seed).spawn(2)
    found = search_front(tradeoff, effort, search_rng)
    seconds, deadline = effort.elapsed(), effort.deadline(_SCORE / _SEARCH)
    scored = score_front(tradeoff, found.seed_sets, None, rng, found.bound, deadline)
    return scored, seconds, found.notes
