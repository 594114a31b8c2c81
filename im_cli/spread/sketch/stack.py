"""The sketches of several models as one, in which each model is a group."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.spread.sketch.index import Sketch, index_members

_UNITS = 2**31  # In the most that one node reaches. The counts of a node have 32 bits.


class Sets(NamedTuple):
    """Sets of nodes, each with what it is worth to meet it."""

    sizes: Any
    members: Any
    worths: Floats

    @classmethod
    def of(cls, sketch: Sketch, nodes: Nodes) -> list["Sets"]:
        """What one of these `nodes` reaches alone is a set of it alone."""
        lone = nodes[sketch.alone[nodes] > 0]
        worths = sketch.scale * sketch.copies.astype(float)
        drawn = cls(np.diff(sketch.set_offsets), sketch.members, worths)
        return [drawn, cls(np.ones(len(lone), int), lone, sketch.alone[lone])]

    @classmethod
    def of_all(cls, nodes: Nodes, worth: float) -> "Sets":
        """What any seeds among them are granted."""
        return cls([len(nodes)], nodes, np.array([worth]))

    def met_by(self, is_seed: Any) -> Any:
        met = np.append(0, is_seed[self.members].cumsum())
        return np.diff(met[np.append(0, np.cumsum(self.sizes, dtype=np.int64))]) > 0


def stack(groups: Sequence[Sequence[Sets]], wholes: Floats, node_count: int) -> Sketch:
    """What seeds reach of a group is the worth of its sets that they meet, over its whole.

    The sets differ in worth, as a model with giant cascades affords few. So a set's worth becomes
    its number of copies, rounded up, which no upper bound minds.
    """
    parts = [sets for group in groups for sets in group]
    sizes = np.concatenate([sets.sizes for sets in parts]).astype(np.int64)
    members = np.concatenate([sets.members for sets in parts], dtype=np.uint32, casting="unsafe")
    counts = [sum(len(sets.worths) for sets in group) for group in groups]
    set_groups = np.repeat(np.arange(len(groups), dtype=np.int32), counts)
    worths = np.concatenate([sets.worths for sets in parts]) / wholes[set_groups]
    offsets = np.append(0, sizes.cumsum()).astype(np.uint32)
    unit = float(np.bincount(members, np.repeat(worths, sizes)).max(initial=1)) / _UNITS
    return Sketch(
        offsets,
        members,
        *index_members(offsets, members, node_count),
        copies=np.ceil(worths * (sizes > 0) / unit).astype(np.uint32),
        set_groups=set_groups,
        node_groups=np.zeros(node_count, np.int32),
        alone=np.zeros(node_count),
        group_count=len(groups),
        scale=unit,
    )
