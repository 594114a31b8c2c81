"""Cascades by one sweep through the whole log, from one live contact to the next."""

from typing import Any

import numpy as np

from im_cli.runtime.jit import inline, kernel
from im_cli.spread.kernels.traces import add_arc, begin, enter, finish
from im_cli.spread.models.contacts.duration import last_step
from im_cli.spread.models.contacts.lists import next_live

_FEWEST, _BEFORE, _SINCE = range(3)  # A node's hops, those that it had before, and since when.


@kernel
def sweep(tables: Any, hops: Any, log: Any, batch: Any, limit: int, offsets: Any) -> int:
    """`limit` is that of hops, or 0."""
    (seeds, taking_part, keys, _), (whole, tails, heads, windows) = batch, tables
    end, stride = len(whole.arcs), whole.strides[0]
    for cascade in range(len(keys)):
        begin(log, seeds, taking_part[cascade])
        for entry in range(offsets[cascade], log.filled[0]):
            hops[log.nodes[entry], _FEWEST] = hops[log.nodes[entry], _SINCE] = 0
        state, contact = next_live(whole, stride, 0, end, keys[cascade])
        while contact < end:
            arc, step = np.uint32(whole.arcs[np.uint64(contact)]), whole.steps[np.uint64(contact)]
            state, contact = next_live(whole, stride, contact + 1, end, state)
            node, head = np.uint32(tails[arc]), heads[arc]
            tail = log.entry[node] - 1
            if tail < 0 or head < 0:
                continue
            reached = log.steps[np.uint32(tail)]
            if reached == step or step > last_step(windows, node, reached):
                continue
            is_new = log.entry[np.uint32(head)] == 0
            if limit and not _take_hop(hops, node, head, step, limit, is_new):
                continue
            if is_new:
                enter(log, np.uint32(head), step)
            add_arc(log, tail, log.entry[np.uint32(head)] - 1, step)
        if finish(log, offsets, cascade):
            return cascade + 1
    return len(keys)


@inline
def _take_hop(hops: Any, tail: Any, head: Any, step: Any, limit: int, is_new: bool) -> bool:
    """Whether the tail had one left before this step."""
    used = hops[tail, _BEFORE if hops[tail, _SINCE] == step else _FEWEST] + 1
    if used <= limit and (is_new or used < hops[head, _FEWEST]):
        if is_new or hops[head, _SINCE] < step:
            hops[head, _BEFORE] = hops[head, _FEWEST]
        hops[head, _FEWEST], hops[head, _SINCE] = used, step
    return bool(used <= limit)
