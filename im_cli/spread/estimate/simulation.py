"""Forward simulation, on all permitted threads and independent of their number."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.runtime.allowance import UNTIMED, Allowance
from im_cli.runtime.fast_random import Word, stream_keys
from im_cli.runtime.progress import counting
from im_cli.runtime.threads import jobs, thread_map
from im_cli.spread.audience import EVERYONE, Audience
from im_cli.spread.diffusion import Diffusion
from im_cli.spread.estimate.samples import Samples
from im_cli.spread.kernels.frontier import hops_within
from im_cli.spread.kernels.moments import MOMENTS
from im_cli.spread.kernels.traces import Traces
from im_cli.spread.simulator import Batch, batches

_SEEDS_WORTH_A_THREAD = 50_000  # In all cascades. Fewer are done before a thread has started.
_NODES_LIKE_A_SEED = 1000  # On a large graph, a few seeds may reach very many.
_PIECES_PER_THREAD = 8  # So that no thread waits long for the last.
_BLOCK = 256  # The simulations of one estimate that share a stream of random numbers.
# On a large graph fewer do, so that threads share even a pilot, and fewer are held at once.
_LEAST_BLOCK, _NODES_IN_BLOCK = 16, 2**25
_LARGEST_WAVE = 2**14 * _BLOCK  # Each block takes a copy of the seeds.
_FIRST_WAVE = 32  # Under a time limit. Fewer would give no interval to speak of.
_PIECES = 8  # Of a wave. It is fixed, so that the number of threads changes no result.

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Simulation:
    """A model's cascades, as far as they may run and as an audience counts them."""

    diffusion: Diffusion
    max_hop: int | None = None
    audience: Audience = EVERYONE

    @property
    def hops(self) -> int:
        return hops_within(self.max_hop)

    @property
    def is_certain(self) -> bool:
        """Whether every cascade of the same seeds reaches the same nodes at the same steps."""
        return self.diffusion.model.is_certain() and self.audience.acceptance is None

    @property
    def can_replay(self) -> bool:
        return self.diffusion.simulator.can_replay(self.hops)

    def without(self, nodes: Nodes) -> "Simulation":
        return replace(self, diffusion=self.diffusion.without(nodes))

    def surely_reached(self, seeds: Nodes) -> Nodes:
        if self.is_certain:
            return next(self.trace(seeds, 1, np.uint64(0))).nodes.copy()
        diffusion, sure = self.diffusion, self.audience.sure_of(seeds)
        graph, probabilities = diffusion.graph, diffusion.probabilities
        return diffusion.model.surely_reached(graph, probabilities, sure, self.hops)

    def sizes(self, seed_sets: Nodes, simulations: Any, rng: np.random.Generator) -> Samples:
        """Of the cascades from each row of `seed_sets`, if all seeds take part."""
        seed_sets = np.ascontiguousarray(seed_sets, np.int32)
        counts = np.full(len(seed_sets), simulations, np.int64)
        keys, moments = stream_keys(rng, len(counts)), np.zeros((len(counts), MOMENTS))
        simulator, hops = self.diffusion.simulator, self.hops

        def run(part: slice) -> None:
            simulator.sizes(seed_sets[part], counts[part], keys[part], hops, moments[part])

        self._in_parts(run, seed_sets, counts)
        return Samples.of_moments(counts, moments.T)

    def measure(self, seed_sets: Nodes, simulations: Any, rng: np.random.Generator) -> Samples:
        """Like `sizes`, in the audience's columns."""
        if self.audience.is_plain:
            sizes: Any = self.sizes(seed_sets, simulations, rng)
            return Samples(*(np.column_stack([array, array]) for array in sizes))
        counts = np.full(len(seed_sets), simulations, np.int64)
        keys, simulator = stream_keys(rng, len(counts)), self.diffusion.simulator
        found: list[Any] = [None] * len(counts)

        def run(part: slice) -> None:
            for row in range(len(found))[part]:
                lots = self._batches(seed_sets[row], counts[row], keys[row])
                tables = (simulator.measure(batch, self.audience) for batch in lots)
                found[row] = reduce(Samples.plus, map(Samples.of, tables))

        self._in_parts(run, seed_sets, counts)
        return Samples(*map(np.array, zip(*found, strict=True)))

    def measure_paired(self, seed_sets: Sequence[Any], simulations: int, key: Word) -> Samples:
        """For sets of any sizes, with the same keys: under thresholds, in the same worlds."""
        rows = (
            self.measure(np.sort(seeds)[None], simulations, np.random.default_rng(key))
            for seeds in seed_sets
        )
        return Samples(*map(np.concatenate, zip(*rows, strict=True)))

    def sample(
        self,
        seeds: Nodes,
        simulations: int,
        rng: np.random.Generator,
        allowance: Allowance = UNTIMED,
        stage: str | None = None,
    ) -> Samples:
        """A row for each of the audience's columns. Progress is shown under the name `stage`."""
        seeds = np.sort(seeds)  # A set has no order, so its estimate must not depend on one.
        total = Samples(np.zeros(1, np.int64), np.zeros(1), np.zeros(1))
        fitting = _NODES_IN_BLOCK >> self.diffusion.graph.node_count.bit_length()
        block = min(max(fitting, _LEAST_BLOCK), _BLOCK)
        _ = self.diffusion.simulator  # Building it is no part of the stage, nor of a wave's time.
        for wave in _waves(simulations, allowance, _FIRST_WAVE):
            blocks, done = np.diff(np.arange(0, wave, block), append=wave), int(total.count[0])
            with counting(stage, done / simulations, (done + wave) / simulations):
                found = self.measure(np.tile(seeds, (len(blocks), 1)), blocks, rng)
            total = total.plus(found.pool())
        return total

    def trace(self, seeds: Nodes, simulations: int, key: Word) -> Iterator[Traces]:
        """Whole cascades, on the calling thread. Each lot overwrites the one before."""
        for batch in self._batches(seeds, simulations, key):
            yield from self.diffusion.simulator.trace(batch)

    def gains(
        self,
        seeds: Nodes,
        simulations: int,
        rng: np.random.Generator,
        allowance: Allowance = UNTIMED,
        least: int = _FIRST_WAVE,
    ) -> Floats:
        """The value that each seed adds to those before it. All prefixes get the same keys. Where
        that means the same worlds, a small gain is not lost in the noise of the large ones."""

        def run(count: int, key: Word) -> Floats:
            simulator, lots = self.diffusion.simulator, self._batches(seeds, count, key)
            return np.append(sum(simulator.gains(lot, self.audience) for lot in lots), count)

        sums = np.sum(in_pieces(run, simulations, rng, allowance, least), axis=0)
        gains = np.asarray(sums[:-1] / sums[-1])
        if self.diffusion.model.is_monotone and (gains < 0).any():
            # Noise, where prefixes cannot be paired. Clipping would add to the sum.
            totals = gains.cumsum()
            gains = np.diff(np.maximum.accumulate(totals.clip(0, totals[-1])), prepend=0)
        return gains

    def _in_parts(self, run: Callable[[slice], None], seed_sets: Nodes, counts: Any) -> None:
        rows, seeds = seed_sets.shape
        size = max(seeds, self.diffusion.graph.node_count // _NODES_LIKE_A_SEED)
        if rows == 1 or jobs() == 1 or counts.sum() * size < _SEEDS_WORTH_A_THREAD:
            run(slice(None))
        else:
            cuts = np.linspace(0, rows, min(rows, jobs() * _PIECES_PER_THREAD) + 1).astype(int)
            thread_map(run, [slice(*ends) for ends in pairwise(cuts)])

    def _batches(self, seeds: Nodes, count: int, key: Word) -> Iterator[Batch]:
        return batches(seeds, count, key, self.hops, self.audience)


def in_pieces(
    run: Callable[[int, Word], Result],
    simulations: int,
    rng: np.random.Generator,
    allowance: Allowance,
    least: int = _FIRST_WAVE,
    stage: str | None = None,
) -> list[Result]:
    """Threads share the simulations. `run` gets a number of them, and a key."""
    results: list[Result] = []
    done = 0
    for wave in _waves(simulations, allowance, least):
        counts = split_evenly(wave, _PIECES)
        pieces = list(zip(counts, stream_keys(rng, len(counts)), strict=True))
        with counting(stage, done / simulations, (done + wave) / simulations):
            results += thread_map(lambda piece: run(*piece), pieces)
        done += wave
    return results


def split_evenly(count: int, most: int) -> list[int]:
    parts = min(count, most)
    return [count * (part + 1) // parts - count * part // parts for part in range(parts)]


def _waves(simulations: int, allowance: Allowance, least: int) -> Iterator[int]:
    """Under a time limit they grow by half, and end with it; but the `least` are always run."""
    done, wave, begun = 0, least if allowance.is_timed else _LARGEST_WAVE, allowance.elapsed
    while (wave := min(wave, simulations - done)) > 0:
        yield wave
        done += wave
        if allowance.is_timed:
            fitting = done * allowance.seconds_left / max(allowance.elapsed - begun, 1e-9)
            wave = int(min(max(done // 2, _FIRST_WAVE), fitting))
