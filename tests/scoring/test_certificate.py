import numpy as np
import pytest
from exact import all_spreads, diffusion_of, tiny_diffusion
from scipy import optimize, sparse, stats
from searches import SMALL

from im_cli.problem.options import SolveOptions
from im_cli.problem.problem import Problem
from im_cli.scoring.certificate import bound_on_optimum
from im_cli.scoring.lower_bound import lower_bound_on_mean
from im_cli.scoring.relaxation import relax
from im_cli.scoring.score import score
from im_cli.search.shared_bounds import shared_bound
from im_cli.search.solve import solve
from im_cli.spread.estimate.samples import Estimate
from im_cli.spread.sketch.coverage import Coverage
from im_cli.spread.sketch.index import Sketch
from im_cli.spread.sketch.reverse_sets import ReverseSample

MODELS = ["ic", "wc", "lt"]


def small_sample(diffusion, seed, max_hop=None):
    sample = ReverseSample(diffusion, max_hop, np.random.default_rng(seed), 1, chunk_members=64)
    sample.grow(1)
    return sample


def test_the_bound_fails_no_more_often_than_its_risk_allows():
    """Samples are tiny, the solution may be the worst, and sampling stops when it looks bad."""
    graphs, risk = 300, 0.05
    failures, failures_on_sample = 0, 0
    for seed in range(graphs):
        k, max_hop = 1 + seed % 2, [None, 1, 2, None, None][seed % 5]
        diffusion = tiny_diffusion(seed, MODELS[seed % 3], arcs=8)
        truth = all_spreads(diffusion, k, max_hop)
        optimum = max(truth.values()) - 1e-9
        given = list([max, min][seed // 2 % 2](truth, key=truth.get))
        sample = small_sample(diffusion, seed, max_hop)
        bounds, on_sample = [], []
        for _ in range(6):
            sketch = Sketch.of(sample)
            bounds.append(
                bound_on_optimum(Problem(diffusion, k, max_hop), sample, sketch, given, risk)
            )
            on_sample.append(relax(sketch, Problem(diffusion, k), given).bound)
            sample.grow(sample.set_count + 1)
        failures += min(bounds) < optimum
        failures_on_sample += min(on_sample) < optimum
    assert failures <= risk * graphs
    # Without its allowance for sampling error the bound does fail here, so the test has teeth.
    assert failures_on_sample > 3 * risk * graphs


@pytest.mark.parametrize("seed", range(12))
def test_on_a_sample_it_lies_just_above_the_linear_relaxation(seed):
    diffusion = tiny_diffusion(seed, "wc", nodes=9, arcs=10)
    sketch = Sketch.of(small_sample(diffusion, seed))
    best = max(all_spreads(diffusion, 3), key=Coverage(sketch).level)
    sets, ones = sketch.set_count, np.ones(len(sketch.members))
    holds = sparse.csr_array((ones, sketch.members, sketch.set_offsets), shape=(sets, 9))
    relaxation = optimize.linprog(
        -np.concatenate([sketch.alone, np.full(sets, sketch.scale)]),
        A_ub=sparse.hstack([-holds, sparse.eye(sets)]),
        b_ub=np.zeros(sets),
        A_eq=[[1] * 9 + [0] * sets],
        b_eq=[3],
        bounds=(0, 1),
    )
    assert (
        -relaxation.fun - 1e-6
        <= relax(sketch, Problem(diffusion, 3), list(best)).bound
        <= -1.03 * relaxation.fun
    )
    assert -relaxation.fun - 1e-6 <= relax(sketch, Problem(diffusion, 3), [0, 1, 2]).bound


@pytest.mark.parametrize(
    "sizes", [stats.bernoulli(0.97), stats.bernoulli(0.02), stats.lognorm(2), stats.poisson(30)]
)
def test_the_lower_bound_holds_for_skewed_cascades(sizes):
    samples = 3 + sizes.rvs((1000, 60), random_state=0)
    estimates = [Estimate.of(row.mean(), row.std(ddof=1), 60) for row in samples]
    bounds = np.array([lower_bound_on_mean(found, 3, risk=0.05) for found in estimates])
    assert np.mean(bounds > 3 + sizes.mean()) <= 0.05
    assert bounds.min() >= 3


def test_the_lower_bound_is_within_five_standard_errors():
    assert 99 < lower_bound_on_mean(Estimate.of(100, 20, 10_000), 10, 0.005) < 99.5


@pytest.mark.parametrize("model", MODELS)
def test_solve_finds_and_certifies_the_optimum_of_tiny_graphs(model):
    for seed in range(8):
        diffusion, max_hop = tiny_diffusion(seed, model, nodes=7), [None, 1][seed % 2]
        truth = all_spreads(diffusion, 2, max_hop)
        solved = solve(Problem(diffusion, 2, max_hop), SolveOptions())
        found, scored = truth[tuple(sorted(solved.seeds))], solved.score
        assert scored.lower_bound <= found + 1e-9
        assert max(truth.values()) <= scored.upper_bound + 1e-9
        assert found >= 0.995 * max(truth.values())
        assert solved.gains[0] >= solved.gains[1] >= 0
        assert sum(solved.gains) == pytest.approx(found, rel=0.02)


def test_a_poor_solution_gets_a_poor_certificate():
    diffusion, rng = diffusion_of(SMALL, "ic", p=1), np.random.default_rng(0)
    problem, seeds = Problem(diffusion, 2), np.array([8, 9], np.int32)
    found = score(problem, seeds, rng, shared_bound(problem))
    assert found.spread == 2 and 9 <= found.upper_bound < 9.3
    assert found.certified_ratio == 2 / found.upper_bound
    assert score(problem, seeds, rng).upper_bound is None
