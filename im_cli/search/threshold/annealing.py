"""The local searches of the memetic algorithm: annealing, straight or by a detour.

A cascade that tips a dense core is worth nothing until the last seed that it needs is in place.
The detours make its beginnings pay, and then fade out.
"""

from abc import abstractmethod

import numpy as np
from pydantic import Field

from im_cli.registry import Component, Registry
from im_cli.search.threshold.chain import Chain

_STEPS, _LONGEST_STEP = 50, 2e7  # Between changes of temperature, and looks at the clock.
_LAST_HEAT = 0.02  # Of what a seed is worth. Below it hardly a move passes, so the quench begins.
_DETOUR, _QUENCH = 0.6, 0.1  # The shares of a search that are spent on the one and the other.


class LocalSearch(Component):
    @abstractmethod
    def improve(self, chain: Chain, heat: float) -> None:
        """Use up the chain's allowance. At first, losses of `heat` times a seed's worth pass."""


local_searches = Registry[LocalSearch]("local search")


@local_searches.register("anneal")
class Anneal(LocalSearch):
    """Simulated annealing that adds, drops and swaps seeds."""

    nearby: float = Field(
        0.85, ge=0, le=1, description="The share of candidates from the gap that a seed leaves."
    )
    rivals: int = Field(
        7,
        ge=0,
        le=1000,
        description="The seed that is moved is the weakest of up to this many more.",
    )

    def detour(self, chain: Chain, strength: float) -> None:
        """Bend the problem, and at strength 0 restore it."""

    def improve(self, chain: Chain, heat: float) -> None:
        landscape, dials = chain.landscape, chain.dials
        if not len(landscape.pool):  # The kernel would draw from an empty urn.
            return
        dials["nearby"], dials["rivals"] = self.nearby, self.rivals
        work = min(chain.allowance.work / _STEPS, _LONGEST_STEP)
        begun, end = chain.progress(), 1 - work / chain.allowance.work
        progress, bent = 0.0, type(self).detour is not Anneal.detour
        while progress < 1 and dials["best"] < dials["ceiling"]:
            progress = min((chain.progress() - begun) / (end - begun), 1) if begun < end else 1
            if bent or landscape.uncertain:
                chain.stretch(0)
            if bent:
                self.detour(chain, strength := max(1 - progress / _DETOUR, 0))
                bent = strength > 0
            if not (bent or landscape.uncertain or landscape.limits.has_target):
                dials["ceiling"] = landscape.ceiling
            chain.refine(progress)
            cooled = heat * (_LAST_HEAT / heat) ** progress * min((1.01 - progress) / _QUENCH, 1)
            chain.wander(cooled * chain.scale, work)


@local_searches.register("anneal_via_hubs")
class AnnealViaHubs(Anneal):
    """Annealing in which, at first, a node counts by its number of out-neighbours."""

    power: float = Field(1.0, gt=0, le=4, description="Of that number.")

    def detour(self, chain: Chain, strength: float) -> None:
        net, degrees = chain.landscape.net, chain.landscape.problem.graph.out_degree
        hubs = np.pad(degrees**self.power, (len(net.values) - len(degrees), 0))
        # Each group is worth as much as before.
        totals = np.bincount(net.groups, net.values) / np.maximum(np.bincount(net.groups, hubs), 1)
        chain.worlds.revalue((1 - strength) * net.values + strength * hubs * totals[net.groups])


@local_searches.register("anneal_from_above")
class AnnealFromAbove(Anneal):
    """Annealing that starts with more seeds than are allowed, and gives them up one by one."""

    surplus: float = Field(0.2, gt=0, le=10, description="As a share of k, or of the budget.")

    def detour(self, chain: Chain, strength: float) -> None:
        chain.stretch(strength * self.surplus)
        chain.shed()
