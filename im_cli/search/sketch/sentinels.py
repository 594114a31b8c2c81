"""Giant cascades. Most RR sets then hold the same huge core, and tell nothing of the later seeds.

A few anchor seeds reach that core. They and the nodes that they always reach are sentinels: a set
is abandoned at the first that it meets, and counts as covered.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Nodes
from im_cli.problem.problem import Problem
from im_cli.runtime.allowance import UNTIMED, Allowance
from im_cli.runtime.fast_random import Word, stream_keys
from im_cli.runtime.threads import thread_map
from im_cli.search.sketch.sampling import SketchFitness, reverse_sample
from im_cli.spread.sketch.reverse_sets import ReverseSample

_HUGE = 64  # The mean size of sets from which abandoning them may pay.
_PILOT_MEMBERS, _PILOT_SETS = 2**20, 256  # It has at least so many of both.
_SHARE_OF_MEMORY = 0.25  # For the pilot, which stays alive beside the sample.
_MOST_ANCHORS = 8  # A graph has few giant cascades, and each anchor loosens the bound.
_NEARLY = 0.97  # Of the most sets that a node meets. The pilot cannot tell such nodes apart.
_SURE_STRENGTH = 10  # Live arcs. So many all but never fail.
_MOST_KEPT = 0.75  # Of what was left to draw before an anchor.
_MOST_LEFT = 0.25  # Of the members, in the sets that meet no anchor.
_MOST_SLACK = 0.015  # What the bound may lose by granting the anchors free, as a share.
_PIECES, _CASCADES_PER_PIECE = 8, 16  # A node that is in all 128 is missed about once in 100.


class Anchored(NamedTuple):
    sample: ReverseSample
    anchors: list[int]  # With the required seeds, these meet nearly all the abandoned sets.
    pilot: SketchFitness | None  # A few whole sets, if `sample` abandons any.


def anchor_sample(
    problem: Problem, rng: np.random.Generator, memory_mb: float, allowance: Allowance = UNTIMED
) -> Anchored:
    """An empty sample, with sentinels if they pay. No set that chose them is part of it."""
    sample = reverse_sample(problem, rng, memory_mb)
    # An anchor stands for every way of reaching the core only if it is sure, and the aim is a sum.
    suits = (
        problem.reach is None and not problem.gain.by_group and problem.audience.acceptance is None
    )
    if not suits or allowance.is_late or (size := sample.typical_size) < _HUGE:
        return Anchored(sample, [], None)
    sample = reverse_sample(problem, rng, _SHARE_OF_MEMORY * memory_mb)
    sample.grow(max(_PILOT_MEMBERS / size, _PILOT_SETS), allowance)
    met = problem.candidates[sample.tally[problem.candidates] > 0]
    pilot = SketchFitness(problem, sample, met if len(met) else problem.candidates)
    if (anchors := _anchors(pilot)) is None:
        return Anchored(reverse_sample(problem, rng, memory_mb), [], None)
    sentinels = _always_reached(problem, np.append(problem.required, anchors), rng, allowance)
    memory_mb *= 1 - _SHARE_OF_MEMORY
    return Anchored(reverse_sample(problem, rng, memory_mb, sentinels=sentinels), anchors, pilot)


def _anchors(pilot: SketchFitness) -> list[int] | None:
    """Seeds that each take a good part off what is left to draw; None if they do not pay."""
    problem, gains, sizes = pilot.problem, pilot.gains, np.diff(pilot.sketch.set_offsets)
    limits, nodes = gains.limits, gains.ranked
    costs, strengths = limits.costs[nodes], problem.diffusion.one_hop()[nodes]

    def left(seeds: list[int]) -> float:
        gains.move_to(seeds)
        return float(sizes[gains.cover.times == 0].sum() / len(sizes))

    def surest(seeds: list[int]) -> int:
        """So few sets cannot tell a node that always starts the cascade from one that mostly does.
        Its live arcs can."""
        gains.move_to(seeds)
        met = gains.cover.uncovered[:-1, 0] * (costs <= limits.budget - limits.costs[seeds].sum())
        strength = strengths * (met >= max(_NEARLY * met.max() - 1, 1))
        sure = strength >= min(strength.max(), _SURE_STRENGTH)
        return int(nodes[np.lexsort((-strength, costs, ~sure))[0]]) if met.any() else -1

    anchors: list[int] = []
    while len(anchors) < min(_MOST_ANCHORS, limits.most) and left(anchors) > _HUGE / 4:
        node = surest(anchors)
        if node < 0 or left([*anchors, node]) > _MOST_KEPT * left(anchors):
            break
        anchors.append(node)
    reached = gains.level(pilot.greedy)
    gains.limits = limits._replace(budget=limits.budget + limits.costs[anchors].sum())
    more = gains.complete(pilot.greedy, limits.most + len(anchors))
    # Some node meets any one set by chance.
    slack = gains.level(more) - reached - (len(more) - len(pilot.greedy)) * pilot.sketch.scale
    pays = left(anchors) <= _MOST_LEFT * sizes.mean() and slack <= _MOST_SLACK * reached
    return anchors if pays else None


def _always_reached(
    problem: Problem, seeds: Nodes, rng: np.random.Generator, allowance: Allowance
) -> NDArray[np.bool_]:
    """The seeds; and unless it matters when a node is reached, the nodes that were in all of some
    of their cascades. Whatever such a node reaches, the seeds do too."""
    nodes, seeds = problem.graph.node_count, seeds.astype(np.int32)

    def in_all(key: Word) -> NDArray[np.bool_]:
        times = np.zeros(nodes, np.int64)
        for traces in problem.simulation.trace(seeds, _CASCADES_PER_PIECE, key):
            if allowance.is_late:
                break
            times += np.bincount(traces.nodes, minlength=nodes)
        return np.asarray(times == _CASCADES_PER_PIECE)

    always = np.zeros(nodes, bool)
    if problem.max_hop is None and not problem.diffusion.model.uses_times:
        always = np.logical_and.reduce(thread_map(in_all, list(stream_keys(rng, _PIECES))))
    always[seeds] = True
    return always
