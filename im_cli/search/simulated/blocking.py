"""The engine that simulates, for blocking: its "seeds" are blocked, and gain what they save."""

from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import NOBODY, Floats, Nodes
from im_cli.problem.blocking import BlockProblem
from im_cli.problem.limits import LEAST_PRICE, Limits, Seeds
from im_cli.runtime.allowance import UNTIMED, Allowance
from im_cli.scoring.precision import Precision, outbreaks
from im_cli.search.ranking import draw_ranked
from im_cli.search.simulated.engine import SimulatedEngine
from im_cli.spread.outbreak import Outbreak

_PILOT = Precision(1e5, 8, 256)  # To see who is reached, and passes it on.
_FOR_SWAPS = 0.6  # Of the time that is left. Dropping nodes takes a simulation for each.
_TRIED = 5  # For each place: the most promising nodes, and as many by lot.
_SHIELDS = 0.7  # The share of the moves that block the ways into one node.
_SETS_PER_PAIR, _MANY_SETS = 4, 4000  # It has to try more, as few sets tip the balance.


class SimulatedBlocking(SimulatedEngine):
    search_share = 0.5

    @property
    def _outbreak(self) -> Outbreak:
        return cast(BlockProblem, self.problem).outbreak

    def greedy(self, allowance: Allowance) -> Seeds:
        lazy = super().complete([], self.limits, allowance.part(0.2))
        return max(lazy, self.complete([], self.limits, allowance.part(0.3)), key=self.merit)

    def complete(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> Seeds:
        """Gains can grow, and so are not remembered: each place goes to the best of a few."""
        seeds, prices = limits.fit(seeds), limits.costs + LEAST_PRICE
        while len(seeds) < limits.most:
            pool = self.problem.candidates
            pool = pool[limits.costs[pool] <= limits.budget - limits.costs[seeds].sum()]
            hopes = self._promise(seeds)[pool] / prices[pool]
            hopeful = pool[np.argsort(-hopes, kind="stable")[: np.count_nonzero(hopes)]]
            if allowance.is_late or not len(hopeful):
                return limits.fit(seeds + hopeful.tolist())
            drawn = (draw_ranked(hopeful, each) for each in self.rng.random(_TRIED))
            tried, now = [*hopeful[:_TRIED].tolist(), *drawn], self.merit(seeds)
            seeds = [*seeds, max(tried, key=lambda n: (self.merit([*seeds, n]) - now) / prices[n])]
        return seeds

    def improve(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> Seeds:
        """Late or not, nothing stays blocked that saves nothing."""
        seeds = super().improve(seeds, limits, allowance.part(_FOR_SWAPS).with_work(allowance.work))
        while True:
            fuller = max(seeds, self.complete(seeds, limits, allowance), key=self.merit)
            kept = self.drop_needless(fuller, limits, UNTIMED)
            if kept == seeds or allowance.is_late:
                return kept
            seeds = kept

    def entering(self) -> Seeds:
        """Or some of the nodes that lead to one that is reached: alone, none may save it."""
        if self.rng.random() >= _SHIELDS or not self._at_risk.any():
            return super().entering()
        graph, node = self.problem.graph, self.rng.choice(np.flatnonzero(self._at_risk))
        tails = graph.indptr.searchsorted(np.flatnonzero(graph.indices == node), side="right") - 1
        tails = tails[self._at_risk[tails] & np.isin(tails, self.problem.candidates)]
        some = self.rng.permutation(tails)[: self.rng.integers(len(tails) + 1) + 1]
        return list(map(int, some))

    def count_sets(self) -> int:
        return max(super().count_sets(), min(_SETS_PER_PAIR * len(self.ranked) ** 2, _MANY_SETS))

    def count_worlds(self, precision: Precision) -> int:
        return outbreaks(self._outbreak, precision._replace(work=precision.work / self._sets))

    def simulate(self, nodes: Nodes) -> Floats:
        return np.array([self._unblocked - self._outbreak.loss(nodes, self._worlds, self._key)])

    def strength(self) -> Floats:
        return self._promise([])

    def scout(self, nodes: Nodes, allowance: Allowance) -> Floats:
        return np.zeros(len(nodes))  # Its strength comes from whole cascades already.

    def _promise(self, seeds: Seeds) -> Floats:
        """By node, with these blocked: what it is worth with all that it is first to, and they in
        turn; and what it helps to reach. It is 0 where blocking the node could save nothing."""
        outbreak, nodes = self._outbreak, self.problem.graph.node_count
        worth, times = np.zeros((2, nodes))
        blocked = self.problem.with_required(seeds)
        left = Outbreak(outbreak.simulation.without(blocked), outbreak.sources)
        for traces in left.trace(count := outbreaks(outbreak, _PILOT), self._key):
            worth += np.bincount(traces.nodes, traces.onward(outbreak.stakes), nodes)
            times += np.bincount(traces.nodes, minlength=nodes)
        return worth + times * left.diffusion.along_arcs(worth / count)

    @cached_property
    def _at_risk(self) -> NDArray[np.bool_]:
        return self.strength() > 0

    @cached_property
    def _unblocked(self) -> float:
        return self._outbreak.loss(NOBODY, self._worlds, self._key)
