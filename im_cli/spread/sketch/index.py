"""A fixed, indexed sample of RR sets, on which spread is a matter of counting covered sets."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Nodes
from im_cli.runtime.fast_random import STEP, next_word
from im_cli.runtime.intrinsics import AHEAD, prefetch
from im_cli.runtime.jit import kernel
from im_cli.runtime.threads import jobs, thread_map
from im_cli.spread.kernels.workspace import ONE, ZERO
from im_cli.spread.sketch.reverse_sets import ReverseSample, count_members

_MEMBERS_WORTH_A_THREAD = 2**18
_PIECE = 2**16  # Members.

Counts = NDArray[np.uint32]


class Sketch(NamedTuple):
    """What S reaches of a group is the sum of `alone` over its nodes in that group, plus `scale`
    for each copy of the group's sets that it meets. Unless fairness is the aim, all are one group.
    """

    set_offsets: Counts
    members: Counts
    node_offsets: Counts
    sets: Counts  # Node v is in `sets[node_offsets[v]:node_offsets[v + 1]]`.
    copies: Counts  # By set, how many of the drawn sets it stands for.
    set_groups: Nodes
    node_groups: Nodes
    alone: Floats
    group_count: int
    scale: float

    @classmethod
    def of(cls, sample: ReverseSample, kept: NDArray[np.bool_] | None = None) -> "Sketch":
        """With `kept`, sets that are equal in those nodes are merged. The other nodes leave the
        sets, and keep all that they reach in `alone`: their overlaps are then counted twice, so
        the sketch is exact for the kept nodes and an upper bound for any."""
        offsets, members, groups = sample.offsets, sample.members, sample.set_groups
        alone, scale = sample.alone, sample.scale
        if kept is not None and sample.has_room_for(int(sample.tally[kept].sum())):
            offsets, members, copies, groups = _merge_equal_sets(sample, kept)
            alone = np.where(kept, alone, alone + scale * sample.tally)
        else:
            copies = np.ones(sample.set_count, np.uint32)
        index = index_members(offsets, members, len(alone))
        grouping = groups, sample.node_groups
        return cls(offsets, members, *index, copies, *grouping, alone, sample.group_count, scale)

    @property
    def set_count(self) -> int:
        return len(self.set_offsets) - 1


def index_members(offsets: Counts, members: Counts, nodes: int) -> tuple[Counts, Counts]:
    pieces = min(jobs(), len(members) // max(_MEMBERS_WORTH_A_THREAD, 4 * nodes) + 1)
    spans = list(pairwise(np.linspace(0, len(offsets) - 1, pieces + 1).astype(int).tolist()))
    # A counting sort in which each piece of the sample writes to places of its own.
    cursors = np.zeros((pieces, nodes), np.uint32)
    parts = [members[offsets[first] : offsets[end]] for first, end in spans]
    thread_map(lambda i: count_members(parts[i], cursors[i]), range(pieces))
    node_offsets = np.zeros(nodes + 1, np.uint32)
    np.cumsum(cursors.sum(axis=0), out=node_offsets[1:])
    cursors = node_offsets[:-1] + cursors.cumsum(axis=0, dtype=np.uint32) - cursors
    sets = np.empty(len(members), np.uint32)
    thread_map(lambda i: _file(offsets, members, *spans[i], cursors[i], sets), range(pieces))
    return node_offsets, sets


@kernel
def _file(offsets: Any, members: Any, first: int, end: int, cursors: Any, sets: Any) -> None:
    current = np.uint64(first)
    for position in range(np.uint64(offsets[first]), np.uint64(offsets[end])):
        current += np.uint64(position == offsets[current + ONE])
        while position == offsets[current + ONE]:  # All the members of a set may have declined.
            current += ONE
        node = members[position]
        sets[cursors[node]] = current
        cursors[node] += 1


def _merge_equal_sets(sample: ReverseSample, kept: NDArray[np.bool_]) -> tuple[Any, Any, Any, Any]:
    size, drawn, groups = int(sample.tally[kept].sum()), sample.offsets, sample.set_groups
    most = min(sample.set_count, size)
    merged = _Sets.of_size(most, size)
    # Pieces stay in the cache from one loop over them to the next.
    cuts = drawn.searchsorted(np.arange(0, drawn[-1], _PIECE, dtype=np.uint32), side="right") - 1
    cuts = np.union1d(cuts, len(groups))
    longest = int(np.diff(drawn[cuts]).max(initial=0))
    piece, scratch = _Sets.of_size(longest + 1, longest + 1), np.zeros(longest + 1, np.uint64)
    # Most sets usually merge, and a small table stays in the cache too.
    for room in (most // 8, most):
        table = np.zeros(2 ** (room + room // 2).bit_length(), np.uint32)
        copies, count = np.zeros(room, np.uint32), 0
        for first, end in pairwise(cuts.tolist()):
            sets = drawn[first : end + 1], sample.members, groups[first:end]
            listed = _narrow(*sets, kept, scratch, *piece)
            if (count := _merge(*piece, listed, *merged, copies, table, count)) < 0:
                break
        else:
            break
    offsets, members, groups, _ = merged
    return offsets[: count + 1], members[: offsets[count]], copies[:count], groups[:count]


class _Sets(NamedTuple):
    offsets: Counts
    members: Counts
    groups: Nodes
    sums: NDArray[np.uint64]  # Of a random 64-bit tag for each member, and of the group.

    @classmethod
    def of_size(cls, sets: int, members: int) -> "_Sets":
        offsets, groups = np.zeros(sets + 1, np.uint32), np.zeros(sets, np.int32)
        return cls(offsets, np.empty(members, np.uint32), groups, np.empty(sets, np.uint64))


@kernel
def _narrow(
    old_offsets: Any,
    old_members: Any,
    old_groups: Any,
    kept: Any,
    so_far: Any,
    offsets: Any,
    members: Any,
    groups: Any,
    sums: Any,
) -> int:
    """List the sets that hold a kept node, with those alone, and count them. The loops are flat,
    since the end of a set cannot be predicted."""
    base, end, count = np.uint64(old_offsets[0]), ZERO, ZERO
    for position in range(old_offsets[-1] - base):
        members[end] = node = old_members[base + position]
        so_far[position + ONE] = end = end + np.uint64(kept[node])
    before = ZERO
    for one in range(np.uint64(len(old_groups))):
        offsets[count + ONE] = after = so_far[old_offsets[one + ONE] - base]
        groups[count] = old_groups[one]
        count, before = count + np.uint64(after > before), after
    for position in range(end):
        so_far[position + ONE] = so_far[position] + next_word(members[position] * STEP)[1]
    for one in range(count):
        sums[one] = so_far[offsets[one + ONE]] - so_far[offsets[one]] + np.uint64(groups[one])
    return int(np.int64(count))


@kernel
def _merge(
    new_offsets: Any,
    new_members: Any,
    new_groups: Any,
    new_sums: Any,
    listed: int,
    offsets: Any,
    members: Any,
    groups: Any,
    sums: Any,
    copies: Any,
    table: Any,
    count: int,
) -> int:
    """Add the new sets to `count` distinct ones. Returns their number, or -1 if `copies` has no
    room. Sets count as equal if their sums are: among ten million distinct sets, two agree by
    chance in one run of 400,000."""
    mask = np.uint64(len(table) - 1)
    for one in range(listed):
        if one + AHEAD < listed:
            prefetch(table, new_sums[one + AHEAD] & mask)
        slot = new_sums[one] & mask
        while table[slot] and sums[table[slot] - ONE] != new_sums[one]:
            slot = (slot + ONE) & mask
        if not table[slot]:
            if count == len(copies):
                return -1
            end = np.uint64(offsets[count])
            for position in range(new_offsets[one], new_offsets[one + 1]):
                members[end], end = new_members[position], end + ONE
            sums[count], groups[count] = new_sums[one], new_groups[one]
            count += 1
            table[slot], offsets[count] = count, end
        copies[table[slot] - ONE] += 1
    return count
