"""The problem turned round: the nodes that are chosen are blocked, and what they save counts."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np

from im_cli.errors import InputError
from im_cli.graph.graph import NOBODY, Nodes
from im_cli.problem.limits import Limits
from im_cli.problem.objective import Objective
from im_cli.problem.problem import Problem
from im_cli.spread.outbreak import Outbreak


class Saved(Objective):
    """It is not registered, as no seeds can aim at it."""

    name, noun = "saved", "saving"


@dataclass(frozen=True, eq=False)
class BlockProblem(Problem):
    """What a `Problem` says of seeds holds for the blocked nodes, but k is only the most."""

    noun: ClassVar[str] = "node"
    all_barred: ClassVar[str] = "No node may be blocked: each is a source,"

    sources: Nodes = field(default_factory=lambda: NOBODY)  # With none, one is drawn at random.

    def __post_init__(self) -> None:
        for nodes, what in (self.required, "required"), (self.diffusion.immune, "immune"):
            for node in np.intersect1d(self.sources, nodes)[:1]:
                raise InputError(
                    f"The node '{self.graph.labels[node]}' is both a source and {what}. A source "
                    "cannot be blocked: take it out of one of the lists."
                )
        super().__post_init__()

    @cached_property
    def outbreak(self) -> Outbreak:
        return Outbreak(self.simulation, self.sources)

    @property
    def objective(self) -> Objective:
        return Saved()

    @property
    def exact_size(self) -> None:
        return None

    @cached_property
    def candidates(self) -> Nodes:
        allowed = super().candidates
        return allowed[~np.isin(allowed, self.sources)]

    def limits_among(self, nodes: Nodes) -> Limits:
        return super().limits_among(nodes)._replace(least=0)
