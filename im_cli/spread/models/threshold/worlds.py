"""Blocks of worlds, each a draw of thresholds and of who accepts, with a cascade in each."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from im_cli.graph.graph import Floats
from im_cli.runtime.fast_random import Word, next_uniform, stream_keys
from im_cli.runtime.jit import inline, kernel
from im_cli.spread.models.threshold import incremental
from im_cli.spread.models.threshold.lanes import LANES, count
from im_cli.spread.models.threshold.network import Indices, Net, ThresholdNetwork

Words = NDArray[np.uint64]  # Sets of a block's worlds.

_TALLY = np.dtype([("changed", np.uint64), ("work", np.int64)])
# Each row has one number from every 64th of [0, 1), which steadies a block's mean.
_STRATA = np.random.default_rng(0).permuted(np.tile(np.arange(LANES) / LANES, (512, 1)), axis=1)


class State(NamedTuple):
    # A row for each block:
    lack: NDArray[Any]
    active: Words
    counted: Words  # By arc.
    willing: Words  # Where the node would accept being a seed.
    held: Words  # Where it is one.
    # Shared by the blocks:
    waiting: Words
    queue: Indices  # A ring, whose length is a power of two.
    changed: Indices  # The nodes that the latest call visited.
    flipped: Words  # Where it left each otherwise than it found it.
    tally: NDArray[Any]
    reached: Floats  # Each group's value, summed over all worlds.


class Worlds:
    """Room for `blocks` blocks, for one thread. Each is empty until it is drawn."""

    def __init__(self, network: ThresholdNetwork, net: Net, blocks: int) -> None:
        self.network, self.net = network, net
        size, lanes = network.size, [] if network.lanes == 1 else [network.lanes]
        self.state = State(
            lack=_aligned_zeros([blocks, size, *lanes], net.weights.dtype),
            active=np.zeros((blocks, size), np.uint64),
            counted=np.zeros((blocks, len(net.heads)), np.uint64),
            willing=np.zeros((blocks, len(network.low)), np.uint64),
            held=np.zeros((blocks, size), np.uint64),
            waiting=np.zeros(size, np.uint64),
            queue=np.zeros(1 << size.bit_length(), np.uint32),
            changed=np.zeros(size + 1, np.uint32),
            flipped=np.zeros(size, np.uint64),
            tally=np.zeros(1, _TALLY),
            reached=np.zeros(int(net.groups.max()) + 1),
        )

    @staticmethod
    def block_bytes(network: ThresholdNetwork, net: Net) -> int:
        return network.size * (network.lanes * net.weights.itemsize + 24) + 8 * len(net.heads)

    @property
    def work(self) -> int:
        """What has been done so far, in arcs or the like."""
        return int(self.state.tally["work"][0])

    def draw(self, block: int, seeds: ArrayLike, rng: np.random.Generator) -> None:
        """Put new worlds in the block, and run the seeds' cascade in them."""
        network, state = self.network, self.state
        lack = state.lack[block].reshape(network.layers, len(network.low), network.lanes)
        chances = network.low, network.width, network.acceptance
        _draw(lack[0], state.willing[block], *chances, _STRATA, stream_keys(rng, 1)[0])
        lack[1:] = lack[0]
        state.active[block] = state.counted[block] = state.held[block] = 0
        state.tally["work"] += network.size * (2 + network.lanes // 8)
        incremental.start(self.net, state, block, np.asarray(seeds, np.uint32))
        _recount(self.net, state)

    def revalue(self, values: Floats) -> None:
        self.net = self.net._replace(values=values)
        self.state.tally["work"] += self.state.active.size
        _recount(self.net, self.state)


def _aligned_zeros(shape: list[int], dtype: np.dtype[Any]) -> NDArray[Any]:
    """Zeros whose rows do not straddle cache lines."""
    size = int(np.prod(shape, dtype=np.int64)) * dtype.itemsize
    raw = np.zeros(size + 64, np.uint8)
    return raw[-raw.ctypes.data % 64 :][:size].view(dtype).reshape(shape)


@kernel
def _recount(net: Any, state: Any) -> None:
    for group in range(len(state.reached)):
        state.reached[group] = 0
    for active in state.active:
        for node in range(len(active)):
            state.reached[net.groups[node]] += net.values[node] * count(active[node])


@kernel
def _draw(
    lack: Any, willing: Any, low: Any, width: Any, acceptance: Any, strata: Any, key: Word
) -> None:
    """A row of strata, shifted at random, is uniform in each world whatever other nodes drew."""
    lanes = lack.shape[1]
    for node in range(len(low)):
        key, row, shift = _row_and_shift(strata, key)
        for lane in range(lanes):
            spot = row[lane] + shift
            lack[node, lane] = max(np.ceil(low[node] + width[node] * (spot - np.floor(spot))), 1.0)
        key, row, shift = _row_and_shift(strata, key)
        worlds = np.uint64(0)
        for lane in range(lanes):
            spot = row[lane] + shift
            worlds |= np.uint64(spot - np.floor(spot) < acceptance[node]) << np.uint64(lane)
        willing[node] = worlds


@inline
def _row_and_shift(strata: Any, key: Word) -> tuple[Word, Any, float]:
    key, choice = next_uniform(key)
    key, shift = next_uniform(key)
    return key, strata[int(choice * len(strata))], shift
