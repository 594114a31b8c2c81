"""Sampling reverse-reachable (RR) sets: the nodes from which a random root is reached.

A root with no live edge into it gives a set of itself alone. The chance of that is known, so it is
counted exactly, and only the other sets are sampled. Each of those starts from its root's *first*
live edge, and the starts of a chunk are stratified over all edges: sets stay independent, each
chunk is unbiased, and the noise of choosing roots all but vanishes.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats, Nodes
from im_cli.runtime.allowance import UNTIMED, Allowance
from im_cli.runtime.fast_random import Word, stream_keys
from im_cli.runtime.jit import kernel
from im_cli.runtime.memory import usable_memory
from im_cli.runtime.progress import advance
from im_cli.runtime.threads import jobs, thread_map
from im_cli.spread.diffusion import Diffusion
from im_cli.spread.kernels.workspace import LANES

# What a set costs once it is indexed, searched and certified.
_BYTES_PER_MEMBER = 8
_BYTES_PER_SET = 24
_BYTES_PER_NODE = 48
CHUNK_MEMBERS = 2**18  # A megabyte, which stays in the cache while it is drawn.
_MOST_MEMBERS_AT_ONCE, _CHUNKS_PER_THREAD = 2**23, 3  # A wave keeps all threads busy, in 64 MB.
_SHARE_OF_MEMORY = 0.75  # Of what the process may use, whatever the budget says.
_ROOM = 2  # How many times its expected size a chunk may be at the first try.
_RESERVE = 32  # Times what is wanted. A sample's last growth is seldom more, and is spared a copy.


class Roots(NamedTuple):
    """Each is by node, and None where all are alike."""

    weights: Floats | None = None  # Roots are drawn in proportion to these.
    acceptance: Floats | None = None  # The chance that a member stays in its set.
    groups: Nodes | None = None  # Each set counts for the group of its root.
    sentinels: NDArray[np.bool_] | None = None  # A set that holds one is abandoned: left empty.


_ALIKE = Roots()


class Chunk(NamedTuple):
    ends: NDArray[np.uint32]
    members: NDArray[np.uint32]
    groups: Nodes | None
    drawn: int  # The members before any left.
    abandoned: int


class ReverseSample:
    """A growing sequence of equal chunks of RR sets, within a memory budget.

    The chunk size comes from a pilot that is thrown away, and a chunk's random numbers from its
    position. So the first j chunks are a fair sample for every j, which the certificate relies on.
    """

    def __init__(
        self,
        diffusion: Diffusion,
        max_hop: int | None,
        rng: np.random.Generator,
        memory_mb: float,
        chunk_members: int = CHUNK_MEMBERS,
        roots: Roots = _ALIKE,
    ) -> None:
        self._sampler = diffusion.reverse_sampler(max_hop)
        self._rng = np.random.default_rng(stream_keys(rng, 2))
        budget = min(memory_mb * 2**20, _SHARE_OF_MEMORY * usable_memory())
        budget -= min(_BYTES_PER_NODE * diffusion.graph.node_count, budget / 2)
        self._budget = int(0.9 * budget)  # The rest is for chunks being drawn.
        self._roots, nodes = roots, diffusion.graph.node_count
        chances = self._sampler.root_chances
        weights = np.ones(nodes) if roots.weights is None else roots.weights
        self.sentinels = np.zeros(0, bool) if roots.sentinels is None else roots.sentinels
        self.certain = 0.0  # What the sentinels count for as roots. Their sets are never drawn.
        if roots.sentinels is not None:
            self.certain, weights = float(weights @ roots.sentinels), weights * ~roots.sentinels
        cumulative = (chances * weights).cumsum()  # It must end at a node that can be drawn.
        self._cumulative = cumulative[: cumulative.searchsorted(cumulative[-1]) + 1]
        # By node, what it counts for through the set that holds it alone.
        self.alone = weights * np.clip(1.0 - chances, 0, 1)
        self.alone *= 1 if roots.acceptance is None else roots.acceptance
        self.node_groups = np.zeros(nodes, np.int32) if roots.groups is None else roots.groups
        self.group_count = int(self.node_groups.max()) + 1
        self._groups = np.zeros(0, np.int32)
        self._tally, self._tallied = np.zeros(nodes, np.uint32), 0
        self.mass = float(cumulative[-1])  # Of the sampled sets.
        self.chunks = self.abandoned = self.drawn = 0
        self.cut_short = False  # Whether the budget has refused a chunk.
        self._members, self._offsets = np.empty(0, np.uint32), np.zeros(1, np.uint32)
        # A 16th of the members that the budget holds may be on their way at once.
        self._at_once = min(_MOST_MEMBERS_AT_ONCE, self._budget // _BYTES_PER_MEMBER // 16)
        # Finding its roots costs a chunk one pass over the nodes, so it must be worth that.
        members = min(max(chunk_members, nodes // 2), self._at_once)
        self._chunk_sets, self._chunk_members = (0, 1) if self.full else self._pilot(members)

    @property
    def full(self) -> bool:
        """Whether it can grow no further, or has nothing to sample."""
        return self.cut_short or self.mass == 0

    @property
    def set_count(self) -> int:
        return self.chunks * self._chunk_sets

    @property
    def offsets(self) -> NDArray[np.uint32]:
        return self._offsets[: self.set_count + 1]

    @property
    def members(self) -> NDArray[np.uint32]:
        """Set i is `members[offsets[i]:offsets[i + 1]]`."""
        return self._members[: self._offsets[self.set_count]]

    @property
    def set_groups(self) -> Nodes:
        if self._roots.groups is None:  # Zeros that are never written to take no memory.
            return np.zeros(self.set_count, np.int32)
        return self._groups[: self.set_count]

    @property
    def scale(self) -> float:
        """What each set counts for."""
        return self.mass / max(self.set_count, 1)

    @property
    def granted(self) -> float:
        """What the sets that hold a sentinel count for."""
        return self.certain + self.scale * self.abandoned

    @property
    def typical_size(self) -> float:
        """Of a set as it is drawn, by the pilot."""
        return self._chunk_members / max(self._chunk_sets, 1)

    @property
    def tally(self) -> NDArray[np.uint32]:
        """By node, the sets that hold it."""
        count_members(self.members[self._tallied :], self._tally)
        self._tallied = len(self.members)
        return self._tally

    def own_reach(self) -> Floats:
        """For each node as the only seed, what it reaches of all groups together."""
        return np.asarray(self.alone + self.scale * self.tally)

    def has_room_for(self, members: int) -> bool:
        """Whether the budget holds a copy of so many members, indexed, in place of the index."""
        sets = 4 * self.set_count + 2 * _BYTES_PER_SET * min(members, self.set_count)
        return (len(self.members) / 2 + members) * _BYTES_PER_MEMBER + sets <= self._budget

    def grow(self, sets: float, allowance: Allowance = UNTIMED, stage: str = "") -> None:
        """Add chunks until there are `sets` sets, the memory is full or the time is up. Progress is
        shown under the name `stage`."""

        def late() -> bool:
            return self.chunks > 0 and allowance.is_late

        def draw(task: tuple[Word, NDArray[np.uint32]]) -> Chunk | None:
            return None if late() else self._draw(self._chunk_sets, *task)

        # Fresh memory is slow to touch, so every wave of chunks is drawn into the same.
        at_once = min(max(self._at_once // self._chunk_members, 2), _CHUNKS_PER_THREAD * jobs())
        rooms = np.empty((at_once, _ROOM * self._chunk_members), np.uint32)
        while self.set_count < sets and not self.full and not late():
            if stage:
                advance(stage, self.set_count / sets)
            wanted = -((self.set_count - sets) // self._chunk_sets)
            wave = 1 if allowance.is_timed and not self.chunks else int(min(wanted, at_once))
            tasks = list(zip(stream_keys(self._rng, wave), rooms, strict=False))
            for (key, _), chunk in zip(tasks, thread_map(draw, tasks), strict=True):
                if (chunk is None and late()) or not self._append(chunk, key, sets):
                    return

    def _append(self, chunk: Chunk | None, key: Word, wanted: float) -> bool:
        sets, used = self.set_count + self._chunk_sets, len(self.members)
        left = (self._budget - sets * _BYTES_PER_SET) // _BYTES_PER_MEMBER - used
        if not self.chunks:  # One is needed, even if it is over budget.
            left = self._chunk_sets * len(self.alone)
        chunk = chunk or self._draw_again(key, left)
        if chunk is None or len(chunk.members) > left:
            self.cut_short = True
            return False
        ends, members, groups = self._thin(chunk, key)[:3]
        total = used + len(members)
        # Room for what is wanted is reserved, not used: memory is only taken as the sets arrive.
        most = self._budget / (total * _BYTES_PER_MEMBER + sets * _BYTES_PER_SET)
        growth = max(min(_RESERVE * max(wanted / sets, 1), 1.25 * most), 1)
        self._members = _extend(self._members, used, members, growth)
        self._offsets = _extend(self._offsets, self.set_count + 1, ends + used, growth)
        if groups is not None:
            self._groups = _extend(self._groups, self.set_count, groups, growth)
        self._count(chunk)
        return True

    def _count(self, chunk: Chunk) -> None:
        self.chunks += 1
        self.abandoned += chunk.abandoned
        self.drawn += chunk.drawn

    def _draw_again(self, key: Word, most: int) -> Chunk | None:
        """A chunk that rare, huge sets made too large for its room."""
        return self._draw_within(self._chunk_sets, _ROOM * self._chunk_members, most, key)

    def _pilot(self, members: int) -> tuple[int, int]:
        """The number of sets that hold about `members` members, and how many they do hold."""

        def held(sets: int, most: int) -> int:
            chunk = self._draw_within(sets, members // 2, most, stream_keys(self._rng, 1)[0])
            return most + 1 if chunk is None else chunk.drawn

        sets, room = LANES, _ROOM * members
        while (first := held(sets, max(room, LANES * len(self.alone)))) < members / 64:
            sets *= 4
        sets = max(members * sets // first // LANES, 1) * LANES
        # So few sets may have missed the rare, huge ones.
        while sets > LANES and held(sets, room) > room:
            sets = max(sets // 4 // LANES, 1) * LANES
        return sets, members if sets > LANES else max(members, first)

    def _draw_within(self, sets: int, room: int, most: int, key: Word) -> Chunk | None:
        """With ever more room than `room`, up to `most` members."""
        chunk = None
        while chunk is None and room < most:
            room = min(4 * room, most)
            chunk = self._draw(sets, key, np.empty(room, np.uint32))
        return chunk

    def _draw(self, sets: int, key: Word, members: NDArray[np.uint32]) -> Chunk | None:
        """None if the sets do not fit into `members`."""
        ends = np.empty(sets, np.uint32)
        if not self._sampler.draw(self._cumulative, self.sentinels, key, ends, members):
            return None
        groups = self._roots.groups
        firsts = None if groups is None else groups[members[np.append(0, ends[:-1])]]
        drawn = int(ends[-1])
        abandoned = _abandon(ends, members, self.sentinels) if len(self.sentinels) else 0
        return Chunk(ends, members[: ends[-1]], firsts, drawn, abandoned)

    def _thin(self, chunk: Chunk, key: Word) -> Chunk:
        """Without the members that would decline to be seeds."""
        if (acceptance := self._roots.acceptance) is None:
            return chunk
        stays = np.random.default_rng(key).random(len(chunk.members)) < acceptance[chunk.members]
        ends = np.append(False, stays).cumsum(dtype=np.uint32)[chunk.ends]
        return chunk._replace(ends=ends, members=chunk.members[stays])


@kernel
def _abandon(ends: Any, members: Any, sentinels: Any) -> int:
    """Empty the sets that hold a sentinel, and count them."""
    first = used = abandoned = 0
    for one in range(len(ends)):
        start, met = used, False
        for position in range(first, ends[one]):
            members[np.uint64(used)] = node = members[np.uint64(position)]
            met |= sentinels[node]
            used += 1
        first, used = ends[one], start if met else used
        ends[one] = used
        abandoned += met
    return abandoned


@kernel
def count_members(members: Any, counts: Any) -> None:
    for node in members:
        counts[node] += 1


def _extend(store: Any, used: int, values: Any, growth: float) -> Any:
    """`store` with `values` after its first `used`; or a copy, with room to grow `growth`-fold."""
    end = used + len(values)
    if end > len(store):
        store, old = np.empty(int(end * growth) + 1, store.dtype), store
        store[:used] = old[:used]
    store[used:end] = values
    return store
