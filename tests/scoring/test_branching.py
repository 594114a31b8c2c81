import itertools

import numpy as np
import pytest
from exact import diffusion_of
from helpers import graph_of

from im_cli.problem.problem import Problem
from im_cli.runtime.allowance import UNTIMED
from im_cli.scoring import branching
from im_cli.scoring.relaxation import Relaxation, relax
from im_cli.spread.sketch.coverage import Coverage
from im_cli.spread.sketch.index import Sketch
from im_cli.spread.sketch.reverse_sets import ReverseSample

NODES = 13


def posed(seed):
    """A problem, its sketch, and what all its allowed seeds reach there."""
    rng = np.random.default_rng(seed)
    diffusion = diffusion_of(graph_of(rng.integers(NODES, size=(70, 2)), NODES), "ic", p=0.25)
    priced = {"costs": rng.integers(5, size=NODES) / 2, "budget": 3.5} if seed % 2 else {}
    problem = Problem(diffusion, 4, required=np.arange(seed % 3 // 2, dtype=np.int32), **priced)
    sample = ReverseSample(diffusion, None, rng, 16, chunk_members=4000)
    sample.grow(1)
    sketch = Sketch.of(sample, np.arange(NODES) < NODES - seed % 4)
    level, pool = Coverage(sketch, problem.required).level, problem.candidates.tolist()
    sets = (each for size in range(5) for each in itertools.combinations(pool, size))
    allowed = (each for each in sets if not problem.violation(problem.with_required(each)))
    return problem, sketch, {each: level(list(each)) for each in allowed}


@pytest.mark.parametrize("seed", range(24))
def test_on_all_sets_it_finds_the_optimum_from_any_start(seed):
    problem, sketch, truth = posed(seed)
    best, ones = max(truth.values()), np.ones(sketch.set_count, np.float32)
    for achieved in (0, 0.5 * best, 0.9 * best):
        loose = Relaxation(1.2 * best, 0, np.zeros(NODES), achieved, ones)
        assert branching.tighten(sketch, problem, loose, UNTIMED) == pytest.approx(best)


@pytest.mark.parametrize("work", [0, 3e5, 1e9])
def test_it_never_falls_below_the_optimum_and_often_beats_the_relaxation(work, monkeypatch):
    monkeypatch.setattr(branching, "_WORK", work)
    tighter = 0
    for problem, sketch, truth in map(posed, range(24)):
        relaxation = relax(sketch, problem, list(max(truth, key=truth.get)))
        bound = branching.tighten(sketch, problem, relaxation, UNTIMED)
        assert max(truth.values()) * (1 - 1e-6) <= bound <= relaxation.bound
        tighter += bound < 0.995 * relaxation.bound
    assert tighter or work < 1e9
