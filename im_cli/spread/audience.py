"""Who counts and for how much, and who takes part when asked."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.runtime.jit import kernel
from im_cli.spread.moments import count_node

# What is measured of a cascade: its nodes, their value, and then each group's share.
SPREAD, VALUE, SHARES = 0, 1, slice(2, None)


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

    def taking_part(self, seeds: Nodes, cascades: int, rng: np.random.Generator) -> Any:
        """By cascade and seed."""
        if self.acceptance is None:
            return np.ones((cascades, len(seeds)), bool)
        return rng.random((cascades, len(seeds))) < self.acceptance[seeds]

    def own_worth(self, seeds: Nodes) -> Floats:
        """What each is worth as a seed that reaches no one else."""
        worth = np.ones(len(seeds)) if self.values is None else self.values[seeds]
        return worth if self.acceptance is None else worth * self.acceptance[seeds]

    @cached_property
    def counting(self) -> tuple[Floats, Nodes]:
        """The values and the groups as kernels take them: empty if there are none."""
        values, groups = (() if one is None else one for one in (self.values, self.groups))
        return np.array(values, np.float64), np.array(groups, np.int32)

    def blank(self, cascades: int) -> Floats:
        """A table for `count_node`."""
        return np.zeros((cascades, 2 + max(len(self.group_names), 1)))

    def finished(self, table: Floats) -> Floats:
        """The measures of the cascades that were counted into this table."""
        table[:, VALUE] = table[:, SHARES].sum(axis=1)
        table = table[:, : 2 + len(self.group_names)]
        table[:, SHARES] /= np.where(self.group_values > 0, self.group_values, 1)
        return table

    def measures(self, offsets: np.ndarray, nodes: Nodes) -> Floats:
        """A row for each cascade, whose nodes are those from one offset to the next."""
        table = self.blank(len(offsets) - 1)
        _count(self.counting, table, offsets, nodes)
        return self.finished(table)


@kernel
def _count(counting: Any, table: Any, offsets: Any, nodes: Any) -> None:
    for row in range(len(table)):
        for entry in range(offsets[row], offsets[row + 1]):
            count_node(counting, table, row, nodes[entry])


EVERYONE = Audience()
