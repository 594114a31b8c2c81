"""The engine that simulates, for blocking: its "seeds" are blocked, and gain what they save."""

from functools import cached_property
from typing import cast

import numpy as np

from im_cli.graph.graph import NOBODY, Floats, Nodes
from im_cli.problem.blocking import BlockProblem
from im_cli.problem.limits import LEAST_PRICE, Limits, Seeds
from im_cli.runtime.allowance import UNTIMED, Allowance
from im_cli.scoring.precision import Precision, outbreaks
from im_cli.search.simulated.engine import SimulatedEngine
from im_cli.spread.outbreak import Outbreak

_PILOT = Precision(1e6, 32, 4096)  # To see who is reached, and passes it on.
_FOR_SWAPS = 0.6  # Of the time that is left. Dropping nodes takes a simulation for each.


class SimulatedBlocking(SimulatedEngine):
    search_share, partners = 0.55, 8

    @property
    def _outbreak(self) -> Outbreak:
        return cast(BlockProblem, self.problem).outbreak

    def improve(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> Seeds:
        """Late or not, nothing stays blocked that saves nothing. Room that this frees goes to
        nodes that are still reached, which the shortlist may lack."""
        seeds = super().improve(seeds, limits, allowance.part(_FOR_SWAPS).with_work(allowance.work))
        pool = self.problem.candidates
        while True:
            worth = self._follow(self.problem.with_required(seeds))[0][pool]
            order = np.argsort(-worth / (limits.costs[pool] + LEAST_PRICE), kind="stable")
            fuller = limits.fit(seeds + pool[order[: np.count_nonzero(worth)]].tolist())
            kept = self.drop_needless(max(seeds, fuller, key=self.merit), limits, UNTIMED)
            if kept == seeds or allowance.is_late:
                return kept
            seeds = kept

    def count_worlds(self, precision: Precision) -> int:
        return outbreaks(self._outbreak, precision._replace(work=precision.work / self._sets))

    def simulate(self, nodes: Nodes) -> Floats:
        left = self._outbreak.value_left(nodes, self._worlds, self._key)
        return np.array([self._unblocked - left])

    def strength(self) -> Floats:
        """A node that is never the one to tip another may still be needed by many."""
        worth, chances = self._follow(self.problem.required)
        helped = self._outbreak.diffusion.along_arcs(chances * self._outbreak.stakes)
        return worth + chances * helped

    def _follow(self, blocked: Nodes) -> tuple[Floats, Floats]:
        """By node: what it is worth with all that it is first to, and they in turn; and its chance
        of being reached."""
        outbreak, nodes = self._outbreak, self.problem.graph.node_count
        worth, times = np.zeros((2, nodes))
        left = Outbreak(outbreak.simulation.without(blocked), outbreak.sources)
        for traces in left.trace(count := outbreaks(outbreak, _PILOT), self._key):
            worth += np.bincount(traces.nodes, traces.onward(outbreak.stakes), nodes)
            times += np.bincount(traces.nodes, minlength=nodes)
        return worth / count, times / count

    @cached_property
    def _unblocked(self) -> float:
        return self._outbreak.value_left(NOBODY, self._worlds, self._key)
