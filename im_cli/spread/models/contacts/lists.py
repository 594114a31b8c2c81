"""Each node's contacts in time order, and how the live ones among them are drawn.

A node's contacts are proposed with the highest of their chances, by skipping geometrically from one
to the next. One with a lower chance is then kept in proportion.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.contacts import Contacts
from im_cli.graph.graph import Floats, Nodes
from im_cli.runtime.fast_random import Word, next_exponential, next_uniform
from im_cli.runtime.jit import inline
from im_cli.spread.kernels.arcs import sort_by_key
from im_cli.spread.models.chances import rate_of

LAST_STEP = 2**31 - 1
_LONGEST_STRIDE = 1e300  # Infinity times 0 would be no position.


class ContactLists(NamedTuple):
    """Node u has those from `offsets[u]` to `offsets[u + 1]`."""

    offsets: NDArray[np.int64]
    steps: NDArray[np.int32]
    arcs: NDArray[np.int32]
    shares: Floats  # Of the node's highest chance. Empty if all chances are equal.
    strides: Floats  # By node: 1 / the rate of its proposals.

    @classmethod
    def of(cls, contacts: Contacts, owners: Nodes, node_count: int, weights: Any) -> "ContactLists":
        """`owners` has a node for each arc. Without `weights`, all chances are 1."""
        nodes = owners[contacts.arcs]
        offsets, order = sort_by_key(nodes, node_count)
        highest, shares = np.full(node_count, float(weights is None)), np.zeros(0)
        if weights is not None:
            np.maximum.at(highest, nodes, weights)
            shares = (weights / np.where(highest > 0, highest, 1)[nodes])[order]
        return cls(offsets, contacts.steps[order], contacts.arcs[order], shares, _strides(highest))

    @classmethod
    def as_one(cls, contacts: Contacts, weights: Any) -> "ContactLists":
        """The whole log, as if it were one node's."""
        highest = np.array([1.0 if weights is None else weights.max()])
        shares = np.zeros(0) if weights is None else weights / (highest[0] or 1)
        offsets = np.array([0, len(contacts.arcs)])
        return cls(offsets, contacts.steps, contacts.arcs, shares, _strides(highest))

    @property
    def is_whole_log(self) -> bool:
        return len(self.strides) == 1  # A graph with contacts has at least two nodes.

    def with_chance(self, p: float) -> "ContactLists":
        return self._replace(strides=_strides(np.full(len(self.strides), p)))


def _strides(chances: Floats) -> Floats:
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(np.minimum(1 / np.abs(rate_of(chances)), _LONGEST_STRIDE))


@inline
def next_live(lists: Any, stride: float, first: Any, end: Any, state: Word) -> Any:
    """The new state, and the first live contact from `first` on; or `end`, if none is before it."""
    while first < end:
        state, wait = next_exponential(state)
        gap = wait * stride
        if not gap < end - first:
            break
        first += np.int64(gap)
        state, stays = is_kept(lists, first, state)
        if stays:
            return state, first
        first += 1
    return state, end


@inline
def is_kept(lists: Any, contact: Any, state: Word) -> Any:
    if len(lists.shares) == 0:
        return state, True
    state, fraction = next_uniform(state)
    return state, fraction < lists.shares[np.uint64(contact)]
