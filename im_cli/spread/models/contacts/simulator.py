"""Forward simulation. Either way of doing it gives a key one world, whatever the seeds."""

from collections.abc import Callable
from typing import Any

import numpy as np

from im_cli.graph.graph import Floats, Graph
from im_cli.runtime.threads import per_thread
from im_cli.spread.audience import EVERYONE
from im_cli.spread.kernels.frontier import NO_HOP_LIMIT
from im_cli.spread.kernels.traces import Log
from im_cli.spread.models.contacts.duration import Windows
from im_cli.spread.models.contacts.lists import ContactLists
from im_cli.spread.models.contacts.sweep import sweep
from im_cli.spread.models.contacts.visits import visit
from im_cli.spread.simulator import Batch, LiveEdgeSimulator, batches

_PILOT_SEEDS, _PILOT_CASCADES = 10, 8
_DRAWS_PER_VISIT = 25  # A sweep draws so many contacts in the time that a node's visit takes.


class ContactSimulator(LiveEdgeSimulator):
    """It sweeps through `lists` if that is the whole log, and else visits each node's."""

    def __init__(self, graph: Graph, lists: ContactLists, live: Floats, windows: Windows) -> None:
        """`live` is by arc, and 0 where that is dead."""
        super().__init__(graph, has_timetable=True)
        heads = np.where(live > 0, graph.indices, np.int32(-1))
        self._tables = lists, graph.arc_sources(), heads, windows
        self._run: Callable[..., int] = sweep if lists.is_whole_log else visit
        self._hops = per_thread(lambda: np.empty((graph.node_count, 3), np.int64))
        self._never_stops = not len(windows.of_seeds)

    def can_replay(self, hops: int) -> bool:
        """An earlier arrival must be a better one. It may run out sooner, or have no hop left."""
        return self._never_stops and hops == NO_HOP_LIMIT

    def write_traces(self, log: Log, batch: Batch, offsets: Any) -> int:
        limit = 0 if batch.hops == NO_HOP_LIMIT else batch.hops
        return self._run(self._tables, self._hops(), log, batch, limit, offsets)


def is_worth_sweeping(graph: Graph, whole: ContactLists, live: Floats, windows: Windows) -> bool:
    """Whether strong seeds reach so much that most of a sweep's draws would be made anyway."""
    strength = np.bincount(graph.arc_sources(), live, graph.node_count)
    seeds = np.argsort(-strength, kind="stable")[:_PILOT_SEEDS].astype(np.int32)
    (batch,) = batches(seeds, _PILOT_CASCADES, np.uint64(0), NO_HOP_LIMIT, EVERYONE)
    lots = ContactSimulator(graph, whole, live, windows).trace(batch)
    size = sum(len(traces.nodes) for traces in lots) / _PILOT_CASCADES
    return bool(len(whole.arcs) / (1 + whole.strides[0]) < _DRAWS_PER_VISIT * size)
