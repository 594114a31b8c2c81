from im_cli.search.context import Search, Seeds
from im_cli.search.parts import Mutation, mutations


@mutations.register("best_swap")
class BestSwap(Mutation):
    """A seed gives way to the node that adds most to the others on a sketch, or stays if best."""

    def replacement(self, seeds: Seeds, position: int, search: Search) -> int:
        others = seeds[:position] + seeds[position + 1 :]
        ((node, _),) = search.sketch.gains.additions(others, 1)
        return node
