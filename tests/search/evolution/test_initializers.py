import itertools

import networkx as nx
import pytest
from exact import all_spreads, tiny_diffusion
from helpers import graph_of
from searches import SMALL, assert_drawn_by, search_on

DEGREES = {0: 5, 1: 3, 2: 2, 3: 1, 4: 1, 5: 2}


def individuals(initializer, k, size=12_000, graph=SMALL, **settings):
    search = search_on(graph, k, initializer=initializer, **settings)
    return search.method.initializer.individuals(size, search)


def test_random_individuals_are_uniform():
    search = search_on(SMALL, 2, pool=[1, 4, 6, 9])
    draws = [tuple(search.random_seeds()) for _ in range(3000)]
    assert_drawn_by(draws, dict.fromkeys(itertools.permutations([1, 4, 6, 9], 2), 1))


def test_degree_random_draws_by_degree_without_replacement():
    pairs = [tuple(seeds) for seeds in individuals("degree_random", 2)]
    assert len(pairs) == 6000
    chances = {
        (a, b): DEGREES[a] * DEGREES[b] / (14 - DEGREES[a])
        for a, b in itertools.permutations(DEGREES, 2)
    }
    assert_drawn_by(pairs, chances)


def test_nodes_of_degree_zero_fill_up_evenly():
    drawn = individuals("degree_random", 2, pool=[3, 6, 8, 9])
    assert_drawn_by([tuple(seeds) for seeds in drawn], {(3, 6): 1, (3, 8): 1, (3, 9): 1})


def test_degree_random_ranked_gives_ties_their_mean_rank():
    ranks = {0: 10, 1: 9, 2: 7.5, 5: 7.5, 3: 5.5, 4: 5.5} | dict.fromkeys([6, 7, 8, 9], 2.5)
    assert_drawn_by([node for (node,) in individuals("degree_random_ranked", 1)], ranks)


@pytest.mark.parametrize("engine", ["python_louvain", "networkit"])
def test_community_degree_draws_a_community_by_size_then_a_node_by_degree(engine):
    # The communities are a star of four, a triangle and an isolated node.
    graph = graph_of([(0, 1), (0, 2), (0, 3), (4, 5), (5, 6), (4, 6)], nodes=8, directed=False)
    drawn = individuals({"name": "community_degree", "engine": engine}, 1, graph=graph)
    weights = {0: 2, 1: 2 / 3, 2: 2 / 3, 3: 2 / 3, 4: 1, 5: 1, 6: 1, 7: 1}
    assert_drawn_by([node for (node,) in drawn], weights)


@pytest.mark.parametrize(
    ("name", "measure"),
    [
        ("degree", nx.degree_centrality),
        ("betweenness", nx.betweenness_centrality),
        ("closeness", nx.closeness_centrality),
        ("eigenvector", nx.eigenvector_centrality),
        ("pagerank", nx.pagerank),
    ],
)
def test_a_centrality_gives_one_individual_of_the_pools_top_nodes(name, measure):
    karate = nx.Graph(list(nx.karate_club_graph().edges))
    scores, pool = measure(karate), list(range(1, 34))
    (seeds,) = individuals(name, 3, graph=graph_of(karate.edges, directed=False), pool=pool)
    assert [scores[node] for node in seeds] == sorted(map(scores.get, pool), reverse=True)[:3]


def test_greedy_starts_with_the_best_node_and_varies_the_rest():
    diffusion = tiny_diffusion(4, "wc", nodes=8, arcs=11)
    greedy, *others = individuals({"name": "greedy", "fraction": 0.5}, 3, 40, diffusion.graph)
    alone = all_spreads(diffusion, 1, max_hop=3)
    assert alone[(greedy[0],)] == pytest.approx(max(alone.values()), rel=0.02)
    assert len(others) == 19
    assert len(set(map(frozenset, others))) > 1
