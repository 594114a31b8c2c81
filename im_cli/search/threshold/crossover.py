"""Crossover by region: one parent takes over the other's seeds wherever those do better."""

from typing import Any

import numpy as np

from im_cli.runtime.jit import kernel
from im_cli.search.threshold.chain import Chain
from im_cli.search.threshold.landscape import Picked
from im_cli.search.threshold.moves import NOBODY, charge, mark, toggle, worth

_REGION = 12  # The most differences that are taken over together; each must be tried in turn.
# A chain's prices are those at which seeds leave. Less will do to keep one.
_DISCOUNT = 0.8


def cross_by_region(chain: Chain, donor: Picked, work: float) -> None:
    wanted = np.zeros(len(chain.pick.place), bool)
    wanted[donor] = True
    centres = chain.rng.permutation(np.flatnonzero(wanted != (chain.pick.place != NOBODY)))
    space = *np.zeros((2, chain.landscape.network.size), np.int64), np.zeros(_REGION, np.int64)
    _cross(*chain.arrays, wanted, centres.astype(np.int64), space, int(work))
    chain.shed()


@kernel
def _cross(
    net: Any, state: Any, pick: Any, wanted: Any, centres: Any, space: Any, work: int
) -> None:
    """Around each centre, undo the differences nearest first, and keep as many as pays best."""
    seen, queue, taken = space
    tally = state.tally[0]
    end = tally.work + work
    for turn, centre in enumerate(centres):
        if tally.work > end or wanted[centre] == (pick.place[centre] != NOBODY):
            continue
        best, paid, kept, count = mark(state, pick), 0.0, 0, 0
        queue[0], seen[centre], front, back = centre, turn + 1, 0, 1
        while front < back and count < len(taken):
            node = queue[front]
            front += 1
            if node < len(wanted) and wanted[node] != (pick.place[node] != NOBODY):
                paid += _DISCOUNT * charge(pick, node) * (1 if wanted[node] else -1)
                toggle(net, state, pick, node)
                taken[count] = node
                count += 1
                value = worth(state, pick, pick.dials[0].blocks) - paid
                if value >= best:
                    best, kept = value, count
            outs = net.heads[net.first[node] : net.first[node + 1]]
            for near in (outs, net.tails_in[net.first_in[node] : net.first_in[node + 1]]):
                tally.work += len(near)
                for other in near:
                    if seen[other] != turn + 1:
                        seen[other], queue[back] = turn + 1, other
                        back += 1
        for place in range(count - 1, kept - 1, -1):
            toggle(net, state, pick, taken[place])
