"""The one way to budget time and work."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from im_cli.runtime.clocks import deadline_clock

_LEAST = 1e-9  # A part of nothing can still be divided by.


@dataclass(frozen=True)
class Allowance:
    """What a task may spend. Work is counted, so a task that goes by it repeats exactly; one that
    goes by time does not. Work starts as 1, for one usual search, and whoever spends it turns that
    into units of their own."""

    seconds: float | None = None
    work: float = 1.0
    started: float = field(default_factory=deadline_clock)

    @property
    def is_timed(self) -> bool:
        return self.seconds is not None

    @property
    def elapsed(self) -> float:
        return deadline_clock() - self.started

    @property
    def seconds_left(self) -> float:
        return math.inf if self.seconds is None else max(self.seconds - self.elapsed, 0)

    @property
    def is_late(self) -> bool:
        return not self.seconds_left

    def used(self, work: float) -> float:
        """The share that is gone: of the time if that is limited, else of the work."""
        return work / self.work if self.seconds is None else self.elapsed / self.seconds

    def with_work(self, work: float) -> "Allowance":
        return replace(self, work=max(work, _LEAST))

    def until(self, share: float) -> "Allowance":
        """For a stage that must be over by this share of the time."""
        return replace(self, seconds=self.seconds and share * self.seconds)

    def part(self, share: float) -> "Allowance":
        """This share of what is left, from now on."""
        if self.seconds is None:
            return Allowance().with_work(share * self.work)
        seconds = max(share * self.seconds_left, _LEAST)
        return Allowance(seconds).with_work(self.work * seconds / self.seconds)

    def turns(self, weights: Sequence[float]) -> Iterator["Allowance"]:
        """For tasks in a row: the work times each weight, and its share of the time then left."""
        left = sum(weights)
        for weight in weights:
            yield self.part(weight / max(left, weight)).with_work(weight * self.work)
            left -= weight


UNTIMED = Allowance()
