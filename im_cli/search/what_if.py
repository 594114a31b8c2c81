"""What if the model is wrong? The same seeds, and the best ones, under other influence."""

from contextvars import copy_context
from dataclasses import dataclass, replace

import numpy as np

from im_cli.errors import InputError
from im_cli.graph.graph import Nodes
from im_cli.problem.problem import Problem
from im_cli.problem.reaching import ReachCheck
from im_cli.problem.scoring import Score, score
from im_cli.runtime.clocks import deadline_clock
from im_cli.runtime.notices import overheard
from im_cli.runtime.progress import advance, listening
from im_cli.search.solver import Solved, Solver
from im_cli.spread.scaling import weaker_and_stronger

# The seconds for each search: the least, one more for so many arcs, and the most.
_LEAST_SECONDS, _ARCS_A_SECOND, _MOST_SECONDS = 2.0, 150_000, 12.0
_SHARE_FOR_SCORE = 0.2
_SIMULATIONS = 50_000
_AS_ASSUMED = "As assumed"


@dataclass(frozen=True)
class Case:
    name: str
    score: Score  # Of the given seeds; certified where the model allows.
    chosen: list[int] | None = None  # The best seeds found here. None if `reach` is out of reach.
    best: Score | None = None  # Theirs.
    falls_short: bool = False  # Of `reach`.
    unchanged: bool = False  # The model was at its limit already.
    doubtful: bool = False  # Its estimates gave a warning.


def what_if_cases(
    problem: Problem, seeds: Nodes, found: Score, solver: Solver, searched: bool, falls_short: bool
) -> list[Case]:
    """The weaker case, the assumed one and the stronger; none if the model cannot be scaled.

    `found` and `falls_short` are of the seeds on the problem as it is. Unless they were `searched`
    for, that case needs a search too.
    """
    if not (variants := weaker_and_stronger(problem.diffusion)):
        return []
    seconds = min(_LEAST_SECONDS + len(problem.graph.indices) / _ARCS_A_SECOND, _MOST_SECONDS)
    solver = solver.model_copy(update={"time_limit": min(seconds, solver.time_limit or seconds)})
    outside = copy_context()

    def tried(name: str, changed: Problem, known: Case | None = None) -> Case:
        def show(stage: str, share: float) -> None:
            outside.run(advance, f"What if ({name.lower()}): {stage.lower()}", share)

        with listening(show), overheard(quiet=True) as heard:
            case = _case(name, changed, seeds, solver, known)
        return replace(case, doubtful=bool(heard.warnings()))

    assumed = Case(_AS_ASSUMED, found, seeds.tolist(), found, falls_short)
    if not searched:
        assumed = tried(_AS_ASSUMED, problem, assumed)
    weaker, stronger = (
        replace(assumed, name=name, unchanged=True)
        if diffusion is problem.diffusion
        else tried(name, replace(problem, diffusion=diffusion))
        for name, diffusion in variants
    )
    return [weaker, assumed, stronger]


def _case(name: str, problem: Problem, seeds: Nodes, solver: Solver, known: Case | None) -> Case:
    try:
        solved = solver.solve(problem)
    except InputError:
        if problem.reach is None:
            raise
        solved = None
    own = known or _scored(name, problem, seeds, solver, solved)
    if solved is None:
        return replace(own, chosen=None, best=None) if own.falls_short else own
    are_same = set(solved.seeds) == set(seeds.tolist())
    if are_same or (not own.falls_short and _merit(own.score) >= _merit(solved.score)):
        return own  # The search was short, and found no better.
    return replace(own, chosen=solved.seeds, best=solved.score)


def _scored(
    name: str, problem: Problem, seeds: Nodes, solver: Solver, solved: Solved | None
) -> Case:
    """The given seeds, certified by the bound that the search found."""
    if solved and set(solved.seeds) == set(seeds.tolist()):
        return Case(name, solved.score, solved.seeds, solved.score)
    rng, bound = np.random.default_rng([solver.seed, 1]), None
    falls_short = problem.reach is not None and not ReachCheck(problem, rng).passes(seeds)
    if solved and not falls_short:
        bound = solved.score.upper_bound if problem.reach is None else solved.score.lower_bound
    deadline = deadline_clock() + _SHARE_FOR_SCORE * (solver.time_limit or 0)
    own = score(problem, seeds, _SIMULATIONS, rng, bound, deadline)
    return Case(name, own, seeds.tolist(), own, falls_short)


def _merit(found: Score) -> float:
    """The objective, turned so that more is better."""
    return -found.cost if found.objective == "cost" else float(getattr(found, found.objective))
