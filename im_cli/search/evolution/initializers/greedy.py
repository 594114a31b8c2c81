from pydantic import Field

from im_cli.problem.limits import Seeds
from im_cli.problem.problem import Problem
from im_cli.search.context import Search
from im_cli.search.parts import Initializer, initializers
from im_cli.search.sketch.sampling import lacks_sketches

_KEPT = 0.75  # The chance that a variation keeps a greedy seed.
_CANDIDATES_PER_SEED = (
    4  # A forced node is one of the strongest, or greedy could not make up for it.
)


@initializers.register("greedy")
class Greedy(Initializer):
    """The greedy solution on a sketch, and variations of it."""

    fraction: float = Field(
        0.0, ge=0, le=1, description="The share of the population; there is always at least one."
    )

    def objection(self, problem: Problem) -> str | None:
        return lacks_sketches(problem, f"The initializer {self.name}")

    def individuals(self, population_size: int, search: Search) -> list[Seeds]:
        individuals = [search.sketch.greedy]
        while len(individuals) < round(self.fraction * population_size):
            if search.out_of_time():
                break
            individuals.append(self._variation(search))
        return individuals

    def _variation(self, search: Search) -> Seeds:
        """Drop some seeds, force in a strong node, and complete greedily around it."""
        gains, rng = search.sketch.gains, search.rng
        forced = int(rng.choice(gains.ranked[: _CANDIDATES_PER_SEED * search.k]))
        kept = [seed for seed in search.sketch.greedy if seed != forced and rng.random() < _KEPT]
        return gains.complete(search.limits.fit([forced, *kept][: search.k]))
