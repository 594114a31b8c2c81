"""The final, independent score of a seed set, with its certificate."""

from dataclasses import asdict, dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from im_cli.graph.graph import Nodes
from im_cli.registry import Options
from im_cli.runtime.cache import Arrays
from im_cli.search.certificate import optimum_upper_bound, spread_lower_bound
from im_cli.spread.diffusion import Diffusion
from im_cli.spread.functions import HopLimit, ReverseSketch
from im_cli.spread.simulation import Estimate, estimate

# A small sample, so that the bound stays a small part of an experiment.
_BOUND_MEMORY_MB = 128
_BOUND_COVERED_SETS = 200_000

Confidence = Annotated[
    float, Field(ge=0.5, lt=1, description="The chance that both bounds of a certificate hold.")
]


@dataclass(frozen=True)
class Score(Estimate):
    lower_bound: float | None = None  # On the spread of these seeds.
    upper_bound: float | None = None  # On the spread of any k nodes.
    certified_ratio: float | None = None
    confidence: float | None = None

    @classmethod
    def certified(cls, found: Estimate, k: int, upper_bound: float, confidence: float) -> "Score":
        """`upper_bound` must have been computed at `risk_per_bound(confidence)`."""
        lower_bound = spread_lower_bound(found, k, risk_per_bound(confidence))
        upper_bound = max(upper_bound, lower_bound)
        return cls(
            **asdict(found),
            lower_bound=lower_bound,
            upper_bound=upper_bound,
            certified_ratio=lower_bound / upper_bound,
            confidence=confidence,
        )


def risk_per_bound(confidence: float) -> float:
    return (1 - confidence) / 2


class Evaluation(Options):
    simulations: int = Field(10_000, ge=2, le=10**12, description="Cascades for the final score.")
    max_hop: HopLimit = None
    certificate: bool = Field(True, description="Also bound the distance from the optimum.")
    confidence: Confidence = 0.99

    def prepare(self, diffusion: Diffusion, k: int) -> None:
        if self.certificate:
            self._upper_bound(diffusion, k)

    def score(self, diffusion: Diffusion, seeds: Nodes, rng: np.random.Generator) -> Score:
        found = estimate(diffusion, seeds, self.simulations, self.max_hop, rng)
        if not self.certificate:
            return Score(**asdict(found))
        k = len(seeds)
        return Score.certified(found, k, self._upper_bound(diffusion, k), self.confidence)

    def _upper_bound(self, diffusion: Diffusion, k: int) -> float:
        def compute() -> Arrays:
            precision = min((k / _BOUND_COVERED_SETS) ** 0.5, 1)
            sampler = ReverseSketch(
                max_hop=self.max_hop, precision=precision, memory_mb=_BOUND_MEMORY_MB
            )
            found = sampler.fitness(diffusion, k, np.random.default_rng(0))
            risk = risk_per_bound(self.confidence)
            bound = optimum_upper_bound(found.sample, found.sketch, found.greedy, risk)
            return {"bound": np.array(bound)}

        settings = [diffusion.model.spec(), self.max_hop, k, self.confidence]
        return float(diffusion.graph.derive("bounds", settings, compute)["bound"])
