from im_cli.problem.limits import Seeds
from im_cli.problem.problem import Problem
from im_cli.search.context import Search
from im_cli.search.parts import Mutation, mutations
from im_cli.search.sketch.sampling import lacks_sketches


@mutations.register("best_swap")
class BestSwap(Mutation):
    """A seed gives way to the node that adds most to the others on a sketch, or stays if best."""

    def objection(self, problem: Problem) -> str | None:
        return lacks_sketches(problem, f"The mutation {self.name}")

    def replacement(self, seeds: Seeds, position: int, search: Search) -> int:
        others = seeds[:position] + seeds[position + 1 :]
        swapped = search.sketch.gains.complete(others, len(seeds))
        return swapped[-1] if len(swapped) == len(seeds) else seeds[position]
