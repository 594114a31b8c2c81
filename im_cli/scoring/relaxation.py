"""The Lagrangian bound on the best seeds *of a sketch*. `docs/certificate.md` derives it."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Nodes
from im_cli.problem.problem import Problem
from im_cli.runtime.allowance import UNTIMED, Allowance
from im_cli.runtime.jit import kernel
from im_cli.runtime.progress import advance
from im_cli.scoring.fair_bound import capped_bound
from im_cli.scoring.knapsack import knapsack
from im_cli.spread.kernels.workspace import ONE
from im_cli.spread.sketch.coverage import Coverage
from im_cli.spread.sketch.index import Sketch

_STEPS, _GROUPED_STEPS = 100, 400  # The mixture of the groups settles more slowly than the weights.
_MOST_WORK = 1e9  # Members visited over all steps: a few seconds.
_CLOSE_ENOUGH = 1.0005  # The margin for sampling error is many times what is then left to gain.
_STALLED_STEPS = 5  # Subgradient steps zigzag, so the stride shrinks only after several in vain.
_SHRINK, _GROUPED_SHRINK = 0.5, 0.8  # More gently where a change of mixture may be what stalled it.
_GROUP_STRIDE = 0.2  # A step changes a group's weight by at most about this share.
_FLAT = np.float32(1e-4)  # A slope that is only rounding.


class Relaxation(NamedTuple):
    """On the sketch, no seeds reach more than `constant` plus the `values` of those that are not
    required; and no allowed seeds more than `bound`."""

    bound: float
    constant: float
    values: Floats


class _Sets(NamedTuple):
    """Each is by set."""

    weights: NDArray[np.float32]
    applied: Floats  # The weight times its group's part in the mixture.
    times: NDArray[np.float32]  # How often the relaxed choice meets it.
    moving: NDArray[np.bool_]  # Most weights rest at 0 or 1, and cost a step nothing.


def relax(
    sketch: Sketch,
    problem: Problem,
    seeds: list[int],
    allowance: Allowance = UNTIMED,
    share_of_steps: float = 1,
) -> Relaxation:
    """Any weights in [0, 1] on the sets, and any mixture of the groups, give a bound. Subgradient
    steps lower it. Good `seeds` make it tight; it holds for any."""
    required, candidates, limits = problem.required, problem.candidates, problem.limits
    coverage = Coverage(sketch, required)
    achieved = coverage.level(seeds)
    weights = (coverage.cover.times < 2).astype(np.float32)
    # The best for all groups together is usually near the best for the worst.
    grouped = sketch.group_count > 1
    mixture = problem.measures.wholes if problem.gain.by_group else np.ones(sketch.group_count)
    mixture = mixture / mixture.sum()
    count, nodes = sketch.set_count, len(sketch.alone)
    sets = _Sets(weights, np.zeros(count), np.zeros(count, np.float32), np.ones(count, bool))
    del coverage
    copies = np.bincount(sketch.set_groups, sketch.copies, sketch.group_count)
    near, free = _contenders(sketch, problem)
    alone, groups = sketch.alone[near], sketch.node_groups[near]
    places, within = np.arange(len(near), dtype=np.int32), limits._replace(costs=limits.costs[near])
    totals, held, weighed = np.zeros(nodes), np.zeros(len(near)), 0.0
    best, lowest, stride, stalled, length = (0.0, alone, mixture), math.inf, 1.0, 0, 0.0
    steps = int(share_of_steps * (_GROUPED_STEPS if grouped else _STEPS))
    steps = min(steps, int(_MOST_WORK / (len(sketch.members) + len(near))) + 1)
    for step in range(steps):
        advance("Certifying", step / steps)
        weighed += _step(sketch, sets, length, mixture, totals)
        values = mixture[groups] * alone + sketch.scale * totals[near]
        constant = float(sketch.scale * (copies @ mixture - weighed) + values[: free.start].sum())
        packed, chosen, parts = knapsack(values[free], places[free], within)
        bound = constant + packed
        stalled = 0 if bound < lowest else stalled + 1
        if not stalled:
            best, lowest = (constant, values, mixture), bound
        if lowest <= achieved * _CLOSE_ENOUGH or allowance.is_late:
            break
        if stalled % _STALLED_STEPS == _STALLED_STEPS - 1:
            stride *= _GROUPED_SHRINK if grouped else _SHRINK
        before, held = held, np.bincount(chosen, parts, len(near)).astype(np.float64)
        held[: free.start] = 1
        changed = np.flatnonzero(held != before)
        by_group = np.zeros((2, sketch.group_count))
        _slopes(sketch, sets, near[changed], held[changed] - before[changed], by_group)
        norm = by_group[0] @ mixture
        if norm == 0 and not grouped:
            break
        length = float(stride * (bound - achieved) / sketch.scale / norm) if norm else 0.0
        if grouped:  # Groups that the relaxed choice serves badly gain weight.
            served = by_group[1] + np.bincount(groups, held * alone, sketch.group_count)
            mixture = mixture * np.exp(_GROUP_STRIDE * stride * np.maximum(1 - served / bound, -1))
            mixture /= mixture.sum()
    constant, values = best[0], best[2][sketch.node_groups] * sketch.alone
    values[near] = best[1]
    bound = constant + knapsack(values[candidates], candidates, limits)[0]
    if grouped and bound > achieved * _CLOSE_ENOUGH and not allowance.is_late:
        bound = capped_bound(sketch, problem, weights, mixture, bound)
    return Relaxation(bound, constant, values)


def _contenders(sketch: Sketch, problem: Problem) -> tuple[Nodes, slice]:
    """The nodes that the steps look at, the required ones first; and where the candidates stand.
    A node in no set never changes in worth, so only the best of those can matter."""
    candidates = problem.candidates
    is_near = (np.diff(sketch.node_offsets) > 0) | (sketch.group_count > 1)
    values = np.where(is_near[candidates], 0, sketch.alone[candidates])
    is_near[knapsack(values, candidates, problem.limits)[1]] = True
    allowed = problem.with_required(candidates[is_near[candidates]])
    is_near[allowed] = False
    return np.append(allowed, np.flatnonzero(is_near)), slice(len(problem.required), len(allowed))


@kernel
def _slopes(sketch: Any, sets: Any, changed: Any, changes: Any, by_group: Any) -> None:
    """Follow the changes in the relaxed choice. Then fill in, by group, the squared slope of the
    bound in the weights that are free to move downhill; and, if there are several groups, what
    the choice reaches of the sets."""
    weights, _, times, moving = sets
    offsets, groups, copies = sketch.node_offsets, sketch.set_groups, sketch.copies
    for index in range(len(changed)):
        node = changed[index]
        for position in range(np.uint64(offsets[node]), np.uint64(offsets[node + 1])):
            times[sketch.sets[position]] += changes[index]
    norm = 0.0
    for one in range(np.uint64(len(times))):
        slope = times[one] - np.float32(1)
        free = ((slope < -_FLAT) & (weights[one] < 1)) | ((slope > _FLAT) & (weights[one] > 0))
        if sketch.group_count == 1:
            moving[one] = free
            norm += copies[one] * slope * slope * free
        else:
            group = np.uint64(groups[one])
            by_group[0, group] += copies[one] * slope * slope * free
            by_group[1, group] += sketch.scale * copies[one] * (1 + weights[one] * slope)
    by_group[0, 0] += norm


@kernel
def _step(sketch: Any, sets: Any, length: float, mixture: Any, totals: Any) -> float:
    """Move the weights downhill, and each node's total of the applied ones with them. Returns the
    change in their sum over all sets."""
    weights, applied, times, moving = sets
    offsets, members, change = sketch.set_offsets, sketch.members, 0.0
    for one in range(np.uint64(len(weights))):
        if not moving[one]:
            continue
        weights[one] = min(max(weights[one] - length * (times[one] - 1.0), 0.0), 1.0)
        before = applied[one]
        applied[one] = mixture[np.uint64(sketch.set_groups[one])] * weights[one]
        difference = sketch.copies[one] * (applied[one] - before)
        if difference:
            change += difference
            for member in range(np.uint64(offsets[one]), np.uint64(offsets[one + ONE])):
                totals[members[member]] += difference
    return change
