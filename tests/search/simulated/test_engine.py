"""The engine that simulates, on models whose truth is known."""

import networkx as nx
import numpy as np
import pytest
from campaigns import campaign
from less_work import fewer_cascades

import im_cli
from im_cli.search.simulated import engine
from im_cli.search.simulated.engine import SimulatedEngine


@pytest.fixture
def simulated(less_work, monkeypatch):
    fewer_cascades(monkeypatch, 2_000, 2_000)
    monkeypatch.setattr(engine, "_SEARCH", engine._SEARCH._replace(work=2e7, most=2048))
    return lambda: monkeypatch.setattr("im_cli.search.solve.engine_for", lambda _: SimulatedEngine)


def test_answers_to_all_keys_are_feasible_and_near_the_optimum(simulated):
    simulated()
    for seed in range(40):
        if (case := campaign(seed)).optimum() == np.inf:
            with pytest.raises(im_cli.InputError, match="cannot be reached"):
                im_cli.solve(case.graph, **case.keywords)
            continue
        found = im_cli.solve(case.graph, **case.keywords, seed=seed, jobs=1)
        truth = case.truth[tuple(sorted(map(int, found.seeds)))]
        assert found.upper_bound is None
        if case.objective == "cost":
            assert truth["value"] >= case.target and truth["cost"] <= case.optimum(0.05), seed
        else:
            assert truth[case.objective] >= 0.95 * case.optimum() - 0.005, seed


def test_beyond_its_shortlist_it_comes_near_the_certified_seeds(simulated):
    network = nx.barabasi_albert_graph(1000, 2, seed=0)
    certified = im_cli.solve(network, 5, p=0.1)
    simulated()
    assert im_cli.solve(network, 5, p=0.1).spread > 0.95 * certified.spread


def test_with_no_time_at_all_there_are_still_seeds(simulated):
    simulated()
    assert len(set(im_cli.solve(nx.karate_club_graph(), 5, time_limit=1e-6).seeds)) == 5
