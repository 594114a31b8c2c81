"""One seed set as it changes: its cascades, its limits and prices, and the work that it may use."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.graph import Floats
from im_cli.runtime.allowance import Allowance
from im_cli.runtime.fast_random import stream_keys
from im_cli.search.threshold import metropolis, moves
from im_cli.search.threshold.landscape import Landscape, Picked
from im_cli.spread.models.threshold.network import Indices
from im_cli.spread.models.threshold.worlds import Worlds

_FIRST_BLOCKS = 2  # While it is hot, the noise of few worlds does no harm.
_SHARPNESS = 2.0, 32.0  # At first all groups count, and at the end hardly any but the worst.
_FIRST_PRICE, _PRICE_RANGE = 0.1, (1e-3, 1e3)  # As shares of what the seeds bring on average.

_DIALS = np.dtype(
    [
        ("key", np.uint64),
        ("count", np.int64),  # Of the seeds, and what they cost:
        ("spent", np.float64),
        ("most", np.int64),  # The limits on both, and their prices:
        ("budget", np.float64),
        ("place_price", np.float64),
        ("money_price", np.float64),
        ("cheapest", np.float64),
        ("blocks", np.int64),  # In use, and the worlds in them:
        ("worlds", np.float64),
        ("sharpness", np.float64),
        ("target", np.float64),
        ("ceiling", np.float64),  # A value at which to stop.
        ("best", np.float64),
        ("best_count", np.int64),
        ("nearby", np.float64),  # These two steer the proposals.
        ("rivals", np.int64),
        ("moves", np.int64),
        ("evaluations", np.int64),
    ],
    align=True,
)


class Pick(NamedTuple):
    """For kernels. The required seeds are in the cascades, and not here."""

    seeds: Indices
    best: Indices
    lost: Indices
    urn: Indices
    before: Floats  # By group.
    # By node:
    place: NDArray[np.int32]  # In `seeds`.
    loss: Floats  # How much it was missed, when that was last seen.
    tried: NDArray[np.int64]  # The latest move in which it was.
    costs: Floats
    allowed: NDArray[np.bool_]
    dials: NDArray[Any]


class Chain:
    def __init__(
        self,
        landscape: Landscape,
        picked: Picked,
        rng: np.random.Generator,
        allowance: Allowance,
        blocks: int = _FIRST_BLOCKS,
    ) -> None:
        """Where worlds differ, it starts with few blocks of them and can grow to `blocks`."""
        self.landscape, self.rng, self.allowance = landscape, rng, allowance.part(1)
        self._most_blocks = min(blocks, landscape.most_blocks)
        self._renewals = 0
        self.worlds = Worlds(landscape.network, landscape.net, self._most_blocks)
        count = len(landscape.allowed)
        self.pick = pick = Pick(
            seeds=np.zeros(count, np.uint32),
            best=np.zeros(count, np.uint32),
            lost=np.zeros(landscape.network.size + 1, np.uint32),
            urn=landscape.urn,
            before=np.zeros_like(self.worlds.state.reached),
            place=np.full(count, moves.NOBODY, np.int32),
            loss=np.zeros(count),
            tried=np.zeros(count, np.int64),
            costs=np.array(landscape.limits.costs, np.float64),
            allowed=landscape.allowed,
            dials=np.zeros(1, _DIALS),
        )
        pick.seeds[: len(picked)] = pick.best[: len(picked)] = picked
        pick.place[picked] = np.arange(len(picked))
        self.dials = dials = pick.dials[0]
        dials["count"] = dials["best_count"] = len(picked)
        dials["key"], dials["spent"] = stream_keys(rng, 1)[0], pick.costs[picked].sum()
        dials["cheapest"], dials["target"] = landscape.cheapest, landscape.limits.enough
        dials["sharpness"] = _SHARPNESS[0]
        self._grow(min(_FIRST_BLOCKS, self._most_blocks))
        self.stretch(0)
        self.prices = _FIRST_PRICE * self._returns()

    @property
    def arrays(self) -> tuple[Any, Any, Any]:
        """The first arguments of a kernel."""
        return self.worlds.net, self.worlds.state, self.pick

    @property
    def picked(self) -> Picked:
        return self.pick.seeds[: self.dials["count"]].astype(np.int32)

    @property
    def best(self) -> Picked:
        """Of the seeds within the limits that it has met since worlds or values last changed."""
        return self.pick.best[: self.dials["best_count"]].astype(np.int32)

    @property
    def value(self) -> float:
        return float(self.worlds.state.reached.min() / self.dials["worlds"])

    @property
    def prices(self) -> Floats:
        """Of a place among the seeds, and of a unit of money."""
        return np.array([self.dials["place_price"], self.dials["money_price"]])

    @prices.setter
    def prices(self, prices: Floats) -> None:
        bounds = np.multiply.outer(_PRICE_RANGE, self._returns())
        self.dials["place_price"], self.dials["money_price"] = np.clip(prices, *bounds)

    @property
    def scale(self) -> float:
        """What one seed is worth: the average, or less if the last seeds add little."""
        count = max(self.dials["count"], 1)
        charge = self.prices @ [1, max(self.dials["spent"] / count, self.dials["cheapest"])]
        return float(min(self._returns()[0], 2 * charge))

    def progress(self) -> float:
        """The share of its allowance that it has used."""
        return self.allowance.used(self.worlds.work)

    def stretch(self, share: float) -> None:
        """Allow this much more than the problem does, and forget the best so far."""
        limits, dials = self.landscape.limits, self.dials
        dials["most"], dials["budget"] = (
            np.ceil(limits.most * (1 + share)),
            limits.budget * (1 + share),
        )
        dials["best"], dials["ceiling"] = -np.inf, np.inf

    def shed(self) -> None:
        moves.shed(*self.arrays)

    def refine(self, progress: float) -> None:
        """Judge moves more finely as a search cools, and never long in the same worlds: seeds
        would be fitted to them."""
        self.dials["sharpness"] = _SHARPNESS[0] * (_SHARPNESS[1] / _SHARPNESS[0]) ** progress
        if self.landscape.uncertain:
            self._grow(round(self._most_blocks**progress))
            self._renewals += 1
            self._draw(self._renewals % int(self.dials["blocks"]))

    def wander(self, temperature: float, work: float) -> None:
        self.dials["spent"], self.prices = self.pick.costs[self.picked].sum(), self.prices
        metropolis.wander(*self.arrays, float(temperature), int(work))

    def _returns(self) -> Floats:
        """The value for each seed, and for each unit of money."""
        reached = self.worlds.state.reached / self.dials["worlds"]
        value = max(reached.mean(), self.worlds.net.values.mean())
        count, spent = self.dials["count"], self.dials["spent"]
        return np.asarray(value / np.maximum([count, spent], [1, self.dials["cheapest"]]))

    def _grow(self, blocks: int) -> None:
        for block in range(self.dials["blocks"], blocks):
            self._draw(block)
            self.dials["blocks"] = block + 1
            self.dials["worlds"] = (block + 1) * self.landscape.network.lanes

    def _draw(self, block: int) -> None:
        self.worlds.draw(block, self.landscape.problem.with_required(self.picked), self.rng)
