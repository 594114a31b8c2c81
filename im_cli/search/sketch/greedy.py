"""What each candidate would add on a sketch, and greedy choices by that, within limits."""

import math
from collections.abc import Iterable
from heapq import heappop, heappush
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Nodes
from im_cli.problem.limits import LEAST_PRICE, Limits
from im_cli.runtime.jit import inline, kernel, subroutine
from im_cli.spread.sketch.coverage import ENTER, Coverage, change
from im_cli.spread.sketch.index import Counts, Sketch

_BLOCK = 128  # Candidates. Scanning so many costs about as much as one miss of the cache.


class Aim(NamedTuple):
    """What is maximized: the groups' totals by `weights`, plus `fairness` times their minimum.

    A search sees a soft minimum, which lies nearer to the true one the higher `sharpness` is.
    """

    weights: Floats
    fairness: float = 0.0
    sharpness: float = 1.0


class Ranking(NamedTuple):
    """The candidates by row, in blocks. A block is skipped if it cannot hold the best."""

    nodes: Nodes
    costs: Floats
    alone: Floats
    groups: Nodes
    taken: NDArray[np.bool_]
    most_gain: Floats  # By block, like the next two.
    least_cost: Floats
    tops: Floats  # No row has a higher gain per price.
    lagging: Floats  # By group, its weight in the soft minimum.


class Gains(Coverage):
    def __init__(
        self, sketch: Sketch, candidates: Nodes, limits: Limits, required: Iterable[int] = ()
    ) -> None:
        super().__init__(sketch, required)
        self.limits = limits
        own = np.zeros(len(sketch.alone), np.int64)
        _add_copies(sketch, own)
        gains = sketch.alone[candidates] + sketch.scale * own[candidates]
        order = np.argsort(-gains / (limits.costs[candidates] + LEAST_PRICE), kind="stable")
        self.ranked = nodes = candidates[order].astype(np.int32)  # By gain per cost as only seed.
        rows = np.full(len(own), len(nodes), np.uint32)
        rows[nodes] = np.arange(len(nodes))
        uncovered = np.zeros((len(nodes) + 1, sketch.group_count), np.uint32)
        if sketch.group_count == 1:
            uncovered[:-1, 0] = own[nodes]
        else:
            _count_uncovered(sketch, rows, uncovered)
        self.cover = self.cover._replace(uncovered=uncovered, rows=rows)
        blocks, costs = np.arange(0, len(nodes), _BLOCK), limits.costs[nodes]
        self.ranking = Ranking(
            nodes=nodes,
            costs=costs,
            alone=sketch.alone[nodes],
            groups=sketch.node_groups[nodes],
            taken=np.zeros(len(nodes) + 1, bool),
            most_gain=np.maximum.reduceat(gains[order], blocks),
            least_cost=np.minimum.reduceat(costs, blocks),
            tops=np.empty(len(blocks)),
            lagging=np.empty(sketch.group_count),
        )
        self.aim = Aim(np.ones(sketch.group_count))

    def complete(
        self, seeds: list[int], most: int | None = None, surcharge: float = 0.0
    ) -> list[int]:
        """`seeds`, extended by gain per price until the limits, or `most` seeds, are reached.

        A node's price is its cost plus `surcharge`, which matters where seeds are scarce too.
        """
        limits = self.limits if most is None else self.limits._replace(most=most)
        self.move_to(seeds)
        chosen = np.zeros(max(limits.most, len(seeds)), np.int32)
        chosen[: len(seeds)] = seeds
        state = self.sketch, self.cover, self.ranking
        count = fill(*state, limits, self.aim, chosen, len(seeds), surcharge)
        extended: list[int] = chosen[:count].tolist()
        self.note(extended)
        return extended

    def most_left(self) -> float:
        """No candidate would add more than this to the present seeds."""
        gains = self.ranking.alone + self.sketch.scale * self.cover.uncovered[:-1].sum(axis=1)
        return float(gains.max(initial=0))


def order_by_gain(
    sketch: Sketch, seeds: list[int], first: list[int], least: float = -1.0
) -> list[int]:
    """`first`, and then the other seeds while they add more than `least`. Gains only fall, so one
    is only worked out anew when it comes to the top."""
    uncovered = sketch.copies.copy()

    def sets_of(node: int) -> Counts:
        return sketch.sets[sketch.node_offsets[node] : sketch.node_offsets[node + 1]]

    for node in first:
        uncovered[sets_of(node)] = 0
    order, heap = list(first), sorted((-math.inf, node) for node in set(seeds) - set(first))
    while heap:
        node = heappop(heap)[1]
        gain = float(sketch.alone[node] + sketch.scale * _sum_at(uncovered, sets_of(node)))
        if heap and gain < -heap[0][0]:
            heappush(heap, (-gain, node))
        elif gain > least:
            order.append(node)
            uncovered[sets_of(node)] = 0
    return order


@kernel
def _sum_at(counts: Any, positions: Any) -> int:
    total = 0
    for index in range(len(positions)):
        total += counts[positions[index]]
    return total


@kernel
def _add_copies(sketch: Any, counts: Any) -> None:
    for node in range(len(counts)):
        for position in range(sketch.node_offsets[node], sketch.node_offsets[node + 1]):
            counts[node] += sketch.copies[sketch.sets[position]]


@kernel
def _count_uncovered(sketch: Any, rows: Any, uncovered: Any) -> None:
    for one in range(len(sketch.copies)):
        for member in range(sketch.set_offsets[one], sketch.set_offsets[one + 1]):
            uncovered[rows[sketch.members[member]], sketch.set_groups[one]] += sketch.copies[one]


@subroutine
def aim_value(sketch: Any, cover: Any, aim: Any, lagging: Any) -> tuple[float, float]:
    """The aim's value with the soft minimum, and with the true one. Fills `lagging`."""
    linear, worst, total = 0.0, math.inf, 0.0
    for group in range(len(lagging)):
        lagging[group] = cover.alone[group] + sketch.scale * cover.covered[group]
        linear += aim.weights[group] * lagging[group]
        worst = min(worst, lagging[group])
    for group in range(len(lagging)):
        lagging[group] = math.exp(aim.sharpness * (worst - lagging[group]))
        total += lagging[group]
    for group in range(len(lagging)):
        lagging[group] /= total
    soft = worst - math.log(total) / aim.sharpness
    return linear + aim.fairness * soft, linear + aim.fairness * worst


@kernel
def fill(
    sketch: Any,
    cover: Any,
    ranking: Any,
    limits: Any,
    aim: Any,
    seeds: Any,
    count: int,
    surcharge: float,
) -> int:
    """Add to the first `count` of `seeds`, which the cover is at. Returns their new number."""
    tops, taken, left = ranking.tops, ranking.taken, limits.budget
    surcharge += LEAST_PRICE
    for position in range(count):
        taken[cover.rows[seeds[position]]] = True
        left -= limits.costs[seeds[position]]
    for block in range(len(tops)):
        tops[block] = ranking.most_gain[block] / (ranking.least_cost[block] + surcharge)
    while count < limits.most:
        reached = aim_value(sketch, cover, aim, ranking.lagging)[1]
        if reached >= limits.enough and count >= limits.least:
            break
        best, best_key = -1, -1.0
        for block in range(len(tops)):
            # With one group gains only fall, so a block's last best bounds it.
            if (tops[block] <= best_key and len(aim.weights) == 1) or left < ranking.least_cost[
                block
            ]:
                continue
            tops[block] = -1.0
            for row in range(block * _BLOCK, min((block + 1) * _BLOCK, len(ranking.nodes))):
                if not taken[row] and ranking.costs[row] <= left:
                    gain = _gain(sketch.scale, cover.uncovered, ranking, aim, row)
                    key = gain / (ranking.costs[row] + surcharge)
                    tops[block] = max(tops[block], key)
                    if key > best_key:
                        best, best_key = row, key
            cover.work[0] += _BLOCK * len(aim.weights)
        cover.work[0] += len(tops) + count // 8
        if best < 0 or (best_key == 0 and count >= limits.least):
            break
        seeds[count], taken[best] = ranking.nodes[best], True
        left -= ranking.costs[best]
        change(sketch, cover, seeds[count : count + 1], ENTER)
        count += 1
    for position in range(count):
        taken[cover.rows[seeds[position]]] = False
    return count


@inline
def _gain(scale: float, uncovered: Any, ranking: Any, aim: Any, row: int) -> float:
    if len(aim.weights) == 1:
        return float(ranking.alone[row] + scale * uncovered[row, 0])
    linear = after = before = 0.0
    for group in range(len(aim.weights)):
        gain = scale * uncovered[row, group] + (group == ranking.groups[row]) * ranking.alone[row]
        linear += aim.weights[group] * gain
        x = aim.sharpness * gain
        before += ranking.lagging[group]
        after += ranking.lagging[group] / (1 + x * (1 + x * (1 / 2 + x / 6)))  # Nearly exp(-x).
    return float(linear + aim.fairness * math.log(before / after) / aim.sharpness)
