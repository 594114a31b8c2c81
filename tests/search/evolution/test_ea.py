import itertools

import networkx as nx
import numpy as np
import pytest
from exact import diffusion_of
from helpers import graph_of
from hypothesis import given, settings
from hypothesis import strategies as st
from searches import SMALL, assert_drawn_by, search_on

from im_cli.errors import ImError, InputError
from im_cli.problem.problem import Problem
from im_cli.search import parts
from im_cli.search.context import Search
from im_cli.search.evolution.bandit import ProbabilityMatching, Ucb1
from im_cli.search.evolution.breeding import crossover, mutation_sites, tournament_winners
from im_cli.search.generations import diversity
from im_cli.search.method import Method

SOCIAL = graph_of(nx.barabasi_albert_graph(80, 2, seed=0).edges, directed=False)
SHORT = {"name": "ea", "population_size": 6, "generations": 3, "patience": None}
QUICK = {"name": "mc_max_hop", "simulations": 8}


def built_in(registry):
    return [name for name, part in registry.parts.items() if part.__module__.startswith("im_cli")]


def outcome_of(graph=SOCIAL, k=4, seed=0, **method):
    return Method.parse(method).search(Problem(diffusion_of(graph), k), np.random.default_rng(seed))


@pytest.fixture
def evaluated(monkeypatch):
    """Every seed set whose fitness is asked for."""
    seen, evaluate = [], Search.evaluate

    def recording(search, seed_sets):
        seen.extend(list(seeds) for seeds in seed_sets)
        return evaluate(search, seed_sets)

    monkeypatch.setattr(Search, "evaluate", recording)
    return seen


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.permutations(range(12)), st.permutations(range(12)), st.integers(1, 12), st.floats(0, 0.99)
)
def test_crossover_repeats_no_node_and_loses_none(one, other, k, point):
    mother, father = one[:k], other[:k]
    first, second = crossover(mother, father, point)
    assert len(set(first)) == len(set(second)) == k
    assert sorted(first + second) == sorted(one[:k] + other[:k])
    assert (mother, father) == (one[:k], other[:k])


def test_crossover_cuts_evenly_among_the_unshared_nodes():
    points = np.random.default_rng(0).random(3000)
    children = [tuple(crossover([1, 9, 2, 3, 4], [9, 5, 6, 7, 8], point)[0]) for point in points]
    assert_drawn_by(children, {(1, 9, 6, 7, 8): 1, (1, 9, 2, 7, 8): 1, (1, 9, 2, 3, 8): 1})


def test_a_tournament_is_won_by_the_best_entrant():
    winners = tournament_winners(np.array([3.0, 1, 4, 2]), 8000, 3, np.random.default_rng(0))
    assert_drawn_by(winners, {1: 1, 3: 8 - 1, 0: 27 - 8, 2: 64 - 27})


def test_each_child_gets_a_forced_mutation_and_one_per_gene_by_chance():
    sites = mutation_sites([2] * 8000, 0.25, np.random.default_rng(0))
    extra = {(): 9, (0,): 3, (1,): 3, (0, 1): 1}
    expected = {(forced, *genes): n for forced in (0, 1) for genes, n in extra.items()}
    assert_drawn_by(list(map(tuple, sites)), expected)


@pytest.mark.parametrize("seed", range(8))
def test_no_individual_repeats_a_node_and_the_best_never_falls(seed, evaluated):
    k, mutations = 1 + 3 * seed, ["global_random", "local_neighbors_random"][: 1 + seed % 2]
    algorithm = SHORT | {"generations": 15, "population_size": 11, "elites": 1 + seed % 3}
    outcome = outcome_of(k=k, seed=seed, algorithm=algorithm, spread=QUICK, mutations=mutations)
    best = [row["best"] for row in outcome.history]
    assert best == sorted(best) and len(best) == 16 and outcome.fitness == best[-1]
    assert {len(set(seeds)) for seeds in evaluated} == {k}
    assert outcome.evaluations == len(evaluated)


def test_it_stops_after_patience_generations_without_progress():
    outcome = outcome_of(algorithm={"name": "ea", "generations": 70}, spread="two_hop")
    best = [row["best"] for row in outcome.history]
    assert outcome.stop_reason == "patience"
    assert best.count(best[-1]) == 7 + 1


def test_it_finds_the_optimum_of_a_small_problem():
    search = search_on(SOCIAL, 2, spread="two_hop")
    optimum = search.evaluate(list(itertools.combinations(range(80), 2))).max()
    assert outcome_of(k=2, spread="two_hop").fitness == pytest.approx(optimum)


def test_each_generation_counts_the_uses_of_each_mutation():
    mutations = ["global_random", "global_low_degree", "local_neighbors_random"]
    first, *later = outcome_of(algorithm=SHORT | {"mutation_rate": 1}, mutations=mutations).history
    assert [first[f"uses_{name}"] for name in mutations] == [0, 0, 0]
    assert all(later[0][f"uses_{name}"] for name in mutations)
    assert [sum(row[f"uses_{name}"] for name in mutations) for row in later] == [5 * 5] * 3


def test_diversity_is_the_mean_share_of_nodes_that_differ():
    assert diversity([[1, 2], [2, 1]]) == 0
    assert diversity([[1, 2], [2, 3], [4, 5]]) == pytest.approx((0.5 + 1 + 1) / 3)


def test_the_bandit_follows_a_best_arm_that_changes():
    bandit, rng = Ucb1(arms=3, window=100), np.random.default_rng(0)
    for phase, best in enumerate([1, 2, 0, 1]):
        chosen = []
        for step in range(2000):
            chosen.append(arm := bandit.choose(1 + (2000 * phase + step) // 200, rng))
            gain = rng.exponential(5) if arm == best and rng.random() < 0.3 else -1
            bandit.reward(arm, 100, 100 + gain)
        assert chosen[-1000:].count(best) > 950


def test_the_bandits_index_is_ucb1_with_a_decaying_weight():
    bandit, rng = Ucb1(arms=2, window=2), np.random.default_rng(0)
    for arm, after in [(0, 30), (0, 11), (0, 11), (1, 5)]:
        bandit.reward(arm, 10, after)
    # Q is 0.2 and 0; sqrt(2 ln 4 / N) is 0.96 and 1.67, times 1 and then times 1/8.
    assert [bandit.choose(generation, rng) for generation in (1, 2)] == [1, 0]


def test_probability_matching_draws_by_mean_reward_and_drops_no_arm():
    bandit, rng = ProbabilityMatching(arms=3, window=2), np.random.default_rng(0)
    for arm in range(3):
        bandit.reward(arm, 10, 5)
    assert_drawn_by([bandit.choose(50, rng) for _ in range(3000)], {0: 1, 1: 1, 2: 1})
    for arm, after in [(0, 90), (0, 11), (0, 11), (1, 16)]:
        bandit.reward(arm, 10, after)
    # The means are 0.1, 0.3 and 0, and a fifth of the uses is shared equally.
    shares = {0: 0.2 + 0.2 / 3, 1: 0.6 + 0.2 / 3, 2: 0.2 / 3}
    assert_drawn_by([bandit.choose(50, rng) for _ in range(3000)], shares)


@pytest.mark.parametrize(("bandit", "in_use"), [("ucb1", 1), ("probability_matching", 2)])
def test_only_probability_matching_keeps_a_weak_mutation_in_use(bandit, in_use):
    mutations = ["global_random", "local_neighbors_second_degree"]
    algorithm = SHORT | {"population_size": 30, "generations": 6, "bandit": bandit}
    search = search_on(SOCIAL, 10, algorithm=algorithm, mutations=mutations, spread="two_hop")
    for row in search.method.algorithm.run(search).history[-3:]:
        assert sum(row[f"uses_{name}"] > 0 for name in mutations) == in_use


@pytest.mark.parametrize("mutation", built_in(parts.mutations))
def test_every_combination_runs_within_its_pool(mutation, evaluated, tmp_path):
    (tmp_path / "nodes.csv").write_text("node\n0\n6\n8\n9\n")
    from_file = {"name": "from_file", "path": tmp_path / "nodes.csv"}
    by_degree = {"name": "min_degree", "degree": 2}
    exactly_k = {"name": "best_spread", "min_space": 1, "max_space": 1}
    one_more = exactly_k | {"min_space": 2, "max_space": 2}
    cases = [("none", 1, 10), ("none", 3, 10), ("none", 9, 10), ("none", 10, 10)]
    cases += [(exactly_k, 3, 3), (one_more, 3, 4), ("best_spread", 3, 10)]
    cases += [(chosen, k, 4) for chosen in (from_file, by_degree) for k in (3, 4)]
    diffusion, sketch = diffusion_of(SMALL), {"name": "sketch", "memory_mb": 1}
    for initializer, (chosen, k, size) in itertools.product(built_in(parts.initializers), cases):
        spread = sketch if "best_swap" in mutation or initializer == "greedy" else QUICK
        method = Method(
            algorithm=SHORT,
            spread=spread,
            filter=chosen,
            initializer=initializer,
            mutations=mutation,
        )
        method.prepare(Problem(diffusion, k))
        pool = set(method.pool(Problem(diffusion, k)).tolist())
        evaluated.clear()
        outcome = method.search(Problem(diffusion, k), np.random.default_rng(0))
        assert len(pool) == size and len(set(outcome.seeds)) == k
        assert all(len(set(seeds)) == len(seeds) and set(seeds) <= pool for seeds in evaluated)


def test_sketch_parts_also_serve_a_simulated_fitness():
    outcome = outcome_of(algorithm=SHORT, initializer="greedy", mutations=["best_swap"])
    assert outcome.fitness > 1.1 * outcome_of(algorithm=SHORT).fitness


def test_a_part_that_gives_a_repeated_node_is_stopped():
    search = search_on(SMALL, 2, pool=[0, 1, 2])
    for seeds in ([1, 1], [1], [1, 5], [1, -1], [1, 99], [0.5, 1]):
        with pytest.raises(ImError, match="2 distinct nodes"):
            search.check(seeds, search.method.initializer)


@pytest.mark.parametrize(
    ("method", "k", "message"),
    [
        ({}, 11, "between 1 and the 10 nodes"),
        ({"filter": {"name": "min_degree", "degree": 3}}, 3, "leaves 2 nodes"),
        ({"mutations": []}, 2, "at least one"),
        ({"mutations": ["global_random", "Global-Random"]}, 2, "more than once"),
        ({"mutations": ["global_randon"]}, 2, "Did you mean 'global_random'"),
        ({"algorithm": {"name": "ea", "elites": 100}}, 2, "below population_size"),
    ],
)
def test_what_cannot_work_is_refused(method, k, message):
    with pytest.raises(InputError, match=message):
        Method.parse(method).prepare(Problem(diffusion_of(SMALL), k))


def test_a_population_that_cannot_fit_is_refused_at_once(monkeypatch):
    monkeypatch.setattr("im_cli.runtime.memory.usable_memory", lambda: 64e9)
    method = Method(algorithm={"name": "ea", "population_size": 10**6})
    with pytest.raises(InputError, match="population of 1,000,000 with k = 2,000 needs about"):
        method.prepare(Problem(diffusion_of(graph_of([], nodes=3000)), 2000))


@pytest.mark.parametrize("mutations", [["global_random"], ["global_random", "global_low_degree"]])
def test_a_time_limit_ends_a_run_and_changes_nothing_before_that(mutations):
    def run(**options):
        return outcome_of(algorithm=SHORT | options, spread=QUICK, mutations=mutations)

    assert run(generations=10**9, time_limit=0.05).stop_reason == "time_limit"
    assert run(time_limit=1e6).seeds.tolist() == run().seeds.tolist()
