"""The spread of given seeds from reverse-reachable sets, which are abandoned at the first seed.

Where a cascade reaches a good part of a large graph, a few steps backwards from a random node
tell as much as thousands forwards.
"""

from typing import cast

import numpy as np

from im_cli.graph.graph import Nodes
from im_cli.runtime.fast_random import Word
from im_cli.spread.estimate.samples import NORMAL_95
from im_cli.spread.estimate.simulation import Simulation
from im_cli.spread.sketch.reverse_sets import CHUNK_MEMBERS, Chunk, ReverseSample, Roots

_MEMORY_MB = 1024  # Of which it uses only the share for chunks that are being drawn.


class SeedSample(ReverseSample):
    """It counts the sets that hold a seed, and keeps none. `granted` is the estimate."""

    def __init__(self, simulation: Simulation, seeds: Nodes, rng: np.random.Generator) -> None:
        is_seed = np.zeros(simulation.diffusion.graph.node_count, bool)
        is_seed[seeds] = True
        roots = Roots(sentinels=is_seed)
        super().__init__(
            simulation.diffusion, simulation.max_hop, rng, _MEMORY_MB, CHUNK_MEMBERS, roots
        )

    def sets_for(self, spread: float, error: float) -> float:
        """That give about this spread this standard error."""
        met = np.clip(spread - self.certain, 0, self.mass)
        return float(met * (self.mass - met) / error**2)

    @property
    def ci95(self) -> tuple[float, float]:
        """Wilson's interval. Stratified sets vary less than it assumes."""
        count, met, square = self.set_count, self.abandoned, NORMAL_95**2
        reach = NORMAL_95 * (met * (count - met) / count + square / 4) ** 0.5
        low, high = ((met + square / 2 + side) / (count + square) for side in (-reach, reach))
        ends = self.certain + self.mass * low, self.certain + self.mass * high
        return min(ends[0], self.granted), max(ends[1], self.granted)

    def _append(self, chunk: Chunk | None, key: Word, wanted: float) -> bool:
        chunk = chunk or self._draw_again(key, self._chunk_sets * len(self.alone))
        self._count(cast(Chunk, chunk))  # No set holds more than all nodes.
        return True
