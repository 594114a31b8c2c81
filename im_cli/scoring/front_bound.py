"""One bound on the optimum for all sizes and costs at once. `docs/certificate.md` derives it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.problem.limits import Seeds
from im_cli.problem.tradeoff import Tradeoff
from im_cli.runtime.allowance import UNTIMED, Allowance
from im_cli.scoring.branching import Proof, proven_within
from im_cli.scoring.certificate import sampling_margin
from im_cli.scoring.knapsack import knapsack
from im_cli.scoring.lower_bound import risk_per_bound
from im_cli.scoring.relaxation import relax
from im_cli.spread.sketch.index import Sketch
from im_cli.spread.sketch.reverse_sets import ReverseSample

_SPACING = 3  # From the extent at one relaxation to that at the next.
_STEPS = 0.5  # As a share of those for one solution.
_MIXTURES = np.column_stack([np.linspace(0, 1, 7), np.linspace(1, 0, 7)])
# Costs are not fixed before the sample is drawn, but these levels of the optimum are.
_LEVEL_RATIO, _LOWEST_LEVEL = 1.001, 1e-12
_LEVELS = math.ceil(-math.log(_LOWEST_LEVEL) / math.log(_LEVEL_RATIO)) + 1
_SHARES = np.geomspace(1e-9, 1, 400)  # Of all there is to reach.


class FrontBound(NamedTuple):
    """A few relaxations of one sketch. Each holds for all seeds, and is tight near its extent."""

    extents: Floats  # From the largest down.
    constants: Floats
    values: Floats
    margins: Floats  # For sampling error, where the sketch's bound is up to each of `_SHARES`.
    proofs: Floats  # A `Proof` in each row.

    @classmethod
    def of(
        cls,
        tradeoff: Tradeoff,
        sample: ReverseSample,
        sketch: Sketch,
        good: Sequence[Seeds],
        allowance: Allowance = UNTIMED,
        proofs: Sequence[Proof] = (),
    ) -> "FrontBound":
        """`good` seeds from all along the front make it tight; it holds for any."""
        extents, required = [math.inf], tradeoff.problem.required.tolist()
        relaxations: list[tuple[float, Floats]] = []
        ordered = sorted(((tradeoff.extent(each), each) for each in good or [[]]), reverse=True)
        for extent, chosen in ordered:
            is_due = extent * _SPACING < extents[-1] or extent == ordered[-1][0] < extents[-1]
            if is_due and not (relaxations and allowance.is_late):
                rival = tradeoff.rival_problem([*required, *chosen])
                found = relax(sketch, rival, chosen, allowance, _STEPS)
                relaxations.append((found.constant, found.values))
                extents.append(extent)
        constants, values = map(np.array, zip(*relaxations, strict=True))
        problem, names = tradeoff.aims[0], tradeoff.names
        risk = risk_per_bound(problem) / (_LEVELS if "cost" in names else 1)
        risk /= tradeoff.most_seeds if "size" in names else 1
        margins = [sampling_margin(sample, 0, u, risk) for u in _SHARES * problem.ceiling]
        proven = np.array(proofs, float).reshape(-1, len(Proof._fields))
        return cls(np.array(extents[1:]), constants, values, np.array(margins), proven)

    def at(self, tradeoff: Tradeoff, seeds: Seeds) -> float:
        """No seeds that are as few or as cheap as these gain more of the lead objective."""
        rival = tradeoff.rival_problem(seeds)
        nodes, extent = rival.candidates, tradeoff.extent(seeds[len(rival.required) :])
        # A mixture of two relaxations is one too, and between them it is tighter than both.
        smaller = min(int((self.extents > extent).sum()), len(self.extents) - 1)
        rows = [max(smaller - 1, 0), smaller]
        constants, values = (
            _MIXTURES @ self.constants[rows],
            _MIXTURES @ self.values[rows][:, nodes],
        )
        packed = [knapsack(mixed, nodes, rival.limits)[0] for mixed in values]
        bound = min(float((constants + packed).min()), self._proven(tradeoff, seeds))
        margin = float(self.margins[_SHARES.searchsorted(min(bound / rival.ceiling, 1))])
        if margin and "cost" in tradeoff.names:
            margin += (_LEVEL_RATIO - 1) * (bound + margin) + _LOWEST_LEVEL * rival.ceiling
        return min(bound + margin, rival.ceiling)

    def _proven(self, tradeoff: Tradeoff, seeds: Seeds) -> float:
        """By the exact searches whose limits allow all rivals of these seeds."""
        chosen, whole = seeds[len(tradeoff.problem.required) :], tradeoff.limits
        most = len(chosen) if "size" in tradeoff.names else whole.most
        budget = tradeoff.problem.cost_of(chosen) if "cost" in tradeoff.names else whole.budget
        return proven_within(map(Proof._make, self.proofs.tolist()), most, budget)
