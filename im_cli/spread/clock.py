"""What a cascade's steps mean to people: mere steps, or the times of a log."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.contacts import Contacts
from im_cli.graph.graph import Floats, Nodes
from im_cli.sources.tables.times import as_date, time_in_words
from im_cli.wording import TIME_UNITS


class Clock:
    name = "step"  # Of a table's column.

    @property
    def beginning(self) -> str:
        return "It starts at step 0, and in one step it can cross one edge."

    @property
    def start(self) -> float:
        return 0

    def read(self, nodes: Nodes, steps: NDArray[Any]) -> NDArray[Any]:
        """When nodes are reached that a trace has at these steps."""
        return steps

    def round_means(self, times: Floats) -> Floats:
        return times.round(9)

    def cell(self, time: float) -> Any:
        return time

    def in_words(self, time: float) -> str:
        return f"step {time:,.{1 if time % 1 and time < 100 else 0}f}"

    def axis(self, span: float) -> tuple[str, float, bool]:
        """For a chart of so long a time: what it counts, how long one of those is, and whether
        they come whole."""
        return "by step", 1, True


@dataclass(frozen=True, eq=False)
class LogClock(Clock):
    contacts: Contacts
    first_steps: NDArray[np.int32]  # By node. A seed counts from its first contact.

    name = "time"

    @property
    def beginning(self) -> str:
        first, last = map(self.in_words, self.contacts.times[[0, -1]].tolist())
        zone = " (UTC)" * (self.contacts.unit == "seconds")
        return (
            f"The log runs from {first} to {last}{zone}. "
            "Those who start it count from their first contact."
        )

    @property
    def start(self) -> float:
        return float(self.contacts.times[0])

    def read(self, nodes: Nodes, steps: NDArray[Any]) -> NDArray[Any]:
        return np.take(self.contacts.times, np.where(steps, steps, self.first_steps[nodes]) - 1)

    def round_means(self, times: Floats) -> Floats:
        if self.contacts.unit and not (self.contacts.times % 1).any():
            return times.round()
        return np.array([float(f"{time:.15g}") for time in times.tolist()])

    def cell(self, time: float) -> Any:
        """As the log has it. A date is in UTC."""
        if self.contacts.unit == "dates":
            return as_date(time, "seconds").replace(tzinfo=None)
        return int(time) if time % 1 == 0 and abs(time) < 2**63 else time

    def in_words(self, time: float) -> str:
        if self.contacts.unit:
            return time_in_words(time, self.contacts.unit)
        # A time between two contacts gets the digits that tell it apart within the log.
        span = float(np.ptp(self.contacts.times[[0, -1]]))
        places = 3 - int(np.log10(span)) if span and time not in self.contacts.times else 300
        return f"time {time_in_words(round(time, max(places, 0)), None)}"

    def axis(self, span: float) -> tuple[str, float, bool]:
        since = f"since {self.in_words(self.start)}"
        if not self.contacts.unit:
            return f"by the time {since}", 1, not (self.contacts.times % 1).any()
        units = [unit for unit in TIME_UNITS.items() if 3 * unit[1] <= span and unit[0] != "week"]
        name, length = units[-1] if units else ("second", 1)
        return f"by {name}s {since}", length, span >= 3


STEPS = Clock()
