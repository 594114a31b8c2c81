"""Every command under contacts in time order, against enumeration."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from exact_contacts import Log
from helpers import ROOT

import im_cli
from im_cli.scoring.path_bound import _add_tangents
from im_cli.search.dominators.components import join, split
from im_cli.search.dominators.trees import ALONE, Trees
from im_cli.spread.estimate.simulation import Simulation
from im_cli.spread.kernels.live_worlds import LiveWorlds
from im_cli.spread.outbreak import Outbreak

pytestmark = pytest.mark.usefixtures("less_work")
RULES = [{}, {"duration": 2}, {"max_hop": 2}]
WARD = ROOT / "examples/ward/contacts.csv"


def spreads(log, k):
    return {seeds: log.spread(seeds) for seeds in itertools.combinations(log.nodes, k)}


@pytest.mark.parametrize("rule", RULES, ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_solve_finds_the_optimum_and_certifies_it_unless_there_is_a_duration(seed, rule):
    log = Log.random(seed, rows=10, **rule)
    found, truth = im_cli.solve(log.graph(), 2, **log.keywords), spreads(log, 2)
    own, best = truth[tuple(sorted(found.seeds))], max(truth.values())
    assert own >= 0.98 * best
    assert found.spread == pytest.approx(own, abs=4 * found.std / found.simulations**0.5 + 1e-9)
    if log.duration:
        assert found.certified_ratio is None
    else:
        assert found.lower_bound - 1e-9 <= own <= best <= found.upper_bound + 1e-9


@pytest.mark.parametrize("rule", RULES, ids=str)
@pytest.mark.parametrize("sources", [[0], None])
@pytest.mark.parametrize("seed", range(3))
def test_block_finds_the_best_plan(seed, sources, rule):
    log = Log.random(seed + 2, rows=9, **rule)
    starts = [sources] if sources else [[node] for node in log.nodes]
    plans = [(), *((node,) for node in log.nodes if node not in (sources or []))]
    left = {plan: np.mean([log.spread(each, plan) for each in starts]) for plan in plans}
    found = im_cli.block(log.graph(), 1, sources=sources, **log.keywords)
    saved, best = left[()] - left[tuple(found.blocked)], left[()] - min(left.values())
    assert saved >= 0.93 * best
    assert found.saved == pytest.approx(saved, abs=np.ptp(found.saved_ci95) + 1e-9)
    if rule:
        assert found.certified_ratio is None
    else:
        assert found.lower_bound - 1e-9 <= saved <= best <= found.upper_bound + 1e-9


@pytest.mark.parametrize("sources", [[0, 1], []])
@pytest.mark.parametrize("seed", range(0, 16, 2))
def test_trees_and_paths_know_that_a_blocked_node_makes_others_late(seed, sources):
    log, rng = Log.random(seed, rows=110, nodes=20, times=25), np.random.default_rng(seed)
    log = log._replace(rows=[(*row[:3], 1.0) for row in log.rows])
    outbreak = Outbreak(Simulation(log.diffusion()), np.array(sources, np.int32))
    (traces,) = outbreak.trace(3, np.uint64(seed))
    starts = [sources or [node] for node in traces.nodes[traces.offsets[:-1]].tolist()]
    worlds, stakes = LiveWorlds.of(traces, 2**31), outbreak.stakes * rng.integers(1, 4, size=20)
    trees, pool = Trees(join([split(worlds, not sources)], worlds), stakes), range(len(sources), 20)

    def left(plan):
        return sum(stakes[list(log.arrivals(log.rows, each, plan))].sum() for each in starts)

    for size in (0, 2, 1, 4):
        trees.block(plan := rng.choice(pool, size, False).tolist())
        assert trees.saved * trees.unit == pytest.approx(left([]) - left(plan), abs=1e-6)
        true = [left(plan) - left([*plan, node]) for node in pool]
        assert trees.savings[pool, ALONE] * trees.unit == pytest.approx(true, abs=1e-6)
        # At a plan's own weights the tangent is exact, and it lies above any other plan.
        weights, slopes = np.zeros((2, 20))
        weights[plan] = 1
        constant = _add_tangents(worlds, stakes, weights, 1e-12, slopes)
        assert constant == pytest.approx(left([]) - left(plan))
        assert (constant + slopes[pool] >= left([]) - left(plan) + np.array(true) - 1e-6).all()


@pytest.mark.parametrize("rule", RULES, ids=str)
def test_a_front_has_the_best_seeds_of_each_size(rule):
    log = Log.random(2, rows=10, **rule)
    for point in im_cli.front(log.graph(), 3, **log.keywords).points:
        truth = spreads(log, len(point.seeds))
        assert point.spread == pytest.approx(truth[tuple(sorted(point.seeds))], rel=0.03)
        assert point.spread >= 0.96 * max(truth.values())


def test_the_campaigns_keys_count_in_time_order_too():
    log, rng = Log.random(6, rows=10), np.random.default_rng(0)
    table = pd.DataFrame({"id": range(7), "fee": rng.integers(1, 4, 7), "worth": rng.random(7)})
    keys = {"node_table": table, "cost": "fee", "budget": 4, "value": "worth", "immune": [3]}
    found = im_cli.solve(log.graph(), exclude=[0, 6], **keys, **log.keywords)
    allowed = (s for size in range(1, 5) for s in itertools.combinations([1, 2, 4, 5], size))
    worth = table.worth.to_numpy()[:6]
    truth = {s: log.chances(s, [3]) @ worth for s in allowed if table.fee[list(s)].sum() <= 4}
    assert found.value == pytest.approx(truth[tuple(sorted(found.seeds))], rel=0.02)
    assert 0.98 * found.value <= max(truth.values()) <= found.upper_bound


@pytest.mark.parametrize("duration", [None, 3])
def test_sure_contacts_reach_a_target_only_in_time_order(duration):
    rows = [(node, node + 1, time) for node, time in enumerate([1, 2, 3, 1, 2])]
    frame = pd.DataFrame(rows, columns=["source", "target", "time"])
    found = im_cli.solve(frame, reach="100%", model="contacts", p=1, duration=duration)
    assert (found.spread, len(found.seeds)) == (6, 2)


def test_a_node_that_a_giant_cascade_reaches_late_is_still_worth_seeding():
    rows = [("first", f"a{n}", 5) for n in range(300) for _ in range(4)]
    rows += [(f"a{n}", "hub", 6) for n in range(300)] + [("hub", f"b{n}", 7) for n in range(400)]
    rows += [("first", "early", 9)] * 9 + [("early", f"c{n}", 1) for n in range(60)]
    frame = pd.DataFrame(rows, columns=["source", "target", "time"])
    assert im_cli.solve(frame, 2, model="contacts", p=0.9).seeds == ["first", "early"]


def test_with_a_duration_blocking_can_do_harm_and_the_interval_says_so():
    rows = [("a", "x", 0), ("x", "b", 1), ("a", "b", 2), *(("b", leaf, 5) for leaf in "cde")]
    frame = pd.DataFrame(rows, columns=["source", "target", "time"])
    found = im_cli.block(frame, 1, sources=["a"], require=["x"], p=1, duration=3)
    assert (found.saved, found.saved_ci95) == (-2, (-2, -2))


def test_scenarios_may_mix_time_order_with_the_flat_graph():
    log = Log.random(1, rows=10)
    scenarios = "contacts:weights,contacts:weights:scale=0.5,contacts:0.3:duration=2,ic:1"
    found = im_cli.estimate_spread(log.graph(), [0], scenarios=scenarios, simulations=40_000)
    halved = log._replace(rows=[(*row[:3], row[3] / 2) for row in log.rows])
    brief = log._replace(rows=[(*row[:3], 0.3) for row in log.rows], duration=2)
    exact = [each.spread([0]) for each in (log, halved, brief)]
    assert [row["value"] for row in found.scenarios] == pytest.approx([*exact, 6], abs=0.03)


def test_an_experiment_compares_it_with_a_model_without_times(im, tmp_path):
    config = {
        "graph": {"path": str(WARD), "directed": False},
        "k": 2,
        "runs": 1,
        "sweep": {
            "model": [
                "wc",
                {"name": "contacts", "p": 0.05},
                {"name": "contacts", "p": 0.05, "duration": "1d"},
            ]
        },
    }
    (tmp_path / "config.yaml").write_text(json.dumps(config))
    im("run", "config.yaml", "--out", "out")
    conditions = json.loads((tmp_path / "out/experiment.json").read_text())["conditions"]
    flat, timed, brief = (each["graph"]["fingerprint"] for each in conditions)
    assert flat == im_cli.load_graph(WARD, directed=False).fingerprint != timed == brief
    assert len(im_cli.load_results(tmp_path / "out")) == 3


@pytest.mark.parametrize("command", ["evaluate --seeds a", "block --sources a -k 1"])
@pytest.mark.parametrize(
    ("times", "shown"),
    [
        (["2024-03-01 09:00:00", "2024-03-01 21:30:00", "2024-03-02 09:00:00"], "2024-03-01 09:00"),
        (["1709283600", "1709328600", "1709370000"], "hours since 2024-03-01 09:00"),
        (["-0.5", "0.25", "0.75"], "the time since time -0.5"),
    ],
)
def test_pages_and_tables_run_over_real_time(command, times, shown, im, tmp_path):
    rows = [f"{a},{b},{time}" for a, b, time in zip("abc", "bcd", times, strict=True)]
    (tmp_path / "log.csv").write_text("\n".join(["from,to,time", *rows]))
    im(*command.split(), "log.csv", "--model", "contacts", "-p", 1, "--out", "out")
    steps = pd.read_csv(tmp_path / "out/steps.csv", dtype={"time": str})
    assert steps.time.tolist() == times
    assert steps["total_before" if "block" in command else "total"].tolist() == [2, 3, 4]
    page = (tmp_path / "out/report.html").read_text()
    assert shown in page and "step 0" not in page and "by step" not in page
    if "block" not in command:
        nodes = pd.read_csv(tmp_path / "out/nodes.csv", dtype={"time": str})
        assert nodes.time.tolist() == [times[0], *times]


def burst(leaves):
    """As a seed, h runs out long before it could reach the leaves."""
    rows = [(n, "h", 1) for n in "bcd"] + [("a", "h", 10)]
    return pd.DataFrame(
        rows + [("h", f"x{n}", 11) for n in range(leaves)], columns=["from", "to", "t"]
    )


def test_with_a_duration_harmful_seeds_are_avoided_or_else_named():
    rule, leaves = {"p": 1, "duration": 3}, [f"x{n}" for n in range(8)]
    assert im_cli.solve(burst(8), 3, **rule).spread == 10
    assert im_cli.solve(burst(8), reach=8, exclude=leaves, **rule).seeds == ["a"]
    (warning,) = im_cli.solve(burst(8), 2, exclude=leaves, **rule).warnings
    assert "the first 1 alone would reach about 10.00 instead of 3.00" in warning
    with pytest.raises(im_cli.InputError, match="best seeds found"):
        im_cli.solve(burst(8), reach=12, exclude=leaves, **rule)


def test_with_a_duration_a_weak_node_that_starts_a_strong_one_is_found():
    decoys = [(f"y{n}", f"z{n}{end}", 5) for n in range(250) for end in "ab"]
    frame = pd.concat([burst(100), pd.DataFrame(decoys, columns=["from", "to", "t"])])
    assert im_cli.solve(frame, 1, p=1, duration=3).seeds == ["a"]


@pytest.mark.parametrize("p", [0, 1e-310, 1e-9])
def test_a_vanishing_chance_leaves_the_seeds_alone(p):
    assert im_cli.solve(burst(3), 2, model="contacts", p=p).spread == 2
