"""A tighter bound for few seeds, by branch and bound on the sketch's sets as bits.

A relaxation buys many nodes in small parts, which can reach clearly more than any whole seeds do.
The sets that it reaches with room to spare are granted, and only the others are searched.
"""

from typing import Any

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.problem.limits import LEAST_PRICE
from im_cli.problem.problem import Problem
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.intrinsics import count_ones
from im_cli.runtime.jit import kernel
from im_cli.scoring.relaxation import Relaxation
from im_cli.spread.kernels.alias import offsets_of
from im_cli.spread.kernels.workspace import ONE
from im_cli.spread.sketch.index import Sketch

_MOST_SEEDS, _MOST_WORDS = 10, 2**21  # Beyond either, it would not finish.
_WORTH_CLOSING = 1.015  # The bound over what the seeds reach.
_SHARES_OF_GAP = 0.7, 0.4, 0.1  # It proves one level after the other, while the work lasts.
_WORK, _WORK_PER_BRANCH = 1e9, 1e5  # In words: about half a second. The first level gets a third.


def tighten(
    sketch: Sketch, problem: Problem, relaxation: Relaxation, allowance: Allowance
) -> float:
    """No allowed seeds reach more on the sketch."""
    bound, achieved = relaxation.bound, relaxation.achieved
    has_few_seeds = sketch.group_count == 1 and problem.limits.most <= _MOST_SEEDS
    if not has_few_seeds or bound <= _WORTH_CLOSING * achieved:
        return bound
    is_searched = relaxation.weights > 0
    firsts = offsets_of(sketch.copies * is_searched)
    if (int(firsts[-1]) // 64 + 1) * len(problem.candidates) > _MOST_WORDS:
        return bound
    search = _Search(sketch, problem, firsts, allowance)
    granted = sketch.scale * int(sketch.copies[~is_searched].sum())
    for share in _SHARES_OF_GAP:
        level = achieved + share * (relaxation.bound - achieved)
        search.work_left += _WORK / len(_SHARES_OF_GAP)
        if (proven := granted + search.most_above(level - granted)) > level * (1 + 1e-9):
            return min(proven, bound)
        bound = proven
    return bound


class _Search:
    """Row i of its bits is the i-th candidate. The last has the required seeds."""

    def __init__(self, sketch: Sketch, problem: Problem, firsts: Any, allowance: Allowance) -> None:
        nodes, required = problem.candidates, problem.required
        self._bits = np.zeros((len(nodes) + 1, firsts[-1] // 64 + 1), np.uint64)
        rows = np.append(np.arange(len(nodes)), np.full(len(required), len(nodes)))
        _fill(sketch, np.append(nodes, required), rows, firsts, self._bits)
        self._alone = np.append(sketch.alone[nodes], sketch.alone[required].sum())
        self._limits, self._costs = problem.limits, problem.limits.costs[nodes]
        self._scale, self._allowance, self.work_left = sketch.scale, allowance, 0.0

    def most_above(self, level: float) -> float:
        """What the best seeds reach, if that is more than `level`; infinity if work runs out."""
        limits, rows = self._limits, np.arange(len(self._bits), dtype=np.int32)
        value = float(self._gains(rows[-1:], np.zeros_like(self._bits[-1]))[0])
        budget = limits.budget if limits.has_budget else limits.most
        return self._branch(rows[:-1], self._bits[-1], value, budget, limits.most, level)

    def _branch(
        self, rows: Nodes, covered: Any, value: float, budget: float, places: int, level: float
    ) -> float:
        """Each candidate is taken in turn, and then done without. Gains only fall, so no choice
        adds more than fractions of the best gains for their cost."""
        if self.work_left < 0 or self._allowance.is_late:
            return np.inf
        rows = rows[self._costs[rows] <= budget]
        gains = self._gains(rows, covered)
        if places <= 1:
            return max(level, value + places * float(gains.max(initial=0)))
        order = np.argsort(-gains / (self._costs[rows] + LEAST_PRICE * (self._costs[rows] == 0)))
        rows, gains, costs = rows[order], gains[order], self._costs[rows[order]]
        spent, gained = np.append(0, costs.cumsum()), np.append(0, gains.cumsum())

        def most_from(first: int, money: Any) -> Any:
            return np.interp(spent[first] + money, spent, gained) - gained[first]

        level = max(level, value)
        for at, row in enumerate(rows):
            if value + most_from(at, budget) <= level:
                break
            more, left, later = value + gains[at], budget - costs[at], slice(at + 1, None)
            may_help = more + gains[later] + most_from(at + 1, left - costs[later]) > level
            with_it = covered | self._bits[row]
            level = self._branch(rows[later][may_help], with_it, more, left, places - 1, level)
        return level

    def _gains(self, rows: Nodes, covered: Any) -> Floats:
        self.work_left -= _WORK_PER_BRANCH + len(rows) * len(covered)
        counts = np.empty(len(rows))
        _count_uncovered(self._bits, rows, covered, counts)
        return np.asarray(self._alone[rows] + self._scale * counts)


@kernel
def _fill(sketch: Any, nodes: Any, rows: Any, firsts: Any, bits: Any) -> None:
    """A set has a bit for each copy, from `firsts[set]` on."""
    for index in range(len(nodes)):
        node = nodes[index]
        for one in sketch.sets[sketch.node_offsets[node] : sketch.node_offsets[node + 1]]:
            for bit in range(firsts[one], firsts[one + 1]):
                bits[rows[index], bit >> 6] |= ONE << np.uint64(bit & 63)


@kernel
def _count_uncovered(bits: Any, rows: Any, covered: Any, counts: Any) -> None:
    for index in range(len(rows)):
        own, count = bits[rows[index]], 0
        for word in range(len(covered)):
            count += count_ones(own[word] & ~covered[word])
        counts[index] = count
