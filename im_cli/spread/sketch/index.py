"""A fixed, indexed sample of RR sets, on which spread is a matter of counting covered sets."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Nodes
from im_cli.runtime.fast_random import next_word
from im_cli.runtime.jit import kernel
from im_cli.runtime.threads import jobs, thread_map
from im_cli.spread.kernels.workspace import ONE, ZERO
from im_cli.spread.sketch.reverse_sets import ReverseSample, count_members

_MEMBERS_WORTH_A_THREAD = 2**18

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
    size = int(sample.tally[kept].sum())
    most = min(sample.set_count, size)
    offsets, members = np.zeros(most + 1, np.uint32), np.empty(size + 1, np.uint32)
    copies, groups = np.zeros(most, np.uint32), np.zeros(most, np.int32)
    tags = np.random.default_rng(0).bit_generator.random_raw(len(kept)) * kept
    drawn = sample.offsets, sample.members, sample.set_groups
    merged = offsets, members, copies, groups
    # Most sets usually merge, and a small table stays in the cache.
    for room in (most // 8, most):
        table = np.zeros(2 ** (room + room // 2).bit_length(), np.uint32)
        if (count := _merge(drawn, tags, table, np.empty(room, np.uint64), merged)) >= 0:
            break
    return offsets[: count + 1], members[: offsets[count]], copies[:count], groups[:count]


@kernel
def _merge(drawn: Any, tags: Any, table: Any, sums: Any, merged: Any) -> int:
    """A kept node has a random 64-bit tag, and sets count as equal if their tags' sums are. Among
    ten million distinct sets, two agree by chance in one run of 400,000. Returns the number of
    distinct sets, or -1 if `sums` has no room for them."""
    old_offsets, old_members, old_groups = drawn
    offsets, members, copies, groups = merged
    count, mask = ZERO, np.uint64(len(table) - 1)
    for one in range(len(old_groups)):
        end, total = np.uint64(offsets[count]), ZERO
        for position in range(np.uint64(old_offsets[one]), np.uint64(old_offsets[one + 1])):
            members[end] = node = old_members[position]
            total += tags[node]
            end += np.uint64(tags[node] != 0)
        if end == offsets[count]:
            continue
        total += next_word(np.uint64(old_groups[one]))[1]
        slot = total & mask
        while table[slot] and sums[table[slot] - ONE] != total:
            slot = (slot + ONE) & mask
        if not table[slot]:
            if count == len(sums):
                return -1
            sums[count], groups[count], copies[count] = total, old_groups[one], 0
            count += ONE
            table[slot], offsets[count] = count, end
        copies[table[slot] - ONE] += 1
    return int(np.int64(count))
