"""A race between single nodes: simulate those that may be among the best, ever more precisely."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats
from im_cli.runtime.cache import Arrays
from im_cli.spread.diffusion import Diffusion
from im_cli.spread.estimate.samples import Samples
from im_cli.spread.estimate.simulation import Simulation

_FIRST_SIMULATIONS = 128  # For every node: two runs of the simulator's 64 lanes.
# Student's interval is trusted only once about this many cascades have got past their seed.
_CASCADES_FOR_TRUST = 10
# Tied nodes never separate, so the race also ends after this many activations: the larger of a
# fixed number and one per node of the graph.
_WORK, _WORK_PER_NODE = 5e8, 2000

Indices = NDArray[np.intp]


class Race:
    def __init__(
        self,
        diffusion: Diffusion,
        max_hop: int,
        confidence: float,
        max_simulations: int,
        rng: np.random.Generator,
    ) -> None:
        self._simulation, self._rng = Simulation(diffusion, max_hop), rng
        self._confidence, self._max_simulations = confidence, max_simulations
        count = diffusion.graph.node_count
        self._work_left = max(_WORK, _WORK_PER_NODE * count)
        self._floor, self._ceiling = _certain_bounds(diffusion, max_hop)
        self._samples = Samples(np.zeros(count, np.int64), np.zeros(count), np.zeros(count))
        self._margin = np.zeros(count)
        self._entrants = np.delete(np.arange(count), diffusion.immune)
        first = min(_FIRST_SIMULATIONS, max_simulations)
        self._simulate(self._entrants, np.full(len(self._entrants), first))

    def run(self, least: int, most: int, errors: Iterable[float]) -> Arrays:
        """Keep the `least` best nodes and those that may equal them; at most `most` in all."""
        racing = self._entrants
        rounds = []
        for error in errors:
            self._refine(racing, error)
            racing = self._contenders(least)
            rounds.append((error, len(racing), self._samples.count.sum()))
            if len(racing) <= most or self._work_left <= 0:
                break
        kept = racing[:most]
        count, mean, _ = self._samples
        low, high = self._intervals()
        return {
            "nodes": kept,
            "spread": mean[kept],
            "error": np.maximum(high - mean, mean - low)[kept],
            "simulations": count[kept],
            "rounds": np.array(rounds, float),  # The error, nodes left and simulations so far.
        }

    def _contenders(self, least: int) -> Indices:
        """Best first. A node that dropped out comes back if the bar sinks to it."""
        mean = self._samples.mean
        low, high = self._intervals()
        last = np.argpartition(-mean, least - 1)[least - 1]
        bar = low[mean == mean[last]].min()
        nodes = np.flatnonzero((high >= bar) | (mean >= mean[last]))
        return nodes[np.lexsort((-self._floor[nodes], -mean[nodes]))]

    def _trusted(self) -> NDArray[np.bool_]:
        count, mean, squares = self._samples
        beyond = count * (mean - 1) ** 2
        # By Cauchy-Schwarz, count * beyond / (squares + beyond) cascades at least left the seed.
        return (squares > 0) & (count * beyond >= _CASCADES_FOR_TRUST * (squares + beyond))

    def _intervals(self) -> tuple[Floats, Floats]:
        """Student's where it can be trusted. Elsewhere, bounds that need no samples."""
        mean, trusted = self._samples.mean, self._trusted()
        low = np.where(trusted, mean - self._margin, np.minimum(self._floor, mean))
        return low, np.where(trusted, mean + self._margin, np.maximum(self._ceiling, mean))

    def _refine(self, nodes: Indices, error: float) -> None:
        """Simulate until each node's margin is at most `error` times its mean."""
        count, mean, _ = self._samples
        unknown = nodes[(~self._trusted() & (self._ceiling > self._floor))[nodes]]
        self._extend(unknown, count[unknown])
        while self._work_left > 0:
            excess = self._margin[nodes] / (error * mean[nodes])
            short = (excess > 1) & (count[nodes] < self._max_simulations)
            if not short.any():
                return
            nodes = nodes[short]
            self._extend(nodes, count[nodes] * (1.1 * excess[short] ** 2 - 1))

    def _extend(self, nodes: Indices, wanted: NDArray[np.number]) -> None:
        """Add simulations as far as the limits allow."""
        count, mean, _ = self._samples
        extra = np.minimum(np.ceil(wanted), self._max_simulations - count[nodes])
        work = (extra * mean[nodes]).sum()
        if work > self._work_left:
            extra = extra * max(self._work_left, 0) / work
        self._work_left -= work
        self._simulate(nodes[extra >= 1], extra[extra >= 1].astype(np.int64))

    def _simulate(self, nodes: Indices, simulations: NDArray[np.int64]) -> None:
        from scipy.special import stdtrit

        seed_sets = nodes[:, None].astype(np.int32)
        new = self._simulation.sizes(seed_sets, simulations, self._rng)
        self._samples.put(nodes, joined := self._samples.at(nodes).plus(new))
        sizes, size_of_node = np.unique(joined.count, return_inverse=True)
        quantiles = stdtrit(sizes - 1, (1 + self._confidence) / 2)[size_of_node]
        self._margin[nodes] = quantiles * joined.standard_error


def _certain_bounds(diffusion: Diffusion, max_hop: int) -> tuple[Floats, Floats]:
    """A node spreads at least as far as in one hop, and no further than all its walks add up to."""
    count = diffusion.graph.node_count
    floor = ceiling = diffusion.one_hop()
    for _ in range(max_hop - 1):
        ceiling = np.minimum(1 + diffusion.along_arcs(ceiling), count)
    may_start = ~np.isin(np.arange(count), diffusion.immune)
    return floor * may_start, ceiling * may_start
