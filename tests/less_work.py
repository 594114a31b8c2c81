"""Smaller samples and shorter searches than the defaults. They only make a test harder to pass."""

from im_cli.scoring import front, score
from im_cli.search import pareto_local_search
from im_cli.search.sketch import sample_size, swaps


def fewer_cascades(monkeypatch, least, most):
    monkeypatch.setattr(score, "SCORE", score.SCORE._replace(least=least, most=most))
    rounds = [each._replace(least=min(each.least, least), most=most) for each in front.FRONT]
    monkeypatch.setattr(front, "FRONT", rounds)


def smaller_sketches(monkeypatch, sets_for_bound=None):
    monkeypatch.setattr(sample_size, "_MEMBERS_FOR_BOUND", 2e5)
    if sets_for_bound:
        monkeypatch.setattr(sample_size, "_SETS_FOR_BOUND", sets_for_bound)


def shorter_searches(monkeypatch, pareto_rounds):
    monkeypatch.setattr(swaps, "_LEAST_MOVES", 240)
    monkeypatch.setattr(swaps, "_MOVES_PER_SEED", 20)
    monkeypatch.setattr(pareto_local_search, "_ROUNDS", pareto_rounds)
