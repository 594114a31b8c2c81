"""Ways to narrow the nodes before a search (the paper's section 4.4). Importing registers them."""

from im_cli.search.evolution.filters.simple import NoFilter

from im_cli.search.evolution.filters import best_spread, stored  # isort: skip

__all__ = ["NoFilter", "best_spread", "stored"]
