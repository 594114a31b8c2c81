"""Greedy with every gain up to date, as far as the work allows."""

import numpy as np

from im_cli.runtime.allowance import Allowance
from im_cli.search.threshold.chain import Chain
from im_cli.search.threshold.gain_cache import GainCache, best_node, take
from im_cli.search.threshold.landscape import Landscape, Picked
from im_cli.search.threshold.moves import NOBODY
from im_cli.search.threshold.population import Member

FOR_GREEDY = 0.12  # At most, of a search in which it is only the start.
FOR_FINISHING = 0.01  # Of the work, for a greedy pass after it. Few seeds are left to choose then.
_LARGEST_SHARE = 3  # One round may take a third of the work left, or three times its even share.


def greedy(landscape: Landscape, allowance: Allowance, rng: np.random.Generator) -> Member:
    chain = Chain(landscape, np.zeros(0, np.int32), rng, allowance)
    picked, exact = _extend(chain)
    if not exact:
        landscape.notes.append("To save time, greedy went by some gains that were out of date.")
    return Member(picked, landscape.fitness(picked), int(chain.dials["evaluations"]))


def complete(
    landscape: Landscape, picked: Picked, allowance: Allowance, rng: np.random.Generator
) -> Picked:
    """Without the least missed until the rest fit, and with greedy's choices for any room left."""
    chain = Chain(landscape, picked, rng, allowance)
    chain.shed()
    return _extend(chain)[0]


def _extend(chain: Chain) -> tuple[Picked, bool]:
    """Add the node that gains most for its cost, until the limits or the target are met.

    Also says whether the allowance did for every gain to be known whenever a node was chosen.
    """
    landscape, allowance, dials = chain.landscape, chain.allowance, chain.dials
    limits, first = landscape.limits, dials["count"]
    free = landscape.allowed & (chain.pick.place == NOBODY)
    guesses = np.where(free, (1 + landscape.pull) * landscape.net.values.mean(), -np.inf)
    sizes = np.maximum(limits.costs, 1e-6 * landscape.cheapest)
    cache = GainCache.of(guesses, sizes, landscape.network.size, len(chain.pick.before))
    rounds = len(landscape.top_degree())  # As a guess.
    useful, reached = max(first, limits.least), chain.worlds.state.reached
    while dials["count"] < limits.most and not (
        dials["count"] >= limits.least and _is_enough(chain)
    ):
        left = max(1 - chain.progress(), 0) * allowance.work
        turns = (rounds - dials["count"]) / _LARGEST_SHARE if dials["count"] > first else 0
        node = best_node(*chain.arrays, cache, int(left / max(turns, _LARGEST_SHARE)))
        if node == NOBODY:
            break
        before = reached.sum()
        take(*chain.arrays, cache, node)
        if reached.sum() > before:
            useful = max(useful, dials["count"])
    return chain.picked[:useful], not cache.counters["guesses"][0]


def _is_enough(chain: Chain) -> bool:
    landscape = chain.landscape
    if landscape.limits.has_target:
        return chain.value >= landscape.limits.enough
    return not landscape.uncertain and chain.value >= landscape.ceiling
