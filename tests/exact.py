"""The truth on tiny graphs, by enumerating every live-edge world, apart from any kernel."""

import itertools
import math
from collections import defaultdict

import numpy as np
from helpers import graph_of

from im_cli.spread.diffusion import Diffusion
from im_cli.spread.models import models


def diffusion_of(graph, model="wc", **options):
    return Diffusion.of(graph, models.build({"name": model, **options}))


def tiny_diffusion(seed, model, nodes=6, arcs=9):
    """A random graph. Under ic and lt it has weights, some of them 0, 1 or nearly 1."""
    rng = np.random.default_rng(seed)
    pairs = list(itertools.permutations(range(nodes), 2))
    edges = [pairs[index] for index in rng.choice(len(pairs), arcs, replace=False)]
    if model == "wc":
        return diffusion_of(graph_of(edges, nodes))
    special = rng.choice([0.0, 1.0, 0.95], arcs)
    weights = np.where(rng.random(arcs) < 0.3, special, rng.random(arcs) ** 2)
    if model == "lt":
        heads = [head for _, head in edges]
        weights /= np.maximum(np.bincount(heads, weights), 1)[heads]
    return diffusion_of(graph_of(edges, nodes, weights=weights), model, p="weights")


def worlds(diffusion):
    """Pairs of a probability and the live arcs."""
    graph, model = diffusion.graph, diffusion.model
    arcs = [(u, int(v)) for u in range(graph.node_count) for v in graph.neighbors(u)]
    heads = [head for _, head in arcs]
    if model.uses_weights:
        chances = graph.weights.tolist()
    else:
        chances = [model.p if model.name == "ic" else 1 / heads.count(head) for head in heads]
    groups = defaultdict(list)  # Within a group, at most one arc is live.
    for arc, chance in zip(arcs, chances, strict=True):
        groups[arc[1] if model.name == "lt" else arc].append((chance, arc))
    choices = [[*group, (1 - sum(c for c, _ in group), None)] for group in groups.values()]
    for picked in itertools.product(*([c for c in group if c[0] > 1e-12] for group in choices)):
        yield math.prod(chance for chance, _ in picked), [arc for _, arc in picked if arc]


def size_distributions(diffusion, seed_sets, max_hop=None):
    """For each seed set, the probability of each cascade size."""
    count = diffusion.graph.node_count
    masses = np.zeros((len(seed_sets), count + 1))
    for chance, live in worlds(diffusion):
        reach = [{node} for node in range(count)]
        for _ in range(max_hop or count):
            reach = [seen | {v for u, v in live if u in seen} for seen in reach]
        for row, seeds in enumerate(seed_sets):
            masses[row, len(set().union(*(reach[seed] for seed in seeds)))] += chance
    return masses


def spreads(diffusion, seed_sets, max_hop=None):
    masses = size_distributions(diffusion, seed_sets, max_hop)
    return masses @ np.arange(masses.shape[1])


def all_spreads(diffusion, k, max_hop=None):
    seed_sets = list(itertools.combinations(range(diffusion.graph.node_count), k))
    return dict(zip(seed_sets, spreads(diffusion, seed_sets, max_hop), strict=True))
