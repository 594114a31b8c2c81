"""A problem with two or three objectives. Its k and its budget are where the front ends."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from im_cli.graph.graph import Floats
from im_cli.problem.limits import Limits, Seeds
from im_cli.problem.objective import gains_among
from im_cli.problem.problem import Problem
from im_cli.spread.audience import VALUE


@dataclass(frozen=True, eq=False)
class Tradeoff:
    problem: Problem
    names: tuple[str, ...]

    @classmethod
    def of(cls, problem: Problem, names: tuple[str, ...]) -> "Tradeoff":
        """Against cost and without a budget, the most that k seeds can cost serves as one."""
        if "cost" in names and problem.budget is None:
            costs = problem.node_costs[problem.candidates]
            dearest = problem.candidates[np.argsort(-costs)[: problem.limits.most]]
            problem = problem.with_budget(problem.cost_of([*problem.required, *dearest]))
        return cls(problem, names)

    @cached_property
    def aims(self) -> list[Problem]:
        """A problem for each objective that is a gain."""
        return [replace(self.problem, gain=gain) for gain in gains_among(self.names)]

    def gains_from(self, totals: Floats) -> list[float]:
        """For each of `aims`, from the measures of the last. Those are the finest."""
        columns, wholes = self.aims[-1].measures
        means = np.zeros(columns[-1] + 1)
        means[VALUE], means[columns] = totals @ wholes, totals * wholes
        return [aim.measures.least(means) for aim in self.aims]

    @property
    def sizes_vary(self) -> bool:
        return "size" in self.names or self.problem.exact_size is None

    @property
    def most_seeds(self) -> int:
        return self.problem.k or len(self.problem.required) + self.problem.limits.most

    @cached_property
    def limits(self) -> Limits:
        """The problem's, with true costs wherever a smaller budget could bind."""
        limits, problem = self.problem.limits, self.problem
        if "cost" not in self.names:
            return limits
        return limits._replace(costs=problem.node_costs, budget=problem.money_left)

    def allows(self, chosen: Seeds) -> bool:
        limits = self.limits
        least = int(not len(self.problem.required)) if self.sizes_vary else limits.most
        fits = math.fsum(limits.costs[chosen]) <= limits.budget
        return fits and least <= len(chosen) <= limits.most

    def extent(self, chosen: Seeds) -> float:
        """How far along the front they lie: their cost if it counts, else their number."""
        return self.problem.cost_of(chosen) if "cost" in self.names else len(chosen)

    def rival_problem(self, seeds: Seeds) -> Problem:
        """To gain most with seeds that are as few, or as cheap, as all of these."""
        problem = self.aims[0]
        k = len(seeds) if "size" in self.names else problem.k
        budget = problem.cost_of(seeds) if "cost" in self.names else problem.budget
        return replace(problem, k=k, budget=budget)

    def merits(self, seed_sets: Sequence[Seeds], gains: ArrayLike) -> Floats:
        """A column for each objective, from 0 to 1, in which more is better.

        `gains` has a row for each set and a column for each of `aims`.
        """
        problem, required = self.problem, self.problem.required.tolist()
        pairs = zip(self.aims, np.transpose(gains), strict=True)
        shares = {aim.gain.name: gained / aim.ceiling for aim, gained in pairs}

        def column(name: str) -> Floats:
            if name == "size":
                sizes = len(required) + np.array([len(chosen) for chosen in seed_sets])
                return np.asarray((self.most_seeds + 1 - sizes) / self.most_seeds)
            if name == "cost":
                costs = np.array([problem.cost_of([*required, *chosen]) for chosen in seed_sets])
                return np.asarray(1 - costs / (problem.budget or 1))
            return np.asarray(shares[name])

        return np.column_stack([column(name) for name in self.names])
