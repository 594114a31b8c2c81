"""Whether seeds get to `reach`."""

import numpy as np

from im_cli.errors import InputError
from im_cli.graph.graph import Nodes
from im_cli.problem.problem import Problem
from im_cli.scoring.lower_bound import risk_per_bound, surely_achieved
from im_cli.scoring.precision import REACH
from im_cli.spread.audience import SPREAD, VALUE
from im_cli.wording import amount, at_least

_HALF_THE_RISK = 24  # So many tries get it, and all later ones the other half. Most need fewer.
_FIRST_LOOK = 128  # Cascades. Seeds that are far above or below the target need no more.
_HOPELESS = 4  # Standard errors below the target, from where more cascades all but never get there.


class ReachCheck:
    """Shows by fresh simulations that seeds get to `reach`. One answer needs one check: however
    often it is asked, the chance that it ever errs is within the risk of one bound."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self._rng, self._tries = problem, rng, 0

    def passes(self, seeds: Nodes) -> bool:
        """Without a `reach`, all do. The bound holds wherever the simulations stop, so they stop
        early."""
        problem = self.problem
        simulation = self.problem.simulation
        turn = _HALF_THE_RISK + self._tries
        if problem.reach is None:
            return True
        risk = risk_per_bound(problem) * _HALF_THE_RISK * (1 / turn - 1 / (turn + 1))
        self._tries += 1
        found = simulation.sample(seeds, _FIRST_LOOK, self._rng)
        most = REACH.cascades(found.mean[SPREAD])
        while surely_achieved(problem, seeds, found, risk) < problem.reach:
            count = int(found.count[VALUE])
            error = found.standard_error[VALUE] + problem.total_value / count
            if count >= most or found.mean[VALUE] + _HOPELESS * error < problem.reach:
                return False
            found = found.plus(simulation.sample(seeds, count, self._rng))
        return True

    def require_reachable(self) -> Nodes | None:
        """All who may be seeds, if they pass. Else `reach` is refused, unless fewer may do more."""
        everyone = np.concatenate([self.problem.required, self.problem.candidates])
        if self.passes(everyone):
            return everyone
        if self.problem.diffusion.model.is_monotone:
            raise self.refusal(everyone, "Even all who may be seeds together")
        return None

    def refusal(self, seeds: Nodes, who: str) -> InputError:
        problem, found = self.problem, self.problem.simulation.sample(seeds, REACH.least, self._rng)
        target, mean, error = problem.reach or 0, found.mean[VALUE], found.standard_error[VALUE]
        outcome = f"reach about {at_least(mean)} of {amount(problem.total_value)}."
        if mean + _HOPELESS * error >= target:
            outcome = "come within sampling error of it, and so may fall short. Ask for a bit less."
        return InputError(
            f"A reach of {amount(target, 10)} cannot be reached with "
            f"{amount(100 * problem.confidence)}% confidence. {who} {outcome}"
        )
