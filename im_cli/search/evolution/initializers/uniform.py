from im_cli.problem.limits import Seeds
from im_cli.search.context import Search
from im_cli.search.parts import Initializer, initializers


@initializers.register("random")
class RandomStart(Initializer):
    """Every individual is k nodes drawn with equal chance."""

    def individuals(self, population_size: int, search: Search) -> list[Seeds]:
        return []
