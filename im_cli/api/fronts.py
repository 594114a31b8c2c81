"""Find the whole trade-off between two or three objectives."""

import logging
import os
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from im_cli.api.arguments import Question, keywords_of
from im_cli.problem.front_options import FrontOptions
from im_cli.problem.tradeoff import Tradeoff
from im_cli.report.front.write import claim_folder, write_front
from im_cli.runtime.notices import overheard
from im_cli.runtime.threads import using_jobs
from im_cli.scoring.front import Front, name_seeds

log = logging.getLogger(__name__)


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
    a page. The other keywords are those of `solve`, less reach, fair and scenarios.
    """
    return find_front(**keywords_of(locals()))[0]


def find_front(
    graph: Any, objectives: Any, out: Any = None, jobs: int | None = None, **keywords: Any
) -> tuple[Front, dict[str, Any]]:
    """For `front` and the command: also what was asked."""
    from im_cli.search.front import solve_front

    with using_jobs(jobs), overheard() as heard:
        question = Question.of(keywords)
        names = FrontOptions.parse({"objectives": objectives}).objectives_for(question.options)
        folder = None if out is None else claim_folder(out)
        graph, started = question.graph(graph), time.perf_counter()
        tradeoff = Tradeoff.of(question.problem(graph), names)
        found, notes = solve_front(tradeoff, question.effort)
        for note in notes:
            log.info("%s", note)
    seconds, warnings = time.perf_counter() - started, heard.warnings(graph.warnings)
    found = replace(found, seconds=seconds, model=question.model.spec(), warnings=warnings)
    settings = question.settings(tradeoff.problem)
    if folder is not None:
        write_front(
            folder, name_seeds(found, graph.labels.of), tradeoff.problem, settings, heard.notices
        )
    return name_seeds(found, graph.labels.objects_of), settings
