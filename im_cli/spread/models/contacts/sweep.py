"""Cascades by one sweep through the whole log, from one live contact to the next."""

from typing import Any

import numpy as np

from im_cli.runtime.jit import allocating_kernel, inline
from im_cli.spread.kernels.traces import add_arc, begin, enter, finish
from im_cli.spread.models.contacts.duration import last_step
from im_cli.spread.models.contacts.lists import next_live

_AT_ONCE = 256
_FEWEST, _BEFORE, _SINCE = range(3)  # A node's hops, those that it had before, and since when.


@allocating_kernel
def sweep(tables: Any, hops: Any, log: Any, batch: Any, limit: int, offsets: Any) -> int:
    """`limit` is that of hops, or 0."""
    (seeds, taking_part, keys, _), (whole, _, _, windows) = batch, tables
    end, live = len(whole.arcs), np.empty((_AT_ONCE, 3), np.int32)
    for cascade in range(len(keys)):
        begin(log, seeds, taking_part[cascade])
        for entry in range(offsets[cascade], log.filled[0]):
            hops[log.nodes[entry], _FEWEST] = hops[log.nodes[entry], _SINCE] = 0
        state, contact = next_live(whole, whole.strides[0], 0, end, keys[cascade])
        while contact < end:
            state, contact, count = _draw_some(tables, contact, state, live)
            for row in range(count):
                node, head, step = np.uint32(live[row, 0]), np.uint32(live[row, 1]), live[row, 2]
                tail = log.entry[node] - 1
                if tail < 0 or live[row, 1] < 0:
                    continue
                reached = log.steps[np.uint32(tail)]
                if reached == step or step > last_step(windows, node, reached):
                    continue
                is_new = log.entry[head] == 0
                if limit and not _take_hop(hops, node, head, step, limit, is_new):
                    continue
                if is_new:
                    enter(log, head, step)
                add_arc(log, tail, log.entry[head] - 1, step)
        if finish(log, offsets, cascade):
            return cascade + 1
    return len(keys)


@inline
def _draw_some(tables: Any, contact: Any, state: Any, live: Any) -> Any:
    """List the tail, head and step of the next live contacts. Without the branches of a cascade
    between them, the processor fetches many at once."""
    (whole, tails, heads, _), count = tables, 0
    while count < len(live) and contact < len(whole.arcs):
        live[count, 0], count = contact, count + 1
        state, contact = next_live(whole, whole.strides[0], contact + 1, len(whole.arcs), state)
    for row in range(count):
        own = np.uint32(live[row, 0])
        arc = np.uint32(whole.arcs[own])
        live[row, 0], live[row, 1], live[row, 2] = tails[arc], heads[arc], whole.steps[own]
    return state, contact, count


@inline
def _take_hop(hops: Any, tail: Any, head: Any, step: Any, limit: int, is_new: bool) -> bool:
    """Whether the tail had one left before this step."""
    used = hops[tail, _BEFORE if hops[tail, _SINCE] == step else _FEWEST] + 1
    if used <= limit and (is_new or used < hops[head, _FEWEST]):
        if is_new or hops[head, _SINCE] < step:
            hops[head, _BEFORE] = hops[head, _FEWEST]
        hops[head, _FEWEST], hops[head, _SINCE] = used, step
    return bool(used <= limit)
