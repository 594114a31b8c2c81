"""The confidence that is printed is the one that was paid for: each union of events is counted.

The bounds have slack, so a lost factor seldom shows in how often they fail. These tests therefore
add up the risks that are taken, and hold the inequalities against exact tails.
"""

import math

import networkx as nx
import numpy as np
import pytest
from scipy import optimize, stats

import im_cli
from im_cli.api.arguments import Question
from im_cli.scoring import certificate, front_bound, lower_bound, reach_check
from im_cli.scoring import front as front_scoring
from im_cli.scoring.reach_check import ReachCheck
from im_cli.spread.estimate.samples import Estimate

pytestmark = pytest.mark.usefixtures("less_work")


CONFIDENCE, HALF = 0.9, 0.05 * (1 + 1e-9)
CLUB = nx.karate_club_graph()


@pytest.fixture
def risks(monkeypatch):
    """Those that the two inequalities were called with."""
    taken = {"lower": [], "upper": []}

    def watch(module, name, side):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a: taken[side].append(a[-1]) or real(*a))

    watch(lower_bound, "lower_bound_on_mean", "lower")
    watch(certificate, "sampling_margin", "upper")
    watch(front_bound, "sampling_margin", "upper")
    return taken


@pytest.mark.parametrize("asked", [{"k": 2}, {"budget": 9, "cost": "degree"}], ids=str)
def test_the_two_bounds_of_a_solution_share_the_risk(risks, asked):
    im_cli.solve(CLUB, **asked, confidence=CONFIDENCE)
    im_cli.estimate_spread(CLUB, [4, 5], **asked, certify=True, confidence=CONFIDENCE)
    assert [len(taken) for taken in risks.values()] == [2, 2]
    assert max(*risks["lower"], *risks["upper"]) <= HALF


@pytest.mark.parametrize("model", [{}, {"threshold": (0.3, 0.6)}], ids=str)
def test_all_the_seed_sets_that_a_reach_tries_share_half_of_it(risks, model):
    im_cli.solve(CLUB, reach=25, cost="degree", **model, confidence=CONFIDENCE, time_limit=3)
    tries = set(risks["lower"])  # One try looks several times, which its bound allows.
    assert len(tries) > 1 and sum(tries) <= HALF
    assert all(risk <= HALF for risk in risks["upper"])


def test_a_reach_keeps_within_its_risk_however_many_sets_are_tried(risks):
    problem = Question.of({"reach": 1, "confidence": CONFIDENCE}).problem(im_cli.load_graph(CLUB))
    check = ReachCheck(problem, np.random.default_rng(0))
    assert all(check.passes(np.array([0], np.int32)) for _ in range(500))
    assert len(risks["lower"]) == 500 and sum(risks["lower"]) <= HALF


def test_a_reach_that_is_just_missed_is_seldom_claimed(monkeypatch):
    monkeypatch.setattr(reach_check, "REACH", reach_check.REACH._replace(most=2_000))
    graph, keywords = im_cli.load_graph(nx.DiGraph([(0, 1)])), {"p": 0.5, "confidence": 0.5}

    def claims(reach):
        problem, seeds = Question.of({"reach": reach, **keywords}).problem(graph), np.int32([0])
        checks = [ReachCheck(problem, np.random.default_rng(seed)) for seed in range(40)]
        return sum(any(check.passes(seeds) for _ in range(48)) for check in checks)

    assert claims(1.5001) <= 0.25 * 40 and claims(1.45) == 40


@pytest.mark.parametrize(
    ("objectives", "fixed_sets"),
    [
        ("spread,size", 6),  # An optimum for each size.
        ("spread,cost", math.log(1e12) / math.log(1.001)),  # The cheapest seeds for each level.
        ("spread,size,cost", 6 * math.log(1e12) / math.log(1.001)),
    ],
)
def test_a_front_divides_the_risk_among_its_points_and_their_optima(
    risks, monkeypatch, objectives, fixed_sets
):
    scored, real = [], front_scoring._sample
    monkeypatch.setattr(front_scoring, "_sample", lambda *a: scored.append(len(a[1])) or real(*a))
    front = im_cli.front(CLUB, 6, cost="degree", objectives=objectives, confidence=CONFIDENCE)
    assert scored[0] >= len(front.points) == len(risks["lower"]) >= 6
    assert scored[0] * max(risks["lower"]) <= HALF
    assert fixed_sets * max(risks["upper"]) <= HALF


class Sample:
    chunks, mass = 1, 1.0

    def __init__(self, sets, groups=1):
        self.set_count, self.group_count = sets, groups


@pytest.mark.parametrize("groups", [1, 1000])
@pytest.mark.parametrize(("sets", "risk"), [(200, 0.2), (100_000, 0.005)])
def test_the_margin_is_beyond_the_exact_binomial_limit_of_every_group(sets, risk, groups):
    for met in (0, sets // 100, sets // 2, sets - 5):
        margin = certificate.sampling_margin(Sample(sets, groups), *[met / sets] * 2, risk)
        assert met / sets + margin >= stats.beta.isf(risk / groups, met + 1, sets - met)


def test_the_margins_rates_share_its_risk():
    """At the limit, some rate's martingale must have grown by 1 / that rate's part of the risk."""
    sets, risk, rates, parts = 10_000, 0.01, certificate._RATES, certificate._RATE_SHARES
    assert parts.sum() <= 1 + 1e-12
    for share in np.geomspace(1e-4, 0.9, 50):
        limit = share + certificate.sampling_margin(Sample(sets), share, share, risk)
        growth = -sets * (rates * share + np.log1p(limit * np.expm1(-rates)))
        assert (growth + np.log(risk * parts)).max() > -1e-6


def test_the_lower_bounds_bets_share_its_risk():
    """At the bound, the exact wealth of the best bet must have grown by bets / risk."""
    outcomes, risk = np.random.default_rng(0).poisson(30, 20_000), 0.01
    found = Estimate.of(outcomes.mean(), outcomes.std(ddof=1), len(outcomes))
    returns = outcomes / lower_bound.lower_bound_on_mean(found, 0, risk) - 1
    best = optimize.minimize_scalar(lambda bet: -np.log1p(bet * returns).sum(), bounds=(0, 0.9))
    assert -best.fun >= math.log(len(lower_bound._BETS) / risk)
