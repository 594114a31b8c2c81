"""The random numbers of the kernels: wyrand (Wang Yi), whose whole state is one 64-bit counter."""

import math
from typing import Any

import numpy as np

from im_cli.runtime.intrinsics import wide_multiply
from im_cli.runtime.jit import inline

Word = Any  # An unsigned 64-bit integer inside a kernel.
STEP = np.uint64(0xA0761D6478BD642F)  # From one state to the next.


@inline
def next_word(state: Word) -> tuple[Word, Word]:
    """The new state and 64 random bits."""
    state += STEP
    high, low = wide_multiply(state, state ^ np.uint64(0xE7037ED1A0B428DB))
    return state, high ^ low


@inline
def next_uniform(state: Word) -> tuple[Word, float]:
    """The new state and a number in [0, 1)."""
    state, word = next_word(state)
    return state, np.int64(word >> np.uint64(11)) * 2.0**-53


def _ziggurat(layers: int = 256, tail: float = 7.69711747013104972) -> Any:
    """The right edges of layers of equal area under exp(-x), from the bottom (Marsaglia and Tsang
    2000). The lowest is as wide as it would be with the area beyond `tail`."""
    edges = [tail + 1, tail]
    while len(edges) < layers:
        edges.append(-math.log(math.exp(-edges[-1]) + edges[0] * math.exp(-tail) / edges[-1]))
    return np.array([*edges, 0.0])


_EDGES = _ziggurat()


@inline
def next_exponential(state: Word) -> tuple[Word, float]:
    """The new state and a waiting time of mean 1, nearly always without a logarithm."""
    waited = 0.0
    while True:
        state, word = next_word(state)
        layer = np.int64(word & np.uint64(255))
        time = np.int64(word >> np.uint64(11)) * 2.0**-53 * _EDGES[np.uint64(layer)]
        if time < _EDGES[np.uint64(layer + 1)]:
            return state, waited + time
        if layer == 0:  # The tail is the whole again.
            waited += _EDGES[1]
            continue
        state, height = next_uniform(state)
        low, high = math.exp(-_EDGES[layer]), math.exp(-_EDGES[layer + 1])
        if low + height * (high - low) < math.exp(-time):
            return state, waited + time


def stream_keys(rng: np.random.Generator, count: int) -> Any:
    """Starting states for independent pieces of work, whichever thread does each."""
    return rng.bit_generator.random_raw(count)


def derive_words(keys: Any, numbers: Any) -> Any:
    """Random bits for each key and number, by SplitMix64. It is quicker to start than a Generator,
    and what a number gets does not depend on which others are asked for."""
    words = keys + (numbers.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        words = (words ^ (words >> np.uint64(shift))) * np.uint64(factor)
    return words ^ (words >> np.uint64(31))
