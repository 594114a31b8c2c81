"""Who counts and for how much, and who takes part when asked."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Nodes
from im_cli.runtime.fast_random import derive_words
from im_cli.runtime.jit import kernel
from im_cli.spread.kernels.moments import count_node

# The columns in which a cascade is measured: its nodes, their value, and then that of each group.
SPREAD, VALUE, FIRST_GROUP = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Audience:
    """Each array is by node. Left out, all are worth 1, all accept, and there are no groups."""

    values: Floats | None = None
    acceptance: Floats | None = None
    groups: Nodes | None = None  # Positions in `group_names`.
    group_names: tuple[str, ...] = ()

    @property
    def is_plain(self) -> bool:
        return self.values is None and self.acceptance is None and self.groups is None

    @cached_property
    def group_values(self) -> Floats:
        if self.groups is None:
            return np.zeros(0)
        return np.bincount(self.groups, self.values, len(self.group_names)).astype(np.float64)

    def total(self, node_count: int) -> float:
        """What all nodes are worth together."""
        return float(node_count) if self.values is None else self._total_value

    @cached_property
    def _total_value(self) -> float:
        return math.fsum(self.counting[0])

    def sure_of(self, seeds: Nodes) -> Nodes:
        """Those that never decline."""
        return seeds if self.acceptance is None else seeds[self.acceptance[seeds] == 1]

    def taking_part(self, seeds: Nodes, keys: NDArray[np.uint64]) -> NDArray[np.bool_]:
        """By cascade and seed. In the cascade of one key, a node answers all seed sets alike."""
        if self.acceptance is None:
            return np.ones((len(keys), len(seeds)), bool)
        draws = derive_words(keys[:, None], seeds) >> np.uint64(11)
        return np.asarray(draws < self.acceptance[seeds] * 2.0**53)

    def totals(self, nodes: Nodes) -> Floats:
        """The columns of one cascade that reaches just these."""
        values = np.ones(len(nodes)) if self.values is None else self.values[nodes]
        groups: Any = (
            []
            if self.groups is None
            else np.bincount(self.groups[nodes], values, len(self.group_names))
        )
        return np.array(
            [len(nodes), len(nodes) if self.values is None else math.fsum(values), *groups]
        )

    def own_worth(self, seeds: Nodes) -> Floats:
        """What each is worth as a seed that reaches no one else."""
        worth = np.ones(len(seeds)) if self.values is None else self.values[seeds]
        return worth if self.acceptance is None else worth * self.acceptance[seeds]

    @cached_property
    def counting(self) -> tuple[Floats, Nodes]:
        """The values and the groups as kernels take them: empty if there are none."""
        values, groups = (() if one is None else one for one in (self.values, self.groups))
        return np.array(values, np.float64), np.array(groups, np.int32)

    def tabulate(self, cascades: int, fill: Callable[[Any, Floats], None]) -> Floats:
        """A row for each cascade. `fill` gets the first two arguments of `count_node`."""
        table = np.zeros((cascades, FIRST_GROUP + max(len(self.group_names), 1)))
        fill(self.counting, table)
        table[:, VALUE] = table[:, FIRST_GROUP:].sum(axis=1)
        return table[:, : FIRST_GROUP + len(self.group_names)]

    def measure(self, offsets: np.ndarray, nodes: Nodes) -> Floats:
        """A row for each cascade, whose nodes are those from one offset to the next."""
        return self.tabulate(len(offsets) - 1, partial(_count, offsets, nodes))


@kernel
def _count(offsets: Any, nodes: Any, counting: Any, table: Any) -> None:
    for row in range(len(table)):
        for entry in range(offsets[row], offsets[row + 1]):
            count_node(counting, table, row, nodes[entry])


EVERYONE = Audience()
