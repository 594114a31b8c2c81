"""The best seeds of a small sketch, and the proof: branch and bound on its sets as bits.

A relaxation buys many nodes in small parts, which can reach clearly more than any whole seeds do;
and swaps can miss the one combination that fits a budget. `docs/certificate.md` has the argument.
"""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats
from im_cli.problem.limits import LEAST_PRICE, ROUNDING, Limits, Seeds
from im_cli.problem.problem import Problem
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.intrinsics import count_ones
from im_cli.runtime.jit import inline, kernel
from im_cli.runtime.progress import advance
from im_cli.spread.kernels.alias import offsets_of
from im_cli.spread.kernels.workspace import ONE
from im_cli.spread.sketch.coverage import Coverage
from im_cli.spread.sketch.index import Sketch

Words = NDArray[np.uint64]

# Beyond any of these it would not finish: seeds, candidates times groups, and words of bits.
_MOST_SEEDS, _MOST_GAINS, _MOST_WORDS = 20, 5000, 2**21
_SLACK = 5e-4  # Of what is sampled: far below its error. It spares telling near ties apart.
_TIE = 100 * ROUNDING  # Of the value, where nothing is sampled. Bounds allow for the `ROUNDING`.
_WORK, _SLICE = 4e9, 2e7  # In words, of which a second takes about 2.5e9.
_FOR_FIRST_BRANCH = 0.3  # Of the work. If the root's first takes more, all will take too much.
_WORK_PER_GAIN = 16  # In a bound.
_MIXING_STEPS, _LEAST_WEIGHT = 4, 1e-3


class Proof(NamedTuple):
    """On the sketch, no seeds within this number and this budget reach more than `bound`."""

    most: int
    budget: float
    bound: float  # Infinite if the search was not finished.


def proven_within(proofs: Iterable[Proof], most: int, budget: float) -> float:
    wider = (proof for proof in proofs if proof.most >= most and proof.budget >= budget)
    return min((proof.bound for proof in wider), default=math.inf)


class _Sets(NamedTuple):
    """A row for each candidate, and a last one for the required seeds together."""

    bits: Words
    shifts: Words  # By word: each of its bits stands for 2 ** shift copies of a set.
    ends: Words  # Group g has the words from `ends[g]` to `ends[g + 1]`.
    alone: Floats  # By row and group.
    scale: float


class _Path(NamedTuple):
    """From the root to the present branch. Each is by depth, which is the number of seeds."""

    taken: NDArray[np.int64]  # The row that was taken last.
    covered: Words
    totals: Floats  # By group.
    money: Floats
    rows: NDArray[np.int64]  # The first `counts[depth]` are still open.
    counts: NDArray[np.int64]
    gains: Floats  # By row and group. Until they are `fresh`, they are the parent's.
    fresh: NDArray[np.bool_]
    mixture: Floats  # Of the groups.


class Branching:
    def __init__(self, sketch: Sketch, problem: Problem) -> None:
        self._sketch, self._problem = sketch, problem

    @cached_property
    def _sets(self) -> _Sets:
        return _as_bits(self._sketch, self._problem)

    def is_small(self, seeds: Seeds) -> bool:
        """Whether a search for about so many seeds may finish."""
        sketch, nodes = self._sketch, len(self._problem.candidates)
        has_few = len(seeds) <= _MOST_SEEDS and nodes * sketch.group_count <= _MOST_GAINS
        return has_few and nodes * sketch.set_count <= 64 * _MOST_WORDS

    def search(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> tuple[Seeds, Proof]:
        """Seeds that are better than these good ones, if it meets any. They may be fewer than
        `limits.least`, as further ones would add nothing."""
        sketch, nodes = self._sketch, self._problem.candidates
        proof = Proof(limits.most, limits.budget, math.inf)
        if not self.is_small(seeds) or not limits.most or allowance.is_late:
            return [], proof
        coverage, costs = Coverage(sketch, self._problem.required), limits.costs[nodes]
        path = _start(self._sets, costs, limits, coverage.totals([]))
        value = coverage.level(seeds)
        slack = _SLACK * min(value, sketch.scale * int(sketch.copies.sum()))
        record = np.array([value, slack + _TIE * (value or self._problem.node_worth)])
        best, scratch = np.full(limits.most + 1, -1), np.zeros((2, len(nodes) + sketch.group_count))
        depth, spent, work, first = 0, 0.0, allowance.work * _WORK, None
        while depth >= 0 and spent < work and not allowance.is_late:
            advance("Searching exactly", spent / work)
            depth, done = _branch(self._sets, path, costs, record, best, scratch, depth, _SLICE)
            spent, first = spent + done, path.taken[1] if first is None else first
            if spent > _FOR_FIRST_BRANCH * work and path.taken[1] == first:
                break
        better: Seeds = nodes[best[best >= 0]].tolist()
        return better, proof._replace(bound=float(record[0] + slack)) if depth < 0 else proof


def _start(sets: _Sets, costs: Floats, limits: Limits, totals: Floats) -> _Path:
    """At the root, where the required seeds reach `totals` and no gain is known yet."""
    rows, groups, depths = len(costs), len(totals), limits.most + 1
    path = _Path(
        taken=np.zeros(depths, np.int64),
        covered=np.zeros((depths, len(sets.shifts)), np.uint64),
        totals=np.zeros((depths, groups)),
        money=np.zeros(depths),
        rows=np.zeros((depths, rows), np.int64),
        counts=np.zeros(depths, np.int64),
        gains=np.zeros((depths, rows, groups)),
        fresh=np.zeros(depths, bool),
        mixture=np.ones((depths, groups)),
    )
    affordable = np.flatnonzero(costs <= limits.budget)
    path.counts[0], path.rows[0, : len(affordable)] = len(affordable), affordable
    path.covered[0], path.totals[0] = sets.bits[-1], totals
    path.money[0], path.gains[0] = limits.budget, math.inf
    return path


def _as_bits(sketch: Sketch, problem: Problem) -> _Sets:
    """A set has a bit for each binary digit of its copies that is 1."""
    nodes, groups = problem.candidates, sketch.group_count
    digits = int(sketch.copies.max(initial=1)).bit_length()
    ones = [np.flatnonzero(sketch.copies >> digit & 1) for digit in range(digits)]
    keys = np.concatenate([sketch.set_groups[each] * digits + at for at, each in enumerate(ones)])
    order, counts = np.argsort(keys, kind="stable"), np.bincount(keys, minlength=groups * digits)
    words = -(-counts // 64)
    gaps = 64 * offsets_of(words)[:-1] - offsets_of(counts)[:-1]
    places = np.arange(len(keys)) + np.repeat(gaps, counts)
    rows = np.full(len(sketch.alone), -1)
    rows[nodes], rows[problem.required] = np.arange(len(nodes)), len(nodes)
    bits = np.zeros((len(nodes) + 1, words.sum()), np.uint64)
    _fill(sketch.set_offsets, sketch.members, np.concatenate(ones)[order], places, rows, bits)
    alone = np.zeros((len(nodes), groups))
    alone[rows[nodes], sketch.node_groups[nodes]] = sketch.alone[nodes]
    shifts = np.repeat(np.tile(np.arange(digits, dtype=np.uint64), groups), words)
    return _Sets(bits, shifts, offsets_of(words)[::digits].astype(np.uint64), alone, sketch.scale)


@kernel
def _fill(offsets: Any, members: Any, sets: Any, places: Any, rows: Any, bits: Any) -> None:
    for index in range(len(sets)):
        word, bit = places[index] >> 6, ONE << np.uint64(places[index] & 63)
        for member in range(offsets[sets[index]], offsets[sets[index] + 1]):
            if rows[members[member]] >= 0:
                bits[rows[members[member]], word] |= bit


@kernel
def _branch(
    sets: Any, path: Any, costs: Any, record: Any, best: Any, scratch: Any, depth: int, work: float
) -> tuple[int, float]:
    """Take a candidate, and afterwards do without it. `record` has the best value and the slack,
    and `best` gets the rows of any better seeds. Returns the depth, -1 at the end, and the work."""
    taken, _, totals, money, rows, counts, gains, fresh, mixture = path
    groups, spent = totals.shape[1], 0.0
    while depth >= 0 and spent < work:
        spent += _WORK_PER_GAIN * (counts[depth] + 1) * (groups + 2)
        position = _choose(path, costs, scratch, depth, record[0] + record[1])
        if position < 0:
            depth -= 1
        elif not fresh[depth]:
            _refresh(sets, path, depth)
            spent += (counts[depth] + 1) * len(sets.shifts)
        else:
            row, child, value = rows[depth, position], depth + 1, math.inf
            counts[depth] -= 1
            rows[depth, position] = rows[depth, counts[depth]]
            taken[child], money[child] = row, money[depth] - costs[row]
            counts[child], fresh[child] = 0, False
            for group in range(groups):
                totals[child, group] = totals[depth, group] + gains[depth, row, group]
                mixture[child, group] = mixture[depth, group]
                value = min(value, totals[child, group])
            if value > record[0]:
                record[0] = value
                for place in range(1, len(best)):
                    best[place] = taken[place] if place <= child else -1
            for index in range(counts[depth] if child + 1 < len(taken) else 0):
                other = rows[child, counts[child]] = rows[depth, index]
                counts[child] += costs[other] <= money[child]
                for group in range(groups):
                    gains[child, other, group] = gains[depth, other, group]
            depth = child
    return depth, spent


@inline
def _refresh(sets: Any, path: Any, depth: int) -> None:
    bits, shifts, ends, alone, scale = sets
    covered = path.covered[depth]
    for word in range(len(covered) if depth else 0):
        covered[word] = path.covered[depth - 1, word] | bits[path.taken[depth], word]
    for index in range(path.counts[depth]):
        row = path.rows[depth, index]
        own = bits[row]
        for group in range(len(ends) - 1):
            count = np.uint64(0)
            for word in range(ends[group], ends[group + 1]):
                count += np.uint64(count_ones(own[word] & ~covered[word])) << shifts[word]
            path.gains[depth, row, group] = alone[row, group] + scale * count
    path.fresh[depth] = True


@inline
def _choose(path: Any, costs: Any, scratch: Any, depth: int, level: float) -> int:
    """The position of the open row to branch on; -1 if no choice among them lifts every group to
    `level`. Rows that can be part of no such choice are closed.

    Gains only fall, and none is worth more than its group needs. So for any mixture of the groups,
    a fractional knapsack of the mixed gains must make up the mixed needs."""
    rows, gains, mixture = path.rows[depth], path.gains[depth], path.mixture[depth]
    groups, money, places = len(mixture), path.money[depth], len(path.taken) - 1.0 - depth
    worths, parts = scratch[0], scratch[1]
    needs, served = worths[len(rows) :], parts[len(rows) :]
    chosen, by_money = -1, money < math.inf
    for _ in range(_MIXING_STEPS):
        count, needed = path.counts[depth], 0.0
        for group in range(groups):
            needs[group], served[group] = max(level - path.totals[depth, group], 0.0), 0
            needed += mixture[group] * needs[group]
        needed *= 1 - ROUNDING  # Gains that just fill every need are the same sum in another order.
        for index in range(count):
            worths[index] = parts[index] = 0
            for group in range(groups):
                worths[index] += mixture[group] * min(gains[rows[index], group], needs[group])
        room, total, price, packed = money if by_money else places, 0.0, 0.0, 0
        while room >= 0:
            best, price = -1, 0.0
            for index in range(count):
                size = (costs[rows[index]] if by_money else 1.0) + LEAST_PRICE
                if parts[index] == 0 and worths[index] > price * size:
                    best, price = index, worths[index] / size
            if best < 0:
                break
            size = costs[rows[best]] if by_money else 1.0
            parts[best] = 1.0 if size <= room else room / size
            room, total, packed = room - size, total + parts[best] * worths[best], packed + 1
        if total < needed or not packed:
            return -1
        kept, most = 0, -1.0
        for index in range(count):
            row = rows[kept] = rows[index]
            if parts[index] > 0:
                if worths[index] * parts[index] > most:
                    chosen, most = kept, worths[index] * parts[index]
                for group in range(groups):
                    served[group] += parts[index] * min(gains[row, group], needs[group])
            size = costs[row] if by_money else 1.0
            kept += parts[index] > 0 or total + worths[index] - price * size >= needed
        path.counts[depth] = kept
        if by_money and packed > places + 1:  # The number of seeds binds more than the money.
            by_money = False
        elif groups == 1:
            break
        for group in range(groups):  # Those that are served badly gain weight.
            if needs[group]:
                share = min(served[group] / needs[group] * needed / total, 3.0)
                mixture[group] = max(mixture[group] / needed * 2 / (1 + share), _LEAST_WEIGHT)
    return chosen
