"""A problem's sketch: reverse-reachable sets, sampled until they tell good seeds apart."""

import math
from collections.abc import Callable
from itertools import chain

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from im_cli.graph.graph import Floats, Nodes
from im_cli.problem.limits import LEAST_PRICE
from im_cli.problem.options import MemoryBudget
from im_cli.problem.problem import Problem
from im_cli.registry import Options
from im_cli.runtime.allowance import UNTIMED, Allowance
from im_cli.runtime.progress import advance
from im_cli.search.ranking import rank_in_groups
from im_cli.search.sketch.greedy import Aim, Gains
from im_cli.spread.sketch.coverage import Coverage
from im_cli.spread.sketch.index import Sketch
from im_cli.spread.sketch.reverse_sets import CHUNK_MEMBERS, ReverseSample, Roots

_MOST_GAINS = 2**19  # Candidates times groups, all of which a fair greedy step looks at.
_GREEDY_SHARPNESS = 10  # Times 1 / the mean share. Sharper, and greedy sees only the worst group.
_SHARE_OF_PRICE = 0.7  # A node that alone gains less for its cost than this cannot be chosen.
_NEAR_PRICE = 0.8  # Of a guessed price. Above `_SHARE_OF_PRICE`, so no node was left out wrongly.
_LAST_SEEDS = 0.05  # Their gains show the price; that of the last alone would be too noisy.
_SPENT = 0.9  # Of a budget. If less is, money is not what limits the seeds, and has no price.
_BY_GAIN_ALONE = 1e6  # A surcharge of so many budgets makes all costs alike.
_ALWAYS_KEPT = 100  # Beside the seeds' number, so that swaps have a choice whatever the price.
_KEPT_PER_SEED = 100  # At most, unless more are above the price.
_FINE_GRAINED = 0.03  # Greedy by gain per cost loses at most the gain of a node that did not fit.
_WORTH_GROWING = 1.25  # Indexing again would cost more than a slightly larger sample is worth.
_MOST_GROWTH = 32  # A small sample overrates its best nodes, so a long way is gone in two steps.
_SHARE_OF_GRANTED = 0.03  # A giant cascade makes the other seeds matter less, but still matter.


def lacks_sketches(problem: Problem, user: str) -> str | None:
    """The refusal of a part that needs reverse-reachable sets, if the model has none."""
    if problem.scenarios:
        return f"{user} does not work with scenarios."
    if (model := problem.diffusion.model).has_reverse_sampler:
        return None
    lack = f"{user} needs reverse-reachable sets, and the model {model.name} has none"
    return f"{lack}: {model.why_uncertified}."


def reverse_sample(
    problem: Problem,
    rng: np.random.Generator,
    memory_mb: float,
    chunk_members: int = CHUNK_MEMBERS,
    sentinels: NDArray[np.bool_] | None = None,
) -> ReverseSample:
    """Roots are drawn by what they add to their measure."""
    weights, groups = problem.measures.by_node(problem.audience)
    roots = Roots(weights, problem.audience.acceptance, groups, sentinels)
    return ReverseSample(problem.diffusion, problem.max_hop, rng, memory_mb, chunk_members, roots)


def greedy_start(gains: Gains) -> list[int]:
    """Under a budget, greedy by gain per cost can be badly wrong; so can greedy by gain."""
    limits, seeds = gains.limits, gains.complete([])
    if not limits.has_budget:
        return seeds
    surcharges = [limits.budget / max(limits.most, 1)]
    if len(seeds) == limits.most or gains.most_left() > _FINE_GRAINED * gains.level(seeds):
        surcharges.append(_BY_GAIN_ALONE * limits.budget)
    others = (gains.complete([], surcharge=extra) for extra in surcharges)
    return max(chain([seeds], others), key=gains.level)


def aim_at_worst(gains: Gains, typical: float) -> None:
    """Turn to the least of the groups, of which good seeds reach about `typical`."""
    gains.aim = Aim(np.zeros(gains.sketch.group_count), 1.0, _GREEDY_SHARPNESS / (typical or 1))


class SketchFitness:
    """One run's sketch, as a fitness and as a source of marginal gains.

    Seed sets go in and come out without the required seeds, which always count.
    """

    def __init__(
        self,
        problem: Problem,
        sample: ReverseSample,
        candidates: Nodes,
        kept: NDArray[np.bool_] | None = None,
    ) -> None:
        """With `kept`, only those nodes' fitness is exact, and only they are chosen."""
        self.problem, self.sample = problem, sample
        self.sketch = sketch = Sketch.of(sample, kept)
        limits = problem.limits_among(candidates)
        if kept is None:  # The parts of a search expect full seed sets.
            limits = limits._replace(least=1 if limits.has_budget else limits.most)
        candidates = candidates if kept is None else candidates[kept[candidates]]
        if len(candidates) * sketch.group_count > _MOST_GAINS and sketch.group_count > 1:
            candidates = self._leaders(candidates, 2 * limits.most)
        self.gains = Gains(sketch, candidates, limits, problem.required)
        self.greedy = greedy_start(self.gains)
        if sketch.group_count > 1:
            aim_at_worst(self.gains, float(self.gains.totals(self.greedy).mean()))
            self.greedy = greedy_start(self.gains)
        self.coverage = Coverage(sketch, problem.required)

    def __call__(self, seed_sets: Nodes) -> Floats:
        return np.array([self.coverage.level(seeds) for seeds in seed_sets.tolist()])

    def covered(self) -> float:
        """The sets that the greedy seeds meet, in the mean group."""
        self.gains.move_to(self.greedy)
        return max(float(self.gains.cover.covered.mean()), 1)

    def relative_error(self) -> float:
        """The standard error of an average greedy seed's contribution, as a share of it."""
        reached = max(self.gains.totals(self.greedy).mean(), self.problem.node_worth)
        reached += _SHARE_OF_GRANTED * self.sample.granted
        seeds = max(len(self.greedy) / self.sketch.group_count, 1)
        met = max(self.covered(), seeds) + _SHARE_OF_GRANTED**2 * self.sample.abandoned
        return float(self.sketch.scale * (met * seeds) ** 0.5 / reached)

    def notes(self, precision: float) -> list[str]:
        if not self.sample.cut_short or (error := self.relative_error()) <= precision:
            return []
        return [f"For lack of memory (memory_mb), the sketch's precision is only {error:.2g}."]

    def price(self) -> float:
        """What the greedy seeds' last money bought, as gain per cost; 0 if that says nothing."""
        limits, seeds = self.gains.limits, self.greedy
        last = seeds[-(int(_LAST_SEEDS * len(seeds)) + 1) :]
        spent = limits.costs[seeds].sum()
        if self.sketch.group_count > 1 or not seeds or spent < _SPENT * limits.budget < math.inf:
            return 0.0
        gain = self.gains.level(seeds) - self.gains.level(seeds[: -len(last)])
        return float(gain / limits.costs[last].sum()) if limits.costs[last].any() else 0.0

    def _leaders(self, candidates: Nodes, least: int) -> Nodes:
        """The strongest for their cost in each group, as many as fit."""
        strength = self.sample.own_reach() / (self.problem.node_costs + LEAST_PRICE)
        ranks = rank_in_groups(strength[candidates], self.sketch.node_groups[candidates])
        count = max(_MOST_GAINS // self.sketch.group_count, least)
        return np.sort(candidates[np.argsort(ranks, kind="stable")[:count]])


def reduce_sketch(problem: Problem, sample: ReverseSample, price: float) -> SketchFitness:
    """Few nodes can ever be worth their cost, so the sets keep only those, and most then merge.

    `price` is a guess at what a unit of cost buys at the margin. It is lowered if it proves high,
    and infinite if nothing is known.
    """
    candidates, limits = problem.candidates, problem.limits
    reach = sample.own_reach()[candidates]
    ratios = reach / (limits.costs[candidates] + LEAST_PRICE)
    kept = np.zeros(problem.graph.node_count, bool)
    kept[problem.required] = True
    count = min(_ALWAYS_KEPT + limits.least, len(candidates))
    for measure in (reach, ratios) if count else ():
        kept[candidates[np.argpartition(-measure, count - 1)[:count]]] = True
    # Where nodes hardly differ, most are near the price, and the best of those are enough.
    rank = len(ratios) - min(_ALWAYS_KEPT + _KEPT_PER_SEED * limits.most, len(ratios))
    is_plain = rank and not limits.has_budget and sample.group_count == 1
    cut = min(float(np.partition(ratios, rank)[rank]), price) if is_plain else 0.0
    price = cut if price == math.inf else price
    while True:
        kept[candidates[ratios >= max(_SHARE_OF_PRICE * price, cut)]] = True
        everyone = kept if sample.group_count == 1 else np.ones_like(kept)
        fitness = SketchFitness(problem, sample, candidates, everyone)
        if (found := fitness.price()) >= max(_NEAR_PRICE * price, cut) or kept[candidates].all():
            return fitness
        price, cut = found, 0.0
        del fitness


class Sketching(Options):
    precision: float = Field(
        0.01, gt=0, le=1, description="Sample until a seed's contribution has this relative error."
    )
    memory_mb: MemoryBudget = 1024

    def sketch(
        self,
        problem: Problem,
        rng: np.random.Generator,
        candidates: Nodes | None = None,
        allowance: Allowance = UNTIMED,
    ) -> SketchFitness:
        """On which any seed set can be judged."""
        nodes = problem.candidates if candidates is None else candidates
        return grow_sketch(
            reverse_sample(problem, rng, self.memory_mb),
            lambda sample, _: SketchFitness(problem, sample, nodes),
            lambda fitness: (fitness.relative_error() / self.precision) ** 2,
            allowance,
        )


def grow_sketch(
    sample: ReverseSample,
    index: Callable[[ReverseSample, float], SketchFitness],
    shortfall: Callable[[SketchFitness], float],
    allowance: Allowance = UNTIMED,
) -> SketchFitness:
    """Grow the sample by the factor that `shortfall` asks for, until it asks for little.

    `index` gets the sample, and the price that the sketch before it showed.
    """
    advance("Sampling", 0)
    sample.grow(1)
    price = math.inf
    while True:
        fitness = index(sample, price)
        factor, price = shortfall(fitness), fitness.price()
        if factor < _WORTH_GROWING or sample.full or allowance.is_late:
            return fitness
        advance("Sampling", 1 / factor)
        del fitness  # Its index must not share the memory budget with the next one.
        factor = factor if factor < 2 * _MOST_GROWTH else min(factor / 8, _MOST_GROWTH)
        sample.grow(sample.set_count * factor, allowance)
