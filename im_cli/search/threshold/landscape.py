"""A threshold problem as plain arrays, shared by all the chains that search it."""

import math
from copy import copy
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import cast

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.problem.limits import ROUNDING, Limits, Seeds
from im_cli.problem.problem import Problem
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.fast_random import stream_keys
from im_cli.runtime.threads import per_thread
from im_cli.search.ranking import top_degree
from im_cli.spread.models.threshold.model import Threshold
from im_cli.spread.models.threshold.network import Indices
from im_cli.spread.models.threshold.worlds import Worlds

Picked = Nodes  # The seeds beside the required ones.

_ARCS_PER_MB = 10_000  # Of a hop limit's layers, with all that the chains keep for each.
_CHAINS = 8  # Share the memory. The number of threads would make results depend on it.
# For comparing members: a few hundredths of a second, between these numbers of blocks.
_JUDGING_WORK, _JUDGING_BLOCKS = 4e6, (2, 256)
_BRIEF = 5  # Seconds. Under a shorter time limit, that work is less in proportion.
_SETS_REMEMBERED = 128  # The same few come again and again: a population, or top degree's prefixes.
_PULL_POWER = 1.5  # How much the urn favours nodes that can tip many.
_NEAR_MISS, _FINE = 0.03, 4  # A share of a target, and what it counts as, in shares of the cost.
WORK_PER_SECOND = 1.2e8  # Roughly. Under a time limit it only sizes the steps.
# The usual work, in passes over the graph: so many, up to about 15 seconds; but no fewer than so.
_MOST_PASSES, _USUAL_WORK, _LEAST_PASSES = 100_000, 2e9, 2000


class Landscape:
    def __init__(
        self,
        problem: Problem,
        pool: Nodes,
        limits: Limits,
        rng: np.random.Generator,
        memory_mb: float = 1024,
        seconds: float | None = None,
    ) -> None:
        graph, audience = problem.graph, problem.audience
        self.problem, self.pool, self.limits = problem, pool, limits
        self.allowed = np.zeros(graph.node_count, bool)
        self.allowed[pool] = True
        self.notes: list[str] = []

        diffusion = problem.diffusion
        network = cast(Threshold, diffusion.model).network(graph, diffusion.probabilities)
        if audience.acceptance is not None:
            network = replace(network, acceptance=audience.acceptance)
        self.pull = network.pull() * network.acceptance
        self.extent = graph.node_count + len(graph.indices)  # The work of one pass over the graph.
        if problem.max_hop is not None and problem.max_hop < graph.node_count:
            hops = min(problem.max_hop, max(int(memory_mb * _ARCS_PER_MB / self.extent), 1))
            if hops < problem.max_hop:
                self.notes.append(
                    f"For lack of memory (--memory-mb), the search looked only {hops} hops ahead."
                )
            network = network.within(hops)
        # What a measure's 1 counts as here. A soft minimum needs all groups on one scale: nodes.
        self.unit = graph.node_count / problem.ceiling if problem.gain.by_group else 1.0
        self.network, self.net = network, network.net(*self._values_and_groups())
        self.uncertain = network.lanes > 1
        room = memory_mb * 2**20 / _CHAINS / Worlds.block_bytes(network, self.net)
        self.most_blocks = max(int(room), 1) if self.uncertain else 1
        work = _JUDGING_WORK * min((seconds or _BRIEF) / _BRIEF, 1)
        blocks = np.clip(work / (10 * network.size + 3 * len(self.net.heads)), *_JUDGING_BLOCKS)
        self.judging_blocks = int(blocks) if self.uncertain else 1

        self._key = stream_keys(rng, 1)[0]
        self._judge = per_thread(lambda: Worlds(network, self.net, 1))
        self._judge_once = lru_cache(_SETS_REMEMBERED)(self._judge_anew)
        self.urn = self._fill_urn()
        self.ceiling = self.value(pool) * (1 - ROUNDING)  # What all who may be seeds would reach.

    def narrow(self, limits: Limits, pool: Nodes | None = None) -> "Landscape":
        """The same cascades within other limits; or for greedy to choose among fewer nodes."""
        other = copy(self)
        other.limits = limits
        if limits.costs is not self.limits.costs:
            vars(other).pop("cheapest", None)
        if pool is not None:
            other.pool, other.allowed = pool, np.isin(np.arange(len(self.allowed)), pool)
        return other

    def in_arcs(self, allowance: Allowance) -> Allowance:
        """With its work in the chains' unit. Under a time limit, they use all of the time."""
        if allowance.is_timed:
            return allowance.part(1).with_work(allowance.seconds_left * WORK_PER_SECOND)
        usual = max(min(_MOST_PASSES * self.extent, _USUAL_WORK), _LEAST_PASSES * self.extent)
        return allowance.with_work(allowance.work * usual)

    def top_degree(self) -> Picked:
        return np.array(
            top_degree(self.problem.graph, self.pool, self.limits, self.value), np.int32
        )

    @cached_property
    def cheapest(self) -> float:
        """The least cost above nothing."""
        costs = self.limits.costs[self.allowed]
        return float(costs[costs > 0].min()) if costs.any() else 1.0

    def _fill_urn(self) -> Indices:
        """Candidates to draw from with equal chance. Each is there once, and strong ones often."""
        nodes = np.flatnonzero(self.allowed)
        costs = np.maximum(self.limits.costs[nodes], self.cheapest)
        weights = ((self.pull[nodes] + 0.1) / costs) ** _PULL_POWER
        copies = np.ceil(weights * (8 * len(nodes) / (weights.sum() or 1)))
        return np.repeat(nodes, copies.astype(np.int64)).astype(np.uint32)

    def totals(self, picked: Picked | Seeds) -> Floats:
        """By measure, in worlds that are the same for all and that no chain has seen."""
        return self._judge_once(np.asarray(picked, np.int32).tobytes())

    def _judge_anew(self, picked: bytes) -> Floats:
        seeds = self.problem.with_required(np.frombuffer(picked, np.int32))
        worlds, rng = self._judge(), np.random.default_rng(self._key)
        blocks = self.judging_blocks
        total = np.zeros_like(worlds.state.reached)
        for _ in range(blocks):
            worlds.draw(0, seeds, rng)
            total += worlds.state.reached
        return total / blocks / self.network.lanes

    def value(self, picked: Picked | Seeds) -> float:
        return float(self.totals(picked).min())

    def fitness(self, picked: Picked | Seeds) -> float:
        """The objective; with a target, minus the cost, with a fine for falling short."""
        problem, value, seeds = self.problem, self.value(picked), self.problem.with_required(picked)
        if problem.violation(seeds) or not len(seeds):
            return -math.inf
        if not self.limits.has_target:
            return value / self.unit
        cost, short = problem.cost_of(seeds), max(1 - value / self.limits.enough, 0)
        if not short:
            return -cost
        if self.uncertain and short < _NEAR_MISS:  # One more seed, or a few, will make up for it.
            return -cost - self.cheapest - short * _FINE * cost
        return -(1 + short) * (float(problem.node_costs.sum()) + 1)

    def is_unbeatable(self, picked: Picked) -> bool:
        """Whether the seeds are sure to reach all that can be reached, or there is no choice."""
        if not self.limits.most:
            return True
        if self.limits.has_target or self.value(picked) < self.ceiling:
            return False
        if not self.uncertain:
            return True
        nodes = self.problem.simulation.surely_reached(self.problem.with_required(picked))
        return not np.delete(self.net.values[-len(self.allowed) :], nodes).any()

    def _values_and_groups(self) -> tuple[Floats, Nodes]:
        count = len(self.allowed)
        values, groups = self.problem.measures.by_node(self.problem.audience)
        values = np.ones(count) if values is None else values
        return self.unit * values, np.zeros(count, np.int32) if groups is None else groups
