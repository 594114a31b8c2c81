"""The worst of several scenarios. It is fairness, with each scenario's sketch as a group."""

from typing import cast

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.problem.limits import Limits, Seeds
from im_cli.problem.scenarios import Optima
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.progress import advance
from im_cli.scoring.certificate import sampling_margin
from im_cli.scoring.lower_bound import risk_per_bound
from im_cli.scoring.relaxation import relax
from im_cli.search.engine import Engine
from im_cli.search.sketch.greedy import Gains, order_by_gain
from im_cli.search.sketch.sample_size import scenario_shortfall
from im_cli.search.sketch.sampling import (
    aim_at_worst,
    greedy_start,
    grow_sketch,
    reduce_sketch,
    reverse_sample,
)
from im_cli.search.sketch.swaps import drop_idle, improve_by_swaps
from im_cli.spread.sketch.coverage import Coverage
from im_cli.spread.sketch.index import Sketch
from im_cli.spread.sketch.stack import stack

_SAMPLE = 0.35  # Of a time limit.
_WORK = 6e7  # For the swaps, in memory accesses.
_SHARE_OF_STEPS = 0.5  # Of a relaxation's. The mixture of a few scenarios settles early.


class ScenarioEngine(Engine):
    has_bound = True
    search_share = 0.6

    def prepare(self, allowance: Allowance, memory_mb: float) -> None:
        problem, self._optima = self.problem, cast(Optima, self.problem.optima)
        turns = allowance.part(_SAMPLE).turns([1] * len(problem.alone))
        # A node that is worth its cost under no scenario is not worth it under all.
        kept, self._samples = np.zeros(problem.graph.node_count, bool), []
        for alone, own, turn in zip(problem.alone, self._optima.seeds, turns, strict=True):
            found = grow_sketch(
                reverse_sample(alone, self.rng, memory_mb / (2 * len(problem.alone))),
                lambda sample, price, alone=alone: reduce_sketch(alone, sample, price),  # type: ignore[misc]
                scenario_shortfall,
                turn,
            )
            kept[found.gains.ranked] = kept[own] = True
            self._samples.append(found.sample)
        if any(sample.cut_short for sample in self._samples):
            self.notes.append("The memory budget cut the scenarios' samples short.")
        self._sketches = [Sketch.of(sample, kept) for sample in self._samples]
        # Against the same sets, most of a small sample's error cancels out of a share.
        pairs = zip(self._sketches, self._optima.seeds, strict=True)
        levels = np.array([Coverage(sketch).level(own.tolist()) for sketch, own in pairs])
        wholes = np.where(levels > 0, levels, self._optima.values)
        nodes = np.flatnonzero(kept).astype(np.int32)
        sketch = stack(self._sketches, wholes, nodes, np.zeros(len(wholes)))
        candidates = np.intersect1d(nodes, problem.candidates)
        self._gains = Gains(sketch, candidates, self.limits, problem.required)
        aim_at_worst(self._gains, 1.0)
        self.ranked = self._gains.ranked

    def complete(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> Seeds:
        self._gains.limits = limits
        return self._gains.complete(limits.fit(seeds)) if seeds else greedy_start(self._gains)

    def improve(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> Seeds:
        gains, prices = self._gains, self.problem.node_costs
        gains.limits, allowance = limits, allowance.with_work(allowance.work * _WORK)
        return drop_idle(gains, improve_by_swaps(gains, seeds, prices, self.rng, allowance), prices)

    def merit(self, seeds: Seeds) -> float:
        return self._gains.level(seeds)

    def measure(self, seeds: Seeds) -> tuple[Floats, float]:
        return self._gains.totals(seeds), 0.0

    def order(self, seeds: Seeds) -> Seeds:
        """Under the first scenario, as the gains are."""
        required = self.problem.required.tolist()
        return order_by_gain(self._sketches[0], seeds, required)[len(required) :]

    def bound(self, seeds: Seeds, allowance: Allowance) -> float:
        """Each sketch gets its margin for sampling error, over the least that its optimum is."""
        problem, (_, _, lows, highs) = self.problem, self._optima
        advance("Certifying", 0)
        if not lows.all():
            return 1.0
        risk, pairs = risk_per_bound(problem.alone[0]), zip(self._samples, highs, strict=True)
        margins = np.array([sampling_margin(sample, 0, high, risk) for sample, high in pairs])
        sketch = stack(self._sketches, lows, problem.with_required(problem.candidates), margins)
        return min(relax(sketch, problem, seeds, allowance, _SHARE_OF_STEPS).bound, 1.0)
