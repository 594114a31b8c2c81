"""How a kernel sums up a seed set's cascades."""

from typing import Any

import numpy as np

from im_cli.runtime.jit import inline, kernel

# The first size, then the sums of the differences from it and of their squares. Counting from the
# first size keeps the variance exact when cascades are large and nearly equal.
MOMENTS = 3


@inline
def record(moments: Any, row: int, size: int) -> None:
    if moments[row, 0] == 0:
        moments[row, 0] = size
    difference = size - moments[row, 0]
    moments[row, 1] += difference
    moments[row, 2] += difference * difference


@kernel
def record_all(moments: Any, row: int, sizes: Any) -> None:
    for size in sizes:
        record(moments, row, size)


@inline
def count_node(counting: Any, table: Any, row: Any, node: Any) -> None:
    """Add a node to a cascade's size and to its group's value. See `Audience.counting`."""
    values, groups = counting
    table[row, 0] += 1
    table[row, np.uint64(2 + (groups[node] if len(groups) else 0))] += (
        values[node] if len(values) else 1
    )
