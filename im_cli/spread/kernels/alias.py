"""Walker's alias tables: a weighted choice at the cost of one look-up and one comparison."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats
from im_cli.runtime.fast_random import Word
from im_cli.runtime.intrinsics import wide_multiply
from im_cli.runtime.jit import inline, kernel

# One column of a table, or one coin: `own` below the threshold, else `alias`.
SLOT = np.dtype([(name, np.uint32) for name in ("threshold", "own", "alias")], align=True)

_HALF_WORD = np.uint64(32)


def offsets_of(lengths: Any) -> NDArray[np.int64]:
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def alias_tables(offsets: NDArray[np.int64], values: NDArray[Any], masses: Floats) -> NDArray[Any]:
    """Table i, from `offsets[i]` to `offsets[i + 1]`, gives its values by their masses."""
    slots = np.zeros(len(values), SLOT)
    slots["own"] = slots["alias"] = values
    _pair_columns(slots, offsets, masses.copy(), np.empty(np.diff(offsets).max(), np.int64))
    return slots


@inline
def toss(slot: Any, word: Word) -> Word:
    own, alias = np.uint64(slot.own), np.uint64(slot.alias)
    return own if (word >> _HALF_WORD) < slot.threshold else alias


@inline
def draw(slots: Any, first: Word, columns: Word, word: Word) -> Word:
    column, fraction = wide_multiply(word, np.uint64(columns))
    return toss(slots[first + column], fraction)


@kernel
def _pair_columns(slots: Any, offsets: Any, masses: Any, stack: Any) -> None:
    """Vose's method on each span: a short column is topped up from a tall one."""
    for table in range(len(offsets) - 1):
        first, end = offsets[table], offsets[table + 1]
        total = 0.0
        for column in range(first, end):
            total += masses[column]
        short, tall = 0, len(stack)  # Two stacks, which grow towards each other.
        for column in range(first, end):
            masses[column] *= (end - first) / total
            if masses[column] < 1:
                stack[short] = column
                short += 1
            else:
                tall -= 1
                stack[tall] = column
        while short > 0 and tall < len(stack):
            low, high = stack[short - 1], stack[tall]
            slots[low].threshold = np.uint32(masses[low] * 2.0**32)
            slots[low].alias = slots[high].own
            masses[high] -= 1 - masses[low]
            if masses[high] < 1:
                stack[short - 1] = high
                tall += 1
            else:
                short -= 1
