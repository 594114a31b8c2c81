"""The worst of several scenarios. It is fairness, with each scenario's sketch as a group."""

from functools import partial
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
)
from im_cli.search.sketch.sentinels import Anchored, anchor_sample
from im_cli.search.sketch.swaps import drop_idle, improve_by_swaps
from im_cli.spread.sketch.index import Sketch
from im_cli.spread.sketch.stack import Sets, stack

_SAMPLE = 0.35  # Of a time limit.
_WORK = 6e7  # For the swaps, in memory accesses.
_SHARE_OF_STEPS = 0.15  # Of a relaxation's. The mixture of a few scenarios settles early.


class ScenarioEngine(Engine):
    has_bound = True
    search_share = 0.6

    def prepare(self, allowance: Allowance, memory_mb: float) -> None:
        problem, count = self.problem, len(self.problem.alone)
        self._optima = optima = cast(Optima, problem.optima)
        turns = allowance.part(_SAMPLE).turns([1] * count)
        # A node that is worth its cost under no scenario is not worth it under all.
        kept, drawn = np.zeros(problem.graph.node_count, bool), []
        for alone, own, turn in zip(problem.alone, optima.seeds, turns, strict=True):
            drawn.append(anchored := anchor_sample(alone, self.rng, memory_mb / (2 * count), turn))
            index = partial(reduce_sketch, alone)
            kept[grow_sketch(anchored.sample, index, scenario_shortfall, turn).gains.ranked] = True
            kept[own] = kept[anchored.anchors] = True
        self._samples = [anchored.sample for anchored in drawn]
        if any(sample.cut_short for sample in self._samples):
            self.notes.append("The memory budget cut the scenarios' samples short.")
        self._sketches = [Sketch.of(sample, kept) for sample in self._samples]
        nodes, groups, wholes = np.flatnonzero(kept).astype(np.int32), [], []
        for sketch, anchored, own in zip(self._sketches, drawn, optima.seeds, strict=True):
            groups.append([*Sets.of(sketch, nodes), *_abandoned(anchored)])
            # Against the same sets, most of a small sample's error cancels out of a share.
            is_own = np.bincount(own, minlength=len(kept)) > 0
            wholes.append(sum(sets.worths @ sets.met_by(is_own) for sets in groups[-1]))
        sketch = stack(groups, np.where(wholes, wholes, optima.values), len(kept))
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
        required, sketch = self.problem.required.tolist(), self._gains.sketch
        first = sketch._replace(copies=sketch.copies * (sketch.set_groups == 0))
        return order_by_gain(first, seeds, required)[len(required) :]

    def bound(self, seeds: Seeds, allowance: Allowance) -> float:
        """Each sketch gets its margin for sampling error, over the least that its optimum is."""
        problem, (_, _, lows, highs) = self.problem, self._optima
        advance("Certifying", 0)
        if not lows.all():
            return 1.0
        nodes, risk = problem.with_required(problem.candidates), risk_per_bound(problem.alone[0])
        groups = []
        for sample, sketch, high in zip(self._samples, self._sketches, highs, strict=True):
            margin = sampling_margin(sample, 0, high - sample.certain, risk)
            groups.append([*Sets.of(sketch, nodes), Sets.of_all(nodes, sample.granted + margin)])
        sketch = stack(groups, lows, problem.graph.node_count)
        return min(relax(sketch, problem, seeds, allowance, _SHARE_OF_STEPS).bound, 1.0)


def _abandoned(anchored: Anchored) -> list[Sets]:
    """Seeds that suit the other scenarios may fail to start a giant cascade. The pilot's few whole
    sets show that, and stand in for all that the sample takes for granted."""
    sample, _, pilot = anchored
    if pilot is None:
        return []
    whole = Sets.of(pilot.sketch, np.zeros(0, np.int32))[0]
    met = whole.met_by(sample.sentinels)
    return [whole._replace(worths=met * sample.granted / max(met.sum(), 1))]
