"""The one loop over generations: it keeps the history, and knows when to stop."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from itertools import chain
from typing import NamedTuple

from im_cli.graph.graph import Floats
from im_cli.problem.limits import Seeds
from im_cli.runtime.clocks import working_clock
from im_cli.search.context import FrontSearch, Search


class Generation(NamedTuple):
    seed_sets: list[Seeds]
    fitness: Floats  # Of each; for a front, one number for all: their hypervolume.
    uses: Mapping[str, int] = {}  # Of each mutation, in making it.
    merits: Floats | None = None  # For a front.

    @property
    def fittest(self) -> Seeds:
        return self.seed_sets[self.fitness.argmax()]


class Run(NamedTuple):
    best: Generation  # The first with the highest fitness.
    last: Generation
    history: list[dict[str, float]]
    stop_reason: str


def run_generations(
    generations: Iterable[Generation],
    search: Search | FrontSearch,
    stop: Callable[[int, int], str | None] = lambda number, stalled: None,
) -> Run:
    """`stop` gets a generation's number and how many have passed since the best, and may give a
    reason. The next generation is made only if it gives none."""
    started, history = working_clock(), list[dict[str, float]]()
    record, reason = -math.inf, None
    for number, generation in enumerate(generations):
        fitness = generation.fitness
        if fitness.max() > record or not number:
            best, record, improved_at = generation, fitness.max(), number
        moments = {"mean": float(fitness.mean()), "std": float(fitness.std())}
        history.append(
            {
                "generation": number,
                "best": float(fitness.max()),
                **(moments if generation.merits is None else {}),
                "diversity": diversity(generation.seed_sets),
                "evaluations": search.evaluations,
                "seconds": working_clock() - started,
                **{f"uses_{name}": count for name, count in generation.uses.items()},
            }
        )
        if reason := stop(number, number - improved_at):
            break
    return Run(best, generation, history, reason or "done")


def diversity(population: list[Seeds]) -> float:
    """The mean share of one individual's nodes that another lacks: 0 when all are the same."""
    if len(population) < 2 or not any(population):
        return 0.0
    size, k = len(population), sum(map(len, population)) / len(population)
    shared = sum(count * (count - 1) for count in Counter(chain(*population)).values())
    return 1 - shared / (size * (size - 1) * k)
