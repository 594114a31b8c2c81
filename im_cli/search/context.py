"""What the parts of a search can see and use."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from im_cli.errors import ImError, InputError
from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.problem.fitness import Fitness, SpreadFunction
from im_cli.problem.problem import Problem
from im_cli.problem.sketching import SketchFitness
from im_cli.registry import Component
from im_cli.runtime.clocks import deadline_clock, is_past
from im_cli.spread.diffusion import Diffusion
from im_cli.spread.greedy import Limits

Seeds = list[int]  # Distinct node indices.
Value = TypeVar("Value")


class Toolkit(Protocol):
    """The parts that an algorithm works with. Operators import `Search`, so are untyped here."""

    @property
    def fitness(self) -> SpreadFunction: ...
    @property
    def initializer(self) -> Any: ...
    @property
    def mutations(self) -> Sequence[Any]: ...


@dataclass(eq=False)
class Search:
    """One run: its problem, the nodes that it may use, its random numbers and its fitness."""

    method: Toolkit
    problem: Problem  # As far as the spread function looks.
    pool: Nodes  # The candidates that the filter lets through, in ascending order.
    rng: np.random.Generator
    deadline: float | None = None  # On `deadline_clock`.
    evaluations: int = 0
    notes: list[str] = field(default_factory=list)
    _memory: dict[Hashable, Any] = field(default_factory=dict)

    @cached_property
    def limits(self) -> Limits:
        return self.problem.limits_among(self.pool)

    @property
    def k(self) -> int:
        """The seeds to choose, beside any required ones; under a budget, the most that can fit."""
        return self.limits.most

    @property
    def has_budget(self) -> bool:
        return self.limits.budget < math.inf

    @property
    def diffusion(self) -> Diffusion:
        return self.problem.diffusion

    @property
    def graph(self) -> Graph:
        return self.diffusion.graph

    @cached_property
    def in_pool(self) -> NDArray[np.bool_]:
        allowed = np.zeros(self.graph.node_count, bool)
        allowed[self.pool] = True
        return allowed

    def evaluate(self, seed_sets: Sequence[Sequence[int]] | Nodes) -> Floats:
        """The fitness of each of several seed sets, with the required seeds added."""
        self.evaluations += len(seed_sets)
        sizes = np.fromiter(map(len, seed_sets), int, len(seed_sets))
        if len(set(sizes.tolist())) == 1 and not len(self.problem.required):
            return self._fitness(np.asarray(seed_sets, np.int32))
        fitness, required = np.empty(len(sizes)), self.problem.required.tolist()
        for size in np.unique(sizes):
            rows = np.flatnonzero(sizes == size).tolist()
            alike = np.array([[*required, *seed_sets[row]] for row in rows], np.int32)
            fitness[rows] = self._fitness(alike)
        return fitness

    def admit(self, part: Any) -> None:
        """Refuse a part that cannot serve this problem."""
        if objection := part.objection(self.problem):
            raise InputError(objection)

    @cached_property
    def _fitness(self) -> Fitness:
        return self.method.fitness.for_problem(self.problem, self.rng, lambda: self.sketch)

    def checked(self, seeds: ArrayLike, author: Component) -> Seeds:
        """Guard against a part, such as a plugin, whose seeds would give a wrong number.

        Under a budget they are an order of preference, and may be fewer than k.
        """
        nodes = np.asarray(seeds)
        sized = nodes.ndim == 1 and (1 if self.has_budget else self.k) <= len(nodes) <= self.k
        shaped = sized and nodes.dtype.kind in "iu"
        in_graph = shaped and nodes.min() >= 0 and nodes.max() < self.graph.node_count
        if not (in_graph and self.in_pool[nodes].all() and len(set(nodes.tolist())) == len(nodes)):
            raise ImError(f"'{author.name}' must give {self.k} distinct nodes of the pool: {nodes}")
        return self.affordable(nodes.tolist())

    def affordable(self, order: Seeds) -> Seeds:
        """Each of these nodes in turn, if there is still money and room for it."""
        if not self.has_budget:
            return order
        order = list(dict.fromkeys(order))
        left, seeds = self.limits.budget, []
        for node, cost in zip(order, self.limits.costs[order].tolist(), strict=True):
            if cost <= left:
                left -= cost
                seeds.append(node)
        return seeds[: self.k]

    def repaired(self, seeds: Seeds, before: Seeds) -> Seeds:
        """Within the budget again after a change from `before`. Newcomers stay, random others
        leave, and money that is left goes to random nodes."""
        if not self.has_budget:
            return seeds
        old, rng = set(before), self.rng
        order = sorted(rng.permutation(seeds).tolist(), key=old.__contains__)
        spares = self.pool[rng.integers(len(self.pool), size=len(seeds) + 1)].tolist()
        kept = dict.fromkeys(self.affordable(order + spares))
        return list(dict.fromkeys([*filter(kept.__contains__, seeds), *kept]))

    def memo(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Compute once in this run."""
        if key not in self._memory:
            self._memory[key] = compute()
        return cast(Value, self._memory[key])

    def out_of_time(self) -> bool:
        return is_past(self.deadline)

    def random_seeds(self) -> Seeds:
        return self.affordable(self.rng.choice(self.pool, self.k, replace=False).tolist())

    def random_outsider(self, seeds: Seeds) -> int:
        """Any node of the pool that is not in `seeds`, with equal chance. There must be one."""
        pool = self.pool
        if len(pool) < 2 * self.k:  # Too many draws would be rejected.
            pool = np.array(sorted(set(pool.tolist()).difference(seeds)), np.int32)
        while (node := pool.item(int(self.rng.random() * len(pool)))) in seeds:
            pass
        return node

    @cached_property
    def sketch(self) -> SketchFitness:
        """The fitness itself if that is a sketch; otherwise one made for the same hop limit."""
        sketching = self.method.fitness.sketching
        now = deadline_clock()
        # Indexing and searching the sets take longer than drawing them.
        deadline = self.deadline and now + (self.deadline - now) / 3
        sketch = sketching.sketch(self.problem, self.rng, self.pool, deadline)
        if sketch.sample.cut_short and sketch.relative_error() > sketching.precision:
            reached = sketch.relative_error()
            self.notes.append(f"The memory budget held the sketch's precision to {reached:.2g}.")
        return sketch
