"""Forward simulation for the models in which every arc is live independently."""

from functools import partial
from typing import Any

import numpy as np

from im_cli.graph.graph import Floats, Graph
from im_cli.runtime.fast_random import Word, next_word
from im_cli.runtime.jit import inline, kernel
from im_cli.runtime.threads import per_thread
from im_cli.spread.audience import Audience
from im_cli.spread.kernels.alias import draw, toss
from im_cli.spread.kernels.arcs import forward_arcs
from im_cli.spread.kernels.frontier import NO_HOP_LIMIT, add_in_turn, run_out
from im_cli.spread.kernels.hit_counts import CELLS, REMAINDER
from im_cli.spread.kernels.live_edges import aim, independent_edges
from im_cli.spread.kernels.moments import count_node, record
from im_cli.spread.kernels.traces import begin, finish, link
from im_cli.spread.kernels.workspace import (
    LANES,
    ONE,
    ZERO,
    Workspace,
    activate,
    entry_of,
    lane_of,
    node_of,
)
from im_cli.spread.simulator import Batch, LiveEdgeSimulator

_NODES_PER_ENTRY = 1.5  # Scanning so many takes as long as following one entry of the queue.
_BLOCK, _LOW_BITS = 224, np.uint64(0x0101_0101_0101_0101)


class IndependentCascades(LiveEdgeSimulator):
    def __init__(self, graph: Graph, chances: Floats) -> None:
        super().__init__(graph)
        self._edges = edges = independent_edges(forward_arcs(graph, chances))
        self._space = per_thread(lambda: Workspace.for_edges(edges))

    def sizes(self, *arguments: Any) -> None:
        _sizes(self._edges, self._space(), *arguments)

    def measure(self, batch: Batch, audience: Audience) -> Floats:
        tally = partial(_tally, self._edges, self._space(), batch)
        return audience.tabulate(len(batch.keys), tally)

    def gains(self, batch: Batch, audience: Audience) -> Floats:
        if audience.values is not None or not batch.taking_part.all() or batch.hops < NO_HOP_LIMIT:
            return super().gains(batch, audience)
        added = np.zeros(len(batch.seeds))
        add_in_turn(self._edges, self._space(), batch.seeds, len(batch.keys), batch.keys[0], added)
        return added

    def write_traces(self, *arguments: Any) -> int:
        return _traces(self._edges, *arguments)


@kernel
def _sizes(
    edges: Any, space: Any, seed_sets: Any, simulations: Any, keys: Any, hops: int, moments: Any
) -> None:
    for row in range(len(seed_sets)):
        state = keys[row]
        for done in range(0, simulations[row], LANES):
            lanes = min(LANES, simulations[row] - done)
            started = seed_lanes(space, seed_sets[row], lanes)
            tail, state = run_out(edges, space, ZERO, started, hops, state)
            record_lanes(space, started, tail, lanes, moments, row)


@kernel
def _tally(edges: Any, space: Any, batch: Any, counting: Any, table: Any) -> None:
    seeds, taking_part, keys, hops = batch
    visited, queue, state = space.visited, space.queue, keys[0]
    for done in range(0, len(table), LANES):
        tail = ZERO
        for column in range(len(seeds)):
            for lane in range(min(LANES, len(table) - done)):
                if taking_part[done + lane, column]:
                    tail = activate(visited, queue, tail, entry_of(seeds[column], lane))
        tail, state = run_out(edges, space, ZERO, tail, hops, state)
        for position in range(tail):
            entry = queue[position]
            visited[node_of(entry)] = 0
            count_node(counting, table, np.uint64(done) + lane_of(entry), node_of(entry))


@inline
def seed_lanes(space: Any, seeds: Any, lanes: int) -> Word:
    """Queue the seeds in so many lanes. Returns the queue's tail."""
    visited, queue, tail = space.visited, space.queue, ZERO
    for column in range(len(seeds)):
        seed = np.uint64(seeds[column])
        if not visited[seed]:
            visited[seed] = ~ZERO
            for lane in range(np.uint64(lanes)):
                queue[tail + lane] = entry_of(seed, lane)
            tail += np.uint64(lanes)
    return tail


@inline
def record_lanes(space: Any, started: Word, tail: Word, lanes: int, moments: Any, row: int) -> None:
    """Record each lane's size, and clear it. Entries before `started` are as `seed_lanes` left
    them, which spares counting them."""
    visited, queue, sizes = space.visited, space.queue, space.sizes
    seeds = int(started) // lanes
    if len(visited) < _NODES_PER_ENTRY * (tail - started):
        _count_by_scanning(visited, sizes)
        seeds = 0
    else:
        for position in range(started, tail):
            entry = queue[position]
            visited[node_of(entry)] = 0
            sizes[lane_of(entry)] += 1
        for seed in range(seeds):
            visited[node_of(queue[seed * lanes])] = 0
    for lane in range(lanes):
        record(moments, row, seeds + sizes[lane])
    for lane in range(LANES):
        sizes[lane] = 0


@inline
def _count_by_scanning(visited: Any, sizes: Any) -> None:
    """Each byte of a sum counts one lane, for as many nodes as cannot overflow it."""
    for first in range(0, len(visited), _BLOCK):
        block = visited[first : first + _BLOCK]
        for bit in range(8):
            sums = ZERO
            for node in range(len(block)):
                sums += (block[node] >> np.uint64(bit)) & _LOW_BITS
            for byte in range(8):
                sizes[8 * byte + bit] += np.int64((sums >> np.uint64(8 * byte)) & np.uint64(255))
        for node in range(len(block)):
            block[node] = 0


@kernel
def _traces(edges: Any, log: Any, batch: Any, offsets: Any) -> int:
    """The draws of `frontier.py`, one cascade at a time."""
    seeds, taking_part, keys, hops = batch
    rows, (cells, spans, remainders), targets, even_targets, first_coin, coins = edges
    for cascade in range(len(keys)):
        state, tail = keys[cascade], offsets[cascade]
        begin(log, seeds, taking_part[cascade])
        while tail < log.filled[0] and log.steps[tail] < hops:
            owner = np.uint64(log.nodes[tail])
            row = rows[owner]
            table = np.uint64(row.table)
            state, word = next_word(state)
            hits = np.uint64(cells[table * np.uint64(CELLS) + (word & np.uint64(CELLS - 1))])
            if hits == REMAINDER:
                state, word = next_word(state)
                hits = draw(remainders, spans[table], spans[table + ONE] - spans[table], word)
            for _ in range(hits):
                state, word = next_word(state)
                link(log, tail, aim(row, targets, even_targets, word), 1)
            for coin in range(np.uint64(first_coin[owner]), np.uint64(first_coin[owner + ONE])):
                state, word = next_word(state)
                link(log, tail, toss(coins[coin], word), 1)
            tail += 1
        if finish(log, offsets, cascade):
            return cascade + 1
    return len(keys)
