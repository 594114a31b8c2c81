"""Local search on a sketch: some seeds leave, and greedy choices take their place."""

import math
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.problem.limits import LEAST_PRICE, ROUNDING, Limits
from im_cli.runtime.allowance import UNTIMED, Allowance
from im_cli.runtime.fast_random import next_uniform, stream_keys
from im_cli.runtime.jit import inline, kernel
from im_cli.runtime.progress import advance
from im_cli.runtime.rehearsal import rehearsing
from im_cli.search.sketch.greedy import Gains, aim_value, fill
from im_cli.spread.sketch.coverage import ENTER, LEAVE, change
from im_cli.spread.sketch.stack import Sets, stack

STAGES = 12  # Between changes of temperature, and looks at the clock.
_LEAST_MOVES, _MOVES_PER_SEED = 3000, 200  # Small problems end here, long before their work does.
# Over the stages, as multiples of 1 / the worst group's total, and of one seed's part in it. At
# first all groups count and small losses pass; at the end only the worst does, and none pass.
_SHARPNESS = 15.0, 400.0
_TEMPERATURE = 0.05, 0.002
_TIE = 8  # Sets. Even where nothing is left to chance, equal seeds meet a few more or fewer.
_MOST_TIE = 1e-4  # As a share of the value, for samples so small that a few sets matter.


def improve_by_swaps(
    gains: Gains,
    seeds: list[int],
    prices: Floats,
    rng: np.random.Generator,
    allowance: Allowance,
    stages: int = STAGES,
) -> list[int]:
    """The best seeds for `gains.aim` that are found from these, within `gains.limits`. Of
    equally good ones, they are the cheapest by `prices`, which are by node.

    Work counts memory accesses, a few nanoseconds each. A plain sum is only ever climbed. A
    minimum is flat, so it is annealed, with a soft minimum that sharpens. Each stage makes at
    least one move, however little the work.
    """
    limits, aim = gains.limits, gains.aim
    if not seeds or len(gains.ranked) <= limits.least:
        return seeds
    state = gains.sketch, gains.cover, gains.ranking
    sets = np.zeros((4, limits.most), np.int32)  # The current, the best, and two for a move.
    sets[:2, : len(seeds)] = seeds
    counts = np.array([len(seeds), len(seeds), 0])  # Of those two; and the moves made.
    moves = max(_LEAST_MOVES, _MOVES_PER_SEED * len(seeds)) // stages
    # The highest value so far; and the best set's value and price.
    records = np.array([-math.inf, -math.inf, prices[seeds].sum()])
    for stage in np.linspace(0, 1, stages).tolist():
        totals = gains.totals(sets[0, : counts[0]].tolist())
        level = max(totals.min(), totals.mean() / 10) or 1.0
        aim = aim._replace(sharpness=float(_interpolate(_SHARPNESS, stage) / level))
        heat = float(aim.fairness * _interpolate(_TEMPERATURE, stage) * level / len(seeds))
        ends = counts[2] + moves, gains.cover.work[0] + int(allowance.work / stages)
        key = stream_keys(rng, 1)[0]
        _moves(*state, limits, aim, prices, sets, counts, records, heat, ends, key)
        gains.note(sets[0, : counts[0]].tolist())
        advance("Searching", stage)
        if allowance.is_late:
            break
    return [int(node) for node in sets[1, : counts[1]]]


def _interpolate(ends: tuple[float, float], share: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** share)


@kernel
def _moves(
    sketch: Any,
    cover: Any,
    ranking: Any,
    limits: Any,
    aim: Any,
    prices: Any,
    sets: Any,
    counts: Any,
    records: Any,
    heat: float,
    ends: Any,
    state: Any,
) -> None:
    """Until the moves or the work reach `ends`."""
    current, best, trial, gone = sets[0], sets[1], sets[2], sets[3]
    value, true_value = aim_value(sketch, cover, aim, ranking.lagging)
    if not counts[2]:
        records[0] = records[1] = true_value
    while counts[2] < ends[0] and cover.work[0] < ends[1]:
        count = kept = counts[0]
        for position in range(count):
            trial[position] = current[position]
        # Every other move offers one seed's place in turn. The rest are bolder.
        bold, leaving, forced, surcharge = counts[2] % 2, 1, -1, 0.0
        if bold:
            state, fraction = next_uniform(state)
            leaving += int(3 * fraction**2)
            state, fraction = next_uniform(state)
            if fraction < 0.5:  # A candidate is forced in, more often a strong one.
                forced = ranking.nodes[int((len(ranking.nodes) + 1) ** (2 * fraction)) - 1]
            state, fraction = next_uniform(state)
            if fraction < 0.5 and limits.budget < math.inf:
                surcharge = limits.budget / max(count, 1) * 1000.0 ** (2 * fraction - 0.5)
        spent = 0.0
        for position in range(count):
            spent += limits.costs[trial[position]]
            forced = -1 if trial[position] == forced else forced
        if forced >= 0 and limits.costs[forced] > limits.budget:
            forced = -1
        spent += limits.costs[forced] if forced >= 0 else 0.0
        while kept and (count - kept < leaving or spent > limits.budget):
            state, fraction = next_uniform(state)
            position = int(fraction * kept) if bold else counts[2] // 2 % kept
            gone[count - kept] = trial[position]
            spent -= limits.costs[trial[position]]
            kept -= 1
            trial[position] = trial[kept]
        change(sketch, cover, gone[: count - kept], LEAVE)
        filled = kept
        if forced >= 0:
            trial[kept], filled = forced, kept + 1
            change(sketch, cover, trial[kept:filled], ENTER)
        if heat > 0 and len(ranking.nodes) > limits.most:  # Annealing must move on.
            ranking.taken[cover.rows[gone[0]]] = True
        filled = fill(sketch, cover, ranking, limits, aim, trial, filled, surcharge)
        ranking.taken[cover.rows[gone[0]]] = False

        new_value, true_value = aim_value(sketch, cover, aim, ranking.lagging)
        state, fraction = next_uniform(state)
        allowed = filled >= limits.least
        if allowed and new_value >= value + heat * math.log(1 - fraction) - ROUNDING * abs(value):
            if filled != count or kept != count - 1 or trial[kept] != gone[0]:
                for position in range(filled):
                    current[position] = trial[position]
            value, counts[0] = new_value, filled
        else:
            change(sketch, cover, gone[: count - kept], ENTER)
            change(sketch, cover, trial[kept:filled], LEAVE)
        if allowed and _is_record(records, true_value, prices, trial[:filled], sketch.scale):
            counts[1] = filled
            for position in range(filled):
                best[position] = trial[position]
        counts[2] += 1


@inline
def _is_record(records: Any, value: float, prices: Any, seeds: Any, scale: float) -> bool:
    """Whether these seeds replace the best so far. If so, it notes them in `records`."""
    highest = records[0] = max(records[0], value)
    tie = min(_TIE * scale, _MOST_TIE * highest) + ROUNDING * highest
    if value < highest - tie:
        return False
    price = 0.0
    for node in seeds:
        price += prices[node]
    saving = (records[2] - price) / (ROUNDING * price + LEAST_PRICE) if highest else 0.0
    is_better = value > records[1] * (1 + ROUNDING) and saving > -1
    if is_better or saving > 1 or records[1] < highest - tie:
        records[1], records[2] = value, price
        return True
    return False


def drop_idle(gains: Gains, seeds: list[int], prices: Floats) -> list[int]:
    """Less those that the aim does not miss, the dearest first, as far as the limits allow."""
    if len(seeds) <= gains.limits.least or not gains.level(seeds):
        return seeds
    order = np.array(seeds, np.int32)[np.argsort(-prices[seeds], kind="stable")]
    state = gains.sketch, gains.cover, gains.aim, gains.ranking.lagging
    idle = np.zeros(len(order), bool)
    _mark_idle(*state, order, len(order) - gains.limits.least, idle)
    gains.note(kept := set(order[~idle].tolist()))
    return [node for node in seeds if node in kept]


@kernel
def _mark_idle(
    sketch: Any, cover: Any, aim: Any, lagging: Any, order: Any, spare: int, idle: Any
) -> None:
    enough = aim_value(sketch, cover, aim, lagging)[1] * (1 - ROUNDING)
    for position in range(len(order)):
        change(sketch, cover, order[position : position + 1], LEAVE)
        idle[position] = spare > 0 and aim_value(sketch, cover, aim, lagging)[1] >= enough
        if idle[position]:
            spare -= 1
        else:
            change(sketch, cover, order[position : position + 1], ENTER)


def compiling_swaps() -> AbstractContextManager[bool]:
    """On a first run, greedy and the swaps are compiled while the code inside samples."""
    return rehearsing(rehearse, _moves)


def rehearse() -> None:
    nodes = np.arange(2, dtype=np.int32)
    sketch = stack([[Sets.of_all(nodes, 1.0)]], np.ones(1), len(nodes))
    gains = Gains(sketch, nodes, limits := Limits.exactly(1, len(nodes)))
    improve_by_swaps(gains, gains.complete([]), limits.costs, np.random.default_rng(0), UNTIMED, 1)
