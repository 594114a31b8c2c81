"""Cascades that nobody wants, and what is left of them when some nodes are blocked."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np

from im_cli.graph.graph import NOBODY, Floats, Nodes
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.fast_random import Word, derive_words, stream_keys
from im_cli.spread.diffusion import Diffusion
from im_cli.spread.estimate.samples import Samples
from im_cli.spread.estimate.simulation import Simulation, in_pieces
from im_cli.spread.kernels.live_worlds import OPEN, LiveWorlds, Reached, ranks_of, replay, saved_by
from im_cli.spread.kernels.paths import PathQuery, find_paths
from im_cli.spread.kernels.traces import Traces
from im_cli.spread.simulator import Batch, batches

BEFORE, AFTER, SAVED = range(3)

_PILOT_CASCADES, _PILOT_WORK = 4096, 2e5  # It ends at either.

# It gives cascades, each lot with the position of its plan. A lot overwrites the one before.
Player = Callable[[Batch], Iterator[tuple[int, Reached | Traces]]]


@dataclass(frozen=True, eq=False)
class Outbreak:
    simulation: Simulation
    sources: Nodes  # With none, each cascade starts from one node, drawn evenly.

    @property
    def diffusion(self) -> Diffusion:
        return self.simulation.diffusion

    @property
    def has_worlds(self) -> bool:
        """Whether one trace tells what any plan would have saved."""
        return self.simulation.can_replay

    @property
    def is_certain(self) -> bool:
        return self.simulation.is_certain and len(self.sources) > 0

    @cached_property
    def size(self) -> float:
        """Roughly, the nodes and live arcs of one cascade."""
        work = cascades = 0
        for traces in self.trace(_PILOT_CASCADES, np.uint64(0)):
            work += len(traces.nodes) + len(traces.heads)
            cascades += len(traces.keys)
            if work > _PILOT_WORK:
                break
        return max(work / cascades, 1)

    @cached_property
    def stakes(self) -> Floats:
        """By node, the value that a plan could save there."""
        graph, values = self.diffusion.graph, self.simulation.audience.values
        stakes = np.ones(graph.node_count)
        if len(self.sources):
            query = PathQuery(self.sources, 1.0, self.simulation.hops, least=1.0)
            stakes = find_paths(graph, np.sign(self.diffusion.probabilities), query).chances
        stakes[self.sources] = stakes[self.diffusion.immune] = 0
        return stakes if values is None else stakes * values

    def batches(self, count: int, key: Word) -> Iterator[Batch]:
        simulation = self.simulation
        for batch in batches(self.sources, count, key, simulation.hops, simulation.audience):
            if not len(self.sources):
                drawn = derive_words(batch.keys, np.zeros(1)) % self.diffusion.graph.node_count
                one_each = np.eye(len(drawn), dtype=bool)
                batch = batch._replace(seeds=drawn.astype(np.int32), taking_part=one_each)
            yield _without(batch, self.diffusion.immune)

    def trace(self, count: int, key: Word) -> Iterator[Traces]:
        """With nobody blocked. Each lot overwrites the one before."""
        for batch in self.batches(count, key):
            yield from self.diffusion.simulator.trace(batch)

    def player(self, plans: Sequence[Nodes]) -> Player:
        """All plans meet the same worlds, or at least the same keys."""
        if not self.has_worlds:
            left = [self.diffusion.without(plan) for plan in plans]
            return lambda batch: (
                (at, lot)
                for at, each in enumerate(left)
                for lot in each.simulator.trace(_without(batch, each.immune))
            )
        ranks = [ranks_of(plan, self.diffusion.graph.node_count) for plan in plans]

        def play(batch: Batch) -> Iterator[tuple[int, Reached | Traces]]:
            for traces in self.diffusion.simulator.trace(batch):
                worlds = LiveWorlds.of(traces, batch.hops)
                for at, plan in enumerate(plans):
                    yield at, replay(worlds, ranks[at]) if len(plan) else traces

        return play

    def sample(
        self,
        plans: Sequence[Nodes],
        count: int,
        rng: np.random.Generator,
        allowance: Allowance,
        stage: str | None = None,
    ) -> Samples:
        """By plan, by `BEFORE`, `AFTER` and `SAVED`, and in the audience's columns."""
        play = self.player([NOBODY, *plans])

        def sum_up(batch: Batch) -> Samples:
            before, *afters = self._measure(play, batch)
            table = np.hstack(
                [each for after in afters for each in (before, after, before - after)]
            )
            summary: Any = Samples.of(table)
            return Samples(*(array.reshape(len(plans), 3, -1) for array in summary))

        def run(cascades: int, key: Word) -> Samples:
            return reduce(Samples.plus, map(sum_up, self.batches(cascades, key)))

        return reduce(Samples.plus, in_pieces(run, count, rng, allowance, stage=stage))

    def loss(self, plan: Nodes, count: int, key: Word) -> float:
        """The mean of the stakes that are reached, in the cascades of this key."""
        play = self.player([plan])
        lots = (lot for batch in self.batches(count, key) for _, lot in play(batch))
        return float(sum(self.stakes[lot.nodes].sum() for lot in lots)) / count

    def gains(
        self, plan: Nodes, count: int, rng: np.random.Generator, allowance: Allowance
    ) -> Floats:
        """The value that each node saves when it is blocked after those before it."""
        if not self.has_worlds:
            key, ends = stream_keys(rng, 1)[0], range(len(plan) + 1)
            left = np.array([self.loss(plan[:end], count, key) for end in ends])
            return np.asarray(left[:-1] - left[1:])
        ranks = ranks_of(plan, self.diffusion.graph.node_count)

        def run(cascades: int, key: Word) -> Floats:
            totals = np.zeros(len(plan))
            for traces in self.trace(cascades, key):
                savers = saved_by(LiveWorlds.of(traces, self.simulation.hops), ranks)
                saved = savers < OPEN
                totals += np.bincount(savers[saved], self.stakes[traces.nodes[saved]], len(plan))
            return np.append(totals, cascades)

        sums = np.sum(in_pieces(run, count, rng, allowance), axis=0)
        return np.asarray(sums[:-1] / sums[-1])

    def _measure(self, play: Player, batch: Batch) -> list[Floats]:
        """For each plan, a row for each cascade."""
        tables: dict[int, list[Floats]] = {}
        for at, lot in play(batch):
            tables.setdefault(at, []).append(self.simulation.audience.measure(*lot[:2]))
        return [np.vstack(lots) for lots in tables.values()]


def _without(batch: Batch, nodes: Nodes) -> Batch:
    """A source that is blocked or immune reaches nobody, not even itself."""
    if not len(nodes):
        return batch
    return batch._replace(taking_part=batch.taking_part & ~np.isin(batch.seeds, nodes))
