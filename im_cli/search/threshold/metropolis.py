"""The moves of an annealing chain at one temperature: add a seed, drop one, or swap one.

Places and money have prices, which rise while they are used up and fall while they are not. So a
seed can leave one end of the graph and another enter at the far end, in two likely moves rather
than one unlikely one.
"""

from typing import Any

import numpy as np

from im_cli.runtime.jit import inline, kernel
from im_cli.search.threshold.moves import NOBODY, below, charge, fits, mark, note, uniform, worth
from im_cli.search.threshold.proposals import candidate, list_lost, weak_seed
from im_cli.spread.models.threshold.incremental import add, open_to, remove, take_back

_MOVE, _DRAW = 10, 5  # The work of beginning a move, and of drawing a candidate.
_FOR_ADDING = 0.5  # While there is room, the work spent on adding for each unit spent on swapping.
_PRICE_STEP = 0.03  # Divided by the root of the number of seeds.
_STEEPEST_FALL = 10  # A price falls by a step for each seed that there is room for, up to this.
_ONE_BLOCK: Any = np.int64(1)


@kernel
def wander(net: Any, state: Any, pick: Any, temperature: float, work: int) -> None:
    """Make moves for about this much work, and keep the best seeds met in `pick.best`."""
    dials, tally = pick.dials[0], state.tally[0]
    end, credit = tally.work + work, 0.0
    _keep_if_best(state, pick)
    while tally.work < end and dials.best < dials.ceiling:
        began, block, now = tally.work, below(pick, dials.blocks), mark(state, pick)
        tally.work += _MOVE
        dials.moves += 1
        bar = now + temperature * np.log(1 - uniform(pick))  # What the move must be worth.
        leaving, lost, allowance, moved = NOBODY, 0, credit, False
        if dials.count == 0 or credit <= 0 or not _has_room(pick):
            _adjust_prices(pick)
            if dials.count:
                leaving = weak_seed(pick)
                remove(net, state, block, leaving)
                pick.loss[leaving] = now - worth(state, pick, _ONE_BLOCK)
                bar -= charge(pick, leaving)
                # Taking a seed out is the dear part, so as much again goes into replacing it.
                lost, allowance = list_lost(state, pick), tally.work - began
                if now - pick.loss[leaving] >= bar:
                    moved = _confirm(net, state, pick, block, leaving, NOBODY, bar)
        if not moved:
            node = _add_best(net, state, pick, block, leaving, lost, allowance, bar)
            if node != NOBODY:
                moved = _confirm(net, state, pick, block, leaving, node, bar + charge(pick, node))
        if moved:
            _keep_if_best(state, pick)
        elif leaving != NOBODY:
            add(net, state, block, leaving)
        if leaving == NOBODY:
            credit = credit - (tally.work - began) if dials.count else 0.0
        elif _has_room(pick):
            credit += _FOR_ADDING * (tally.work - began)


@inline
def _add_best(
    net: Any, state: Any, pick: Any, block: int, leaving: int, lost: int, work: float, bar: float
) -> Any:
    """Try candidates in one block, and leave the best of them added if it clears the bar."""
    dials, tally = pick.dials[0], state.tally[0]
    end, without, best = tally.work + work, worth(state, pick, _ONE_BLOCK), NOBODY
    # A dear node may overdraw the budget, and the price then drives others out; but only once.
    dearest = pick.costs[leaving] if dials.spent > dials.budget else np.inf
    searching = True
    while searching:
        tally.work += _DRAW
        node = candidate(net, pick, lost)
        new = pick.place[node] == NOBODY and pick.tried[node] != dials.moves
        if (
            new
            and pick.allowed[node]
            and pick.costs[node] <= dearest
            and open_to(state, block, node)
        ):
            pick.tried[node] = dials.moves
            dials.evaluations += 1
            add(net, state, block, node)
            pick.loss[node] = worth(state, pick, _ONE_BLOCK) - without
            gain = without + pick.loss[node] - charge(pick, node)
            if gain >= bar:
                best, bar = node, gain
                if tally.work >= end:
                    return best
            take_back(net, state, block, node)
        searching = tally.work < end
    if best != NOBODY:
        add(net, state, block, best)
    return best


@kernel
def _confirm(
    net: Any, state: Any, pick: Any, first: int, leaving: int, entering: int, bar: float
) -> bool:
    """Carry a move from its first block to the others while its mean clears the bar.

    If it fails it is undone, except that `leaving` stays out of the first block.
    """
    blocks, done = pick.dials[0].blocks, _ONE_BLOCK
    while done < blocks and worth(state, pick, done) >= bar:
        _swap(net, state, (first + done) % blocks, leaving, entering)
        done += 1
    if blocks == 1 or worth(state, pick, done) >= bar:
        for node in (leaving, entering):
            if node != NOBODY:
                note(pick, node)
        return True
    for step in range(done):
        _swap(net, state, (first + step) % blocks, entering, leaving if step else NOBODY)
    return False


@inline
def _swap(net: Any, state: Any, block: int, leaving: int, entering: int) -> None:
    if entering != NOBODY:
        add(net, state, block, entering)
    if leaving != NOBODY:
        remove(net, state, block, leaving)


@inline
def _keep_if_best(state: Any, pick: Any) -> None:
    """With a target, best is cheapest: seeds that meet it lower the budget for all after them."""
    dials, value = pick.dials[0], np.inf
    for reached in state.reached:
        value = min(value, reached / dials.worlds)
    if not fits(pick):
        return
    if value >= dials.target:
        dials.budget = dials.spent - 1e-6 * dials.cheapest
    elif value <= dials.best:
        return
    dials.best, dials.best_count = value, dials.count
    for place in range(dials.count):
        pick.best[place] = pick.seeds[place]


@inline
def _has_room(pick: Any) -> bool:
    dials = pick.dials[0]
    return bool(dials.count < dials.most and dials.spent + dials.cheapest <= dials.budget)


@inline
def _adjust_prices(pick: Any) -> None:
    dials = pick.dials[0]
    step = _PRICE_STEP / np.sqrt(dials.count + 1)
    usual = max(dials.spent / (dials.count + 1), dials.cheapest)
    places, money = dials.most - dials.count, dials.budget - dials.spent
    dials.place_price *= _factor(step, places > 0, places)
    dials.money_price *= _factor(step, money >= dials.cheapest, max(money / usual, 1.0))


@inline
def _factor(step: float, falls: bool, room: float) -> float:
    return 1 / (1 + step * min(room, _STEEPEST_FALL)) if falls else 1 + step
