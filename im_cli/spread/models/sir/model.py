"""The SIR model of epidemics.

It equals a world in which each node has an infectious period, and each arc a delay: the step of
its first successful attempt. An arc is live if its delay is within the period of its tail.
"""

from typing import ClassVar

import numpy as np
from pydantic import Field

from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.spread.kernels.frontier import NO_HOP_LIMIT
from im_cli.spread.kernels.paths import PathQuery, Paths, find_paths
from im_cli.spread.model import LiveEdgeModel, Variant, models, reweigh
from im_cli.spread.models.chances import Chance, chance_in_words, chances_from, own_weights, rate_of
from im_cli.spread.models.sir.sampler import EpidemicSampler
from im_cli.spread.models.sir.simulator import Outbreaks, horizon_of
from im_cli.spread.simulator import ReverseSampler, Simulator
from im_cli.wording import amount


@models.register("sir")
class Epidemic(LiveEdgeModel):
    """SIR: in each step the infectious infect each neighbour with chance p, and may recover.

    Its seeds are the best spreaders. To choose whom to vaccinate, use `im block`.
    """

    full_name: ClassVar[str] = "SIR epidemic"
    arcs_carry_chances: ClassVar[bool] = False  # An arc may take several steps.
    caution: ClassVar[str] = (
        "Seeds are where an outbreak starts, not whom to vaccinate. For that, use `im block`."
    )

    p: Chance = Field(
        0.01, description="The chance in each step, or `weights` for each edge's own."
    )
    recovery: float = Field(
        0.5, ge=0, le=1, description="The chance to recover after each step: 1 is ic, 0 is SI."
    )

    def in_words(self) -> str:
        return (
            f"In each step, an infectious node infects a contact with {chance_in_words(self.p)}.\n"
            f"It then recovers with a chance of {amount(100 * self.recovery)}%."
        )

    def probabilities(self, graph: Graph) -> Floats:
        return self._live_within(chances_from(self.p, graph), NO_HOP_LIMIT)

    def surely_reached(self, graph: Graph, probabilities: Floats, seeds: Nodes, hops: int) -> Nodes:
        in_time = probabilities if hops == NO_HOP_LIMIT else self._by_step(graph, probabilities)
        return super().surely_reached(graph, in_time, seeds, hops)

    def likeliest_paths(self, graph: Graph, probabilities: Floats, query: PathQuery) -> Paths:
        live = self._live_within(self._by_step(graph, probabilities), query.hops)
        return find_paths(graph, live, query)

    def scale(self, graph: Graph, probabilities: Floats, factor: float) -> Variant:
        """It is the chance in each step that changes."""
        if isinstance(self.p, float):
            return Variant(graph, self.model_copy(update={"p": min(factor * self.p, 1.0)}))
        return Variant(reweigh(graph, np.minimum(factor * own_weights(graph), 1)), self)

    def simulator(self, graph: Graph, probabilities: Floats) -> Simulator:
        return Outbreaks(graph, self._by_step(graph, probabilities), self.recovery)

    def reverse_sampler(self, graph: Graph, probabilities: Floats, hops: int) -> ReverseSampler:
        p = self._by_step(graph, probabilities)
        return EpidemicSampler(graph, p, self.recovery, self._live_within(p, hops), hops)

    def _by_step(self, graph: Graph, probabilities: Floats) -> Floats:
        return chances_from(self.p, graph) * (probabilities > 0)

    def _live_within(self, p: Floats, hops: int) -> Floats:
        """In each step the wait ends, by infection or by recovery, with the chance `ends`."""
        ends = np.where(p > 0, np.minimum(p + (1 - p) * self.recovery, 1), 1)
        return p if hops == 1 else p / ends * -np.expm1(-rate_of(ends) * horizon_of(hops))
