"""Fits to synthetic logs whose truth is known, and to the reference logs."""

import json
import pickle
from dataclasses import asdict

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from synthetic_logs import cascade_log, early_hub_log, look_alike_log

import im_cli

ONE_WAY = im_cli.load_graph(nx.gnm_random_graph(300, 1500, 1, directed=True))
CLIQUES = im_cli.load_graph(nx.relaxed_caveman_graph(12, 10, 0.1, 1))


def drawn(chances, items=200, graph=ONE_WAY, **how):
    chances = np.broadcast_to(chances, graph.indices.shape)
    return cascade_log(graph, chances, items, np.random.default_rng(0), **how)


def chances_of(fit):
    return fit.tables().edges["probability"].to_numpy()


@pytest.mark.parametrize("steps", [False, True])
@pytest.mark.parametrize("p", [0.05, 0.18])
def test_one_chance_for_all_is_found_with_its_delay(p, steps):
    fit = im_cli.fit(ONE_WAY, drawn(p, steps=steps))
    assert fit.mean_probability == pytest.approx(p, rel=0.1)
    assert chances_of(fit).std() < 0.25 * p
    assert fit.median_delay == pytest.approx(1 if steps else np.exp(0.7), rel=0.15)
    assert fit.evidence and fit.enough_data and not fit.reverse_fits_better and not fit.warnings
    assert fit.held_out["ic"] > fit.held_out["wc"] > 0


def test_a_large_chance_in_whole_steps_is_not_taken_for_its_rate():
    path = im_cli.load_graph(nx.path_graph(200, nx.DiGraph))
    fit = im_cli.fit(path, drawn(0.7, graph=path, steps=True, strays=3))
    assert fit.mean_probability == pytest.approx(0.7, abs=0.04)  # 1 - exp(-0.7) is 0.5.


def test_it_finds_who_sways_and_beats_the_guesses():
    stars = np.arange(300) % 15 == 0
    fit = im_cli.fit(ONE_WAY, drawn(np.where(stars[ONE_WAY.arc_sources()], 0.7, 0.04), 400))
    nodes = fit.tables().nodes
    assert stars[nodes.nlargest(15, "swayed").index].all()
    assert fit.held_out["fitted"] > 1.2 * max(fit.held_out["ic"], fit.held_out["wc"])
    put_down = fit.network_share * fit.adoptions
    assert [nodes["swayed"].sum(), nodes["prompted"].sum()] == pytest.approx([put_down] * 2, 1e-4)


def test_it_finds_single_strong_ties():
    is_strong = np.random.default_rng(1).random(1500) < 0.15
    found = chances_of(im_cli.fit(ONE_WAY, drawn(np.where(is_strong, 0.7, 0.01), 400)))
    assert found[is_strong].mean() > 0.45 and found[~is_strong].mean() < 0.05


def test_reversed_edges_are_noticed():
    backwards = nx.gnm_random_graph(300, 1500, 1, directed=True).reverse()
    fit = im_cli.fit(backwards, drawn(0.15))
    assert fit.reverse_fits_better
    assert any("--reverse" in warning for warning in fit.warnings)


def test_people_who_are_merely_alike_give_no_evidence():
    rngs = [np.random.default_rng(seed) for seed in range(20)]
    logs = [look_alike_log(CLIQUES, 30, rng, steps=at % 2) for at, rng in enumerate(rngs)]
    fits = [im_cli.fit(CLIQUES, log) for log in logs]
    assert min(fit.network_share for fit in fits) > 0.25  # The raw share would mislead.
    assert sum(fit.evidence for fit in fits) <= 1
    assert all(fit.evidence or "no evidence" in fit.warnings[0] for fit in fits)


def test_villages_that_start_at_different_times_give_no_evidence():
    villages, rng = nx.caveman_graph(10, 25), np.random.default_rng(0)
    times = np.arange(250) // 25 * 10 + rng.uniform(0, 15, 250)
    fit = im_cli.fit(villages, pd.DataFrame({"node": range(250), "time": times}))
    assert fit.gain > 0.5 and not fit.evidence
    assert (fit.items, fit.held_out, fit.enough_data) == (1, None, False)


def test_hubs_that_are_merely_early_give_no_evidence():
    graph = im_cli.load_graph(nx.powerlaw_cluster_graph(300, 3, 0.3, 1))
    logs = (early_hub_log(graph, 60, np.random.default_rng(seed)) for seed in range(6))
    assert not any(im_cli.fit(graph, log).evidence for log in logs)


def test_a_flood_of_unprompted_adoptions_does_not_raise_the_chances():
    assert im_cli.fit(ONE_WAY, drawn(0.06, 80, strays=200)).mean_probability == pytest.approx(
        0.06, rel=0.12
    )


def test_little_data_and_coarse_times_are_said():
    assert "too little data" in " ".join(im_cli.fit(ONE_WAY, drawn(0.1, 12)).warnings)
    log = drawn(0.18)
    assert "coarse" in " ".join(im_cli.fit(ONE_WAY, log.assign(time=log["time"] // 14)).warnings)


def test_a_later_end_of_observation_counts_more_failures():
    log = drawn(0.15, 300, end=20)  # Many are still to follow when it ends.
    own, later = (im_cli.fit(ONE_WAY, log, until=until).mean_probability for until in (20, 500))
    assert own == pytest.approx(0.15, rel=0.15) and later < 0.9 * own


def test_the_unit_the_order_of_rows_and_the_threads_change_nothing():
    log = drawn(0.15, 60, steps=True)
    days = pd.Timestamp("2021-03-01") + pd.to_timedelta(log["time"], "D")
    other = log.assign(time=days).sample(frac=1, random_state=0)
    plain, dated = im_cli.fit(ONE_WAY, log, jobs=1), im_cli.fit(ONE_WAY, other, jobs=2)
    assert (plain.time_unit, dated.time_unit) == (None, "days")
    unequal = {key for key, fact in asdict(plain).items() if fact != getattr(dated, key)}
    assert unequal == {"seconds", "time_unit"}


def test_nobody_following_a_neighbour_gives_chances_of_almost_nothing():
    log = pd.DataFrame({"node": [2, 1, 0], "time": [1, 2, 3]})
    fit = im_cli.fit(nx.path_graph(4, nx.DiGraph), log)
    assert (fit.network_share, fit.median_delay, fit.evidence) == (0, None, False)
    assert fit.mean_probability < 0.02


def test_seeds_are_chosen_on_the_very_chances_of_the_fit():
    log, seeds = drawn(0.15, 60), [3, 4]
    edges = im_cli.fit(ONE_WAY, log).tables().edges
    given = im_cli.estimate_spread(edges, seeds, p="weights", simulations=100_000)
    fitted = im_cli.estimate_spread(ONE_WAY, seeds, adoptions=log, simulations=100_000)
    assert fitted.spread == pytest.approx(given.spread, rel=0.02)
    assert fitted.model["name"] == "fitted"
    assert len(fitted.tables().nodes) == 300


def test_a_copy_leaves_the_graph_behind():
    fit = im_cli.fit(ONE_WAY, drawn(0.1, 12))
    copy = pickle.loads(pickle.dumps(fit))
    assert copy == fit
    with pytest.raises(im_cli.InputError, match="no tables"):
        copy.tables()


@pytest.mark.parametrize("row", range(4))
def test_seeds_on_the_planted_logs_reach_the_best_known(shared, row):
    row = json.loads((shared / "problems/targets.json").read_text())["fit"][row]
    graph = shared / "problems" / row["graph"] if "." in row["graph"] else row["graph"]
    found = im_cli.solve(graph, row["k"], adoptions=shared / "adoptions" / row["log"])
    true = im_cli.estimate_spread(shared / "adoptions" / row["truth"], found.seeds, p="weights")
    assert true.spread >= 0.96 * row["best_known"] and not found.warnings


def test_the_reference_logs_with_and_without_evidence(shared):
    logs = shared / "adoptions"
    real = im_cli.fit(logs / "christianity.edges.csv.gz", logs / "christianity.log.csv.gz")
    assert real.evidence and real.held_out["fitted"] > max(real.held_out["ic"], real.held_out["wc"])
    assert not im_cli.fit(
        shared / "problems/jazz.txt", logs / "look-alikes-jazz.log.csv.gz"
    ).evidence
