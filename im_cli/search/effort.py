"""What `im solve` may spend on a problem, and what a way of solving gives back."""

from dataclasses import dataclass, field

from im_cli.runtime.clocks import deadline_clock
from im_cli.search.context import Seeds


@dataclass(frozen=True)
class Effort:
    memory_mb: float
    seconds: float | None = None
    certifies: bool = True
    started: float = field(default_factory=deadline_clock)

    def deadline(self, share: float) -> float | None:
        """When this share of the time limit is over."""
        return None if self.seconds is None else self.started + share * self.seconds

    def share_of_rest(self, share: float) -> float | None:
        """When this share of the time that is left now is over."""
        end = self.deadline(1)
        return None if end is None else share * end + (1 - share) * deadline_clock()

    def elapsed(self) -> float:
        return deadline_clock() - self.started


@dataclass(frozen=True)
class Found:
    seeds: Seeds  # All of them, those that add most first. Under `reach`, shown to get there.
    search_seconds: float
    bound: float | None = None  # An `optimum_bound`, where the model allows one.
    rivals: dict[str, Seeds] = field(default_factory=dict)  # To show in place of a certificate.
    notes: list[str] = field(default_factory=list)
