import networkx as nx
import numpy as np
import pytest
from helpers import graph_of

from im_cli.errors import InputError
from im_cli.graph.communities import MOST_NODES_FOR_PYTHON_LOUVAIN, communities
from im_cli.runtime.threads import using_jobs

engines = pytest.mark.parametrize("engine", ["python_louvain", "networkit"])


@engines
@pytest.mark.parametrize("directed", [False, True])
def test_planted_communities_are_found_largest_first(engine, directed):
    network = nx.random_partition_graph([20, 40, 30], 0.6, 0.01, seed=0, directed=directed)
    found = communities(graph_of(network.edges, 92, directed), engine)
    assert found.dtype == np.int32
    assert found.tolist() == [2] * 20 + [0] * 40 + [1] * 30 + [3, 4]


@engines
def test_modularity_matches_networkx_and_the_result_repeats(engine, monkeypatch, tmp_path):
    network = nx.barabasi_albert_graph(500, 2, seed=0)
    found = []
    for jobs in (1, 2):
        monkeypatch.setenv("IM_CACHE_DIR", str(tmp_path / str(jobs)))
        with using_jobs(jobs):
            found.append(communities(graph_of(network.edges, directed=False), engine))
    assert np.array_equal(*found)
    groups = [np.flatnonzero(found[0] == number).tolist() for number in range(found[0].max() + 1)]
    reference = nx.community.modularity(network, nx.community.louvain_communities(network, seed=0))
    assert nx.community.modularity(network, groups) > reference - 0.02


@engines
def test_without_edges_each_node_is_alone(engine):
    assert communities(graph_of([], 3), engine).tolist() == [0, 1, 2]


@pytest.mark.parametrize(("extra", "engine"), [(0, "python_louvain"), (1, "networkit")])
def test_the_size_chooses_the_engine_and_the_result_is_cached(extra, engine, caplog):
    with caplog.at_level("INFO", "im_cli"):
        for asked in ("auto", engine):
            communities(graph_of([(0, 1)], MOST_NODES_FOR_PYTHON_LOUVAIN + extra), asked)
    assert caplog.messages == [f"Finding communities with {engine}."]


def test_an_unknown_engine_is_refused():
    with pytest.raises(InputError, match="unknown engine 'leiden'"):
        communities(graph_of([(0, 1)]), "leiden")
