"""All that is learned from one log on one graph. It is computed once, and cached."""

import json
from typing import Any, NamedTuple

import numpy as np

from im_cli.graph.graph import Floats, Graph
from im_cli.learning.evidence import (
    Trial,
    compare_with_shuffles,
    held_out_gains,
    reverse_fits_better,
)
from im_cli.learning.exposures import Exposures
from im_cli.learning.hazard import Hazard
from im_cli.learning.influence import Influence
from im_cli.learning.timeline import Timeline
from im_cli.runtime.cache import Arrays
from im_cli.runtime.progress import advance
from im_cli.sources.adoptions import Log


class Findings(NamedTuple):
    probabilities: Floats  # By arc.
    swayed: Floats  # By node, the adoptions that are put down to it.
    network_parts: Floats  # By adoption, the part of it that is put down to the arcs.
    tick: float  # In the log's unit, like the delays.
    delay_ends: Floats
    delay_shares: Floats  # Of the hits, those that come within each of these delays.
    median_delay: float | None  # None if no adoption is put down to the arcs.
    network_share: float
    placebo_share: float
    gain: float  # In log-likelihood per adoption, over no network.
    placebo_gain: float
    evidence: bool
    reverse_fits_better: bool
    held_out: dict[str, float] | None
    followers: int  # The adoptions that came after a neighbour's.
    simultaneous: float  # Those that count as unprompted, in the same tick as a neighbour's.


def learn(graph: Graph, log: Log) -> Findings:
    def compute() -> Arrays:
        found = _learn(graph, log)._asdict()
        arrays = {name: each for name, each in found.items() if isinstance(each, np.ndarray)}
        rest = {name: each for name, each in found.items() if name not in arrays}
        return arrays | {"rest": np.array(json.dumps(rest))}

    stored: dict[str, Any] = dict(graph.derive("fits", log.digest, compute))
    return Findings(**json.loads(str(stored.pop("rest"))), **stored)


def _learn(graph: Graph, log: Log) -> Findings:
    advance("Fitting", 0)
    timeline = Timeline.of(graph, log.items, log.nodes_in(graph), log.times, log.until)
    influence = Influence(seen := Exposures(timeline))
    fitted, count = Hazard(seen, influence), len(log.times)
    real = Trial.of(timeline, fitted)
    advance("Shuffling", 0)
    placebo = compare_with_shuffles(timeline, real, "Shuffling")
    advance("Reversing the edges", 0)
    is_reversed = reverse_fits_better(timeline, real)
    parts = np.zeros(count)
    parts[seen.events] = fitted.network_parts
    edges, shares = seen.delay_bins.edges, np.append(0, influence.hits_by_delay.cumsum())
    shares /= shares[-1] or 1
    median = float(timeline.tick * np.ceil(np.interp(0.5, shares, edges)))
    delays, receivers = timeline.delays, timeline.pairs.receivers
    followers = np.unique(receivers[delays > 0])
    return Findings(
        probabilities=influence.probabilities(),
        swayed=fitted.swayed(influence),
        network_parts=parts,
        tick=timeline.tick,
        delay_ends=timeline.tick * edges[1:],
        delay_shares=shares[1:],
        median_delay=median if parts.sum() >= 1 else None,
        network_share=real.network_share,
        placebo_share=placebo.network_share,
        gain=real.gain / count,
        placebo_gain=placebo.gain / count,
        evidence=placebo.is_beaten,
        reverse_fits_better=is_reversed,
        held_out=held_out_gains(timeline),
        followers=len(followers),
        simultaneous=float((1 - parts[np.unique(receivers[delays == 0])]).sum()),
    )
