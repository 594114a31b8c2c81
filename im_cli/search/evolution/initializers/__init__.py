"""Ways to make the first population (the paper's section 4.2). Importing registers them."""

from im_cli.search.evolution.initializers.uniform import RandomStart

from im_cli.search.evolution.initializers import central, by_degree, greedy  # isort: skip

__all__ = ["RandomStart", "by_degree", "central", "greedy"]
