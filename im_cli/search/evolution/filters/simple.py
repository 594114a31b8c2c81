"""Filters that need no simulation."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from im_cli.search.parts import Filter, filters
from im_cli.spread.diffusion import Diffusion


@filters.register("none")
class NoFilter(Filter):
    """Every node may be a seed."""

    def nodes(self, diffusion: Diffusion, k: int) -> NDArray[Any]:
        return np.arange(diffusion.graph.node_count)


@filters.register("min_degree")
class MinDegree(Filter):
    """Keeps the nodes with enough outgoing edges."""

    degree: int = Field(1, ge=0, le=2**31, description="The least degree that is kept.")

    def nodes(self, diffusion: Diffusion, k: int) -> NDArray[Any]:
        return np.flatnonzero(diffusion.graph.out_degree >= self.degree)

    def columns(self, diffusion: Diffusion, k: int) -> dict[str, NDArray[Any]]:
        return {"degree": diffusion.graph.out_degree[self.nodes(diffusion, k)]}
