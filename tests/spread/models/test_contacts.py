import itertools
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from exact_contacts import Log
from scipy import stats

import im_cli
from im_cli.spread.estimate.paired_estimates import PairedSampler
from im_cli.spread.estimate.simulation import Simulation
from im_cli.spread.models.contacts import model
from im_cli.spread.sketch.coverage import Coverage
from im_cli.spread.sketch.index import Sketch
from im_cli.spread.sketch.reverse_sets import ReverseSample, Roots

RULES = [{}, {"duration": 1}, {"duration": 2}, {"max_hop": 2}, {"duration": 2, "max_hop": 2}]
CASCADES = 20_000


@pytest.fixture(params=["sweep", "visits"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(model, "is_worth_sweeping", lambda *_: request.param == "sweep")


def nodes(*listed):
    return np.array(listed, np.int32)


def assert_near(found, chances, count):
    error = np.sqrt(np.abs(chances * (1 - chances)) / count)
    assert (np.abs(found - chances) <= 4.5 * error + 1e-9).all()


def spread_of(rows, seeds, **keywords):
    frame = pd.DataFrame(rows, columns=["source", "target", "time"])
    return im_cli.estimate_spread(frame, seeds, model="contacts", p=1, **keywords).spread


@pytest.mark.parametrize("rule", RULES, ids=str)
@pytest.mark.parametrize("seed", range(8))
def test_who_is_reached_when_agrees_with_every_world_of_a_tiny_log(seed, rule, either_way):
    log, seeds, immune = Log.random(seed, **rule), [seed % 3, 4][: 1 + seed // 4], [5][: seed % 3]
    exact, found = Counter(), Counter()
    for chance, live in log.worlds():
        exact.update(dict.fromkeys(log.arrivals(live, seeds, immune).items(), chance))
    diffusion = log.diffusion().without(nodes(*immune))
    for lot in Simulation(diffusion, log.max_hop).trace(nodes(*seeds), CASCADES, np.uint64(seed)):
        times = diffusion.clock.read(lot.nodes, lot.steps)
        found.update(zip(lot.nodes.tolist(), times.tolist(), strict=True))
    assert found.keys() == exact.keys()
    shares = np.array([found[key] / CASCADES for key in exact])
    assert_near(shares, np.array(list(exact.values())), CASCADES)


@pytest.mark.parametrize("rule", RULES, ids=str)
def test_a_long_log_of_sure_contacts_is_followed_exactly(rule, either_way):
    for seed in range(20):
        log = Log.random(seed, rows=150, nodes=40, times=12, **rule)
        log = log._replace(rows=[(*row[:3], 1.0) for row in log.rows])
        diffusion = log.diffusion()
        (lot,) = Simulation(diffusion, log.max_hop).trace(nodes(0, 7), 1, np.uint64(0))
        times = diffusion.clock.read(lot.nodes, lot.steps)
        assert dict(zip(lot.nodes, times, strict=True)) == log.arrivals(log.rows, [0, 7])


@pytest.mark.parametrize("max_hop", [None, 1, 2])
@pytest.mark.parametrize("seed", range(8))
def test_reverse_sets_agree_with_every_world(seed, max_hop):
    log, immune = Log.random(seed, max_hop=max_hop), [5][: seed % 3]
    diffusion, chances = log.diffusion().without(nodes(*immune)), {}
    for seeds in [0], [1, 3], [2, 4]:
        chances[tuple(seeds)] = log.chances(seeds, immune)
    for root in log.nodes:
        roots = Roots(weights=1.0 * (np.arange(6) == root))
        sample = ReverseSample(diffusion, max_hop, np.random.default_rng(seed), 64, 2**12, roots)
        sample.grow(CASCADES)
        coverage = Coverage(Sketch.of(sample))
        found = np.array([coverage.level(list(seeds)) for seeds in chances])
        assert_near(found, np.array([each[root] for each in chances.values()]), CASCADES)


@pytest.mark.parametrize("max_hop", [None, 3])
@pytest.mark.parametrize("seed", range(4))
def test_forward_agrees_with_reverse_on_a_log_with_many_repeats(seed, max_hop, either_way):
    log, rng = Log.random(seed, rows=4000, nodes=50, times=300), np.random.default_rng(seed)
    diffusion = log._replace(rows=[(*r[:3], 0.05 * r[3]) for r in log.rows]).diffusion()
    sample = ReverseSample(diffusion, max_hop, rng, 256)
    sample.grow(100_000)
    forward = Simulation(diffusion, max_hop).sample(nodes(3, 9), CASCADES, rng).at(0)
    error = np.hypot(forward.standard_error, 25 / sample.set_count**0.5)
    assert abs(Coverage(Sketch.of(sample)).level([3, 9]) - forward.mean) < 4 * error
    assert 5 < forward.mean < 45


@pytest.mark.parametrize("rule", RULES, ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_subsets_of_seeds_meet_the_same_worlds_and_get_their_true_spread(seed, rule, either_way):
    log, rng = Log.random(seed, **rule), np.random.default_rng(seed)
    simulation, order = Simulation(log.diffusion(), log.max_hop), [4, 0, 2]
    sets = [nodes(*each) for size in (1, 2) for each in itertools.combinations(order, size)]
    paired = PairedSampler(simulation, sets).sample(CASCADES, rng)
    exact = [log.spread(each.tolist()) for each in sets]
    assert (np.abs(paired.mean[:, 0] - exact) <= 4.5 * paired.standard_error[:, 0] + 1e-9).all()
    prefixes = [log.spread(order[:end]) for end in range(4)]
    assert simulation.gains(nodes(*order), CASCADES, rng) == pytest.approx(
        np.diff(prefixes), abs=0.05
    )


def test_a_key_gives_one_world_whatever_the_seeds(either_way):
    log = Log.random(1, rows=3000, nodes=30, times=200)
    simulation = Simulation(
        log._replace(rows=[(*r[:3], 0.04 * r[3]) for r in log.rows]).diffusion()
    )

    def reached(*seeds):
        (lot,) = simulation.trace(nodes(*seeds), 100, np.uint64(5))
        return [set(each.tolist()) for each in np.split(lot.nodes, lot.offsets[1:-1])]

    assert reached(1, 2) == [a | b for a, b in zip(reached(1), reached(2), strict=True)]
    assert len(set(map(len, reached(1)))) > 5


def test_nothing_travels_back_in_time_or_within_one_moment():
    assert [spread_of([("a", "b", 2), ("b", "c", t)], ["a"]) for t in (1, 2, 3)] == [2, 2, 3]


def test_a_seed_starts_just_before_its_first_contact_of_either_direction():
    rows = [("z", "a", 10), ("a", "b", 14), ("a", "c", 15), ("b", "d", 19), ("b", "e", 20)]
    assert [spread_of(rows, ["a"], duration=each) for each in (4, 5, 5.5, 6)] == [1, 3, 4, 5]


def test_a_duration_ends_where_it_does_on_paper():
    rows = [("a", "b", 0.1), ("b", "c", 0.3), ("c", "d", 0.5), ("d", "e", 0.70001)]
    assert spread_of(rows, ["a"], duration=0.2) == 4
    assert spread_of([(a, b, t - 0.4) for a, b, t in rows], ["a"], duration=0.2) == 4
    micro = [("a", "b", 1.7e15), ("b", "c", 1.7e15 + 5), ("c", "d", 1.7e15 + 11)]
    assert spread_of(micro, ["a"], duration=5) == 3


@pytest.mark.parametrize(
    "duration", ["2h", "120m", "7200 s", "2 hours", "2H", pd.Timedelta(hours=2)]
)
def test_a_duration_for_dates_has_a_unit(duration):
    times = ["2024-03-01 09:10:07", "2024-03-01 11:10:07", "2024-03-01 13:10:08"]
    rows = list(zip("abc", "bcd", times, strict=True))
    assert spread_of(rows, ["a"], duration=duration) == 3


@pytest.mark.parametrize(
    ("time", "duration", "message"),
    [
        ("2024-03-05", 2, "needs a unit, as in 2d"),
        (5, "2d", "plain numbers"),
        *(
            (5, each, "must be a number above 0")
            for each in (0, -1, "2 months", "5ms", "2M", "3 three", "nan", "d")
        ),
    ],
)
def test_a_duration_that_does_not_fit_is_refused(time, duration, message):
    with pytest.raises(im_cli.InputError, match=message):
        spread_of([("a", "b", time)], ["a"], duration=duration)


def test_with_a_duration_a_further_seed_can_lower_the_spread_and_its_gain_says_so():
    rows = [("z", "b", 0), ("a", "b", 10), *(("b", leaf, 11) for leaf in "cde")]
    frame = pd.DataFrame(rows, columns=["source", "target", "time"])
    found = im_cli.estimate_spread(frame, ["a", "b"], p=1, duration=2)
    assert found.tables().seeds.gain.tolist() == [5, -3]


@pytest.mark.parametrize(("hub_starts", "warns"), [(3, True), (1, False)])
def test_a_rare_cascade_is_named_only_if_time_allows_it(hub_starts, warns):
    rows = [
        ("a", "b", 0, 0.5),
        ("a", "hub", 2, 1e-5),
        *(("hub", n, hub_starts, 1) for n in range(900)),
    ]
    frame = pd.DataFrame(rows, columns=["source", "target", "time", "p"]).astype({"target": str})
    found = im_cli.estimate_spread(frame, ["a"], model="contacts", p="weights", simulations=1000)
    assert any("rare cascade" in warning for warning in found.warnings) == warns


def test_waits_are_exponential():
    import numba

    from im_cli.runtime.fast_random import next_exponential

    @numba.njit
    def draw(state, waits):
        for at in range(len(waits)):
            state, waits[at] = next_exponential(state)

    draw(np.uint64(1), waits := np.empty(4_000_000))
    edges = np.concatenate([stats.expon.ppf(np.linspace(0, 0.999, 400)), [7.7, 9, 11, np.inf]])
    expected = len(waits) * np.diff(stats.expon.cdf(edges))
    assert stats.chisquare(np.histogram(waits, edges)[0], expected).pvalue > 0.001
