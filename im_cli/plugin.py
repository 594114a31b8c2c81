"""All that a plugin imports: the kinds of part, and the registry of each."""

from im_cli.search.context import Search
from im_cli.search.parts import (
    Algorithm,
    Filter,
    Initializer,
    Mutation,
    algorithms,
    filters,
    initializers,
    mutations,
)
from im_cli.search.spread_functions import SpreadFunction, spread_functions
from im_cli.spread.diffusion import Diffusion

__all__ = [
    "Algorithm",
    "Diffusion",
    "Filter",
    "Initializer",
    "Mutation",
    "Search",
    "SpreadFunction",
    "algorithms",
    "filters",
    "initializers",
    "mutations",
    "spread_functions",
]
