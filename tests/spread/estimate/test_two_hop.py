import numpy as np
import pytest
from exact import spreads, tiny_diffusion

from im_cli.spread.estimate.two_hop import two_hop_spread


def published_formula(diffusion, seeds):
    graph = diffusion.graph
    p = np.zeros((graph.node_count, graph.node_count))
    p[graph.arc_sources(), graph.indices] = diffusion.probabilities
    one_hop = 1 + p.sum(axis=1)
    others = [node for node in range(len(p)) if node not in seeds]
    alone = sum(1 + p[s] @ (one_hop - p[:, s]) for s in seeds)
    through_seeds = sum(p[s, c] * (one_hop[c] - p[c, s]) for s in seeds for c in seeds)
    chi = sum(p[s, c] * p[c, d] for s in seeds for c in others for d in seeds if d != s)
    return alone - through_seeds - chi


@pytest.mark.parametrize("model", ["ic", "wc"])
def test_it_equals_the_formula_term_by_term(model):
    seed_sets = [[0, 1, 2], [5, 3, 1], [0, 1, 2]]
    for seed in range(20):
        diffusion = tiny_diffusion(seed, model, arcs=16)
        expected = [published_formula(diffusion, seeds) for seeds in seed_sets]
        assert two_hop_spread(diffusion, np.array(seed_sets)) == pytest.approx(expected)


def test_it_is_exact_for_two_hops_of_linear_threshold():
    for seed in range(10):
        diffusion = tiny_diffusion(seed, "lt", arcs=12)
        expected = spreads(diffusion, [[0, 4]], max_hop=2)
        assert two_hop_spread(diffusion, np.array([[0, 4]])) == pytest.approx(expected)
