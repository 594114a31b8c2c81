"""What if the model is wrong? The same seeds, and the best ones, under other influence."""

from dataclasses import dataclass, replace

import numpy as np

from im_cli.errors import InputError
from im_cli.graph.graph import Nodes
from im_cli.problem.limits import Seeds
from im_cli.problem.options import SolveOptions
from im_cli.problem.problem import Problem
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.notices import overheard
from im_cli.runtime.progress import within
from im_cli.scoring.answer import Answer
from im_cli.scoring.reach_check import ReachCheck
from im_cli.scoring.score import Score, score
from im_cli.search.engines import engine_for
from im_cli.search.solve import search_and_score

# The seconds for each search: the least, one more for so many arcs, and the most. They only have to
# show whether other seeds do clearly better.
_LEAST_SECONDS, _ARCS_A_SECOND, _MOST_SECONDS = 2.0, 150_000, 12.0
_SHARE_FOR_SCORE = 0.2  # Of those seconds, on top. The page shows three digits of it.
_WORK = 0.15  # Of a usual sample and score, where the engine does not go by time alone.
_AS_ASSUMED = "As assumed"


@dataclass(frozen=True)
class Case:
    """It holds no answer, which would keep the changed model's tables alive."""

    name: str
    score: Score  # Of the given seeds; certified where the engine has a bound.
    falls_short: bool  # Of `reach`.
    chosen: Seeds | None  # The best seeds found here. None if `reach` is out of reach.
    best: Score | None  # Theirs.
    doubtful: bool  # Its estimates gave a warning.
    unchanged: bool = False  # The model was at its limit already.

    @classmethod
    def of(cls, name: str, own: Answer, best: Answer | None, doubtful: bool) -> "Case":
        chosen, theirs = (best.seeds.tolist(), best.score) if best else (None, None)
        return cls(name, own.score, own.falls_short, chosen, theirs, doubtful)


def what_if_cases(answer: Answer, options: SolveOptions) -> list[Case]:
    """The weaker case, the assumed one and the stronger."""
    problem, seeds = answer.problem, answer.seeds
    seconds = min(_LEAST_SECONDS + len(problem.graph.indices) / _ARCS_A_SECOND, _MOST_SECONDS)
    options = options.model_copy(update={"time_limit": min(seconds, options.time_limit or seconds)})

    def try_case(name: str, changed: Problem, known: Answer | None = None) -> Case:
        with within(f"What if ({name.lower()})"), overheard(quiet=True) as heard:
            found = _solve_if_possible(changed, options)
            own = known or _score_given(changed, seeds, found, options)
        return Case.of(name, own, _better(own, found), bool(heard.warnings()))

    assumed = Case.of(_AS_ASSUMED, answer, answer, False)
    if answer.search_seconds is None:  # The user's own seeds have yet to meet a search.
        assumed = try_case(_AS_ASSUMED, problem, answer)
    weaker, stronger = (
        replace(assumed, name=name, unchanged=True)
        if (diffusion := problem.diffusion.scale(factor)) is problem.diffusion
        else try_case(name, replace(problem, diffusion=diffusion))
        for name, factor in problem.diffusion.model.what_if_on(problem.graph).items()
    )
    return [weaker, assumed, stronger]


def _solve_if_possible(problem: Problem, options: SolveOptions) -> Answer | None:
    work = _WORK if engine_for(problem).has_bound else 1
    try:
        return search_and_score(problem, options, Allowance(options.time_limit, work), brief=True)
    except InputError:
        if problem.reach is None:
            raise
        return None


def _score_given(
    problem: Problem, seeds: Nodes, found: Answer | None, options: SolveOptions
) -> Answer:
    """They are certified by the bound that the search found."""
    if found and set(found.seeds) == set(seeds):
        return found
    rng = np.random.default_rng([options.seed, 1])
    passes = ReachCheck(problem, rng).passes(seeds)
    bound = problem.objective.optimum_bound(found.score) if found and passes else None
    allowance = Allowance(options.time_limit, _WORK).until(_SHARE_FOR_SCORE)
    own = score(problem, seeds, rng, bound, allowance=allowance)
    return Answer(problem, seeds, own, falls_short=not passes)


def _better(own: Answer, found: Answer | None) -> Answer | None:
    """The search was short, and may have found no better."""
    if own.falls_short or found is None:
        return found if own.falls_short else own
    merit, is_same = own.problem.objective.merit, set(found.seeds) == set(own.seeds)
    return own if is_same or merit(own.score) >= merit(found.score) else found
