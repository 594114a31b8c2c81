import numpy as np
import pytest
from exact import diffusion_of, size_distributions, tiny_diffusion
from helpers import graph_of
from scipy import stats

from im_cli.runtime.jit import kernel
from im_cli.spread.kernels.arcs import reversed_arcs
from im_cli.spread.kernels.frontier import hops_within
from im_cli.spread.kernels.live_edges import exclusive_edges
from im_cli.spread.models.linear_threshold.forests import Forest, grow, subtrees


@kernel
def fill(forest, seeds, hops, state, sizes):
    for world in range(len(sizes)):
        state = grow(forest, state)
        sizes[world] = subtrees(forest, seeds, hops)


@pytest.mark.parametrize("max_hop", [None, 1, 2])
@pytest.mark.parametrize("even", [False, True])
def test_sizes_have_the_exact_distribution(max_hop, even):
    for seed in range(10):
        diffusion, seeds = tiny_diffusion(seed, "lt", arcs=12), [0, 3, 0][: 1 + seed % 3]
        graph = diffusion.graph
        if even:
            graph = graph_of(zip(graph.arc_sources(), graph.indices, strict=True), 6)
            diffusion = diffusion_of(graph, "lt")
        forest = Forest.on(exclusive_edges(reversed_arcs(graph, diffusion.probabilities)))
        sizes = np.zeros(30_000, np.int64)
        fill(forest, np.array(seeds, np.int32), hops_within(max_hop), np.uint64(seed), sizes)
        (masses,) = size_distributions(diffusion, [seeds], max_hop)
        observed, possible = np.bincount(sizes, minlength=7), masses > 0
        assert not observed[~possible].any()
        if possible.sum() > 1:
            assert stats.chisquare(observed[possible], 30_000 * masses[possible]).pvalue > 1e-4
