import itertools
import subprocess
import sys
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from exact import diffusion_of, spreads, tiny_diffusion
from helpers import ROOT, estimate, graph_of

from im_cli.problem.limits import Limits
from im_cli.problem.problem import Problem
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.threads import using_jobs
from im_cli.search.sketch.greedy import Gains
from im_cli.search.spread_functions import ReverseSketch
from im_cli.spread.sketch.coverage import Coverage
from im_cli.spread.sketch.index import Sketch
from im_cli.spread.sketch.reverse_sets import ReverseSample

SOCIAL = graph_of(nx.barabasi_albert_graph(300, 3, seed=1).edges, directed=False)


def sample_of(diffusion, sets, max_hop=None, seed=0, memory_mb=64, chunk_members=2**14):
    rng = np.random.default_rng(seed)
    sample = ReverseSample(diffusion, max_hop, rng, memory_mb, chunk_members)
    sample.grow(sets)
    return sample


@pytest.mark.parametrize("model", ["ic", "wc", "lt"])
@pytest.mark.parametrize("max_hop", [1, 2, None])
def test_it_agrees_with_enumeration(model, max_hop):
    seed_sets = [*itertools.combinations(range(6), 1), *itertools.combinations(range(6), 2)]
    for seed in range(8):
        diffusion = tiny_diffusion(seed, model)
        sample = sample_of(diffusion, 200_000, max_hop, seed)
        coverage = Coverage(Sketch.of(sample))
        largest_error = sample.mass / 2 / sample.set_count**0.5
        assert [coverage.level(seeds) for seeds in seed_sets] == pytest.approx(
            spreads(diffusion, seed_sets, max_hop), abs=4 * largest_error
        )


@pytest.mark.parametrize("model", [{"model": "ic", "p": 0.15}, {"model": "wc"}, {"model": "lt"}])
@pytest.mark.parametrize("max_hop", [1, 2, 3, None])
def test_it_agrees_with_forward_simulation(model, max_hop):
    diffusion, seeds = diffusion_of(SOCIAL, **model), np.array([0, 5, 77], np.int32)
    rng = np.random.default_rng(0)
    forward = estimate(diffusion, seeds, 20_000, max_hop, rng)
    reverse = ReverseSketch(max_hop=max_hop, precision=0.005).estimate(diffusion, seeds, rng)
    error = np.hypot(*(found.std / found.simulations**0.5 for found in (forward, reverse)))
    assert error < 0.01 * forward.spread
    assert abs(forward.spread - reverse.spread) < 4 * error


def test_incremental_gains_equal_a_recount():
    sketch = Sketch.of(sample_of(diffusion_of(SOCIAL), 5000))
    sets = [set(one) for one in np.split(sketch.members, sketch.set_offsets[1:-1])]
    assert sum(map(len, sets)) == len(sketch.members)

    def recount(seeds):
        covered = sum(not one.isdisjoint(seeds) for one in sets)
        return sketch.alone[seeds].sum() + sketch.scale * covered

    candidates = np.arange(0, 60, 2, dtype=np.int32)
    gains, rng = Gains(sketch, candidates, Limits.exactly(7, 300)), np.random.default_rng(0)
    for _ in range(15):
        seeds = rng.choice(12, 4, replace=False).tolist()
        node = gains.complete(seeds)[4]
        best = max(recount([*seeds, other]) for other in candidates if other not in seeds)
        assert gains.level(seeds) == pytest.approx(recount(seeds))
        assert recount([*seeds, node]) == pytest.approx(best)


def test_merging_is_exact_for_the_kept_nodes_and_an_upper_bound_for_others():
    sample, kept = sample_of(diffusion_of(SOCIAL), 20_000), np.arange(300) < 20
    whole, merged = Sketch.of(sample), Sketch.of(sample, kept)
    assert merged.set_count < whole.set_count / 5
    rng, whole, merged = np.random.default_rng(0), Coverage(whole), Coverage(merged)
    for _ in range(30):
        seeds, others = rng.choice(20, 5).tolist(), rng.choice(60, 15).tolist()
        assert merged.level(seeds) == pytest.approx(whole.level(seeds))
        assert merged.level(others) > whole.level(others)


def test_threads_change_nothing():
    sketches = []
    for count in (1, 3):
        with using_jobs(count):
            sketches.append(Sketch.of(sample_of(diffusion_of(SOCIAL), 200_000)))
    for one, other in zip(*sketches, strict=True):
        np.testing.assert_array_equal(one, other)


def test_huge_sets_stay_within_the_memory_budget():
    sample = sample_of(diffusion_of(SOCIAL, "ic", p=0.9), 1e9, memory_mb=4)
    held = sum(array.nbytes for array in Sketch.of(sample)[:4])
    assert sample.full
    assert 2 * 2**20 < held <= 4 * 2**20


def test_a_passed_deadline_leaves_one_chunk():
    sample = sample_of(diffusion_of(SOCIAL), 0)
    sample.grow(1e9, Allowance(seconds=0))
    assert sample.chunks == 1


def test_without_live_edges_the_spread_is_exact():
    fitness = ReverseSketch().fitness(diffusion_of(SOCIAL, "ic", p=0), 3, np.random.default_rng(0))
    assert fitness(np.array([[4, 8, 9]])).tolist() == [3]


def test_rare_huge_sets_stay_within_the_memory_budget():
    """One set in 5,001 holds 200,001 nodes, so a small pilot sees none."""
    pairs = [(200_001 + 2 * pair, 200_002 + 2 * pair) for pair in range(5_000)]
    diffusion = diffusion_of(
        graph_of([*((leaf, 0) for leaf in range(1, 200_001)), *pairs]), "ic", p=1
    )
    for seed in range(3):
        sample_of(diffusion, 1, seed=seed)  # The tables and the workspace are the graph's.
        tracemalloc.start()
        with using_jobs(1):
            sample = sample_of(diffusion, 1e9, seed=seed, memory_mb=16, chunk_members=2**18)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert sample.cut_short and 2**20 < len(sample.members) * 8 <= 16 * 2**20
        assert peak <= 16 * 2**20


@pytest.mark.skipif(sys.platform != "linux", reason="ulimit -v")
def test_a_generous_budget_is_not_reserved():
    script = f'ulimit -v 4000000; "{sys.executable}" -m im_cli solve "$0" -k 2 --memory-mb 30000'
    subprocess.run(["bash", "-c", script, ROOT / "examples/teams.csv"], check=True)


def test_tables_do_not_depend_on_their_blocks(monkeypatch):
    rng, found = np.random.default_rng(0), []
    edges, weights = rng.integers(300, size=(3000, 2)), rng.choice([0, 0.01, 0.3, 0.9, 1], 3000)
    for block in (2**18, 37):
        monkeypatch.setattr("im_cli.spread.kernels.live_edges._BLOCK", block)
        monkeypatch.setattr("im_cli.spread.sketch.index._PIECE", block)
        diffusion = diffusion_of(graph_of(edges, weights=weights / 2), "ic", p="weights")
        sample = ReverseSample(diffusion, 2, np.random.default_rng(0), 16, 4000)
        sample.grow(1)
        sketch = Sketch.of(sample, np.arange(300) % 3 > 0)
        sizes = Problem(diffusion).simulation.sizes([[1, 2]], 100, np.random.default_rng(0))
        found.append([*sketch[:5], sample.members, sizes.mean])
    assert all(map(np.array_equal, *found))
