"""The mutations of the paper's Tables 1 and 2, and `best_swap`. Importing registers them."""

from im_cli.search.evolution.mutations.anywhere import GlobalRandom

from im_cli.search.evolution.mutations import nearby, best_swap  # isort: skip

__all__ = ["GlobalRandom", "best_swap", "nearby"]
