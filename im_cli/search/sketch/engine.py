"""One sketch serves all limits: greedy and swaps search it, and its relaxation is the bound.
Where it is small, branch and bound finishes both."""

import math
from functools import partial
from typing import cast

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.problem.limits import Limits, Seeds
from im_cli.problem.tradeoff import Tradeoff
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.progress import advance, unheard
from im_cli.scoring.branching import Branching, Proof, proven_within
from im_cli.scoring.certificate import bound_on_optimum
from im_cli.scoring.front_bound import FrontBound
from im_cli.scoring.lower_bound import risk_per_bound
from im_cli.search.engine import Engine
from im_cli.search.sketch.anchors import place_anchors
from im_cli.search.sketch.greedy import Aim, Gains, order_by_gain
from im_cli.search.sketch.sample_size import front_shortfall, shortfall, wanted_precision
from im_cli.search.sketch.sampling import (
    greedy_start,
    grow_sketch,
    reduce_sketch,
    reverse_sample,
)
from im_cli.search.sketch.sentinels import Anchored, anchor_sample
from im_cli.search.sketch.swaps import STAGES, compiling_swaps, drop_idle, improve_by_swaps

_SAMPLE = 0.35  # Of a time limit. Indexing, searching and certifying the sets take the rest.
# For the swaps, in memory accesses; more if greedy alone took more. Greedy is least wrong with
# equal costs, and most wrong about the least of several groups.
_WORK, _BUDGET_WORK, _GROUPED_WORK = 3e6, 1e7, 4e8
# For all other steps of a sweep, as a multiple of that at its end. Annealing is dear already.
_STEPS_WORK, _GROUPED_STEPS_WORK = 7, 3
_FALL = 0.75  # The work of the n-th step falls as this power of n.
_PARETO_WORK = 3e8  # About a second.
_MIXTURES = 1.0, 0.7, 0.5, 0.33, 0.2, 0.1, 0.04  # About geometric: the gains may differ in range.
_FOR_OTHER_LIMITS = 0.1  # Of an exact search's work. A front or a reach tries many limits.
_BESIDE_EXACT = 0.1  # Of the swaps' work: to give an exact search its start, and to tidy its end.
_CLEAR_GAIN = 0.02  # As a share of the whole. A pilot cannot rank smaller ones.


class SketchEngine(Engine):
    has_bound = True
    search_share, sweep_share = 0.6, 0.7  # The bound and the score share the rest.
    share_per_budget = 1.0  # Its searches are short beside the check of their seeds.

    def prepare(self, allowance: Allowance, memory_mb: float) -> None:
        with compiling_swaps() as is_first_run:
            self._sample(allowance, memory_mb)
            if is_first_run:  # In place of waiting for them, compile the score's kernel.
                self.problem.simulation.sample(self.ranked[:1], 1, np.random.default_rng(0))

    def _sample(self, allowance: Allowance, memory_mb: float) -> None:
        problem, tradeoff, allowance = self.problem, self.tradeoff, allowance.until(_SAMPLE)
        if tradeoff is None:
            self._anchored = anchor_sample(problem, self.rng, memory_mb, allowance)
        else:  # Anchors would be seeds of every point.
            self._anchored = Anchored(reverse_sample(problem, self.rng, memory_mb), [], None)
        # A node that is not worth its cost at a front's end is no better earlier, unless money is
        # short.
        by_price = tradeoff is None or not self.limits.has_budget
        starts_small = tradeoff and tradeoff.sizes_vary and not problem.gain.by_group
        self._found = found = grow_sketch(
            self._anchored.sample,
            lambda sample, price: reduce_sketch(problem, sample, price if by_price else 0),
            front_shortfall if starts_small else partial(shortfall, work=allowance.work),
            allowance,
        )
        self.notes += found.notes(wanted_precision(found))
        self._grouped = found.sketch.group_count > 1
        self._gains = found.gains
        self.ranked = found.gains.ranked
        work = _WORK if problem.exact_size and not tradeoff else _BUDGET_WORK
        self._work = max(_GROUPED_WORK if self._grouped else work, float(found.gains.cover.work[0]))
        self._weight, self._unanchored = 1.0, Seeds()
        self._branching, self._proofs = Branching(found.sketch, problem), list[Proof]()
        if self._grouped and not self.is_only_gain:
            self.mixtures = _MIXTURES
        if not np.array_equal(found.gains.limits.costs, self.limits.costs):
            self._gains = Gains(found.sketch, self.ranked, self.limits, problem.required)
            self._gains.aim = found.gains.aim

    def greedy(self, allowance: Allowance) -> Seeds:
        is_known = self._gains is self._found.gains and self._weight == 1
        return self._found.greedy if is_known else super().greedy(allowance)

    def complete(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> Seeds:
        self._gains.limits = limits
        return self._gains.complete(limits.fit(seeds)) if seeds else greedy_start(self._gains)

    def improve(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> Seeds:
        if limits.has_target:  # Swaps raise the value, and cannot lower the cost.
            return seeds
        prices = self.problem.node_costs
        stages = STAGES if self._grouped or not self.tradeoff else 1  # A step's climb is short.

        def swap(gains: Gains, start: Seeds | None = None, share: float = 1) -> Seeds:
            start = greedy_start(gains) if start is None else start
            for_swaps = allowance.with_work(share * allowance.work * self._work)
            found = improve_by_swaps(gains, start, prices, self.rng, for_swaps, stages)
            return drop_idle(gains, found, prices) if self.is_only_gain else found

        self._gains.limits = limits
        is_small = self._weight == 1 and self._branching.is_small(seeds)
        if is_small:
            seeds = swap(self._gains, seeds, _BESIDE_EXACT)
            if better := self._search_exactly(seeds, limits, allowance):
                seeds = swap(self._gains, self._gains.complete(better), _BESIDE_EXACT)
        if not is_small or self._proofs[-1].bound == math.inf:
            seeds = swap(self._gains, seeds)
        _, anchors, pilot = self._anchored
        if pilot is None:
            return seeds
        self._unanchored = seeds
        return place_anchors(self._found, anchors, pilot, seeds, swap, self.rng, allowance)

    def _search_exactly(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> Seeds:
        """Better seeds, if it is small enough and there are any."""
        share = 1 if limits is self.limits else _FOR_OTHER_LIMITS
        allowance = allowance.with_work(share * allowance.work)
        better, proof = self._branching.search(seeds, limits, allowance)
        self._proofs.append(proof)
        # A reduced sketch flatters the nodes that it left out.
        return better if np.isin(better, self.ranked).all() else []

    def merit(self, seeds: Seeds) -> float:
        totals, aim = self._gains.totals(seeds), self._gains.aim
        return float(aim.weights @ totals + aim.fairness * totals.min())

    def measure(self, seeds: Seeds) -> tuple[Floats, float]:
        coverage = self._found.coverage
        before = int(coverage.cover.work[0])
        return coverage.totals(seeds), (coverage.cover.work[0] - before) / _PARETO_WORK

    def order(self, seeds: Seeds) -> Seeds:
        first = required = self.problem.required.tolist()
        if (pilot := self._anchored.pilot) is not None:  # Only whole sets show who starts it all.
            clear = _CLEAR_GAIN * pilot.gains.level(seeds)
            first = order_by_gain(pilot.sketch, seeds, required, clear)
        return order_by_gain(self._found.sketch, seeds, first)[len(required) :]

    def mix(self, weight: float) -> None:
        if self._grouped:
            problem, self._weight = self.problem, weight
            parts = problem.measures.wholes * problem.ceiling / problem.total_value
            self._gains.aim = Aim((1 - weight) * parts, weight, self._gains.aim.sharpness)

    def schedule(self, steps: int) -> list[tuple[int, float]]:
        """Upwards, once. Few seeds overlap most, and greedy is furthest from the best there."""
        total = (_GROUPED_STEPS_WORK if self._grouped else _STEPS_WORK) / len(self.mixtures)
        weights = np.arange(1, steps + 1) ** -_FALL
        work = np.minimum(total * weights / weights.sum(), 1).tolist()
        return list(enumerate([*work[:-1], 1.0 if self._weight == 1 else work[-1]]))

    def bound(self, seeds: Seeds, allowance: Allowance) -> float:
        problem, found, good = self.problem, self._found, self._unanchored or seeds
        if not self._proofs and not self.limits.has_target:  # These seeds met no search.
            good = self._search_exactly(good, self.limits, allowance) or good
        advance("Certifying", 0)
        proven = proven_within(self._proofs, self.limits.most, self.limits.budget)
        risk = risk_per_bound(problem)
        return bound_on_optimum(problem, found.sample, found.sketch, good, risk, allowance, proven)

    def bound_front(self, seed_sets: list[Seeds], allowance: Allowance) -> FrontBound:
        found, tradeoff = self._found, cast(Tradeoff, self.tradeoff)
        advance("Bounding", 0)
        with unheard():
            return FrontBound.of(
                tradeoff, found.sample, found.sketch, seed_sets, allowance, self._proofs
            )
