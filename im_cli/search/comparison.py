"""Is it better than the obvious? The best-connected nodes and random ones, in the same limits."""

from dataclasses import replace
from typing import Any

import numpy as np

from im_cli.graph.graph import NOBODY
from im_cli.problem.limits import Seeds
from im_cli.problem.options import SolveOptions
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.progress import within
from im_cli.scoring.answer import Answer
from im_cli.scoring.precision import DRAW, ROUGH, Precision
from im_cli.scoring.score import make_record, precision_for, score
from im_cli.search.ranking import first_within, top_degree
from im_cli.spread.audience import VALUE

_ON_TOP = 0.2  # Of a time limit.
_DRAWS = Precision(1e5, 5, 20)  # Fewer where the spread is huge, and each draw is slow.


def with_obvious_rivals(answer: Answer, options: SolveOptions) -> Answer:
    """It has random numbers of its own, so the answer's figures stay as they are."""
    problem, rng = answer.problem, np.random.default_rng([options.seed, 4])
    allowance, limits = Allowance(options.time_limit).until(_ON_TOP), problem.limits

    def value(chosen: Seeds) -> float:
        seeds = problem.with_required(chosen)
        cascades = precision_for(problem, DRAW).cascades(max(answer.score.spread, len(seeds)))
        return float(problem.simulation.sample(seeds, cascades, rng).mean[VALUE])

    def by_degree() -> Answer:
        seeds = problem.with_required(top_degree(problem.graph, problem.candidates, limits, value))
        if set(seeds) == set(answer.seeds):
            return Answer(problem, seeds, answer.score)
        return Answer(
            problem, seeds, score(problem, seeds, rng, allowance=allowance.part(0.5), rough=ROUGH)
        )

    def at_random() -> Answer:
        draws: list[Any] = []
        most = _DRAWS.cascades(answer.score.spread)
        while len(draws) < most and not (len(draws) > 1 and allowance.is_late):
            chosen = first_within(rng.permutation(problem.candidates), limits, value)
            seeds = problem.with_required(chosen)
            draws.append(score(problem, seeds, rng, rough=DRAW, forwards=True))
        mean = make_record(type(draws[0]), _mean(list(map(vars, draws))))
        return Answer(problem, NOBODY, mean, draws=len(draws))

    with within("Comparing"):
        rivals = {"top_degree": answer.rivals.get("top_degree") or by_degree()}
        return replace(answer, rivals=answer.rivals | rivals | {"random": at_random()})


def _mean(cases: list[Any]) -> Any:
    """Of figures, also inside lists and mappings."""
    if all(case == cases[0] for case in cases):
        return cases[0]
    if isinstance(cases[0], dict):
        return {key: _mean([case[key] for case in cases]) for key in cases[0]}
    if isinstance(cases[0], list | tuple):
        return [_mean(list(items)) for items in zip(*cases, strict=True)]
    return float(np.mean(cases))
