"""What no plan can save, from the paths that it must cut. `docs/certificate.md` derives it."""

import math
from heapq import heappop, heappush
from typing import Any

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.problem.blocking import BlockProblem
from im_cli.problem.limits import Seeds
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.fast_random import stream_keys
from im_cli.runtime.jit import allocating_kernel
from im_cli.runtime.progress import advance
from im_cli.scoring.knapsack import knapsack
from im_cli.scoring.lower_bound import risk_per_bound
from im_cli.scoring.precision import PATHS, outbreaks_between
from im_cli.spread.kernels.live_worlds import LiveWorlds
from im_cli.spread.kernels.traces import NEVER, cross

_ROUNDS, _FOR_PRACTICE = 200, 0.1  # The share that only moves the weights.
_INERTIA = 16  # Rounds. The plan's own weights count for so many.
_MARGIN = 0.05  # For sampling, as a share of the saving. It draws what that takes, within limits.
_STEEPEST = 0.99  # The rate, times all that is at stake, must stay below 1.
_ENTRY, _TIME, _EXTENDS, _IS_FIRST = range(4)  # Of a path, at its end.


def bound_on_saving(
    problem: BlockProblem,
    plan: Seeds,
    saving: float,
    usual_loss: float,
    rng: np.random.Generator,
    allowance: Allowance,
) -> float:
    """No allowed plan saves more, except with half of the problem's risk.

    A good `plan` makes it tight, with a guess of its `saving` and of the `usual_loss` in the
    outbreaks that make up that saving. It holds for any.
    """
    outbreak, limits, pool = problem.outbreak, problem.limits, problem.candidates
    stakes, exponent = outbreak.stakes, -math.log(risk_per_bound(problem))
    if not (most := math.fsum(stakes)):
        return 0.0
    saving, usual_loss = saving or most, usual_loss or most
    wanted = exponent * max(2 * usual_loss / _MARGIN, most) / (_MARGIN * saving)
    count = outbreaks_between(outbreak, PATHS, wanted)
    each = math.ceil(count / _ROUNDS)
    rate = min(math.sqrt(2 * exponent / (count * saving * usual_loss)), _STEEPEST / most)
    weights, slopes = np.zeros((2, len(stakes)))
    weights[problem.with_required(plan)] = 1
    constant, worlds, practice = 0.0, 0, allowance.part(_FOR_PRACTICE)
    is_practice = True
    for done, key in enumerate(stream_keys(rng, _ROUNDS)):
        advance("Certifying", done / _ROUNDS)
        if is_practice and (done >= _FOR_PRACTICE * _ROUNDS or practice.is_late):
            is_practice, constant, worlds, slopes = False, 0.0, 0, 0 * slopes
        elif allowance.is_late:
            break
        for traces in outbreak.trace(each, key):
            live = LiveWorlds.of(traces, problem.simulation.hops).without_needless_delays()
            constant += _add_tangents(live, stakes, weights, rate, slopes)
        worlds += each
        best, nodes, parts = knapsack(slopes[pool], pool, limits)
        step = 1 / (done + _INERTIA)
        weights[pool] *= 1 - step
        np.add.at(weights, nodes, step * parts)
    if is_practice:
        return most
    return min(-math.expm1(-(rate * (constant + best) + exponent) / worlds) / rate, most)


@allocating_kernel
def _add_tangents(
    worlds: Any, stakes: Floats, weights: Floats, rate: float, slopes: Floats
) -> float:
    """Each node's stake goes to the slopes of the nodes on its lightest path; or, if that weighs 1
    or more, to the constant that is returned.

    A heavier path is kept too if it is quicker, as it may get further."""
    constant, quickest = 0.0, np.full(len(worlds.nodes), NEVER)
    heap: list[Any] = [(0.0, 0)][:0]
    paths, order = np.empty((len(quickest) + 1, 4), np.int64), np.empty(len(quickest) + 1, np.int64)
    for world in range(len(worlds.offsets) - 1):
        count, loss = 0, 0.0
        for entry in range(worlds.offsets[world], worlds.offsets[world + 1]):
            loss += stakes[worlds.nodes[entry]]
            if worlds.starts[entry] == 0:
                paths[count], quickest[entry] = (entry, 0, -1, 1), 0
                heappush(heap, (weights[worlds.nodes[entry]], count))
                count += 1
        # Dijkstra's search. Weights are on the nodes, so the first path to each is its lightest.
        head = tail = 0
        while heap:
            length, order[tail] = heappop(heap)
            tail += length < 1
            while head < tail:
                path, head = order[head], head + 1
                entry, since = paths[path, _ENTRY], paths[path, _TIME]
                first, end = np.int64(worlds.first_arc[entry]), np.int64(worlds.end_arc[entry])
                while count + end - first >= len(order):
                    paths, order = np.concatenate((paths, paths)), np.concatenate((order, order))
                for arc in range(first, end):
                    target, time = np.int64(worlds.heads[arc]), cross(worlds, arc, since)
                    if time < quickest[target] and time <= worlds.last_step:
                        paths[count] = target, time, path, np.int64(quickest[target] == NEVER)
                        quickest[target], weight = time, weights[worlds.nodes[target]]
                        if weight > 0:
                            heappush(heap, (length + weight, count))
                        else:
                            order[tail], tail = count, tail + 1
                        count += 1
        factor, cut = -math.log1p(-rate * loss) / (rate * loss) if loss else 1.0, loss
        sums = np.zeros(count)
        for path in order[:tail][::-1]:
            node = worlds.nodes[paths[path, _ENTRY]]
            sums[path] += stakes[node] * paths[path, _IS_FIRST]
            slopes[node] += factor * sums[path]
            cut -= stakes[node] * paths[path, _IS_FIRST]
            if paths[path, _EXTENDS] >= 0:
                sums[paths[path, _EXTENDS]] += sums[path]
        constant += factor * max(cut, 0.0)
    return constant
