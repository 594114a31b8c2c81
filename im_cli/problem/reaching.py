"""`reach`: whether seeds get there, and the search for the least budget with which they do."""

import math
from collections.abc import Callable

import numpy as np

from im_cli.errors import InputError
from im_cli.graph.graph import Nodes
from im_cli.problem.problem import Problem
from im_cli.problem.scoring import risk_per_bound, surely_achieved, surely_reached
from im_cli.runtime.clocks import is_past
from im_cli.spread.audience import VALUE
from im_cli.spread.estimates import sample
from im_cli.spread.simulation import Samples
from im_cli.wording import amount, at_least

_MOST_BUDGETS = 46
_HALF_THE_RISK = 24  # So many tries get it, and all later ones the other half.
_ACTIVATIONS = 2e7  # What one try may spend, between these numbers of simulations:
_SIMULATIONS = 2_000, 400_000
_HOPELESS = 4  # Standard errors below the target.
_CLOSE_ENOUGH = 0.002  # Of the cost.


class ReachCheck:
    """Shows by fresh simulations that seeds get to `reach`. One answer needs one check: however
    often it is asked, the chance that it ever errs is within the risk of one bound."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self._rng, self._tries = problem, rng, 0

    def passes(self, seeds: Nodes) -> bool:
        """The bound holds wherever the simulations stop, so they stop early."""
        problem, target, turn = (
            self.problem,
            self.problem.reach or 0.0,
            _HALF_THE_RISK + self._tries,
        )
        risk = risk_per_bound(problem) * _HALF_THE_RISK * (1 / turn - 1 / (turn + 1))
        self._tries += 1
        found = self._sample(seeds, 128)
        most = np.clip(_ACTIVATIONS / max(found.mean[0], 1), *_SIMULATIONS)
        while surely_achieved(problem, seeds, found, risk) < target:
            count = int(found.count[VALUE])
            error = _standard_error(found) + problem.total_value / count
            if count >= most or found.mean[VALUE] + _HOPELESS * error < target:
                return False
            found = found.plus(self._sample(seeds, count))
        return True

    def require_reachable(self) -> Nodes:
        """All who may be seeds. Refuses a `reach` that even they fall short of."""
        everyone = np.concatenate([self.problem.required, self.problem.candidates])
        if not self.passes(everyone):
            raise self.refusal(everyone, "Even all who may be seeds together")
        return everyone

    def refusal(self, seeds: Nodes, who: str) -> InputError:
        problem, found = self.problem, self._sample(seeds, _SIMULATIONS[0])
        target, mean, error = problem.reach or 0, found.mean[VALUE], _standard_error(found)
        outcome = f"reach about {at_least(mean)} of {amount(problem.total_value)}."
        if mean + _HOPELESS * error >= target:
            outcome = "come within sampling error of it, and so may fall short. Ask for a bit less."
        return InputError(
            f"A reach of {amount(target, 10)} cannot be reached with "
            f"{amount(100 * problem.confidence)}% confidence. {who} {outcome}"
        )

    def _sample(self, seeds: Nodes, count: int) -> Samples:
        problem = self.problem
        how = problem.max_hop, self._rng, None, problem.audience
        return sample(problem.diffusion, seeds, count, *how)


def _standard_error(found: Samples) -> float:
    return math.sqrt(found.variance[VALUE] / found.count[VALUE])


def cheapest(
    check: ReachCheck,
    best_within: Callable[[Problem], Nodes],
    guess: float | None = None,
    deadline: float | None = None,
) -> Nodes:
    """The cheapest of the seed sets that `best_within` gives for ever better guesses at the budget,
    among those that are shown to reach the target."""
    problem = check.problem
    costs = problem.node_costs[problem.candidates]
    start, top = problem.cheapest_start, problem.cost_of([*problem.required, *problem.candidates])
    top = top if problem.budget is None else min(top, problem.budget)
    whole = bool((problem.node_costs % 1 == 0).all())
    unit = float(costs[costs > 0].min()) if costs.any() else 1.0
    step = float(np.median(costs)) if guess is None and len(costs) else 0.005 * (guess or 0)
    budget, step = min(max(guess or 0, start), top), max(step, unit)
    best, failed = None, None
    for _ in range(_MOST_BUDGETS):
        seeds = best_within(problem.with_budget(budget))
        if check.passes(seeds):
            best = seeds
        elif (failed := budget) >= top:
            break
        if best is None:
            budget, step = min(budget + step, top), 2 * step
            continue
        cost = problem.cost_of(best)
        below = cost - max(_CLOSE_ENOUGH * cost, whole)  # A budget above this gains too little.
        if cost <= start or below <= (failed or -1) or is_past(deadline):
            break
        budget = max(cost - step, start) if failed is None else min((failed + cost) / 2, below)
        budget, step = max(math.floor(budget) if whole else budget, start), 2 * step
        if failed is not None and budget <= failed:
            break
    return _last_resort(check, seeds) if best is None else best


def _last_resort(check: ReachCheck, seeds: Nodes) -> Nodes:
    """The search saw no gain beyond these seeds, so what they miss is too rare for its sample."""
    problem = check.problem
    unsure = np.setdiff1d(problem.candidates, np.append(seeds, surely_reached(problem, seeds)))
    if not problem.violation(more := np.append(seeds, unsure)) and check.passes(more):
        return more
    everyone = check.require_reachable()
    if problem.violation(everyone):
        raise check.refusal(seeds, "The best seeds found within k and budget")
    return everyone
