import numpy as np
import pytest
from exact import all_spreads, diffusion_of, tiny_diffusion
from helpers import graph_of
from searches import SMALL, assert_drawn_by, search_on

from im_cli import load_graph
from im_cli.api.arguments import Question
from im_cli.problem.problem import Problem
from im_cli.search.baselines import imm
from im_cli.search.method import Method
from im_cli.search.spread_functions import ReverseSketch


def seeds_of(diffusion, k, algorithm, seed=0, **method):
    method = Method(algorithm=algorithm, **method)
    return method.search(Problem(diffusion, k), np.random.default_rng(seed)).seeds.tolist()


@pytest.mark.parametrize("model", ["ic", "wc", "lt"])
@pytest.mark.parametrize("algorithm", [{"name": "imm", "epsilon": 0.02}, "celf"])
def test_greedy_baselines_make_greedy_choices(model, algorithm):
    for seed in range(6):
        diffusion = tiny_diffusion(seed, model)
        spread = {"name": "mc", "simulations": 20_000}
        first, second = seeds_of(diffusion, 2, algorithm, spread=spread)
        alone, pairs = all_spreads(diffusion, 1), all_spreads(diffusion, 2)
        with_first = {sum(pair) - first: value for pair, value in pairs.items() if first in pair}
        assert alone[(first,)] >= 0.98 * max(alone.values())
        assert with_first[second] >= 0.98 * max(with_first.values())


def test_imm_draws_a_fresh_second_sample_of_the_prescribed_size(monkeypatch):
    calls, greedy = [], imm._greedy
    monkeypatch.setattr(imm, "_greedy", lambda *given: calls.append(given) or greedy(*given))
    star = graph_of((0, leaf) for leaf in range(1, 100))
    seeds_of(diffusion_of(star, "ic", p=1), 1, "imm")
    (first_phase, first_sets, _), (second_phase, second_sets, _) = calls
    assert first_phase is not second_phase
    # By hand, for n = 100, k = 1, epsilon = 0.1: lambda' / 50, and lambda* / (100 / 1.1414).
    assert first_sets == pytest.approx(2471, rel=0.002)
    assert second_sets == pytest.approx(3909, rel=0.002)


def test_imm_says_when_memory_voids_its_guarantee():
    method = Method(algorithm={"name": "imm", "epsilon": 0.001, "memory_mb": 1})
    assert (
        method.search(Problem(diffusion_of(SMALL), 2), np.random.default_rng(0)).stop_reason
        == "memory"
    )


def test_imm_owns_up_to_a_cut_in_its_first_phase_alone(shared, monkeypatch):
    calls, greedy = [], imm._greedy
    monkeypatch.setattr(imm, "_greedy", lambda *given: calls.append(given) or greedy(*given))
    method = Method(algorithm={"name": "imm", "memory_mb": 20}, spread="mc")
    outcome = method.search(
        Problem(diffusion_of(load_graph("ca-grqc")), 50), np.random.default_rng(0)
    )
    assert calls[0][0].cut_short and not calls[-1][0].cut_short
    assert outcome.stop_reason == "memory" and "guarantee is void" in outcome.notes[-1]


def test_degree_discount_avoids_the_neighbours_of_seeds():
    # Nodes 0 and 1 are neighbours of degree 5 and 4; node 2 stands apart with degree 3.
    edges = [(0, 1), (0, 3), (0, 4), (0, 5), (0, 6), (1, 7), (1, 8), (1, 9)]
    diffusion = diffusion_of(graph_of([*edges, (2, 10), (2, 11), (2, 12)], directed=False), "ic")
    assert seeds_of(diffusion, 3, "degree_discount") == [0, 2, 1]
    assert seeds_of(diffusion, 3, {"name": "Top-Centrality", "centrality": "Degree"}) == [0, 1, 2]


def test_random_is_uniform():
    search = search_on(SMALL, 1, pool=[2, 5, 7], algorithm="random")
    draws = [search.method.algorithm.select(search)[0] for _ in range(1500)]
    assert_drawn_by(draws, {2: 1, 5: 1, 7: 1})


@pytest.mark.parametrize(
    "algorithm", ["imm", "celf", "degree_discount", "top_centrality", "random"]
)
def test_baselines_keep_to_the_filter_and_can_take_every_node(algorithm):
    diffusion = diffusion_of(SMALL)
    assert sorted(seeds_of(diffusion, 6, algorithm, filter="min_degree")) == list(range(6))
    assert sorted(seeds_of(diffusion, 10, algorithm)) == list(range(10))
    assert seeds_of(diffusion_of(graph_of([], nodes=1)), 1, algorithm) == [0]


def test_a_sketch_grows_until_it_is_precise():
    rng, diffusion = np.random.default_rng(0), diffusion_of(SMALL)
    loose, tight = (ReverseSketch(precision=e).fitness(diffusion, 2, rng) for e in (0.1, 0.001))
    assert tight.sketch.set_count > 2 * loose.sketch.set_count
    assert tight.relative_error() < 0.00112


@pytest.mark.parametrize("model", ["wc", "threshold"])
def test_reach_passes_over_budgets_that_buy_no_node_of_the_pool(model):
    star = graph_of([(0, leaf) for leaf in range(1, 6)])
    problem = Question.of({"model": model, "cost": "degree", "reach": 4}).problem(star)
    method = Method.parse({"algorithm": "random", "filter": {"name": "min_degree", "degree": 1}})
    method.prepare(problem)
    assert method.search(problem, np.random.default_rng(0)).seeds.tolist() == [0]
