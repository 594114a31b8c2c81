"""Who is reached, when, and from which seed: what whole cascades show under any model."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from im_cli.graph.graph import Floats, Nodes
from im_cli.runtime.jit import kernel
from im_cli.runtime.progress import advance
from im_cli.runtime.threads import jobs, thread_map
from im_cli.spread.audience import VALUE, Audience
from im_cli.spread.estimate.simulation import Simulation, split_evenly
from im_cli.spread.kernels.traces import Traces, cross

_PIECES = 32  # Each is held whole in memory until it is summed up.
_ORDERS = 32  # Of the seeds, in each piece. Under thresholds their order decides who tips a node.


@dataclass(frozen=True, eq=False)
class Arrivals:
    by_seed: Any  # Sparse, nodes by seeds: the chance that this seed's cascade arrives first.
    by_neighbour: Any  # Sparse, nodes by nodes: the chance that it arrives through this one.
    time: Floats  # By node, the mean by the model's clock; NaN if it was never reached.
    new_by_time: dict[float, float]  # In ascending order, without the times that reach no one.
    values: Floats  # What each cascade reached.

    @cached_property
    def chance(self) -> Floats:
        return np.asarray(self.by_seed.sum(axis=1)).round(12).clip(max=1)

    @cached_property
    def credit(self) -> Floats:
        return np.asarray(self.by_seed.sum(axis=0))

    @cached_property
    def reached_by(self) -> Nodes:
        """A position among the seeds; -1 for a node that was never reached."""
        table, found = self.by_seed.tocoo(), np.full(len(self.time), -1, np.int32)
        order = np.lexsort((table.data, table.row))
        likeliest = order[np.diff(table.row[order], append=-1) != 0]
        found[table.row[likeliest]] = table.col[likeliest]
        return np.where(self.chance > 0, found, -1)

    def time_with(self, share: float) -> float:
        """The first by which this share of the spread is reached."""
        totals = np.cumsum(list(self.new_by_time.values()))
        return list(self.new_by_time)[int(totals.searchsorted(share * totals[-1] * (1 - 1e-9)))]


def follow_cascades(
    simulation: Simulation, seeds: Nodes, simulations: int, rng: np.random.Generator
) -> Arrivals:
    count, ungrouped = simulation.diffusion.graph.node_count, Audience(simulation.audience.values)
    pieces = [(part, int(rng.integers(2**63))) for part in split_evenly(simulations, _PIECES)]
    position = np.zeros(count, np.int32)
    position[seeds], clock = np.arange(len(seeds)), simulation.diffusion.clock

    def trace(cascades: int, key: int) -> Iterator[Traces]:
        own = np.random.default_rng(key)
        for part in split_evenly(cascades, _ORDERS):
            yield from simulation.trace(own.permutation(seeds), part, own.integers(2**63))

    def tally(piece: tuple[int, int]) -> Any:
        lots, columns = np.random.default_rng([piece[1], 1]), []
        for traces in trace(*piece):
            origins, parents = _first_arrivals(traces, lots)
            nodes, times = traces.nodes.copy(), clock.read(traces.nodes, traces.steps).copy()
            reached = ungrouped.measure(traces.offsets, nodes)[:, VALUE]
            columns.append((reached, nodes, times, position[nodes[origins]], nodes[parents]))
        reached, nodes, times, origins, parents = map(np.concatenate, zip(*columns, strict=True))
        tables = (
            _count_pairs(nodes, origins, (count, len(seeds))),
            _count_pairs(nodes, parents, (count, count)),
            np.bincount(nodes, times - clock.start, count),
        )
        # The times may be too far apart to count in an array.
        when, counts = np.unique(times, return_counts=True)
        return tables, dict(zip(when.tolist(), counts.tolist(), strict=True)), reached

    totals: Any = None
    new, values = Counter({clock.start: 0}), []
    for tables, by_time, reached in _in_turn(tally, pieces):
        totals = [a + b for a, b in zip(totals, tables, strict=True)] if totals else tables
        new.update(by_time)
        values.append(reached)
    by_seed, by_neighbour, time_sums = totals
    times = by_seed.sum(axis=1)
    means = np.divide(time_sums, times, out=np.full(count, np.nan), where=times > 0)
    return Arrivals(
        by_seed / simulations,
        by_neighbour / simulations,
        clock.round_means(clock.start + means),
        {step: new[step] / simulations for step in sorted(new)},
        np.concatenate(values),
    )


def _count_pairs(rows: Nodes, columns: Nodes, shape: tuple[int, int]) -> Any:
    """NumPy sorts several times as fast as SciPy adds up repeated entries."""
    kind: Any = np.int32 if shape[0] * shape[1] < 2**31 else np.int64
    pairs, counts = np.unique(rows.astype(kind) * shape[1] + columns, return_counts=True)
    return sparse.csr_array((counts.astype(float), np.divmod(pairs, shape[1])), shape)


def _in_turn(run: Callable[[Any], Any], pieces: list[Any]) -> Any:
    """A piece for each thread at a time, so that few results are held at once."""
    for done in range(0, len(pieces), jobs()):
        advance("Following the cascades", done / len(pieces))
        yield from thread_map(run, pieces[done : done + jobs()])


def _first_arrivals(traces: Traces, rng: np.random.Generator) -> NDArray[np.int32]:
    """For each entry, that of the seed that gets there first, and that of the node it comes from.
    In each cascade the seeds draw lots, so all that tie for a node have the same chance of it."""
    is_seed = traces.steps == 0
    lots = np.full(len(is_seed), np.inf)
    lots[is_seed] = rng.random(np.count_nonzero(is_seed))
    found = np.tile(np.arange(len(lots), dtype=np.int32), (2, 1))
    _pass_on(traces, lots, found[0], found[1])
    return found


@kernel
def _pass_on(traces: Any, lots: Any, origins: Any, parents: Any) -> None:
    changed = True
    while changed:  # Once is enough where a model logs its arcs in the order of time.
        changed = False
        for arc in range(len(traces.tails)):
            tail, head = traces.tails[arc], traces.heads[arc]
            in_time = cross(traces, arc, traces.steps[tail]) == traces.steps[head]
            if in_time and lots[tail] < lots[head]:
                lots[head], origins[head], parents[head] = lots[tail], origins[tail], tail
                changed = True
