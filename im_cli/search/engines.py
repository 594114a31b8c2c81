"""Which engine serves a model. Each is imported only if it does: their kernels are slow to load."""

from im_cli.problem.blocking import BlockProblem
from im_cli.problem.problem import Problem
from im_cli.search.engine import Engine
from im_cli.spread.models.threshold.model import Threshold


def engine_for(problem: Problem) -> type[Engine]:
    model = problem.models[0]
    if isinstance(problem, BlockProblem) and problem.outbreak.has_worlds:
        from im_cli.search.dominators.engine import DominatorEngine

        return DominatorEngine
    if isinstance(problem, BlockProblem):
        from im_cli.search.simulated.blocking import SimulatedBlocking

        return SimulatedBlocking
    if model.has_reverse_sampler and problem.scenarios:
        from im_cli.search.sketch.scenario_engine import ScenarioEngine

        return ScenarioEngine
    if model.has_reverse_sampler:
        from im_cli.search.sketch.engine import SketchEngine

        return SketchEngine
    if isinstance(model, Threshold) and not problem.scenarios:
        from im_cli.search.threshold.engine import ThresholdEngine

        return ThresholdEngine
    from im_cli.search.simulated.engine import SimulatedEngine

    return SimulatedEngine
