"""A model that has only a simulator."""

import numba
import numpy as np

from im_cli.runtime.fast_random import next_uniform
from im_cli.spread.kernels.traces import begin, finish, link
from im_cli.spread.model import Model, models
from im_cli.spread.simulator import Simulator


@models.register("relay")
class Relay(Model):
    """A node that is reached hands it on to at most one neighbour."""

    full_name = "relay"

    p: float = 0.5

    def in_words(self):
        return "A node that is reached may hand it on to one of its contacts."

    def probabilities(self, graph):
        return self.p / graph.out_degree[graph.arc_sources()]

    def simulator(self, graph, probabilities):
        return Handovers(graph, probabilities)


class Handovers(Simulator):
    def __init__(self, graph, probabilities):
        super().__init__(graph)
        self._arcs = graph.indptr, graph.indices, np.array(probabilities)

    def write_traces(self, log, batch, offsets):
        return _hand_on(self._arcs, log, batch, offsets)


@numba.njit
def _hand_on(arcs, log, batch, offsets):
    (indptr, heads, chances), (seeds, taking_part, keys, hops) = arcs, batch
    for cascade in range(len(keys)):
        state, tail = keys[cascade], offsets[cascade]
        begin(log, seeds, taking_part[cascade])
        while tail < log.filled[0] and log.steps[tail] < hops:
            state, left = next_uniform(state)
            for arc in range(indptr[log.nodes[tail]], indptr[log.nodes[tail] + 1]):
                if 0 <= left < chances[arc]:
                    link(log, tail, heads[arc], 1)
                left -= chances[arc]
            tail += 1
        if finish(log, offsets, cascade):
            return cascade + 1
    return len(keys)
