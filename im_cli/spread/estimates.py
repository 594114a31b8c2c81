"""One seed set's measures with their intervals, and what each of its seeds adds."""

import logging
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Nodes
from im_cli.runtime.clocks import is_past
from im_cli.runtime.fast_random import stream_keys
from im_cli.runtime.progress import counting
from im_cli.runtime.threads import thread_map
from im_cli.spread.audience import EVERYONE, SPREAD, VALUE, Audience
from im_cli.spread.diffusion import Diffusion
from im_cli.spread.frontier import hops_within
from im_cli.spread.rare_cascades import rare_cascades
from im_cli.spread.simulation import Samples, measure, traced
from im_cli.wording import figure

_BLOCK = 256  # The simulations of one estimate that share a stream of random numbers.
_MOST_BLOCKS_AT_ONCE = 2**14
_PIECES = 8
# Poisson's 97.5% limit for an event seen once, less that one. It serves for 0 to 3 too.
_UNSEEN_CASCADES = 4.6
_CASCADES_FOR_TRUST = 30

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Estimate:
    """The expected number of active nodes, seeds included. `std` is that of one cascade."""

    spread: float
    std: float
    ci95: tuple[float, float]
    simulations: int

    @classmethod
    def of(cls, spread: float, std: float, simulations: int) -> "Estimate":
        margin = _student_95(simulations - 1) * std / simulations**0.5 if std else 0.0
        return cls(spread, std, (spread - margin, spread + margin), simulations)

    @classmethod
    def of_row(cls, samples: Samples, row: int) -> "Estimate":
        mean, variance = float(samples.mean[row]), float(samples.variance[row])
        return cls.of(mean, variance**0.5, int(samples.count[row]))


def _student_95(freedom: int) -> float:
    if freedom >= 1000:  # The series is good to 1e-8 here, and spares importing scipy.
        return 1.959963985 + 2.372271 / freedom + 2.8225 / freedom**2
    from scipy.special import stdtrit

    return float(stdtrit(freedom, 0.975))


def sample(
    diffusion: Diffusion,
    seeds: Nodes,
    simulations: int,
    max_hop: int | None,
    rng: np.random.Generator,
    deadline: float | None = None,
    audience: Audience = EVERYONE,
    stage: str | None = None,
) -> Samples:
    """A row for each of the audience's measures; of fewer simulations if the deadline comes.
    Progress is shown under the name `stage`."""
    seeds = np.sort(seeds)  # A set has no order, so its estimate must not depend on one.
    total = Samples(np.zeros(1, np.int64), np.zeros(1), np.zeros(1))
    while (done := int(total.count[0])) < simulations:
        most = _BLOCK * _MOST_BLOCKS_AT_ONCE if deadline is None else max(done // 2, _BLOCK // 4)
        wave = min(simulations - done, most)
        blocks = np.diff(np.arange(0, wave, _BLOCK), append=wave).astype(np.int64)
        seed_sets = np.tile(seeds, (len(blocks), 1))
        with counting(stage, done / simulations, (done + wave) / simulations):
            measures = measure(diffusion, seed_sets, blocks, max_hop, rng, audience)
        total = total.plus(measures.pooled())
        if is_past(deadline):
            break
    return total


def estimate(
    diffusion: Diffusion,
    seeds: Nodes,
    simulations: int,
    max_hop: int | None,
    rng: np.random.Generator,
) -> Estimate:
    found = sample(diffusion, seeds, simulations, max_hop, rng)
    rare = unseen_cascades(found, diffusion, seeds, max_hop, rng)
    return widened(Estimate.of_row(found, SPREAD), rare[SPREAD], diffusion.graph.node_count)


def widened(found: Estimate, rare: float, most: float) -> Estimate:
    """Its interval allows for unseen cascades that add `rare`, and keeps to what is possible."""
    low, high = found.ci95
    high += _UNSEEN_CASCADES * rare / found.simulations
    return replace(found, ci95=(max(low, 0.0), float(max(min(high, most), found.spread))))


def unseen_cascades(
    samples: Samples,
    diffusion: Diffusion,
    seeds: Nodes,
    max_hop: int | None,
    rng: np.random.Generator,
    audience: Audience = EVERYONE,
) -> tuple[float, float]:
    """What a rare, huge cascade that the samples may have missed adds to the spread, and to the
    value; 0 if there is none. It warns of each."""

    def search(row: int, name: str, adds: str, values: Floats | None) -> float:
        found, counted = Estimate.of_row(samples, row), Audience(values, audience.acceptance)
        moments = found.simulations, found.spread, found.std
        rare = rare_cascades(diffusion, np.sort(seeds), max_hop, counted, moments, rng)
        if rare is None:
            return 0.0
        wanted = max(_CASCADES_FOR_TRUST * rare.size / rare.weight, 10 * found.simulations)
        log.warning(
            "The seeds can start a rare cascade that adds about %s, and %s simulations are too few "
            "to tell how often. The %s may be far off, and its interval was widened to allow for "
            "that. For a number to trust, evaluate the seeds with %s simulations or more.",
            adds.format(figure(rare.size, 0)),
            f"{found.simulations:,}",
            name,
            f"{float(f'{wanted:.1g}'):,.0f}",
        )
        return rare.size

    nodes = search(SPREAD, "spread", "{} nodes", None)
    if audience.values is None:
        return nodes, nodes
    return nodes, search(VALUE, "value", "{} in value", audience.values)


def marginal_gains(
    diffusion: Diffusion,
    seeds: Nodes,
    simulations: int,
    max_hop: int | None,
    rng: np.random.Generator,
    audience: Audience = EVERYONE,
) -> Floats:
    """The value that each seed adds to those before it. All prefixes meet the same worlds, so no
    gain is negative, and a small one is not lost in the noise of the large ones."""

    def run(piece: tuple[NDArray[np.uint64], int]) -> Floats:
        key, count = piece
        if plain and (added := diffusion.simulator.added_in_turn(seeds, count, key)) is not None:
            return added
        totals = np.zeros(len(seeds))
        for traces in traced(diffusion, seeds, count, max_hop, key, audience):
            ranks = diffusion.simulator.credited_in_order(traces, seeds, hops_within(max_hop))
            worth = None if audience.values is None else audience.values[traces.nodes]
            totals += np.bincount(ranks, worth, len(seeds))
        return totals

    seeds = np.ascontiguousarray(seeds, np.int32)
    plain = audience.values is None and audience.acceptance is None and max_hop is None
    counts = np.diff(np.linspace(0, simulations, _PIECES + 1).astype(int)).tolist()
    pieces = list(zip(stream_keys(rng, _PIECES), counts, strict=True))
    return np.asarray(np.sum(thread_map(run, pieces), axis=0) / simulations)
