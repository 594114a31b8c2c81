"""The weaker and the stronger case, against enumeration under the changed model."""

from dataclasses import replace

import numpy as np
import pytest
from exact import all_spreads, diffusion_of, tiny_diffusion
from exact_thresholds import random_graph, steps_of
from helpers import graph_of

from im_cli.problem.options import SolveOptions
from im_cli.problem.problem import Problem
from im_cli.scoring.answer import Answer
from im_cli.scoring.score import score
from im_cli.search.what_if import what_if_cases

pytestmark = pytest.mark.usefixtures("less_work")


def cases_of(problem, seeds, time_limit=None):
    seeds = np.array(seeds, np.int32)
    found = score(problem, seeds, np.random.default_rng(0), simulations=20_000)
    return what_if_cases(Answer(problem, seeds, found), SolveOptions(time_limit=time_limit))


@pytest.mark.parametrize("model", ["ic", "wc", "lt", "sir"])
def test_scores_bounds_and_choices_are_those_of_the_changed_model(model):
    given = tiny_diffusion(3, model, **{"recovery": 0.6} if model == "sir" else {})
    graph, seeds = given.graph, (1, 2)
    weaker, _, stronger = cases_of(Problem(given, 2), seeds)
    for case, factor in [(weaker, 0.5), (stronger, 2)]:
        weights = factor * (1 / graph.in_degree[graph.indices] if model == "wc" else graph.weights)
        if model == "lt":
            weights /= np.maximum(np.bincount(graph.indices, weights), 1)[graph.indices]
        spec = given.model.spec() | {"name": "ic" if model == "wc" else model, "p": "weights"}
        changed = replace(graph, weights=weights.clip(max=1))
        truth = all_spreads(diffusion_of(changed, spec.pop("name"), **spec), 2)
        best, found = max(truth.values()), case.score
        assert found.spread == pytest.approx(
            truth[seeds], abs=5 * found.std / found.simulations**0.5 + 1e-9
        )
        assert found.certified_ratio <= truth[seeds] / best + 1e-9
        assert truth[tuple(sorted(case.chosen))] > 0.97 * best


def test_the_users_own_seeds_meet_a_search_in_the_assumed_case_too():
    star = graph_of([(0, leaf) for leaf in range(1, 6)])
    cases = cases_of(Problem(diffusion_of(star, "ic", p=0.4), 1), [3])
    assert [case.chosen for case in cases] == [[0]] * 3
    assert [case.score.spread for case in cases] == [1] * 3
    assert [case.best.spread for case in cases] == pytest.approx([2, 3, 5], abs=0.05)


@pytest.mark.parametrize("threshold", [0.4, "own"])
def test_thresholds_go_up_and_down_by_a_quarter(threshold):
    graph, seeds = replace(random_graph(2), attributes={"own": ["0.4"] * 30}), [7, 3, 20]
    problem = Problem(diffusion_of(graph, "threshold", threshold=threshold), 3)
    found = [case.score.spread for case in cases_of(problem, seeds, time_limit=0.1)]
    assert found == [len(steps_of(graph, share, seeds)) for share in (0.5, 0.4, 0.3)]
    assert found[0] < found[2]


def test_a_model_at_its_limit_is_unchanged_and_a_target_may_fall_out_of_reach():
    path = diffusion_of(graph_of([(0, 1), (1, 2)]), "ic", p=1)
    weaker, _, stronger = cases_of(Problem(path, 1, reach=2.9), [0])
    assert (weaker.falls_short, weaker.chosen) == (True, None)
    assert (stronger.unchanged, stronger.falls_short, stronger.chosen) == (True, False, [0])


def test_so_is_an_epidemic_that_always_infects():
    epidemic = diffusion_of(graph_of([(0, 1), (1, 2)]), "sir", p=1)
    assert [case.unchanged for case in cases_of(Problem(epidemic, 1), [0])] == [False, False, True]


def test_a_figure_above_its_own_bound_is_marked(monkeypatch):
    problem = Problem(diffusion_of(graph_of([(0, 1), (0, 2)]), "ic", p=0.5), 1)
    assert not cases_of(problem, [0])[2].doubtful  # Doubled, nothing is left to chance.
    monkeypatch.setattr("im_cli.search.sketch.engine.bound_on_optimum", lambda *_: 0.0)
    assert cases_of(problem, [0])[0].doubtful
