"""The score from reverse-reachable sets, which serves where cascades are huge."""

import json

import numpy as np
import pytest
from exact import spreads, tiny_diffusion
from helpers import graph_of
from scipy import stats

import im_cli
from im_cli.api.arguments import Question
from im_cli.problem.problem import Problem
from im_cli.scoring import score as scoring
from im_cli.spread.estimate import backwards

HUBS, LEAVES = 20, 2000


@pytest.fixture
def always_backwards(monkeypatch):
    """On tiny graphs, and with few sets."""
    monkeypatch.setattr(scoring, "_HUGE", 0)
    monkeypatch.setattr(scoring, "_LEAST_MEMBERS", 0)
    monkeypatch.setattr(scoring, "_MOST_OF_FORWARDS", np.inf)
    monkeypatch.setattr(backwards, "CHUNK_MEMBERS", 256)


@pytest.mark.parametrize("model", ["ic", "wc", "lt", "sir"])
def test_its_interval_and_its_bound_hold_as_often_as_they_say(model, always_backwards):
    missed, failed, above, cases = 0, 0, 0, 0
    for seed in range(150):
        diffusion, max_hop = tiny_diffusion(seed % 30, model, arcs=8), [None, 1, 2][seed % 3]
        seeds, rng = np.array([0, 3][: 1 + seed % 2], np.int32), np.random.default_rng(seed)
        problem = Problem(diffusion, len(seeds), max_hop, confidence=0.9)
        if found := scoring.score_backwards(problem, seeds, rng, bound=6, cascades=1):
            (truth,), cases = spreads(diffusion, [seeds.tolist()], max_hop), cases + 1
            assert found.ci95[0] <= found.spread <= found.ci95[1]
            missed += not found.ci95[0] - 1e-9 <= truth <= found.ci95[1] + 1e-9
            failed += found.lower_bound > truth + 1e-9
            above += found.spread > truth + 1e-9
    assert max(missed, failed) <= stats.binom.ppf(0.99, cases, 0.05)
    assert above > 0.15 * cases > 15  # The estimate itself would be no bound.


@pytest.fixture(scope="module")
def stars():
    """Each hub reaches its leaves with a chance of one half. So many nodes are prefetched."""
    leaves = HUBS + np.arange(HUBS * LEAVES)
    return graph_of(np.column_stack([(leaves - HUBS) // LEAVES, leaves]))


def test_huge_cascades_are_scored_backwards_and_say_so(stars):
    found = im_cli.solve(stars, 15, p=0.5)
    assert set(map(int, found.seeds)) <= set(range(HUBS))
    truth, deviation = 15 * (1 + LEAVES / 2), (15 * LEAVES / 4) ** 0.5
    assert found.reverse_sets > 100_000 and found.simulations == 64
    assert found.lower_bound <= truth <= found.upper_bound and found.certified_ratio > 0.98
    assert found.ci95[0] <= truth <= found.ci95[1] and found.value_ci95 == found.ci95
    assert found.std == pytest.approx(deviation, rel=0.3)
    assert found.gains == pytest.approx([truth / 15] * 15, rel=0.01)


def test_given_seeds_are_too_unless_simulations_or_an_audience_are_asked_for(stars):
    def scored(seeds=range(15), **keywords):
        return im_cli.estimate_spread(stars, seeds, p=0.5, **keywords)

    found = scored()
    assert found.reverse_sets and found.spread == pytest.approx(15_015, rel=1e-3)
    assert scored(jobs=2) == found
    assert (scored(simulations=50).simulations, scored(simulations=50).reverse_sets) == (50, None)
    assert (scored([0]).simulations, scored([0]).reverse_sets) == (10_000, None)
    problem = Question.of({"k": 15, "p": 0.5, "groups": "communities"}).problem(stars)
    seeds, rng = np.arange(15, dtype=np.int32), np.random.default_rng(0)
    assert scoring.score_backwards(problem, seeds, rng, None, 2000) is None


def test_certain_cascades_and_scenarios_are_scored_forwards(stars):
    found = im_cli.estimate_spread(stars, range(15), p=1)
    assert (found.spread, found.reverse_sets) == (15 * (1 + LEAVES), None)
    found = im_cli.solve(stars, 15, scenarios="ic:0.5,ic:0.6")
    assert found.simulations >= 2000 and found.reverse_sets is None


def test_the_terminal_and_the_page_name_the_sets(stars, im, tmp_path):
    arcs = np.column_stack([stars.arc_sources(), stars.indices])
    np.savetxt(tmp_path / "stars.txt", arcs, "%d")
    asked = "stars.txt", "-p", 0.5, "--seeds", ",".join(map(str, range(15)))
    printed = im("evaluate", *asked, "--out", "out", "--no-what-if").stdout
    sets = json.loads((tmp_path / "out/solution.json").read_text())["reverse_sets"]
    assert f"from {sets:,} reverse-reachable sets; 64 simulations with deviation" in printed
    assert f"comes from {sets:,} backward runs" in (tmp_path / "out/report.html").read_text()
