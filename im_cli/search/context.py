"""What the parts of a search can see and use."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from im_cli.errors import ImError, InputError
from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.problem.limits import Limits, Seeds
from im_cli.problem.problem import Problem
from im_cli.problem.tradeoff import Tradeoff
from im_cli.registry import Component
from im_cli.runtime.allowance import UNTIMED, Allowance
from im_cli.search.sketch.sampling import SketchFitness
from im_cli.search.spread_functions import Fitness, SpreadFunction
from im_cli.spread.diffusion import Diffusion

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
    allowance: Allowance = UNTIMED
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
        return self.limits.has_budget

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

    def check(self, seeds: ArrayLike, author: Component) -> Seeds:
        """Guard against a part, such as a plugin, whose seeds would give a wrong number.

        Under a budget they are an order of preference, and may be fewer than k.
        """
        nodes = np.asarray(seeds)
        sized = nodes.ndim == 1 and (1 if self.has_budget else self.k) <= len(nodes) <= self.k
        shaped = sized and nodes.dtype.kind in "iu"
        in_graph = shaped and nodes.min() >= 0 and nodes.max() < self.graph.node_count
        if not (in_graph and self.in_pool[nodes].all() and len(set(nodes.tolist())) == len(nodes)):
            raise ImError(f"'{author.name}' must give {self.k} distinct nodes of the pool: {nodes}")
        return self.limits.fit(nodes.tolist())

    def repair(self, seeds: Seeds, before: Seeds) -> Seeds:
        """Within the budget again after a change from `before`. Newcomers stay, random others
        leave, and money that is left goes to random nodes."""
        if not self.has_budget:
            return seeds
        old, rng = set(before), self.rng
        order = sorted(rng.permutation(seeds).tolist(), key=old.__contains__)
        spares = self.pool[rng.integers(len(self.pool), size=len(seeds) + 1)].tolist()
        kept = dict.fromkeys(self.limits.fit(order + spares))
        return list(dict.fromkeys([*filter(kept.__contains__, seeds), *kept]))

    def memo(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Compute once in this run."""
        if key not in self._memory:
            self._memory[key] = compute()
        return cast(Value, self._memory[key])

    def out_of_time(self) -> bool:
        return self.allowance.is_late

    def random_seeds(self) -> Seeds:
        return self.limits.fit(self.rng.choice(self.pool, self.k, replace=False).tolist())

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
        # Indexing and searching the sets take longer than drawing them.
        sketch = sketching.sketch(self.problem, self.rng, self.pool, self.allowance.part(1 / 3))
        self.notes += sketch.notes(sketching.precision)
        return sketch


@dataclass(frozen=True)
class FrontSearch:
    tradeoff: Tradeoff
    searches: list[Search]  # One for each of its aims. They share their pool and random numbers.

    @property
    def lead(self) -> Search:
        return self.searches[0]

    @property
    def evaluations(self) -> int:
        """A set that is scored for both aims counts once."""
        return max(search.evaluations for search in self.searches)

    def merits(self, seed_sets: Sequence[Seeds]) -> Floats:
        """As the spread function sees them."""
        gains = np.column_stack([search.evaluate(seed_sets) for search in self.searches])
        return self.tradeoff.merits(seed_sets, gains)
