"""A threshold problem as plain arrays, shared by all the chains that search it."""

import math
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.problem.problem import ROUNDING, Problem
from im_cli.problem.scoring import surely_reached
from im_cli.runtime.fast_random import stream_keys
from im_cli.runtime.threads import per_thread
from im_cli.spread.greedy import Limits
from im_cli.spread.thresholds.circuit import Indices
from im_cli.spread.thresholds.worlds import Worlds

Picked = Nodes  # The seeds beside the required ones.

_ARCS_PER_MB = 10_000  # Of a hop limit's layers.
_CHAINS = 8  # Share the memory. The number of threads would make results depend on it.
_JUDGING_WORK, _JUDGING_BLOCKS = 4e6, (2, 256)
_PULL_POWER = 1.5  # How much the urn favours nodes that can tip many.
_NEAR_MISS, _FINE = 0.03, 4  # A share of a target, and what it counts as, in shares of the cost.


class Landscape:
    def __init__(
        self, problem: Problem, pool: Nodes, rng: np.random.Generator, memory_mb: float = 1024
    ) -> None:
        graph, audience = problem.graph, problem.audience
        self.problem, self.limits = problem, problem.limits_among(pool)
        self.allowed = np.zeros(graph.node_count, bool)
        self.allowed[pool] = True
        self.notes: list[str] = []

        circuit = problem.diffusion.model.circuit(graph)
        if audience.acceptance is not None:
            circuit = replace(circuit, acceptance=audience.acceptance)
        self.pull = circuit.pull() * circuit.acceptance
        self.extent = graph.node_count + len(graph.indices)  # The work of one pass over the graph.
        if problem.max_hop is not None and problem.max_hop < graph.node_count:
            hops = min(problem.max_hop, max(int(memory_mb * _ARCS_PER_MB / self.extent), 1))
            if hops < problem.max_hop:
                self.notes.append(f"The memory budget let the search look only {hops} hops ahead.")
            circuit = circuit.within(hops)
        self.circuit, self.net = circuit, circuit.net(*_values_and_groups(problem))
        self.uncertain = circuit.lanes > 1
        room = memory_mb * 2**20 / _CHAINS / Worlds.block_bytes(circuit, self.net)
        self.most_blocks = max(int(room), 1) if self.uncertain else 1

        self._key = stream_keys(rng, 1)[0]
        self._judge = per_thread(lambda: Worlds(circuit, self.net, 1))

    def narrowed(self, pool: Nodes, limits: Limits) -> "Landscape":
        """The same cascades, for greedy to choose among other nodes or within other limits."""
        other = copy(self)
        if limits.costs is not self.limits.costs:
            vars(other).pop("cheapest", None)
        other.limits, other.allowed = limits, np.isin(np.arange(len(self.allowed)), pool)
        return other

    @cached_property
    def cheapest(self) -> float:
        """The least cost above nothing."""
        costs = self.limits.costs[self.allowed]
        return float(costs[costs > 0].min()) if costs.any() else 1.0

    @cached_property
    def urn(self) -> Indices:
        """Candidates to draw from with equal chance. Each is there once, and strong ones often."""
        nodes = np.flatnonzero(self.allowed)
        costs = np.maximum(self.limits.costs[nodes], self.cheapest)
        weights = ((self.pull[nodes] + 0.1) / costs) ** _PULL_POWER
        copies = np.ceil(weights * (8 * len(nodes) / (weights.sum() or 1)))
        return np.repeat(nodes, copies.astype(np.int64)).astype(np.uint32)

    def with_required(self, picked: Picked) -> Nodes:
        return np.concatenate([self.problem.required, picked]).astype(np.int32)

    @property
    def judging_blocks(self) -> int:
        per_block = 10 * self.circuit.size + 3 * len(self.net.heads)
        return int(np.clip(_JUDGING_WORK / per_block, *_JUDGING_BLOCKS)) if self.uncertain else 1

    def value(self, picked: Picked) -> float:
        """What the seeds reach, in worlds that are the same for all and that no chain has seen."""
        worlds, rng = self._judge(), np.random.default_rng(self._key)
        blocks = self.judging_blocks
        total = np.zeros_like(worlds.state.reached)
        for _ in range(blocks):
            worlds.draw(0, self.with_required(picked), rng)
            total += worlds.state.reached
        return float(total.min()) / blocks / self.circuit.lanes

    def fitness(self, picked: Picked) -> float:
        """The objective; under `reach`, minus the cost, with a fine for falling short."""
        problem, value, seeds = self.problem, self.value(picked), self.with_required(picked)
        if problem.violation(seeds) or not len(seeds):
            return -math.inf
        if problem.reach is None:
            return value / problem.graph.node_count if problem.fair else value
        cost, short = problem.cost_of(seeds), max(1 - value / problem.reach, 0)
        if not short:
            return -cost
        if self.uncertain and short < _NEAR_MISS:  # One more seed, or a few, will make up for it.
            return -cost - self.cheapest - short * _FINE * cost
        return -(1 + short) * (float(problem.node_costs.sum()) + 1)

    @cached_property
    def ceiling(self) -> float:
        """What all who may be seeds would reach together, less any rounding."""
        return self.value(np.flatnonzero(self.allowed).astype(np.int32)) * (1 - ROUNDING)

    def is_unbeatable(self, picked: Picked) -> bool:
        """Whether the seeds are sure to reach all that can be reached, or there is no choice."""
        problem, seeds = self.problem, self.with_required(picked)
        if not self.limits.most:
            return True
        if problem.reach is not None or self.value(picked) < self.ceiling:
            return False
        if not self.uncertain:
            return True
        nodes = surely_reached(problem, seeds)
        return not np.delete(self.net.values[-len(self.allowed) :], nodes).any()


def _values_and_groups(problem: Problem) -> tuple[Floats, Nodes]:
    """Under `fair`, each group that has a share is worth as much as there are nodes."""
    audience, count = problem.audience, problem.graph.node_count
    values = np.ones(count) if audience.values is None else audience.values
    if not problem.fair or audience.groups is None:
        return values, np.zeros(count, np.int32)
    judged = audience.group_values > 0
    wholes = np.where(judged, audience.group_values, 1)[audience.groups]
    return count * values / wholes, np.maximum(judged.cumsum() - 1, 0)[audience.groups]
