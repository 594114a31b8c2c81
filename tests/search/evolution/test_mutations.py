"""Each mutation's distribution, against weights worked out by hand or by enumeration."""

import tracemalloc

import pytest
from exact import spreads
from helpers import graph_of
from searches import SMALL, assert_drawn_by, search_on

from im_cli.search.parts import mutations

DRAWS = 6000
CERTAIN = {"model": "ic", "p": 1}


def swaps(mutation, seeds, graph=SMALL, draws=DRAWS, **settings):
    """The seeds that left and the nodes that entered, when position 0 is drawn."""
    search = search_on(graph, len(seeds), mutations=[mutation], **settings)
    left, entered = [], []
    for _ in range(draws):
        child = list(seeds)
        search.method.mutations[0].mutate(child, 0, search)
        (gone,), (new,) = set(seeds) - set(child), set(child) - set(seeds)
        left.append(gone)
        entered.append(new)
    return left, entered


@pytest.mark.parametrize("pool", [range(10), [0, 1, 2, 7, 9]])
def test_global_random_is_uniform_over_the_rest_of_the_pool(pool):
    left, entered = swaps("global_random", [2, 0, 1], pool=list(pool))
    assert set(left) == {2}
    assert_drawn_by(entered, {node: 1 for node in pool if node > 2})


def test_global_low_degree():
    left, entered = swaps("global_low_degree", [0, 1, 3, 8])
    assert_drawn_by(left, {0: 1 / 5, 1: 1 / 3, 3: 1, 8: 2})
    assert_drawn_by(entered, dict.fromkeys([2, 4, 5, 6, 7, 9], 1))


def test_global_low_spread():
    left, _ = swaps("global_low_spread", [0, 2, 3, 8], model=CERTAIN, spread="mc")
    assert_drawn_by(left, {0: 1 / 8, 2: 1 / 4, 3: 1 / 3, 8: 1})


def test_global_low_additional_spread():
    # Node 3 adds nothing to node 0, so its gain is the floor.
    spread = {"name": "mc", "simulations": 1}
    left, _ = swaps("global_low_additional_spread", [0, 3, 8], model=CERTAIN, spread=spread)
    assert_drawn_by(left, {0: 1 / 5, 3: 10, 8: 1})


def test_local_neighbors_random():
    assert_drawn_by(swaps("local_neighbors_random", [0, 2])[1], dict.fromkeys([1, 3, 5, 6], 1))


def test_local_neighbors_second_degree():
    assert_drawn_by(swaps("local_neighbors_second_degree", [0, 2])[1], {1: 3, 3: 1, 5: 2})


def test_local_neighbors_approx_spread():
    # On a tree the two-hop formula is exact.
    tree = graph_of([(0, 1), (0, 2), (0, 3), (1, 4), (1, 5), (4, 6), (4, 7), (2, 8)])
    model = {"model": "ic", "p": 0.5}
    exact = spreads(search_on(tree, 1, model=model).diffusion, [[1], [2], [3]], max_hop=2)
    _, entered = swaps("local_neighbors_approx_spread", [0], tree, model=model)
    assert_drawn_by(entered, dict(zip([1, 2, 3], exact, strict=True)))


def test_local_embeddings_random(tmp_path):
    # The larger a node's number, the wider its angle to node 0.
    vectors = tmp_path / "vectors.txt"
    vectors.write_text("10 2\n" + "".join(f"{node} 1 {node / 4}\n" for node in range(10)))
    mutation = {"name": "local_embeddings_random", "file": str(vectors), "neighbors": 4}
    _, entered = swaps(mutation, [0, 3], pool=[0, 2, 3, 4, 6, 7, 9])
    assert_drawn_by(entered, dict.fromkeys([2, 4, 6], 1))


@pytest.mark.parametrize("name", ["random", "second_degree", "approx_spread"])
def test_without_an_eligible_neighbour_a_local_mutation_is_global(name):
    _, entered = swaps(f"local_neighbors_{name}", [2, 3], pool=[0, 2, 3, 8, 9], draws=2000)
    assert_drawn_by(entered, dict.fromkeys([0, 8, 9], 1))


def test_neighbours_that_are_all_sinks_are_equally_likely():
    star = graph_of([(0, 1), (0, 2), (0, 3)], nodes=6)
    assert_drawn_by(swaps("local_neighbors_second_degree", [0], star)[1], {1: 1, 2: 1, 3: 1})


def test_best_swap_takes_the_best_node_of_the_pool_and_keeps_it():
    search = search_on(SMALL, 2, [2, 3, 4, 6, 7], CERTAIN, spread="sketch", mutations=["best_swap"])
    (mutation,), seeds = search.method.mutations, [7, 6]
    for _ in range(2):
        mutation.mutate(seeds, 0, search)
        assert seeds == [2, 6]


# `best_swap` is left out: finding the best of all nodes is its job.
@pytest.mark.parametrize("name", sorted(set(mutations.parts) - {"best_swap"}))
def test_a_call_builds_nothing_of_the_size_of_the_graph(name, tmp_path):
    """Memory stands in for work, since it does not depend on the machine."""
    nodes = 12_000
    ring = graph_of((node, (node + step) % nodes) for node in range(nodes) for step in (1, 2))
    spec = {"name": name}
    if name == "local_embeddings_random":
        spec["file"] = vectors = tmp_path / "vectors.txt"
        vectors.write_text(f"{nodes} 2\n" + "".join(f"{n} 1 {n / nodes}\n" for n in range(nodes)))
    search = search_on(ring, 3, mutations=[spec], spread="two_hop")
    (mutation,), seeds = search.method.mutations, [0, 10, 20]
    mutation.mutate(seeds, 0, search)  # The first call may fill tables.
    tracemalloc.start()
    try:
        mutation.mutate(seeds, 0, search)
        _, peak_bytes = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak_bytes < nodes
