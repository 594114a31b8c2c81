"""Find the whole trade-off between two or three objectives."""

import logging
import os
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from im_cli.api.arguments import Question, keywords_of
from im_cli.api.results import Result
from im_cli.problem.front_options import FrontOptions
from im_cli.problem.tradeoff import Tradeoff
from im_cli.report.brief import Brief
from im_cli.report.front import display
from im_cli.report.front.write import claim_folder, point_columns, point_figures, write_front
from im_cli.runtime.notices import overheard
from im_cli.runtime.threads import using_jobs
from im_cli.scoring.front import FrontScore, name_seeds
from im_cli.wording import count

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

log = logging.getLogger(__name__)


@dataclass(frozen=True, repr=False)
class Front(Result, FrontScore):
    def table(self) -> "DataFrame":
        """One row a point, with the columns of front.csv. `seeds` are lists of the user's nodes."""
        import pandas as pd

        rows = [
            point_figures(vars(point), point is self.points[self.knee]) for point in self.points
        ]
        table = pd.DataFrame(rows, columns=point_columns(self.objectives)).astype({"knee": bool})
        if (shown := getattr(self, "_source", None)) and shown.graph.name_column:
            names = shown.graph.name_of
            table["labels"] = [
                [names(node) or None for node in p.seeds] for p in shown.front.points
            ]
        return table

    def plot(self) -> "Figure":
        """Every point, the knee, and where the optimum is certified to lie."""
        from im_cli.report.front.plot import front_figure
        from im_cli.report.style import standalone

        return standalone(front_figure, self)

    def __repr__(self) -> str:
        return (
            f"Front({display.title(self.objectives).lower()}, {count(len(self.points), 'point')})"
        )

    def _brief(self) -> Brief:
        return display.brief(self._kept())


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
) -> tuple[Front, display.Shown]:
    """For `front` and the command."""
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
    shown = display.Shown(found, graph, question.model, question.settings(tradeoff.problem))
    if folder is not None:
        write_front(folder, shown, tradeoff.problem, heard.notices)
    return Front(**vars(name_seeds(found, graph.labels.objects_of)))._keeping(shown), shown
