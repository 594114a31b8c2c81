"""The two-hop approximation of Lee and Chung (2014), as the paper uses it.

Its terms add up to this: the seeds, plus the probability of every path of one or two arcs that
starts at a seed and meets no seed after that. Paths to the same node are all counted.
"""

from typing import Any

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.runtime.jit import kernel
from im_cli.runtime.threads import per_thread
from im_cli.spread.diffusion import Diffusion
from im_cli.spread.kernels.arcs import reversed_arcs


def two_hop_spread(diffusion: Diffusion, seed_sets: Nodes) -> Floats:
    def make() -> tuple[Any, ...]:
        graph = diffusion.graph
        inward, one_hop = diffusion.memo("two_hop", lambda: _tables(diffusion))
        outward = graph.indptr, graph.indices, diffusion.probabilities
        return outward, inward, one_hop, np.zeros(graph.node_count), np.zeros(len(one_hop), bool)

    spreads = np.empty(len(seed_sets))
    seed_sets = np.ascontiguousarray(seed_sets, np.int32)
    _sum_paths(diffusion.memo("two_hop_space", lambda: per_thread(make))(), seed_sets, spreads)
    return spreads


def single_node_spreads(diffusion: Diffusion) -> Floats:
    """The approximation for each node as the only seed."""

    def compute() -> Floats:
        nodes = np.arange(diffusion.graph.node_count, dtype=np.int32)
        return two_hop_spread(diffusion, nodes[:, None])

    return diffusion.memo("two_hop_alone", compute)


def _tables(diffusion: Diffusion) -> tuple[tuple[Any, ...], Floats]:
    return reversed_arcs(diffusion.graph, diffusion.probabilities), diffusion.one_hop()


@kernel
def _sum_paths(tables: Any, seed_sets: Any, spreads: Any) -> None:
    outward, inward, one_hop, into_seeds, is_seed = tables
    out_ptr, heads, out_chance = outward
    in_ptr, tails, in_chance = inward
    for row in range(len(seed_sets)):
        seeds = seed_sets[row]
        for seed in seeds:
            is_seed[seed] = True
            for arc in range(in_ptr[seed], in_ptr[seed + 1]):
                into_seeds[tails[arc]] += in_chance[arc]
        total = float(len(seeds))
        for seed in seeds:
            for arc in range(out_ptr[seed], out_ptr[seed + 1]):
                node = heads[arc]
                if not is_seed[node]:
                    total += out_chance[arc] * (one_hop[node] - into_seeds[node])
        spreads[row] = total
        for seed in seeds:
            is_seed[seed] = False
            for arc in range(in_ptr[seed], in_ptr[seed + 1]):
                into_seeds[tails[arc]] = 0.0
