"""Spread functions: the fitness that a search sees."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from im_cli.errors import InputError
from im_cli.graph.graph import Floats, Nodes
from im_cli.problem.options import HopLimit
from im_cli.problem.problem import Problem
from im_cli.registry import Component, Registry
from im_cli.scoring.score import Score, score
from im_cli.search.sketch.sampling import SketchFitness, Sketching, lacks_sketches
from im_cli.spread.diffusion import Diffusion
from im_cli.spread.estimate.samples import Estimate
from im_cli.spread.estimate.two_hop import two_hop_spread

Fitness = Callable[[Nodes], Floats]  # One seed set a row -> one spread each.
Simulations = Annotated[int, Field(ge=1, le=10**12, description="Cascades per estimate.")]


class SpreadFunction(Component):
    """Implement `spread`; or `fitness`, to work on many seed sets at once or keep state."""

    @property
    def hop_limit(self) -> int | None:
        """The horizon that this function looks at, which sketch-based parts adopt."""
        return getattr(self, "max_hop", None)

    def objection(self, problem: Problem) -> str | None:
        """Why it cannot serve this problem, if so."""
        if problem.max_hop != self.hop_limit:
            return f"The spread function {self.name} cannot stop at {problem.max_hop} hops."
        if not problem.counts_nodes:
            return (
                f"The spread function {self.name} only counts nodes, and so cannot handle value, "
                "acceptance, fair or scenarios. Use mc or mc_max_hop, or sketch without scenarios."
            )
        return None

    @property
    def sketching(self) -> Sketching:
        """How the parts that need a sketch get one."""
        return Sketching()

    def for_problem(
        self, problem: Problem, rng: np.random.Generator, sketch: Callable[[], SketchFitness]
    ) -> Fitness:
        """The fitness of one run, whose own sketch `sketch` gives."""
        return self.fitness(problem.diffusion, len(problem.required) + problem.limits.most, rng)

    def score(
        self, problem: Problem, seeds: Nodes, rng: np.random.Generator, bound: float | None
    ) -> Score:
        """What `im evaluate` reports."""
        if bound is not None or not problem.audience.is_plain or problem.scenarios:
            raise InputError(
                f"The spread function {self.name} gives the spread alone. For a certificate, "
                "values, acceptance, groups or scenarios, use mc."
            )
        found = self.estimate(problem.diffusion, seeds, rng)
        return Score(
            **vars(found),
            objective=problem.objective.name,
            cost=problem.cost_of(seeds),
            value=found.spread,
            value_ci95=found.ci95,
        )

    def spread(self, seeds: Nodes, diffusion: Diffusion, rng: np.random.Generator) -> float:
        raise NotImplementedError(f"{type(self).__name__} defines neither spread nor fitness")

    def fitness(self, diffusion: Diffusion, k: int, rng: np.random.Generator) -> Fitness:
        return lambda sets: np.array([self.spread(seeds, diffusion, rng) for seeds in sets], float)

    def estimate(self, diffusion: Diffusion, seeds: Nodes, rng: np.random.Generator) -> Estimate:
        """The value for one seed set, with its sampling error where that is known."""
        return Estimate.of(self.fitness(diffusion, len(seeds), rng)(seeds[None]).item(), 0.0, 0)


spread_functions = Registry[SpreadFunction]("spread function")


@spread_functions.register("mc")
class MonteCarlo(SpreadFunction):
    """The mean size of simulated cascades."""

    simulations: Simulations = 100

    def objection(self, problem: Problem) -> str | None:
        return None

    def fitness(self, diffusion: Diffusion, k: int, rng: np.random.Generator) -> Fitness:
        return self.for_problem(Problem(diffusion, k, self.hop_limit), rng)

    def for_problem(
        self, problem: Problem, rng: np.random.Generator, sketch: Any = None
    ) -> Fitness:
        simulation, count = problem.simulation, self.simulations
        if problem.counts_nodes:
            return lambda sets: simulation.sizes(sets, count, rng).mean
        return lambda sets: problem.measure(lambda by: by.measure(sets, count, rng).mean).min(-1)

    def score(
        self, problem: Problem, seeds: Nodes, rng: np.random.Generator, bound: float | None
    ) -> Score:
        return score(problem, seeds, rng, bound, self.simulations)


@spread_functions.register("mc_max_hop")
class MonteCarloMaxHop(MonteCarlo):
    """The mean size of simulated cascades that stop after a few hops."""

    max_hop: HopLimit = 3


@spread_functions.register("two_hop")
class TwoHop(SpreadFunction):
    """A formula for the spread within two hops: no noise, but overlaps are counted twice."""

    @property
    def hop_limit(self) -> int:
        return 2

    def objection(self, problem: Problem) -> str | None:
        if not (model := problem.diffusion.model).arcs_carry_chances:
            return f"The spread function {self.name} has no formula for {model.name}."
        return super().objection(problem)

    def fitness(self, diffusion: Diffusion, k: int, rng: np.random.Generator) -> Fitness:
        return lambda sets: two_hop_spread(diffusion, sets)


@spread_functions.register("sketch")
class ReverseSketch(SpreadFunction, Sketching):
    """Counts covered reverse-reachable sets in one sample per run: no noise between calls."""

    max_hop: HopLimit = None

    def objection(self, problem: Problem) -> str | None:
        return lacks_sketches(problem, f"The spread function {self.name}")

    @property
    def sketching(self) -> Sketching:
        return self

    def fitness(self, diffusion: Diffusion, k: int, rng: np.random.Generator) -> SketchFitness:
        return self.sketch(Problem(diffusion, k, self.max_hop), rng)

    def for_problem(
        self, problem: Problem, rng: np.random.Generator, sketch: Callable[[], SketchFitness]
    ) -> Fitness:
        return lambda sets: sketch()(sets)

    def estimate(self, diffusion: Diffusion, seeds: Nodes, rng: np.random.Generator) -> Estimate:
        """Here a simulation is an RR set. Stratified sets vary less than the interval assumes."""
        fitness = self.sketch(Problem(diffusion, len(seeds), self.max_hop), rng, np.sort(seeds))
        spread, sets = fitness.gains.level(seeds.tolist()), fitness.sample.set_count
        # Two imagined sets on either side keep the interval open when few or all are met.
        share = (int(fitness.gains.cover.covered[0]) + 2) / (sets + 4)
        return Estimate.of(spread, fitness.sample.mass * (share * (1 - share)) ** 0.5, sets)
