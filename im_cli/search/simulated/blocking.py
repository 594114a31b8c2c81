"""The engine that simulates, for blocking: its "seeds" are blocked, and gain what they save."""

from functools import cached_property
from typing import cast

import numpy as np

from im_cli.graph.graph import NOBODY, Floats, Nodes
from im_cli.problem.blocking import BlockProblem
from im_cli.problem.limits import Limits, Seeds
from im_cli.runtime.allowance import Allowance
from im_cli.scoring.precision import Precision, outbreaks
from im_cli.search.simulated.engine import SimulatedEngine
from im_cli.spread.outbreak import Outbreak

_PILOT = Precision(1e6, 32, 4096)  # To see who is reached, and passes it on.


class SimulatedBlocking(SimulatedEngine):
    partners = 8

    @property
    def _outbreak(self) -> Outbreak:
        return cast(BlockProblem, self.problem).outbreak

    def improve(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> Seeds:
        """Late or not, nothing stays blocked that saves nothing."""
        seeds = super().improve(seeds, limits, allowance)
        seeds = max(seeds, self.complete(seeds, limits, allowance), key=self.merit)
        return self.drop_needless(seeds, limits, Allowance())

    def count_worlds(self, precision: Precision) -> int:
        return outbreaks(self._outbreak, precision._replace(work=precision.work / self._sets))

    def simulate(self, nodes: Nodes) -> Floats:
        return np.array(
            [self._unblocked - self._outbreak.value_left(nodes, self._worlds, self._key)]
        )

    def strength(self) -> Floats:
        """What each is worth with all that it passes on to, and they in turn."""
        outbreak, total = self._outbreak, np.zeros(self.problem.graph.node_count)
        for traces in outbreak.trace(outbreaks(outbreak, _PILOT), self._key):
            total += np.bincount(traces.nodes, traces.onward(outbreak.stakes), len(total))
        # One that tips nobody may still be needed by many.
        chances = np.sign(total)
        return total + 1e-3 * chances * outbreak.diffusion.along_arcs(outbreak.stakes * chances)

    @cached_property
    def _unblocked(self) -> float:
        return self._outbreak.value_left(NOBODY, self._worlds, self._key)
