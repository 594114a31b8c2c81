"""Influence maximization: find the k nodes from which influence spreads furthest."""

import logging

__version__ = "0.1.0"

# The library is silent until the caller, or the command line, adds a handler.
logging.getLogger(__name__).addHandler(logging.NullHandler())
