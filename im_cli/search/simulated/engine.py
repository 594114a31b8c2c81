"""Lazy greedy and swaps on plain simulations. It asks nothing of a model, and has no bound."""

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.problem.limits import LEAST_PRICE, Limits, Seeds
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.fast_random import stream_keys
from im_cli.runtime.progress import advance
from im_cli.scoring.precision import Precision
from im_cli.scoring.score import precision_for
from im_cli.search.engine import Engine
from im_cli.search.ranking import draw_ranked, rank_in_groups
from im_cli.search.simulated.lazy_greedy import LazyGreedy
from im_cli.spread.audience import SPREAD, VALUE

# Simulating is dear, so it looks only at so many nodes, and at so many more for each seed.
_SHORTLIST, _SHORTLIST_PER_SEED = 200, 4
# A usual search measures this many seed sets for each of those nodes. The swaps get half.
_SETS_PER_NODE, _LEAST_SETS = 8, 400
_SEARCH = Precision(2e8, 32, 4096)  # For all those sets together: a few seconds.
_SHARPNESS = 4  # A group that has half as much as another counts some thirty times as much.
_ONE_CHANGE = 0.6  # The share of the moves. Some seeds are only better together.
_SCOUTED, _SCOUTED_AT_ONCE, _SCOUT_CASCADES = 2000, 50, 8  # Nodes that are tried alone first.
_FAR_REACHING = 40  # Of those, so many may join.
_PILOT = 32  # Cascades, to see how large they are.


class SimulatedEngine(Engine):
    search_share = 0.6  # Its simulator may be slow, and has three seed sets to score afterwards.

    def prepare(self, allowance: Allowance, memory_mb: float) -> None:
        self._key = stream_keys(self.rng, 1)[0]
        self.ranked = self._shortlist(allowance.until(self.search_share / 4))
        self._sets = self.count_sets()
        self._worlds = self.count_worlds(_SEARCH)
        self._allowance = allowance.until(self.search_share)
        self._known: dict[frozenset[int], Floats] = {}
        start, early = self._smooth([]), allowance.until(self.search_share / 2)
        # A node that there was no time for comes last.
        alone = {n: 0 if early.is_late else self._smooth([n]) - start for n in self.ranked.tolist()}
        self._greedy = LazyGreedy(self._smooth, alone)

    def complete(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> Seeds:
        if not (seeds := limits.fit(seeds)):
            return self._greedy.choose(self._smooth([]), limits, allowance)
        prices = limits.costs + LEAST_PRICE
        return self._greedy.extend(seeds, self._smooth(seeds), prices, limits, allowance)[0]

    def improve(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> Seeds:
        """A node enters, one or a few seeds leave, and greedy fills any room."""
        if limits.has_target:  # Swaps raise the value, and cannot lower the cost.
            return seeds
        rng, pool, sets = self.rng, self.ranked, int(allowance.work * self._sets / 2)
        last = len(self._known) + sets
        for move in range(sets if len(pool) else 0):
            if allowance.is_late or len(self._known) > last:
                break
            advance("Searching", move / sets)
            entering, leaving = self.entering(), rng.geometric(_ONE_CHANGE)
            staying = [s for s in rng.permutation(seeds).tolist()[leaving:] if s not in entering]
            trial = self.complete(entering + staying, limits, allowance)
            seeds = max(seeds, trial, key=self._standing)
        return self.drop_needless(seeds, limits, allowance)

    def entering(self) -> Seeds:
        return [draw_ranked(self.ranked, self.rng.random())]

    def drop_needless(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> Seeds:
        for node in sorted(seeds, key=lambda seed: -self.problem.node_costs[seed]):
            if self.is_only_gain and len(seeds) > limits.least and not allowance.is_late:
                seeds = max([seed for seed in seeds if seed != node], seeds, key=self._standing)
        return seeds

    def merit(self, seeds: Seeds) -> float:
        return float(self.measure(seeds)[0].min())

    def measure(self, seeds: Seeds) -> tuple[Floats, float]:
        """All sets get the same keys, and a set is measured once."""
        if (key := frozenset(seeds)) in self._known:
            return self._known[key], 0.0
        self._known[key] = np.zeros(len(self.problem.measures.columns))
        if len(nodes := self.problem.with_required(seeds)):
            self._known[key] = self.simulate(nodes)
        return self._known[key], 1 / self._sets

    def order(self, seeds: Seeds) -> Seeds:
        limits = Limits.exactly(len(seeds), len(self.limits.costs))
        alone = {node: self._greedy.alone.get(node, 0.0) for node in seeds}
        return LazyGreedy(self._smooth, alone).choose(self._smooth([]), limits, self._allowance)

    def count_sets(self) -> int:
        return max(_SETS_PER_NODE * len(self.ranked), _LEAST_SETS)

    def count_worlds(self, precision: Precision) -> int:
        problem = self.problem
        typical = problem.with_required(self.limits.fit(self.ranked.tolist()))
        size = problem.simulation.sample(typical, _PILOT, self.rng).mean[SPREAD]
        work = size * problem.diffusion.work_per_node * self._sets
        return precision_for(problem, precision).cascades(work)

    def simulate(self, nodes: Nodes) -> Floats:
        worlds = self._worlds, self._key
        return self.problem.measure(lambda by: by.measure_paired([nodes], *worlds).mean[0])

    def strength(self) -> Floats:
        """By node, what it reaches in one hop."""
        problem = self.problem
        weights, _ = problem.measures.by_node(problem.audience)
        weights = np.ones(problem.graph.node_count) if weights is None else weights
        return weights + problem.diffusion.along_arcs(weights)

    def _standing(self, seeds: Seeds) -> tuple[float, float]:
        return self.merit(seeds), -self.problem.cost_of(seeds)

    def _smooth(self, seeds: Seeds) -> float:
        """The least of several measures is flat, so greedy climbs a concave sum instead."""
        totals = self.measure(seeds)[0]
        if len(totals) == 1:
            return float(totals[0])
        return -float(((1 + totals / self.problem.node_worth) ** -_SHARPNESS).sum())

    def scout(self, nodes: Nodes, allowance: Allowance) -> Floats:
        """The value that each reaches alone in a few cascades, as a weak node may start a strong
        one. It is 0 for those that it has no time for."""
        found, simulation = np.zeros(len(nodes)), self.problem.simulation
        for first in range(0, min(len(nodes), _SCOUTED), _SCOUTED_AT_ONCE):
            if not allowance.is_late:
                some = slice(first, first + _SCOUTED_AT_ONCE)
                reached = simulation.measure(nodes[some, None], _SCOUT_CASCADES, self.rng)
                found[some] = reached.mean[:, VALUE]
        return found

    def _shortlist(self, allowance: Allowance) -> Nodes:
        """By their strength, for their cost or outright, taking the groups in turn; and then
        a few of the rest, which alone reach more than the weakest of those does in one hop."""
        problem, pool = self.problem, self.problem.candidates
        strength, groups = self.strength()[pool], problem.measures.by_node(problem.audience)[1]
        keys = strength / (self.limits.costs[pool] + LEAST_PRICE), strength
        ranks = [rank_in_groups(key, None if groups is None else groups[pool]) for key in keys]
        order = np.lexsort((-strength, np.minimum(*ranks)))
        count = _SHORTLIST + _SHORTLIST_PER_SEED * self.limits.most
        rest = pool[order[count:]]
        alone = self.scout(rest, allowance)
        far = np.argsort(-alone, kind="stable")[:_FAR_REACHING]
        far = far[alone[far] > strength[order[:count]].min(initial=np.inf)]
        return np.append(pool[order[:count]], rest[far])
