"""A search at each of many sizes or budgets, each beginning where the one before ended."""

import math
from itertools import product

import numpy as np

from im_cli.problem.limits import ROUNDING, Limits, Seeds
from im_cli.problem.tradeoff import Tradeoff
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.progress import advance, counted, unheard
from im_cli.search.engine import Engine

_STEPS = 200  # Every size up to this many is searched, and a figure can show no more.
_FOR_STARTS = 0.1  # Of a step's work, for adapting the seeds of the step before.
_FOR_FALLBACKS = 0.02  # Of a search, for spending what greedy's first seeds leave, at all steps.


def sweep(engine: Engine, steps: list[Limits], allowance: Allowance) -> list[Seeds]:
    """The best seeds found for each of the limits."""

    def start(seeds: Seeds, limits: Limits, part: Allowance) -> tuple[float, Seeds]:
        seeds = limits.fit(seeds) if allowance.is_late else engine.complete(seeds, limits, part)
        return engine.merit(seeds), seeds

    advance("Searching", 0)
    greedy, share = engine.greedy(allowance), _FOR_FALLBACKS / len(steps)
    # All of greedy's first: going back and forth between unlike seeds is slow.
    best = [start(limits.fit(greedy), limits, allowance.part(share)) for limits in steps]
    visits, work = zip(*engine.schedule(len(steps)), strict=True)
    seeds: Seeds = []
    for step, turn in zip(counted(visits, len(visits)), allowance.turns(work), strict=True):
        if allowance.is_late:
            break
        if seeds:
            best[step] = max(start(seeds, steps[step], turn.part(_FOR_STARTS)), best[step])
        seeds = engine.rng.permutation(best[step][1]).tolist()  # Only the first few may get a turn.
        with unheard():
            seeds = engine.improve(seeds, steps[step], turn)
        best[step] = engine.merit(seeds), seeds
    return [seeds for _, seeds in best]


def front_steps(tradeoff: Tradeoff, count: int = _STEPS) -> list[Limits]:
    """About so many limits, closer together at the low end. The last is the problem's own."""
    whole, names = tradeoff.limits, tradeoff.names
    if not whole.most:
        return []
    count = math.isqrt(count) if {"size", "cost"} <= set(names) else count
    sizes, budgets = [whole.most], [whole.budget]
    if "size" in names:
        sizes = np.unique(np.round(_space_out(1, whole.most, count))).astype(int).tolist()
    if "cost" in names:
        costs = np.sort(whole.costs[tradeoff.problem.candidates])
        top = min(whole.budget, costs[-whole.most :].sum())
        amounts = _space_out(costs[costs > 0][0], top, count) if top and costs.any() else costs[:1]
        amounts = amounts if (costs % 1).any() else np.floor(amounts * (1 + ROUNDING))
        amounts = np.unique([costs[0], *amounts]) * (1 + ROUNDING / 2)
        budgets = [*amounts[amounts < top * (1 - 2 * ROUNDING)].tolist(), whole.budget]
    return [
        whole._replace(budget=budget, least=min(whole.least, size), most=size)
        for size, budget in product(sizes, budgets)
    ]


def _space_out(low: float, high: float, count: int) -> np.ndarray:
    return np.append(np.linspace(low, high, count), np.geomspace(low, high, count // 8 + 2))
