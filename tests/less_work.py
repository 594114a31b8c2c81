"""Smaller samples and shorter searches than the defaults, for tests of what holds at any effort."""

from im_cli.scoring import answer, front, path_bound, saving, score
from im_cli.scoring.precision import Precision
from im_cli.search import block, pareto_local_search
from im_cli.search.dominators import engine as dominators
from im_cli.search.sketch import sample_size, swaps
from im_cli.search.threshold import annealing, landscape


def fewer_cascades(monkeypatch, least, most):
    monkeypatch.setattr(score, "SCORE", score.SCORE._replace(least=least, most=most))
    rounds = [each._replace(least=min(each.least, least), most=most) for each in front.FRONT]
    monkeypatch.setattr(front, "FRONT", rounds)


def fewer_outbreaks(monkeypatch, for_search, for_bounds):
    monkeypatch.setattr(dominators, "_SAMPLE", (Precision(0, for_search, for_search),) * 2)
    monkeypatch.setattr(saving, "SAVING", (Precision(0, for_bounds, for_bounds),) * 2)
    monkeypatch.setattr(path_bound, "PATHS", saving.SAVING)
    monkeypatch.setattr(path_bound, "_ROUNDS", 30)
    monkeypatch.setattr(block, "GAINS", saving.SAVING[0])


def lighten(monkeypatch):
    fewer_outbreaks(monkeypatch, 3_000, 6_000)
    fewer_cascades(monkeypatch, 2_000, 20_000)
    monkeypatch.setattr(answer, "ARRIVALS", answer.ARRIVALS._replace(most=20_000))
    monkeypatch.setattr(sample_size, "_SETS_FOR_BOUND", 1)
    monkeypatch.setattr(sample_size, "_MEMBERS_FOR_BOUND", 2e5)
    monkeypatch.setattr(swaps, "_LEAST_MOVES", 240)
    monkeypatch.setattr(swaps, "_MOVES_PER_SEED", 20)
    monkeypatch.setattr(pareto_local_search, "_ROUNDS", 8)
    monkeypatch.setattr(landscape, "_MOST_PASSES", 20_000)
    monkeypatch.setattr(landscape, "_JUDGING_BLOCKS", (2, 32))
    monkeypatch.setattr(annealing, "_STEPS", 10)
