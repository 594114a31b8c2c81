"""Contacts in time order: each is one chance to pass it on, at its time.

A world says which contacts are live. Without a duration, a cascade is all that the seeds reach
along live contacts whose times rise.
"""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from im_cli.errors import InputError
from im_cli.graph.contacts import Contacts
from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.spread.clock import Clock, LogClock
from im_cli.spread.kernels.paths import PathQuery, Paths, find_paths
from im_cli.spread.model import LiveEdgeModel, Variant, models
from im_cli.spread.models.chances import Chance, chance_in_words, own_weights, rate_of
from im_cli.spread.models.contacts.duration import (
    NO_END,
    Duration,
    Windows,
    duration_in,
    duration_in_words,
    windows_of,
)
from im_cli.spread.models.contacts.lists import LAST_STEP, ContactLists
from im_cli.spread.models.contacts.sampler import ContactSampler
from im_cli.spread.models.contacts.simulator import ContactSimulator, is_worth_sweeping
from im_cli.spread.simulator import Batch, ReverseSampler, Simulator


@models.register("contacts")
class TimedContacts(LiveEdgeModel):
    """Each row of a log of contacts is one chance p to pass it on, at its time."""

    full_name: ClassVar[str] = "contacts in time order"
    uses_times: ClassVar[bool] = True
    arcs_carry_chances: ClassVar[bool] = False  # A path must keep to the order of time.

    p: Chance = Field(0.01, description="The chance at each contact, or `weights` for its own.")
    duration: Duration = Field(
        None,
        description="How long a node passes it on: in the log's unit, or like 2d or 12h for "
        "dates. With it there is no certificate.",
    )

    @model_validator(mode="before")
    @classmethod
    def _reads_no_file(cls, values: Any) -> Any:
        for key in ("time_column", "date_order") if isinstance(values, dict) else ():
            if key in values:
                raise ValueError(f"{key} says how to read the log. Put it under graph.")
        return values

    @property
    def has_reverse_sampler(self) -> bool:
        return self.duration is None

    @property
    def is_monotone(self) -> bool:
        return self.duration is None

    @property
    def why_uncertified(self) -> str:
        return "with a duration, a node that is reached sooner also stops sooner"

    def in_words(self) -> str:
        until = f", for up to {duration_in_words(self.duration)}" if self.duration else ""
        return (
            f"Each contact passes it on with {chance_in_words(self.p, 'contact')}.\n"
            f"A node passes it on only at times after it was reached{until}.\n"
            "A seed starts just before its own first contact."
        )

    def is_certain(self) -> bool:
        return self.p in (0, 1)

    def probabilities(self, graph: Graph) -> Floats:
        """That any contact of the arc is live."""
        self._windows(graph)  # A duration that does not fit the log is refused before any work.
        return _any_live(graph, self._chances(graph))

    def simulator(self, graph: Graph, probabilities: Floats) -> Simulator:
        whole, windows = self._lists(graph, "all"), self._windows(graph)
        # It is decided with nobody immune, so that all plans meet the same worlds.
        sweeps = _contacts(graph).memo(
            self, lambda: is_worth_sweeping(graph, whole, self.probabilities(graph), windows)
        )
        lists = whole if sweeps else self._lists(graph, "out")
        return ContactSimulator(graph, lists, probabilities, windows)

    def reverse_sampler(self, graph: Graph, probabilities: Floats, hops: int) -> ReverseSampler:
        tails = np.where(probabilities > 0, graph.arc_sources(), np.int32(-1))
        return ContactSampler(graph, self._lists(graph, "in"), tails, probabilities, hops)

    def first_chances(self, graph: Graph, probabilities: Floats) -> Floats:
        if self.duration is None:
            return probabilities
        contacts, last_steps = _contacts(graph), self._windows(graph).of_seeds

        def in_time() -> Floats:
            is_in_time = contacts.steps <= last_steps[graph.arc_sources()[contacts.arcs]]
            return _any_live(graph, self._chances(graph) * is_in_time)

        return np.asarray(contacts.memo((self, "first"), in_time) * (probabilities > 0))

    def clock(self, graph: Graph) -> Clock:
        return LogClock(_contacts(graph), _first_steps(graph))

    def scale(self, graph: Graph, probabilities: Floats, factor: float) -> Variant:
        """It is the chance at each contact that changes."""
        if isinstance(self.p, float):
            return Variant(graph, self.model_copy(update={"p": min(factor * self.p, 1.0)}))
        weights = np.minimum(factor * self._chances(graph), 1)
        if np.array_equal(weights, self._chances(graph)):
            return Variant(graph, self)
        return Variant(_reweigh(graph, weights), self)

    def scale_in_words(self, factor: float) -> str:
        return f"Each contact's chance is then multiplied by {factor:g}, up to 1."

    def surely_reached(self, graph: Graph, probabilities: Floats, seeds: Nodes, hops: int) -> Nodes:
        sure = self._chances(graph) == 1
        if self.duration or not np.any(sure):
            return seeds
        only_sure = _reweigh(graph, 1.0 * sure) if self.uses_weights else graph
        simulator = self.simulator(only_sure, probabilities)
        batch = Batch(seeds, np.ones((1, len(seeds)), bool), np.zeros(1, np.uint64), hops)
        return next(simulator.trace(batch)).nodes.copy()

    def likeliest_paths(self, graph: Graph, probabilities: Floats, query: PathQuery) -> Paths:
        """Only along contacts that come before all others of their head. It then does as a seed
        would, which is how a rare cascade is looked for."""
        steps, arcs = _contacts(graph).steps, _contacts(graph).arcs
        lists = self._lists(graph, "out")
        others = lists.offsets[:-1] + (not graph.directed)  # A mutual contact is its own too.
        opens = np.where(
            others < lists.offsets[1:], lists.steps.take(others, mode="clip"), LAST_STEP
        )
        early = _any_live(graph, self._chances(graph) * (steps < opens[graph.indices[arcs]]))
        return find_paths(graph, early * (probabilities > 0), query)

    def _chances(self, graph: Graph) -> Any:
        """One for all contacts, or one for each."""
        if self.p != "weights":
            return self.p
        own_weights(graph)
        return _contacts(graph).weights

    def _lists(self, graph: Graph, way: str) -> ContactLists:
        """They are kept with the contacts, which all copies of the graph share."""

        def make() -> ContactLists:
            weights = self._chances(graph) if self.uses_weights else None
            if way == "all":
                return ContactLists.as_one(_contacts(graph), weights)
            owners = graph.arc_sources() if way == "out" else graph.indices
            return ContactLists.of(_contacts(graph), owners, graph.node_count, weights)

        lists = _contacts(graph).memo((way, self.uses_weights), make)
        return lists.with_chance(self.p) if isinstance(self.p, float) else lists

    def _windows(self, graph: Graph) -> Windows:
        contacts = _contacts(graph)
        if self.duration is None:
            return NO_END
        length = duration_in(contacts, self.duration, graph.name)
        return contacts.memo(length, lambda: windows_of(contacts, _first_steps(graph), length))


def _contacts(graph: Graph) -> Contacts:
    if graph.contacts is None:
        raise InputError(
            f"The model contacts needs times, and {graph.name} has none loaded. "
            "Give `load_graph` timed=True, or the time_column."
        )
    return graph.contacts


def _reweigh(graph: Graph, weights: Floats) -> Graph:
    return replace(graph, contacts=replace(_contacts(graph), weights=weights), _derived={})


def _any_live(graph: Graph, chances: Any) -> Floats:
    arcs = _contacts(graph).arcs
    rates = np.broadcast_to(rate_of(chances), len(arcs))
    return np.asarray(-np.expm1(-np.bincount(arcs, rates, len(graph.indices))))


def _first_steps(graph: Graph) -> NDArray[np.int32]:
    """By node, that of its first contact, in either direction; without one, the log's first."""

    def find() -> NDArray[np.int32]:
        steps, arcs = _contacts(graph).steps, _contacts(graph).arcs
        firsts = np.full(graph.node_count, steps[-1] + 1, np.int32)
        for ends in graph.arc_sources(), graph.indices:
            np.minimum.at(firsts, ends[arcs], steps)
        return np.where(firsts > steps[-1], np.int32(1), firsts)

    return _contacts(graph).memo("first steps", find)
