import logging
import math
from bisect import bisect_left
from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from im_cli.errors import InputError
from im_cli.runtime.cache import Arrays
from im_cli.search.evolution.filters.race import Race
from im_cli.search.parts import Filter, filters
from im_cli.spread.diffusion import Diffusion

_LEAST_ERROR = 1e-4

log = logging.getLogger(__name__)


@filters.register("best_spread")
class BestSpread(Filter):
    """Keeps the nodes that spread furthest on their own, found by a statistical race."""

    min_space: float = Field(
        1e9, ge=1, description="Keep enough nodes for at least this many seed sets (the paper's l)."
    )
    max_space: float = Field(
        1e11, ge=1, description="Stop once the nodes left give about this many (the paper's u)."
    )
    max_hop: int = Field(2, ge=1, le=1000, description="The hop limit of the race's cascades.")
    initial_error: float = Field(
        0.8, ge=_LEAST_ERROR, le=1, description="The first round's relative error."
    )
    error_step: float = Field(
        0.1, ge=0.001, description="What each round takes off the error, up to half of it."
    )
    confidence: float = Field(0.95, gt=0, lt=1, description="Of each node's Student interval.")
    max_simulations: int = Field(
        100_000, ge=2, le=10**12, description="The most for one node, which ends a tie."
    )
    seed: int = Field(0, ge=0, description="Of the race's random numbers. All runs share one race.")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min_space > self.max_space:
            raise ValueError(f"min_space must not exceed max_space, {self.max_space:g}")
        return self

    def nodes(self, diffusion: Diffusion, k: int) -> NDArray[Any]:
        return self.race(diffusion, k)["nodes"]

    def columns(self, diffusion: Diffusion, k: int) -> dict[str, NDArray[Any]]:
        race = self.race(diffusion, k)
        return {name: race[name] for name in ("spread", "error", "simulations")}

    def sizes(self, node_count: int, k: int) -> tuple[int, int]:
        """The least and the most nodes to keep."""
        return _nodes_for(self.min_space, k, node_count), _nodes_for(self.max_space, k, node_count)

    def race(self, diffusion: Diffusion, k: int) -> Arrays:
        graph, model = diffusion.graph, diffusion.model
        if not model.is_submodular:
            raise InputError(
                f"The filter best_spread does not work with the model {model.name}, under which a "
                "node's spread on its own may say little of its worth among others. Try min_degree."
            )
        sizes = self.sizes(graph.node_count - len(diffusion.immune), k)

        def run() -> Arrays:
            log.info("Finding the strongest single nodes of %s for k = %d.", graph.name, k)
            rng = np.random.default_rng(self.seed)
            race = Race(diffusion, self.max_hop, self.confidence, self.max_simulations, rng)
            return race.run(*sizes, self._errors())

        settings = [self.spec(), model.identity(), sizes, diffusion.immune.tolist()]
        return graph.derive("filters", settings, run)

    def _errors(self) -> Iterator[float]:
        error = self.initial_error
        while error >= _LEAST_ERROR:
            yield error
            error = round(max(error - self.error_step, error / 2), 9)


def _nodes_for(space: float, k: int, node_count: int) -> int:
    """The smallest n with C(n, k) >= space, or the whole graph."""
    return k + bisect_left(range(k, node_count), space, key=lambda n: math.comb(n, k))
