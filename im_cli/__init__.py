"""Influence maximization: find the k nodes from which influence spreads furthest.

The names in `__all__` are the stable Python API. They are imported on first use, so that importing
the package stays quick.
"""

import importlib
import logging
from typing import TYPE_CHECKING, Any

from im_cli.errors import ImError, InputError, StorageError
from im_cli.version import __version__ as __version__

if TYPE_CHECKING:
    from im_cli.api.arguments import load_graph
    from im_cli.api.blocks import Blocking, block
    from im_cli.api.experiments import load_results, run_experiment
    from im_cli.api.fits import Fit, fit
    from im_cli.api.fronts import Front, front
    from im_cli.api.seeds import Solution, estimate_spread, solve
    from im_cli.graph.graph import Graph
    from im_cli.spread.estimate.samples import Estimate

__all__ = [
    "Blocking",
    "Estimate",
    "Fit",
    "Front",
    "Graph",
    "ImError",
    "InputError",
    "Solution",
    "StorageError",
    "block",
    "estimate_spread",
    "fit",
    "front",
    "load_graph",
    "load_results",
    "run_experiment",
    "solve",
]

_HOMES = {
    "Blocking": "api.blocks",
    "Estimate": "spread.estimate.samples",
    "Fit": "api.fits",
    "Front": "api.fronts",
    "Graph": "graph.graph",
    "Solution": "api.seeds",
    "block": "api.blocks",
    "estimate_spread": "api.seeds",
    "fit": "api.fits",
    "front": "api.fronts",
    "load_graph": "api.arguments",
    "load_results": "api.experiments",
    "run_experiment": "api.experiments",
    "solve": "api.seeds",
}

# The library is silent until the caller, or the command line, adds a handler.
logging.getLogger(__name__).addHandler(logging.NullHandler())


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
