from im_cli.problem.limits import Seeds
from im_cli.problem.problem import Problem
from im_cli.search.context import Search
from im_cli.search.parts import Algorithm, algorithms
from im_cli.search.simulated.lazy_greedy import LazyGreedy


@algorithms.register("celf")
class Celf(Algorithm):
    """Lazy greedy on the spread function (Leskovec and others 2007)."""

    def objection(self, problem: Problem) -> str | None:
        model = problem.diffusion.model
        if problem.is_maximin or not model.is_submodular:
            cause = "fair" if problem.gain.by_group else f"the model {model.name}"
            cause = "scenarios" if problem.scenarios else cause
            return (
                f"The algorithm celf is greedy only where gains never grow; under {cause} they may."
            )
        return None

    def select(self, search: Search) -> Seeds:
        start = search.evaluate([[]]).item() if len(search.problem.required) else 0.0
        gains = search.evaluate(search.pool[:, None]) - start
        alone = dict(zip(search.pool.tolist(), gains.tolist(), strict=True))
        greedy = LazyGreedy(lambda seeds: search.evaluate([seeds]).item(), alone)
        return greedy.choose(start, search.limits)
