import itertools
import math

import numpy as np
import pytest
from exact import diffusion_of
from helpers import ROOT, graph_of

import im_cli
from im_cli.problem.objective import OBJECTIVES
from im_cli.problem.problem import Problem
from im_cli.runtime.allowance import UNTIMED, Allowance
from im_cli.scoring import branching
from im_cli.scoring.branching import Branching, Proof, proven_within
from im_cli.search.sketch.sampling import reverse_sample
from im_cli.spread.audience import Audience
from im_cli.spread.sketch.coverage import Coverage
from im_cli.spread.sketch.index import Sketch

NODES = 13


def posed(seed):
    """A problem, its sketch, and what all its allowed seeds reach there, by counting sets."""
    rng = np.random.default_rng(seed)
    diffusion = diffusion_of(graph_of(rng.integers(NODES, size=(50, 2)), NODES), "ic", p=0.25)
    asked = {"required": np.arange(seed % 3 // 2, dtype=np.int32)}
    if seed % 2:
        asked |= {"costs": rng.integers(5, size=NODES) / 2, "budget": 2 + seed % 7 / 2}
    if seed % 5 < 3:
        groups = (rng.permutation(NODES) % 3).astype(np.int32)
        audience = Audience(groups=groups, group_names=("a", "b", "c"))
        asked |= {"audience": audience, "gain": OBJECTIVES["worst_group"]}
    problem = Problem(diffusion, 4, **asked)
    sample = reverse_sample(problem, rng, 16, chunk_members=4000)
    sample.grow(1)
    sketch = Sketch.of(sample, np.arange(NODES) < NODES - seed % 4)
    sets = [set(each) for each in np.split(sketch.members, sketch.set_offsets[1:-1])]
    holds = np.array([[node in each for each in sets] for node in range(NODES)])

    def level(chosen):
        nodes, groups = problem.with_required(chosen), sketch.group_count
        met = np.bincount(sketch.set_groups, sketch.copies * holds[nodes].any(axis=0), groups)
        alone = np.bincount(sketch.node_groups[nodes], sketch.alone[nodes], groups)
        return (alone + sketch.scale * met).min()

    pool = problem.candidates.tolist()
    choices = (each for size in range(5) for each in itertools.combinations(pool, size))
    allowed = (each for each in choices if not problem.violation(problem.with_required(each)))
    return problem, sketch, {each: level(each) for each in allowed}


@pytest.mark.parametrize("seed", range(40))
def test_it_finds_and_proves_the_optimum_from_any_start(seed):
    problem, sketch, truth = posed(seed)
    ranked, best = sorted(truth, key=truth.get), max(truth.values())
    for start in (ranked[0], ranked[len(ranked) // 2], ranked[-2], ranked[-1]):
        better, proof = Branching(sketch, problem).search(list(start), problem.limits, UNTIMED)
        assert best * (1 - 1e-9) <= proof.bound <= 1.001 * best
        assert truth[tuple(sorted(better)) or start] >= 0.999 * best


def test_rounding_closes_no_branch_that_just_fills_every_need():
    """Four hubs are tied to a member of every group, and to no second. Other nodes reach less."""
    for seed in range(30):
        rng, hubs, count = np.random.default_rng(seed), np.arange(4), 11 + seed
        arcs = np.column_stack([rng.permutation(count) % 4, 4 + np.arange(count)])
        groups = np.concatenate([hubs, np.arange(count)]).astype(np.int32)
        audience = Audience(groups=groups, group_names=tuple(map(str, range(count))))
        diffusion = diffusion_of(graph_of(arcs), "ic", p=1)
        problem = Problem(diffusion, 4, audience=audience, gain=OBJECTIVES["worst_group"])
        sample = reverse_sample(problem, rng, 16, chunk_members=4000)
        sample.grow(1)
        sketch = Sketch.of(sample, np.ones(len(groups), bool))
        _, proof = Branching(sketch, problem).search([], problem.limits, UNTIMED)
        assert proof.bound >= Coverage(sketch, problem.required).level(hubs.tolist()) > 0


def test_an_unfinished_search_proves_nothing(monkeypatch):
    monkeypatch.setattr(branching, "_SLICE", 300)
    proofs = []
    for problem, sketch, truth in map(posed, range(12)):
        for work in (1e-7, 1e-6, 1e-5, 1e-4):
            search = Branching(sketch, problem).search
            better, proof = search([], problem.limits, Allowance(work=work))
            assert tuple(sorted(better)) in truth
            assert proof.bound >= max(truth.values()) * (1 - 1e-9)
            proofs.append(proof.bound < math.inf)
    assert any(proofs) and not all(proofs)


def test_a_proof_serves_only_narrower_limits():
    proofs = [Proof(2, 10, 5.0), Proof(3, 8, 6.0), Proof(3, 20, 9.0)]
    asked = (1, 9), (3, 8), (3, 9), (4, 1)
    assert [proven_within(proofs, *limits) for limits in asked] == [5, 6, 9, math.inf]


def test_the_towns_fair_seeds_are_the_optimum_and_are_shown_to_be():
    """Swaps alone stop at 0.236. The optimum is from a separate branch and bound."""
    town = ROOT / "examples/campaign"
    asked = {"node_table": town / "people.csv", "cost": "fee", "groups": "district", "fair": True}
    found = im_cli.solve(town / "ties.csv", p=0.2, budget=300, **asked)
    assert found.worst_group >= 0.99 * 0.247
    assert found.certified_ratio >= 0.95
