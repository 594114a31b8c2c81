"""Cascades so rare that a sample may hold none, and so large that one would move its mean.

Student's interval knows only the cascades that occurred. The others are looked for by seeding,
beside the seeds, the nodes that are seldom reached.
"""

import logging
from dataclasses import replace
from typing import Any

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.spread.audience import SPREAD, VALUE, Audience
from im_cli.spread.estimate.samples import Estimate, Samples
from im_cli.spread.estimate.simulation import Simulation
from im_cli.spread.kernels.frontier import NO_HOP_LIMIT
from im_cli.spread.kernels.paths import PathQuery
from im_cli.wording import figure

_PROBES = 256, 4096  # A tenth of the simulations, between these numbers.
_SELDOM = 10  # A node that is reached in more simulations than this has shown what it does.
# The likeliest path understates the chance of a node, so a small part of the margin counts.
_SHARE_OF_MARGIN = 0.1
_LEAST_MARGIN = 1e-5  # As a share of the mean; no one reads further.
_CASCADES_FOR_TRUST = 30  # Rare ones. Student's interval is then about right.

log = logging.getLogger(__name__)


def unseen_cascades(
    simulation: Simulation,
    seeds: Nodes,
    samples: Samples,
    rng: np.random.Generator,
    noun: str = "seeds",
) -> tuple[float, float]:
    """What a rare, huge cascade that the samples may have missed adds to the spread, and to the
    value; 0 if there is none. It warns of each."""
    audience = simulation.audience

    def search(row: int, name: str, adds: str, values: Floats | None) -> float:
        found = Estimate.of_row(samples, row)
        counted = replace(simulation, audience=Audience(values, audience.acceptance))
        if (rare := _probe(counted, np.sort(seeds), found, rng)) is None:
            return 0.0
        size, weight = rare
        wanted = max(_CASCADES_FOR_TRUST * size / weight, 10 * found.simulations)
        log.warning(
            f"The {noun} can start a rare cascade that adds about %s, and %s simulations are "
            "too few to tell how often. The %s may be far off, and its interval was widened to "
            f"allow for that. For a number to trust, evaluate the {noun} with %s simulations or "
            "more.",
            adds.format(figure(size, 0)),
            f"{found.simulations:,}",
            name,
            f"{float(f'{wanted:.1g}'):,.0f}",
        )
        return size

    nodes = search(SPREAD, "spread", "{} nodes", None)
    if audience.values is None:
        return nodes, nodes
    return nodes, search(VALUE, "value", "{} in value", audience.values)


def _probe(
    simulation: Simulation, seeds: Nodes, found: Estimate, rng: np.random.Generator
) -> tuple[float, float] | None:
    """Of those that matter beside an estimate of the value: what the largest adds to an ordinary
    cascade, and roughly what they add to the mean."""
    diffusion, max_hop, audience = simulation.diffusion, simulation.max_hop, simulation.audience
    count, mean, std = found.simulations, found.spread, found.std
    graph, model = diffusion.graph, diffusion.model
    most = audience.total(graph.node_count)
    error = std / count**0.5
    huge = max(count * error / 2, 10 * std)  # Few in the sample can exceed its mean by this much.
    if most - mean <= huge or simulation.is_certain:
        return None
    matters = _SHARE_OF_MARGIN * max(2 * error, _LEAST_MARGIN * mean)
    probes = int(np.clip(count // 10, *_PROBES))
    starts = 1.0 if audience.acceptance is None else audience.acceptance[seeds]
    query = PathQuery(seeds, starts, simulation.hops, matters / most / probes)
    chances, lengths = model.likeliest_paths(graph, diffusion.probabilities, query)
    hops_left = max_hop - lengths if max_hop else np.full(len(lengths), NO_HOP_LIMIT)
    is_seldom = (chances > 0) & (chances < min(_SELDOM / count, 1))
    if audience.values is None:  # One node more at the horizon is no cascade.
        is_seldom &= hops_left > 0
    if not len(seldom := np.flatnonzero(is_seldom)):
        return None
    worth = np.ones(graph.node_count) if audience.values is None else audience.values
    promise = (chances * (worth + diffusion.along_arcs(audience.values)))[seldom]
    seeds = seeds[~is_seldom[seeds]]  # One that hardly ever accepts is tried like any other node.
    if audience.acceptance is not None:
        audience = replace(audience, acceptance=np.where(is_seldom, 1, audience.acceptance))

    def added(nodes: Any, beside: Nodes) -> Floats:
        """In one cascade each: beside the seeds, what it adds to the mean; else what it reaches."""
        seed_sets = np.column_stack([np.tile(beside, (len(nodes), 1)), nodes])
        found: Floats = worth[nodes]
        for hops in np.setdiff1d(hops_left[nodes], 0).tolist():
            rows = hops_left[nodes] == hops
            reached = Simulation(diffusion, hops, audience).measure(seed_sets[rows], 1, rng)
            found[rows] = reached.mean[:, VALUE] - (mean if len(beside) else 0)
        return found

    # Where spread is submodular, a node adds no more than it reaches alone, which is quick to see.
    first = seeds[:0]
    if not model.is_submodular:
        first, probes = seeds, min(probes, count)
    nodes = seldom[np.argsort(-promise, kind="stable")[:probes]]
    # A few nodes are each tried several times: a large cascade may need luck to start.
    repeats = min(probes // len(nodes), _SELDOM)
    nodes = np.repeat(nodes, repeats)
    nodes, lucky = np.unique(nodes[added(nodes, first) > huge], return_counts=True)
    if not len(nodes):
        return None
    again = np.repeat(nodes, min(probes // len(nodes), _SELDOM))
    excess = added(again, seeds).reshape(len(nodes), -1).max(axis=1)
    weight = float((chances[nodes] * lucky * excess)[excess > huge].sum()) / repeats
    return (float(excess.max()), weight) if weight > matters else None
