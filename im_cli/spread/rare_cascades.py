"""Cascades so rare that a sample may hold none, and so large that one would move its mean.

Student's interval knows only the cascades that occurred. The others are looked for by seeding,
beside the seeds, the nodes that are seldom reached.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.spread.audience import VALUE, Audience
from im_cli.spread.diffusion import Diffusion
from im_cli.spread.frontier import NO_HOP_LIMIT, hops_within
from im_cli.spread.simulation import measure

_PROBES = 256, 4096  # A tenth of the simulations, between these numbers.
_SELDOM = 10  # A node that is reached in more simulations than this has shown what it does.
# The likeliest path understates the chance of a node, so a small part of the margin counts.
_SHARE_OF_MARGIN = 0.1
_LEAST_MARGIN = 1e-5  # As a share of the mean; no one reads further.


class RareCascades(NamedTuple):
    size: float  # What the largest adds to an ordinary cascade.
    weight: float  # What they add to the mean, roughly.


def rare_cascades(
    diffusion: Diffusion,
    seeds: Nodes,
    max_hop: int | None,
    audience: Audience,
    sample: tuple[int, float, float],
    rng: np.random.Generator,
) -> RareCascades | None:
    """Those that matter beside the count, mean and deviation of a sample of the value reached."""
    count, mean, std = sample
    graph, model, most = (
        diffusion.graph,
        diffusion.model,
        audience.total(diffusion.graph.node_count),
    )
    error = std / count**0.5
    huge = max(count * error / 2, 10 * std)  # Few in the sample can exceed its mean by this much.
    if most - mean <= huge or (model.is_certain() and audience.acceptance is None):
        return None
    matters = _SHARE_OF_MARGIN * max(2 * error, _LEAST_MARGIN * mean)
    probes = int(np.clip(count // 10, *_PROBES))
    starts = 1.0 if audience.acceptance is None else audience.acceptance[seeds]
    chances, lengths = model.likeliest_ways(
        graph, diffusion.probabilities, seeds, starts, hops_within(max_hop), matters / most / probes
    )
    hops_left = max_hop - lengths if max_hop else np.full(len(lengths), NO_HOP_LIMIT)
    is_seldom = (chances > 0) & (chances < min(_SELDOM / count, 1))
    if audience.values is None:  # One node more at the horizon is no cascade.
        is_seldom &= hops_left > 0
    if not len(seldom := np.flatnonzero(is_seldom)):
        return None
    worth = np.ones(graph.node_count) if audience.values is None else audience.values
    promise = (chances * (worth + diffusion.along_arcs(worth)))[seldom]
    seeds = seeds[~is_seldom[seeds]]  # One that hardly ever accepts is tried like any other node.
    if audience.acceptance is not None:
        audience = replace(audience, acceptance=np.where(is_seldom, 1, audience.acceptance))

    def added(nodes: Any, beside: Nodes) -> Floats:
        """In one cascade each: beside the seeds, what it adds to the mean; else what it reaches."""
        seed_sets = np.column_stack([np.tile(beside, (len(nodes), 1)), nodes])
        found: Floats = worth[nodes]
        for hops in np.setdiff1d(hops_left[nodes], 0).tolist():
            rows = hops_left[nodes] == hops
            reached = measure(diffusion, seed_sets[rows], 1, hops, rng, audience).mean[:, VALUE]
            found[rows] = reached - (mean if len(beside) else 0)
        return found

    # Where spread is submodular, a node adds no more than it reaches alone, which is quick to see.
    first = seeds[:0]
    if not model.has_reverse_sampler:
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
    return RareCascades(float(excess.max()), weight) if weight > matters else None
