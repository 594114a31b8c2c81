"""What given seeds surely achieve. `docs/certificate.md` derives it."""

import math

from im_cli.graph.graph import Nodes
from im_cli.problem.problem import Problem
from im_cli.spread.estimate.samples import Estimate, Samples

# The stakes that share the risk. One of them is within a factor of two of the best.
_BETS = (0.9, *(2.0**-power for power in range(1, 16)))


def risk_per_bound(problem: Problem) -> float:
    return (1 - problem.confidence) / 2


def surely_achieved(problem: Problem, seeds: Nodes, samples: Samples, risk: float) -> float:
    """The seeds reach this much of every measure, except with probability `risk`.

    Only the bound of the measure that truly is the least must hold, so the risk is not divided.
    """
    sure = problem.simulation.surely_reached(seeds)
    floors = problem.audience.totals(sure).tolist()
    return min(
        lower_bound_on_mean(Estimate.of_row(samples, column), floors[column], risk) / float(whole)
        for column, whole in zip(*problem.measures, strict=True)
    )


def lower_bound_on_mean(estimate: Estimate, floor: float, risk: float) -> float:
    """The true mean is at least this, except with probability `risk`.

    It needs only that no cascade falls below `floor`, and holds whenever the simulations stopped.
    """
    count, mean = estimate.simulations, estimate.spread - floor
    if mean <= 0:
        return floor
    mean_square = mean**2 + estimate.std**2 * (count - 1) / count
    needed = math.log(len(_BETS) / risk) / count
    best = 0.0
    for bet in _BETS:
        cost = -math.log1p(-bet) - bet
        # The smaller root, in 1 / bound, of: log-wealth per cascade = needed.
        linear, constant = (bet + 2 * cost) * mean, bet + cost + needed
        discriminant = linear**2 - 4 * cost * mean_square * constant
        if discriminant >= 0:
            best = max(best, (linear + math.sqrt(discriminant)) / (2 * constant))
    return floor + best
