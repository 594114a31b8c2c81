"""Bounds for seeds that no engine chose: the user's own, or those of an experiment's runs.

Each comes from a sample of its own and is cached. It is None if the model's engine has no bound.
"""

from dataclasses import replace
from typing import cast

import numpy as np

from im_cli.problem.options import SolveOptions
from im_cli.problem.problem import Problem
from im_cli.problem.scenarios import Optima
from im_cli.problem.tradeoff import Tradeoff
from im_cli.runtime.allowance import UNTIMED
from im_cli.runtime.cache import Arrays
from im_cli.scoring.front_bound import FrontBound
from im_cli.search.engine import Engine
from im_cli.search.engines import engine_for
from im_cli.search.solve import find_optima
from im_cli.search.sweep import front_steps

_MEMORY_MB = 128  # It keeps the bound a small part of an experiment.


def with_shared_optima(problem: Problem) -> Problem:
    """Ready to be searched or scored, also if it has scenarios."""

    def compute() -> Arrays:
        found = find_optima(problem, SolveOptions(), UNTIMED)
        sizes = np.cumsum([len(seeds) for seeds in found.seeds])
        return found._asdict() | {"seeds": np.concatenate(found.seeds), "ends": sizes}

    if not problem.scenarios:
        return problem
    stored = dict(problem.graph.derive("optima", problem.settings, compute))
    seeds = np.split(stored.pop("seeds"), stored.pop("ends")[:-1])
    return replace(problem, optima=Optima(seeds, **stored))


def shared_bound(problem: Problem) -> float | None:
    def compute() -> Arrays:
        engine = _start(problem)
        return {"bound": np.array(engine.bound(engine.greedy(UNTIMED), UNTIMED))}

    if not engine_for(problem).has_bound:
        return None
    return float(problem.graph.derive("bounds", problem.settings, compute)["bound"])


def shared_front_bound(tradeoff: Tradeoff) -> FrontBound | None:
    def compute() -> Arrays:
        greedy = (engine := _start(problem, tradeoff)).greedy(UNTIMED)
        good = filter(tradeoff.allows, (limits.fit(greedy) for limits in front_steps(tradeoff)))
        return cast(FrontBound, engine.bound_front(list(good), UNTIMED))._asdict()

    if not engine_for(problem := tradeoff.aims[0]).has_bound:
        return None
    key = [problem.settings, sorted(tradeoff.names)]
    return FrontBound(**problem.graph.derive("front_bounds", key, compute))


def _start(problem: Problem, tradeoff: Tradeoff | None = None) -> Engine:
    return engine_for(problem)(problem, np.random.default_rng(0), UNTIMED, _MEMORY_MB, tradeoff)
