"""Where spread is not submodular, greedy is only the start: annealing chains do the rest."""

from typing import cast

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.problem.limits import Limits, Seeds
from im_cli.runtime.allowance import Allowance
from im_cli.search.engine import Engine
from im_cli.search.threshold.annealing import Anneal
from im_cli.search.threshold.cost_reduction import reduce_cost
from im_cli.search.threshold.greedy import FOR_FINISHING, FOR_GREEDY, complete, greedy
from im_cli.search.threshold.landscape import WORK_PER_SECOND, Landscape, Picked
from im_cli.search.threshold.memetic import Memetic
from im_cli.search.threshold.population import Member, breed, fittest

# The share of a time limit for the search. Where worlds differ, the scores take longer.
_SEARCH, _UNCERTAIN_SEARCH = 0.96, 0.9
_UNPROVEN = 0.78  # Of that, with a target: it has yet to be shown that the seeds get there.
# What follows the search takes so many passes over the graph; and where worlds differ, so many
# cascades, for the three scores. A few are timed.
_LAST_PASSES, _LAST_CASCADES, _TIMED_CASCADES = 40, 400, 4
_MOST_FOR_ORDER = 0.3  # Seconds. It is greedy again, but among the seeds alone.
# For the Pareto local search, about ten seconds; and the least for one set where worlds differ.
_PARETO_WORK, _UNCERTAIN_MEASURING = 1e9, 4e6


class ThresholdEngine(Engine):
    def prepare(self, allowance: Allowance, memory_mb: float) -> None:
        pool = self.problem.candidates
        self._landscape = landscape = Landscape(
            self.problem, pool, self.limits, self.rng, memory_mb, allowance.seconds
        )
        self.notes = landscape.notes
        self.ranked = pool[np.argsort(-landscape.pull[pool], kind="stable")]
        self._seconds, self._greedy = allowance.seconds, Seeds()
        self.search_share = _UNCERTAIN_SEARCH if landscape.uncertain else _SEARCH
        self._leave(_LAST_PASSES * landscape.extent / WORK_PER_SECOND)
        self._finishing = Allowance(work=landscape.in_arcs(allowance).work * FOR_FINISHING)

    def _leave(self, seconds: float) -> None:
        """For what follows the search."""
        self.search_share = min(
            self.search_share, 1 - min(seconds / (self._seconds or np.inf), 0.5)
        )

    def greedy(self, allowance: Allowance) -> Seeds:
        landscape, simulation = self._landscape, self.problem.simulation
        own = landscape.in_arcs(allowance).part(FOR_GREEDY)
        picked = greedy(landscape, own, self.rng).picked
        if allowance.is_timed and landscape.uncertain:
            for_order = min(own.elapsed, _MOST_FOR_ORDER)
            seeds = self.problem.with_required(picked)
            simulation.sample(seeds, 1, self.rng)  # It makes the simulator.
            watch = Allowance()
            simulation.sample(seeds, _TIMED_CASCADES, self.rng)
            last = watch.elapsed * _LAST_CASCADES / _TIMED_CASCADES
            self._leave(for_order + last + _LAST_PASSES * landscape.extent / WORK_PER_SECOND)
        self._greedy = cast(Seeds, picked.tolist())
        return self._greedy

    def complete(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> Seeds:
        if len(seeds) == limits.most and limits.fit(seeds) == seeds:
            return seeds
        landscape = self._landscape.narrow(limits)
        found = complete(
            landscape, np.array(seeds, np.int32), landscape.in_arcs(allowance), self.rng
        )
        return cast(Seeds, found.tolist())

    def improve(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> Seeds:
        """The work of a whole search pays for a population. Less goes into one chain."""
        landscape = self._landscape.narrow(limits)
        if allowance.is_late:
            return max(seeds, landscape.top_degree().tolist(), key=landscape.fitness)
        best = Member.of(landscape, np.array(seeds, np.int32))
        if allowance.work >= 1:
            return cast(Seeds, self._evolve(best, landscape, allowance).tolist())
        if not landscape.is_unbeatable(best.picked):
            child = breed(best, None, Anneal(), landscape, landscape.in_arcs(allowance), self.rng)
            best = fittest([best, child])
        return cast(Seeds, best.picked.tolist())

    def _evolve(self, start: Member, landscape: Landscape, allowance: Allowance) -> Picked:
        has_target = landscape.limits.has_target
        allowance = allowance.until(_UNPROVEN if has_target and landscape.uncertain else 1)
        starts = [start, Member.of(landscape, landscape.top_degree())]
        *_, members = Memetic().evolve(starts, landscape, landscape.in_arcs(allowance), self.rng)
        picked = complete(landscape, fittest(members).picked, self._finishing, self.rng)
        if has_target or not self.is_only_gain:
            return picked
        return reduce_cost(landscape, picked, self._finishing, self.rng)

    def merit(self, seeds: Seeds) -> float:
        return self._landscape.value(seeds) / self._landscape.unit

    def measure(self, seeds: Seeds) -> tuple[Floats, float]:
        landscape = self._landscape
        work = max(
            landscape.extent * landscape.network.lanes, _UNCERTAIN_MEASURING * landscape.uncertain
        )
        return landscape.totals(seeds) / landscape.unit, work / _PARETO_WORK

    def order(self, seeds: Seeds) -> Seeds:
        if seeds == self._greedy:
            return seeds
        pool, limits = np.array(seeds, np.int32), Limits.exactly(len(seeds), len(self.limits.costs))
        among_seeds = self._landscape.narrow(limits, pool)
        return cast(Seeds, complete(among_seeds, pool[:0], self._finishing, self.rng).tolist())
