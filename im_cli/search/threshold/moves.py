"""For kernels: what a seed set is worth over several blocks of worlds, and steps that change it.

`pick` is a chain's `Pick`, and its `dials` are the numbers that change as it runs.
"""

from typing import Any

import numpy as np

from im_cli.runtime.fast_random import next_uniform
from im_cli.runtime.jit import inline, kernel
from im_cli.spread.models.threshold.incremental import add, remove

NOBODY: Any = np.int64(-1)  # For a plain -1, Numba would compile each callee again.
_FLOOR = 1.0  # Added to each group's value, or one that is not reached would hide all others.


@inline
def uniform(pick: Any) -> float:
    dials = pick.dials[0]
    dials.key, number = next_uniform(dials.key)
    return number


@inline
def below(pick: Any, count: int) -> int:
    return int(uniform(pick) * count)


@inline
def mark(state: Any, pick: Any) -> float:
    """Begin a move. Returns the worth before it."""
    for group in range(len(pick.before)):
        pick.before[group] = state.reached[group]
    return worth(state, pick, pick.dials[0].blocks)


@inline
def worth(state: Any, pick: Any, done: int) -> float:
    """The value reached, if all blocks were to change since `mark` as `done` of them have.

    Over several groups it is a power mean, which nears the least as `sharpness` grows.
    """
    dials, before, total = pick.dials[0], pick.before, 0.0
    for group in range(len(before)):
        change = (state.reached[group] - before[group]) * dials.blocks / done
        value: float = (before[group] + change) / dials.worlds
        if len(before) == 1:
            return value
        total += (max(value, 0.0) + _FLOOR) ** -dials.sharpness
    return float((total / len(before)) ** (-1 / dials.sharpness) - _FLOOR)


@inline
def charge(pick: Any, node: int) -> float:
    """What a seed must bring in, at the going prices of a place and of money."""
    dials = pick.dials[0]
    return float(dials.place_price + dials.money_price * pick.costs[node])


@inline
def fits(pick: Any) -> bool:
    dials = pick.dials[0]
    return bool(dials.count <= dials.most and dials.spent <= dials.budget)


@inline
def note(pick: Any, node: int) -> None:
    """List a node that has become a seed, or strike one that no longer is."""
    dials, place = pick.dials[0], pick.place[node]
    if place == NOBODY:
        pick.seeds[dials.count], pick.place[node] = node, dials.count
        dials.count += 1
        dials.spent += pick.costs[node]
    else:
        dials.count -= 1
        last = pick.seeds[dials.count]
        pick.seeds[place], pick.place[last] = last, place
        pick.place[node] = NOBODY
        dials.spent = dials.spent - pick.costs[node] if dials.count else 0.0


@kernel
def toggle(net: Any, state: Any, pick: Any, node: int) -> None:
    """Make the node a seed in all blocks, or no longer one."""
    for block in range(pick.dials[0].blocks):
        if pick.place[node] == NOBODY:
            add(net, state, block, node)
        else:
            remove(net, state, block, node)
    note(pick, node)


@kernel
def shed(net: Any, state: Any, pick: Any) -> None:
    """Drop the seeds that are missed least, until the rest fit the limits."""
    dials, measured = pick.dials[0], NOBODY
    while not fits(pick):
        node, least = NOBODY, np.inf
        for seed in pick.seeds[: dials.count]:
            saving = pick.costs[seed] if dials.spent > dials.budget else 1.0
            if saving > 0 and pick.loss[seed] / saving < least:
                node, least = np.int64(seed), pick.loss[seed] / saving
        if node == NOBODY:
            return
        before, remembered = mark(state, pick), pick.loss[node]
        toggle(net, state, pick, node)
        pick.loss[node] = before - worth(state, pick, dials.blocks)
        if node != measured and pick.loss[node] > remembered + 1e-9 * before:
            toggle(net, state, pick, node)
        measured = node
