import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from exact import diffusion_of
from exact_thresholds import random_graph, steps_of
from helpers import graph_of

from im_cli import estimate_spread
from im_cli.errors import InputError
from im_cli.search.evolution.filters.best_spread import BestSpread
from im_cli.spread.audience import Audience
from im_cli.spread.estimate.simulation import Simulation
from im_cli.spread.kernels.frontier import hops_within
from im_cli.spread.models import models


def case(seed):
    """A graph, its nodes' thresholds, the model on them, some seeds and a hop limit."""
    rng, weighted = np.random.default_rng(seed), seed % 3 == 0
    own = rng.choice([0.1, 0.25, 0.3, 0.5, 1], 30)
    graph = replace(random_graph(seed, weighted=weighted), attributes={"own": list(map(str, own))})
    given = "own" if seed % 4 == 0 else [0.2, 0.35, 0.5][seed % 4 - 1]
    diffusion = diffusion_of(graph, "threshold", threshold=given, p="weights" if weighted else None)
    seeds = rng.choice(30, 6, replace=False).astype(np.int32)
    return graph, own if given == "own" else given, diffusion, seeds, [None, 1, 2, 3, 9][seed % 5]


@pytest.mark.parametrize("seed", range(40))
def test_sizes_steps_and_gains_are_those_of_exact_fractions(seed):
    graph, thresholds, diffusion, seeds, max_hop = case(seed)
    truth, rng = steps_of(graph, thresholds, seeds, max_hop), np.random.default_rng(0)
    found = Simulation(diffusion, max_hop).sizes(seeds[None], 50, rng)
    assert (found.mean[0], found.variance[0]) == (len(truth), 0)
    traces = next(Simulation(diffusion, max_hop).trace(seeds, 1, 0))
    assert dict(zip(traces.nodes.tolist(), traces.steps.tolist(), strict=True)) == truth
    assert (traces.steps[traces.heads] == traces.steps[traces.tails] + 1).all()
    sure = diffusion.model.surely_reached(graph, None, seeds, hops_within(max_hop))
    assert sure.tolist() == sorted(truth)
    prefixes = [len(steps_of(graph, thresholds, seeds[:size], max_hop)) for size in range(7)]
    assert (
        Simulation(diffusion, max_hop).gains(seeds, 8, rng).tolist() == np.diff(prefixes).tolist()
    )


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("threshold", ["0.5", "0.1", "0.07", "0.3", "0.55", "0.999", "1", "1/3"])
def test_ties_are_exact_for_every_in_degree(threshold, weighted):
    """Source i points to every hub whose in-degree exceeds i, and the sources act in order."""
    degrees = np.arange(1, 1001)
    sources, hubs = np.nonzero(np.arange(1000)[:, None] < degrees)
    weights = 1 / degrees[hubs] if weighted else None
    graph = graph_of(np.column_stack([sources, 1000 + hubs]), 2000, weights=weights)
    share = Fraction(threshold)
    model = {"threshold": float(share), "p": "weights" if weighted else None}
    diffusion = diffusion_of(graph, "threshold", **model)
    seeds = np.arange(1000, dtype=np.int32)
    traces = next(Simulation(diffusion).trace(seeds, 1, 0))
    tippers = dict(zip(traces.nodes[traces.heads], traces.nodes[traces.tails], strict=True))
    assert [tippers[999 + d] + 1 for d in degrees] == [math.ceil(share * int(d)) for d in degrees]


def test_a_range_is_drawn_for_each_node_and_cascade():
    """Two hubs have 2 of 5 neighbours active, so each follows with chance (0.4 - 0.3) / 0.3."""
    graph = graph_of([(source, hub) for source in range(5) for hub in (5, 6)])
    found = estimate_spread(graph, [0, 1], threshold="0.3:0.6", simulations=100_000)
    assert found.spread == pytest.approx(2 + 2 / 3, abs=0.01)
    assert found.std**2 == pytest.approx(2 * (1 / 3) * (2 / 3), abs=0.01)


def test_the_whole_range_is_lt():
    graph = random_graph(1)
    ranged = estimate_spread(graph, [0, 1], threshold=[0, 1], simulations=100_000)
    linear = estimate_spread(graph, [0, 1], model="lt", simulations=100_000)
    assert abs(ranged.spread - linear.spread) < 5 * linear.std * (2 / 100_000) ** 0.5


@pytest.mark.parametrize("max_hop", [None, 2])
def test_gains_under_ranges_and_refusals_are_differences_of_spreads(max_hop):
    graph, seeds = random_graph(2), np.array([3, 1, 4, 9], np.int32)
    diffusion = diffusion_of(graph, "threshold", threshold=[0.1, 0.5])
    audience, rng = Audience(acceptance=np.full(30, 0.7)), np.random.default_rng(0)
    how = {"threshold": [0.1, 0.5], "acceptance": 0.7, "max_hop": max_hop, "simulations": 20_000}
    spreads = [estimate_spread(graph, seeds[:size].tolist(), **how).spread for size in range(1, 5)]
    gains = Simulation(diffusion, max_hop, audience).gains(seeds, 20_000, rng)
    assert gains.cumsum() == pytest.approx(spreads, abs=0.5)


@pytest.mark.parametrize(
    "bad",
    [
        0,
        -0.1,
        1.5,
        2.5,
        "2:3",
        "inf",
        "0.6:0.3",
        "0.3:",
        "0,5",
        "50%",
        [0.1, 0.2, 0.3],
        [0, 0],
        True,
        "nan",
        "",
    ],
)
def test_a_bad_threshold_is_refused(bad):
    with pytest.raises(InputError, match="threshold"):
        models.build({"name": "threshold", "threshold": bad})


def test_a_bad_cell_is_refused_with_its_node():
    graph = replace(graph_of([(0, 1), (1, 2)]), attributes={"own": ["0", "0.5", "2.5"]})
    with pytest.raises(InputError, match=r"node '2' has 2\.5"):
        estimate_spread(graph, [0], threshold="own")


def test_two_tables_on_one_graph_are_not_confused():
    graph = graph_of([(0, 2), (1, 2)])
    tables = [replace(graph, attributes={"own": ["1", "1", own]}) for own in ("0.5", "0.6")]
    assert [estimate_spread(each, [0], threshold="own").spread for each in tables] == [2, 1]


def test_the_race_of_single_nodes_is_refused():
    with pytest.raises(InputError, match="best_spread does not work with the model threshold"):
        BestSpread().nodes(diffusion_of(random_graph(0), "threshold"), 2)
