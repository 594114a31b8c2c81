"""Cascades by visiting the nodes in the order in which they are reached.

Only their own contacts are drawn, so a small cascade is quick however long the log is. Those come
in blocks with random numbers of their own, so a key gives the same world whatever the seeds.
"""

from heapq import heappop, heappush
from typing import Any

import numpy as np

from im_cli.runtime.fast_random import Word, next_word
from im_cli.runtime.jit import allocating_kernel, inline
from im_cli.spread.kernels.traces import add_arc, begin, enter, finish
from im_cli.spread.models.contacts.duration import last_step
from im_cli.spread.models.contacts.lists import next_live

_LIVE_PER_BLOCK = 4  # A block costs one draw in vain, and is drawn from its start.


@allocating_kernel
def visit(tables: Any, by_node: Any, log: Any, batch: Any, limit: int, offsets: Any) -> int:
    """`limit` is that of hops, or 0. The heap holds `step << 32 | entry`, and the hops."""
    (seeds, taking_part, keys, _), (lists, _, heads, windows) = batch, tables
    fewest = by_node[:, 0]  # The hops with which it last passed it on.
    heap: list[Any] = [(0, 0)][:0]
    for cascade in range(len(keys)):
        begin(log, seeds, taking_part[cascade])
        for seed in range(offsets[cascade], log.filled[0]):
            fewest[log.nodes[seed]] = max(limit, 1)
            heap.append((seed, 0))
        while heap:
            place, hops = heappop(heap)
            step, tail = place >> 32, place & 0xFFFFFFFF
            node = log.nodes[tail]
            # Reached again in fewer hops, it passes on once more, along arcs that are logged.
            if hops >= fewest[node]:
                continue
            is_first, fewest[node] = fewest[node] == max(limit, 1), hops
            first, end = _open_contacts(lists, windows, node, step, log.steps[tail])
            stride, hops = lists.strides[node], hops + (limit > 0)
            width = np.int64(min(_LIVE_PER_BLOCK * (stride + 1), 2.0**40))
            start = first - (first - lists.offsets[node]) % width
            for block in range(start, end if first < end else start, width):
                state, stop = _stream(keys[cascade], block), min(block + width, end)
                state, contact = next_live(lists, stride, block, stop, state)
                while contact < stop:
                    head = heads[np.uint32(lists.arcs[np.uint64(contact)])]
                    if contact >= first and head >= 0:
                        when = lists.steps[np.uint64(contact)]
                        is_sooner = log.entry[head] == 0
                        if is_sooner:
                            enter(log, head, when)
                            fewest[head] = max(limit, 1)
                        entry = np.int64(log.entry[head] - 1)
                        if when < log.steps[entry]:
                            log.steps[entry], is_sooner = when, True
                        if is_first:
                            add_arc(log, tail, entry, when)
                        if hops < fewest[head] and (is_sooner or limit):
                            heappush(heap, (np.int64(when) << 32 | entry, hops))
                    state, contact = next_live(lists, stride, contact + 1, stop, state)
        if finish(log, offsets, cascade):
            return cascade + 1
    return len(keys)


@inline
def _open_contacts(lists: Any, windows: Any, node: Any, step: Any, reached: Any) -> Any:
    """Those after `step`, within the window that began when it was first `reached`."""
    first, end = lists.offsets[node], lists.offsets[node + 1]
    first = _first_after(lists.steps, first, end, step)
    if len(windows.of_seeds):
        end = _first_after(lists.steps, first, end, last_step(windows, node, reached))
    return first, end


@inline
def _first_after(steps: Any, low: Any, high: Any, step: Any) -> Any:
    while low < high:
        middle = (low + high) >> 1
        is_later = steps[np.uint64(middle)] > step
        low, high = low if is_later else middle + 1, middle if is_later else high
    return low


@inline
def _stream(key: Word, block: Any) -> Word:
    return next_word(key ^ next_word(np.uint64(block))[1])[1]
