import itertools

import networkx as nx
import numpy as np
import pytest
from helpers import graph_of

from im_cli.errors import InputError
from im_cli.graph import shortest_paths
from im_cli.graph.centrality import MEASURES, centrality, katz_alpha
from im_cli.runtime.threads import using_jobs


def acyclic(count, density, seed):
    network = nx.gnp_random_graph(count, density, seed=seed, directed=True)
    network.remove_edges_from([(tail, head) for tail, head in network.edges if tail > head])
    return network


NETWORKS = {
    "undirected": nx.Graph(nx.karate_club_graph().edges),
    "directed": nx.gnp_random_graph(40, 0.1, seed=1, directed=True),
    "dense": nx.gnp_random_graph(40, 0.5, seed=2, directed=True),
    "bipartite": nx.complete_bipartite_graph(3, 40),
    "disconnected": nx.disjoint_union_all(
        [nx.complete_graph(12), nx.star_graph(20), nx.path_graph(4), nx.empty_graph(2)]
    ),
    "sparse directed": nx.gnp_random_graph(60, 0.025, seed=3, directed=True),
    "acyclic": acyclic(30, 0.3, seed=4),
    "out-star": nx.DiGraph((0, leaf) for leaf in range(1, 15)),
    "one edge": nx.DiGraph([(0, 1)]),
    "edgeless": nx.empty_graph(4, nx.DiGraph),
    "one node": nx.empty_graph(1),
}


def convert(network):
    return graph_of(network.edges, len(network), network.is_directed())


def largest_eigenvalue(network):
    if nx.is_directed_acyclic_graph(network):
        return 0
    return np.abs(np.linalg.eigvals(nx.to_numpy_array(network))).max()


def expected_scores(network, name):
    """networkx measures inwards, so it is given the reversed graph."""
    reverse = network.to_directed().reverse()
    alpha = 0.9 / max(largest_eigenvalue(network), 9)
    scores = {
        "degree": lambda: dict(reverse.in_degree),
        "betweenness": lambda: nx.betweenness_centrality(network),
        "closeness": lambda: nx.closeness_centrality(reverse),
        "eigenvector": lambda: nx.eigenvector_centrality(reverse, max_iter=50_000, tol=1e-9),
        "katz": lambda: nx.katz_centrality(reverse, alpha, tol=1e-13),
        "pagerank": lambda: nx.pagerank(reverse, max_iter=1000, tol=1e-14),
    }[name]()
    return [scores[node] for node in range(len(network))]


@pytest.fixture(autouse=True)
def empty_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("IM_CACHE_DIR", str(tmp_path))


@pytest.mark.parametrize("name", MEASURES)
@pytest.mark.parametrize("kind", NETWORKS)
def test_agrees_with_networkx(kind, name):
    network = NETWORKS[kind]
    found = centrality(convert(network), name)
    # Without a cycle there is no leading eigenvector: both iterations only creep to their limit.
    creeps = name == "eigenvector" and kind in ("acyclic", "out-star", "one edge")
    assert (found.sampled, found.converged) == (False, not creeps)
    tolerance = 2e-3 if creeps else 1e-6 if name == "eigenvector" else 1e-9
    np.testing.assert_allclose(found.scores, expected_scores(network, name), atol=tolerance)


@pytest.mark.parametrize("name", sorted(set(MEASURES) - {"betweenness"}))
def test_the_root_of_a_tree_ranks_first_and_its_leaves_last(name):
    tree = [(0, 1), (0, 2), (0, 3), (1, 4), (1, 5), (2, 6), (2, 7), (3, 8), (3, 9)]
    scores = centrality(graph_of(tree), name).scores
    assert scores[0] > scores[1] == scores[3] > scores[4] == scores[9]


@pytest.mark.parametrize("name", MEASURES)
def test_symmetric_nodes_tie_exactly(name):
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9))
    scores = centrality(convert(grid), name).scores.reshape(9, 9)
    assert np.array_equal(scores, scores.T)
    assert np.array_equal(scores, scores[::-1])


def test_katz_converges_where_the_eigenvalue_is_slow_to_find():
    cliques = nx.disjoint_union(*[nx.complete_graph(20, nx.DiGraph)] * 2)
    cliques.add_edge(0, 20)
    assert 0.89 < katz_alpha(convert(cliques)) * 19 <= 0.9
    assert centrality(convert(cliques), "katz").converged


@pytest.mark.parametrize("name", ["betweenness", "closeness"])
def test_sampled_scores_are_close_and_the_same_on_any_threads(name, monkeypatch, tmp_path):
    network = nx.barabasi_albert_graph(2000, 3, seed=0).to_directed()
    network.remove_edges_from(list(network.edges)[::4])
    exact = centrality(convert(network), name).scores
    monkeypatch.setattr(shortest_paths, "WORK_BUDGET", 4e6)
    found = []
    for jobs in (1, 3):
        monkeypatch.setenv("IM_CACHE_DIR", str(tmp_path / str(jobs)))
        with using_jobs(jobs):
            found.append(centrality(convert(network), name))
    scores = found[0].scores
    assert found[0].sampled
    assert np.array_equal(scores, found[1].scores)
    assert not np.array_equal(scores, exact)
    assert scores.sum() == pytest.approx(exact.sum(), rel=0.05)
    assert len(set(np.argsort(-scores)[:20]) & set(np.argsort(-exact)[:20])) >= 16


def test_a_large_graph_of_small_pieces_is_exact():
    graph = graph_of((node, node + 1) for node in range(90_000) if node % 3 != 2)
    found = centrality(graph, "betweenness")
    assert not found.sampled
    np.testing.assert_allclose(found.scores * 89_999 * 89_998, np.tile([0, 1, 0], 30_000))


def test_uncountable_paths_are_refused():
    layers = itertools.pairwise(range(first, first + 2) for first in range(0, 2100, 2))
    graph = graph_of(edge for pair in layers for edge in itertools.product(*pair))
    with pytest.raises(InputError, match="too many shortest paths"):
        centrality(graph, "betweenness")


def test_scores_come_back_from_the_cache(monkeypatch):
    first = centrality(convert(NETWORKS["directed"]), "pagerank")
    monkeypatch.setitem(MEASURES, "pagerank", lambda _: pytest.fail("computed again"))
    assert np.array_equal(
        centrality(convert(NETWORKS["directed"]), "pagerank").scores, first.scores
    )


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'betweenness'"):
        centrality(graph_of([(0, 1)]), "betweeness")
