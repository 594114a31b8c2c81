"""What a log can show: the fit beside shuffled times, reversed edges and items it has not seen."""

from typing import NamedTuple

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.learning.exposures import Exposures
from im_cli.learning.hazard import Hazard
from im_cli.learning.influence import Influence
from im_cli.learning.timeline import Timeline
from im_cli.runtime.progress import counting
from im_cli.runtime.threads import thread_map

LEAST_ITEMS = 10  # With more than one time. Fewer cannot spare any for a test.

# How many shuffles, and the risk of that look. The first few settle only a very clear case, as
# gains have a longer tail than the t-test assumes.
_LOOKS = (5, 0.0005), (25, 0.002)
# A large log makes any flaw of the model significant, so the lead must also be worth something:
# this share of the shuffles' gain, and so much log-likelihood.
_LEAD, _LEAST_LEAD = 0.15, 4.0
_REVERSE_ERRORS = 3.0
_HELD_OUT = 4  # One item in so many.


class Trial(NamedTuple):
    """A fit to one timeline."""

    gain: float  # In log-likelihood, over the fit without a network.
    network_share: float
    log_odds: Floats

    @classmethod
    def of(cls, timeline: Timeline, fitted: Hazard | None = None) -> "Trial":
        fitted = fitted or Hazard(seen := Exposures(timeline), Influence(seen))
        gain = fitted.log_likelihood - Hazard(fitted.seen).log_likelihood
        return cls(gain, float(fitted.network_parts.sum() / len(timeline.ticks)), fitted.log_odds)


class Placebo(NamedTuple):
    """Means over the shuffles."""

    gain: float
    network_share: float
    is_beaten: bool


def compare_with_shuffles(timeline: Timeline, real: Trial, stage: str) -> Placebo:
    from scipy.special import stdtrit

    def shuffled(number: int) -> tuple[float, float]:
        return Trial.of(timeline.shuffle(np.random.default_rng(number)))[:2]

    found: list[tuple[float, float]] = []
    for count, risk in _LOOKS:
        with counting(stage, len(found) / count, 1):
            found += thread_map(shuffled, range(len(found), count))
        gains, shares = np.transpose(found)
        leads = real.gain > max(gains.max(), (1 + _LEAD) * max(gains.mean(), 0) + _LEAST_LEAD)
        noise = stdtrit(count - 1, 1 - risk) * gains.std(ddof=1) * (1 + 1 / count) ** 0.5
        if (is_beaten := leads and real.gain > gains.mean() + noise) or not leads:
            break
    return Placebo(float(gains.mean()), float(shares.mean()), bool(is_beaten))


def reverse_fits_better(timeline: Timeline, forward: Trial) -> bool:
    """People who are alike may happen to cluster along the reversed arcs, so those must beat their
    own shuffles too."""
    graph, reverse = timeline.graph, timeline.reverse()
    if np.array_equal(graph.indices, reverse.graph.indices) and np.array_equal(
        graph.indptr, reverse.graph.indptr
    ):
        return False
    backward = Trial.of(reverse)
    # The difference of two log-likelihoods is a martingale, and these are its jumps.
    error = np.linalg.norm(backward.log_odds - forward.log_odds)
    if backward.gain - forward.gain <= max(_REVERSE_ERRORS * float(error), _LEAST_LEAD):
        return False
    return compare_with_shuffles(reverse, backward, "Shuffling, with reversed edges").is_beaten


def held_out_gains(timeline: Timeline) -> dict[str, float] | None:
    """By model, the gain per adoption over no network, on items that its fit did not see."""
    telling = np.unique(timeline.items[timeline.ticks > 0])
    if len(telling) < LEAST_ITEMS:
        return None
    is_held = np.isin(np.arange(len(timeline.horizons)), telling[1::_HELD_OUT])
    seen, unseen = Exposures(timeline, ~is_held), Exposures(timeline, is_held)
    heads = timeline.graph.indices
    shapes = {"fitted": None, "ic": np.ones(len(heads)), "wc": 1 / timeline.graph.in_degree[heads]}

    def score(name: str) -> float:
        fitted = Hazard(seen, Influence(seen, shapes[name]) if name in shapes else None)
        fitted.predict(unseen)
        return fitted.log_likelihood / len(unseen.nodes)

    with counting("Testing on held-out items", 0, 1):
        *scores, without = thread_map(score, [*shapes, "no network"])
    return {name: own - without for name, own in zip(shapes, scores, strict=True)}
