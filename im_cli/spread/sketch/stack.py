"""The sketches of several models as one, in which each model is a group."""

from collections.abc import Sequence

import numpy as np

from im_cli.graph.graph import Floats, Nodes
from im_cli.spread.sketch.index import Sketch, index_members

_UNITS = 2**30  # In the most that one node reaches. The counts of a node have 32 bits.


def stack(sketches: Sequence[Sketch], wholes: Floats, nodes: Nodes, extras: Floats) -> Sketch:
    """What seeds among `nodes` reach of group i is their reach in `sketches[i]`, plus `extras[i]`,
    over `wholes[i]`.

    The sketches differ in scale, as a model with giant cascades affords few sets. So a set's worth
    becomes its number of copies, rounded up: by a billionth of a node's reach, which no bound
    minds. What a node reaches alone is a set of it alone, and an extra is a set of all.
    """
    sizes, members, worths, groups, most = [], [], [], [], 0.0
    for group, (sketch, whole, extra) in enumerate(zip(sketches, wholes, extras, strict=True)):
        lone, shared = nodes[sketch.alone[nodes] > 0], [len(nodes)] * bool(extra)
        sizes += [np.diff(sketch.set_offsets), np.ones(len(lone), int), np.array(shared, int)]
        members += [sketch.members, lone, nodes[: sum(shared)]]
        parts = sketch.scale * sketch.copies, sketch.alone[lone], [extra] * len(shared)
        worths.append(np.concatenate(parts) / whole)
        groups.append(np.full(len(worths[-1]), group, np.int32))
        most = max(most, (sketch.own_reach()[nodes].max() + extra) / whole)
    offsets = np.append(0, np.concatenate(sizes).cumsum()).astype(np.uint32)
    joined = np.concatenate(members, dtype=np.uint32, casting="unsafe")
    count, unit = len(sketches[0].alone), (most or 1) / _UNITS
    return Sketch(
        offsets,
        joined,
        *index_members(offsets, joined, count),
        copies=np.ceil(np.concatenate(worths) / unit).clip(0, 2 * _UNITS).astype(np.uint32),
        set_groups=np.concatenate(groups),
        node_groups=np.zeros(count, np.int32),
        alone=np.zeros(count),
        group_count=len(sketches),
        scale=float(unit),
    )
