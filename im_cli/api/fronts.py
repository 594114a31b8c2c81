"""Find the whole trade-off between two or three objectives."""

import logging
import os
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from im_cli.api.arguments import Question
from im_cli.problem.fronts.objectives import FrontOptions
from im_cli.problem.fronts.scoring import Point
from im_cli.problem.fronts.tradeoff import Tradeoff
from im_cli.problem.posing import settings_of
from im_cli.report.front.write import claim_folder, write_front
from im_cli.runtime.notices import overheard
from im_cli.runtime.threads import using_jobs

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Front:
    objectives: list[str]
    hypervolume: float
    points: list[Point]  # From the cheapest or smallest up. None dominates another.
    knee: int  # A position in `points`.
    confidence: float | None  # That the bounds of all points hold; None without a certificate.
    # What the hypervolume measures size and cost against; None unless they are objectives.
    most_seeds: int | None
    most_cost: float | None
    search_seconds: float
    seconds: float  # All but loading the graph and writing the folder.
    model: dict[str, Any] = field(default_factory=dict)  # As a config spells it.
    warnings: list[str] = field(default_factory=list)


def front(
    graph: Any,
    k: int | None = None,
    *,
    objectives: str | Sequence[str] | None = None,
    model: str | None = None,
    p: float | str | None = None,
    max_hop: int | None = None,
    time_limit: float | None = None,
    confidence: float = 0.99,
    memory_mb: float = 1024,
    seed: int = 0,
    jobs: int | None = None,
    out: str | os.PathLike[str] | None = None,
    **problem: Any,
) -> Front:
    """The seed sets, up to k seeds or a budget, that no other beats in all objectives at once.

    `objectives` are two or three of spread (or value), size, cost and worst_group; by default
    spread against size, or against cost with a budget. `out` is a folder for a table, a figure and
    a page. The other keywords are those of `solve`, less reach and fair.
    """
    keywords = {"k": k, "model": model, "p": p, "max_hop": max_hop, "confidence": confidence}
    effort = {"seed": seed, "time_limit": time_limit, "memory_mb": memory_mb}
    with using_jobs(jobs):
        return find_front(graph, keywords | problem, objectives, effort, out)[0]


def find_front(
    graph: Any, keywords: Mapping[str, Any], objectives: Any, effort: Mapping[str, Any], out: Any
) -> tuple[Front, dict[str, Any]]:
    """For `front` and the command: also what was asked. `effort` has the keys of a `Solver`."""
    from im_cli.search.fronts.solver import solve_front
    from im_cli.search.solver import Solver

    with overheard() as heard:
        asked, solver = Question.of(keywords), Solver.parse(effort)
        names = FrontOptions.parse({"objectives": objectives}).objectives_for(asked.options)
        folder = None if out is None else claim_folder(out)
        graph = asked.graph(graph)
        started = time.perf_counter()
        tradeoff = Tradeoff.of(asked.problem(graph), names)
        scored, search_seconds, notes = solve_front(tradeoff, solver)
        seconds = time.perf_counter() - started
        for note in notes:
            log.info("%s", note)

    def named(by: Callable[[Any], list[Any]]) -> Front:
        return Front(
            objectives=list(names),
            hypervolume=scored.hypervolume,
            points=[replace(point, seeds=by(point.seeds)) for point in scored.points],
            knee=scored.knee,
            confidence=None if scored.points[0].upper_bound is None else asked.confidence,
            most_seeds=tradeoff.most_seeds if "size" in names else None,
            most_cost=tradeoff.problem.budget if "cost" in names else None,
            search_seconds=search_seconds,
            seconds=seconds,
            model=asked.model.spec(),
            warnings=heard.warnings(graph.warnings),
        )

    settings = settings_of(tradeoff.problem, asked.options, solver.seed)
    if folder is not None:
        write_front(folder, named(graph.labels.of), tradeoff.problem, settings, heard.notices)
    return named(graph.labels.objects_of), settings
