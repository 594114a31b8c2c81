"""Greedy and exchanges on the dominator trees of sampled worlds. Its "seeds" are blocked."""

import math
from collections.abc import Iterator
from typing import cast

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.problem.blocking import BlockProblem
from im_cli.problem.limits import LEAST_PRICE, Limits, Seeds
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.fast_random import stream_keys
from im_cli.runtime.memory import usable_memory
from im_cli.runtime.progress import advance
from im_cli.scoring.path_bound import bound_on_saving
from im_cli.scoring.precision import Precision, outbreaks
from im_cli.search.dominators.components import Lot, join, split
from im_cli.search.dominators.trees import ALONE, WITH_HELP, Trees
from im_cli.search.engine import Engine
from im_cli.search.ranking import draw_ranked
from im_cli.spread.kernels.live_worlds import LiveWorlds

# The least and the most worlds. Between them, it draws until as many nodes as it may block have
# each been reached so often.
_SAMPLE, _TIMES_REACHED = (Precision(1.5e6, 400, 30_000), Precision(1e7, 400, 50_000)), 5000
_BYTES_EACH = 40  # For a node or a live arc of a world, indexed and with its trees.
_SHARE_OF_MEMORY = 0.5  # Of what the process may use, whatever the budget says.
_FOR_SAMPLING = 0.1  # Of a time limit. Indexing the worlds and growing the trees take as long.
_FOR_ORDER = 0.05
_WORK = 1e8  # The most for one greedy, in nodes and arcs visited.
_WORK_PER_SECOND = 4e7  # Roughly.
# Exchanges get this work, and as much again as their last clear gain took; but at most that.
_LEAST_FOR_EXCHANGES, _MOST_FOR_EXCHANGES, _CLEAR_GAIN = 1.5e7, 3e8, 1.002
_PATIENCE = 60  # Exchanges that bring nothing, beyond two for each blocked node.
_ONE_CHANGE = 0.6  # The share of the exchanges. Some nodes save much only together.
_HOPEFULS = 200


class DominatorEngine(Engine):
    has_bound = True
    search_share = 0.45

    def prepare(self, allowance: Allowance, memory_mb: float) -> None:
        self._asked = problem = cast(BlockProblem, self.problem)
        self._count, self._losses = 0, np.zeros(2)
        self._allowance = allowance.until(self.search_share + _FOR_ORDER)
        (one,) = problem.outbreak.trace(1, np.uint64(0))
        like = LiveWorlds.of(one, problem.simulation.hops)
        worlds = join(self._draw(allowance, memory_mb), like)
        self._trees = Trees(worlds, problem.outbreak.stakes)
        strength = self._trees.savings[problem.candidates, WITH_HELP]
        self.ranked = problem.candidates[
            np.argsort(-strength, kind="stable")[: (strength > 0).sum()]
        ]

    def complete(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> Seeds:
        if seeds:
            return self._extend(limits.fit(seeds), self.ranked, limits, allowance)
        # By saving or by saving per cost; and counting on help or not. Each can be badly wrong.
        prices = [limits.costs + LEAST_PRICE, np.ones(len(limits.costs))][: 1 + limits.has_budget]
        ways = [(price, kind) for price in prices for kind in (ALONE, WITH_HELP)]
        found = []
        for way, turn in zip(ways, allowance.part(0.5).turns([1] * len(ways)), strict=True):
            plan = self._extend([], self.ranked, limits, turn.with_work(1 / len(prices)), *way)
            found.append((self.merit(plan), plan))
        return max(found)[1]

    def improve(self, seeds: Seeds, limits: Limits, allowance: Allowance) -> Seeds:
        """Each node is freed in turn, while that helps. Then some leave for hopeful others."""
        trees, start = self._trees, self._trees.work
        allowance = allowance.part(1).with_work(allowance.work * _MOST_FOR_EXCHANGES)
        best, waiting, idle = self._standing(seeds), list(seeds), 0
        milestone, enough, has_gained = best[0], _LEAST_FOR_EXCHANGES, False
        while waiting or (idle < _PATIENCE + 2 * len(seeds) and trees.work - start < enough):
            if (used := allowance.used(trees.work - start)) >= 1:
                break
            advance("Searching", used)
            kept = _without(seeds, waiting.pop()) if waiting else self._shake(seeds, limits)
            trial, idle = self._extend(kept, self.ranked, limits, allowance.with_work(1)), idle + 1
            if (standing := self._standing(trial)) > best:
                seeds, best, idle = trial, standing, 0
            if best[0] > _CLEAR_GAIN * milestone:
                milestone, has_gained = best[0], True
                enough = _LEAST_FOR_EXCHANGES + 2 * (trees.work - start)
            if has_gained and not waiting:
                waiting, has_gained = list(seeds), False
        while len(needed := self._drop_needless(seeds)) < len(seeds):
            seeds = self._extend(needed, self.ranked, limits, allowance.with_work(1))
        return seeds

    def merit(self, seeds: Seeds) -> float:
        self._block(seeds)
        return float(self._trees.saved * self._trees.unit / self._count)

    def measure(self, seeds: Seeds) -> tuple[Floats, float]:
        return np.array([self.merit(seeds)]), 0.0

    def order(self, seeds: Seeds) -> Seeds:
        limits = Limits.exactly(len(seeds), len(self.limits.costs))
        roughly = self._allowance.with_work(0.2)
        return list(dict.fromkeys(self._extend([], np.array(seeds, int), limits, roughly) + seeds))

    def bound(self, seeds: Seeds, allowance: Allowance) -> float:
        usual_loss = self._losses[1] / (self._losses[0] or 1)
        guesses = self.merit(seeds), float(usual_loss)
        return bound_on_saving(self._asked, seeds, *guesses, self.rng, allowance)

    def _draw(self, allowance: Allowance, memory_mb: float) -> Iterator[Lot]:
        outbreak = self._asked.outbreak
        least, most = (outbreaks(outbreak, each) for each in _SAMPLE)
        allowance = allowance.part(_FOR_SAMPLING)
        tally = np.zeros(len(outbreak.stakes), np.int32)
        room = min(memory_mb * 2**20, _SHARE_OF_MEMORY * usable_memory()) / _BYTES_EACH
        for traces in outbreak.trace(most, stream_keys(self.rng, 1)[0]):
            advance("Sampling", self._count / most)
            worlds = LiveWorlds.of(traces, outbreak.simulation.hops).without_needless_delays()
            yield split(worlds, keeps_sources=not len(outbreak.sources))
            losses = np.diff(np.append(0, outbreak.stakes[traces.nodes].cumsum())[traces.offsets])
            self._losses += losses.sum(), losses @ losses
            self._count += len(losses)
            room -= len(traces.nodes) + len(traces.heads) / (1 if traces.has_timetable else 4)
            if room < 0:
                self.notes.append(
                    f"For lack of memory (--memory-mb), the search saw only {self._count:,} "
                    "outbreaks."
                )
            np.add.at(tally, traces.nodes, np.int32(1))
            well_known = np.count_nonzero(tally >= _TIMES_REACHED) - len(outbreak.sources)
            is_enough = self._count >= least and well_known >= self.limits.most
            if room < 0 or is_enough or allowance.is_late:
                return

    def _block(self, seeds: Seeds) -> None:
        self._trees.block([*self.problem.required.tolist(), *seeds])

    def _standing(self, seeds: Seeds) -> tuple[float, float]:
        return self.merit(seeds), -self.problem.cost_of(seeds)

    def _extend(
        self,
        seeds: Seeds,
        pool: Nodes,
        limits: Limits,
        allowance: Allowance,
        prices: Floats | None = None,
        kind: int = ALONE,
    ) -> Seeds:
        """Greedy. Where the allowance is too short to grow new trees for each node, it takes
        several at a time."""
        trees, seeds, at_once = self._trees, list(seeds), 1
        prices = (limits.costs + LEAST_PRICE if prices is None else prices)[pool]
        self._block(seeds)
        work = allowance.work * _WORK
        while len(seeds) < limits.most:
            left = limits.budget - math.fsum(limits.costs[seeds])
            savings = trees.savings[pool, kind] * (limits.costs[pool] <= left)
            order = _largest(savings / prices, at_once)
            if not len(order):
                break
            taken, before = len(seeds), trees.work
            self._block(seeds := limits.fit(seeds + pool[order].tolist()))
            if len(seeds) == taken:
                break
            trees.work += len(pool) // 4
            spent = trees.work - before
            work = allowance.seconds_left * _WORK_PER_SECOND if allowance.is_timed else work - spent
            at_once = math.ceil((limits.most - len(seeds)) / max(work / (spent + 1), 1))
        return seeds

    def _shake(self, seeds: Seeds, limits: Limits) -> Seeds:
        """A few leave, and a few enter from among those that could save most with help."""
        rng, pool = self.rng, self.ranked
        seeds = rng.permutation(np.array(seeds, int)).tolist()[rng.geometric(_ONE_CHANGE) :]
        for _ in range(rng.geometric(_ONE_CHANGE)):
            self._block(seeds)
            hopes = self._trees.savings[pool, WITH_HELP] / (limits.costs[pool] + LEAST_PRICE)
            if len(order := _largest(hopes, _HOPEFULS)):
                seeds = limits.fit([draw_ranked(pool[order], rng.random()), *seeds])
        return seeds

    def _drop_needless(self, seeds: Seeds) -> Seeds:
        """The dearest first, where one makes another needless."""
        for node in sorted(seeds, key=lambda node: -self.problem.node_costs[node]):
            self._block(seeds)
            if not self._trees.is_needed(node):
                seeds = _without(seeds, node)
        return seeds


def _without(seeds: Seeds, node: int) -> Seeds:
    return [other for other in seeds if other != node]


def _largest(scores: Floats, count: int) -> Nodes:
    """The positions of up to so many positive scores, the largest first."""
    count = min(count, len(scores))
    top = np.argpartition(-scores, count - 1)[:count] if count else np.zeros(0, int)
    top = top[scores[top] > 0]
    return top[np.lexsort((top, -scores[top]))].astype(np.int32)
