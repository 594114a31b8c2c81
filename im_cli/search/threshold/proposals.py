"""For kernels: which seed is asked to leave, and which nodes are tried in its place."""

from typing import Any

import numpy as np

from im_cli.runtime.jit import inline
from im_cli.search.threshold.moves import below, charge, uniform

_ANY_RANK = 0.3  # The chance of taking any lost node, rather than one that fell early.
_ASIDE, _FURTHER = 0.5, 0.3  # The chances of a first step from there, and of each further one.


@inline
def weak_seed(pick: Any) -> Any:
    """The least missed of a few. Weak seeds move most readily, and cost least to take out."""
    dials = pick.dials[0]
    node: Any = np.int64(pick.seeds[below(pick, dials.count)])
    for _ in range(below(pick, dials.rivals + 1)):
        rival: Any = np.int64(pick.seeds[below(pick, dials.count)])
        if pick.loss[rival] - charge(pick, rival) < pick.loss[node] - charge(pick, node):
            node = rival
    return node


@inline
def list_lost(state: Any, pick: Any) -> int:
    """Keep the nodes that fell with the seed just removed, in order. Returns their number."""
    count = 0
    for node in state.changed[: state.tally[0].changed]:
        pick.lost[count] = node
        count += state.flipped[node] != 0
    return count


@inline
def candidate(net: Any, pick: Any, lost: int) -> Any:
    """A node in or beside the gap that a seed left; or one from the urn, anywhere."""
    if lost == 0 or uniform(pick) >= pick.dials[0].nearby:
        return np.int64(pick.urn[below(pick, len(pick.urn))])
    early = int((lost + 1.0) ** uniform(pick)) - 1
    rank = below(pick, lost) if uniform(pick) < _ANY_RANK else min(early, lost - 1)
    node = np.int64(pick.lost[rank])
    onward = rank == 0 or uniform(pick) < _ASIDE
    while onward:
        node = _neighbour(net, pick, node)
        onward = uniform(pick) < _FURTHER
    return node % len(pick.place)  # Of a hop limit's layers, seeds enter the first.


@inline
def _neighbour(net: Any, pick: Any, node: Any) -> Any:
    """Along an arc, either way."""
    out, into = np.int64(net.first[node]), np.int64(net.first_in[node])
    outs, ins = net.first[node + 1] - out, net.first_in[node + 1] - into
    choice = below(pick, outs + ins)
    if choice < outs:
        return np.int64(net.heads[out + choice])
    return np.int64(net.tails_in[into + choice - outs]) if ins else node
