"""Learn the edges' probabilities from a log of adoptions."""

import os
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from im_cli.api.arguments import Question, keywords_of
from im_cli.api.results import Result
from im_cli.errors import InputError
from im_cli.learning.findings import Findings, learn
from im_cli.learning.verdict import has_enough_data
from im_cli.report.fit.tables import edge_table, node_table
from im_cli.runtime.notices import overheard
from im_cli.runtime.threads import using_jobs
from im_cli.scoring.score import make_record
from im_cli.sources.options import ReadingOptions
from im_cli.wording import short_repr

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from im_cli.report.brief import Brief


class FitTables(NamedTuple):
    edges: Any  # source, target, probability
    nodes: Any  # node, adoptions, prompted, swayed, sway


@dataclass(frozen=True, repr=False)
class Fit(Result):
    items: int
    adoptions: int
    evidence: bool  # Whether the log fits clearly better than its shuffles do.
    reverse_fits_better: bool
    enough_data: bool
    network_share: float  # Of the adoptions, those that are put down to the edges.
    placebo_share: float  # The same with shuffled times.
    gain: float  # In log-likelihood per adoption, over no network.
    placebo_gain: float
    held_out: dict[str, float] | None  # That gain for fitted, ic and wc, on unseen items.
    mean_probability: float
    median_delay: float | None  # None if no adoption is put down to the edges.
    time_unit: str | None  # Of dates, `days` or `months`. That of numbers is unknown.
    seconds: float  # All but loading the graph.
    warnings: list[str]

    def tables(self) -> FitTables:
        """As in the folder's edges.csv and nodes.csv."""
        import pandas as pd

        graph, log, found = self._kept()
        names = graph.labels.objects_of
        tables = edge_table(graph, found, names), node_table(graph, log, found, names)
        return FitTables(*map(pd.DataFrame, tables))

    def plot(self) -> "Figure":
        """The adoptions over time, and how many of them are put down to the edges."""
        from im_cli.report.fit.charts import periods
        from im_cli.report.fit.plot import adoptions_figure
        from im_cli.report.style import standalone

        _, log, found = self._kept()
        return standalone(adoptions_figure, periods(log, found))

    def __repr__(self) -> str:
        return short_repr("Fit", self, ["adoptions", "items", "evidence", "mean_probability"])

    def _brief(self) -> "Brief":
        from im_cli.report.fit.display import brief

        return brief(self, self._kept()[2])


def fit(
    graph: Any,
    adoptions: Any,
    *,
    item_column: int | str | None = None,
    node_column: int | str | None = None,
    adoption_time_column: int | str | None = None,
    until: Any = None,
    date_order: str | None = None,
    node_table: Any = None,
    node_sheet: int | str | None = None,
    id_column: int | str | None = None,
    label: str | None = None,
    jobs: int | None = None,
    out: str | os.PathLike[str] | None = None,
    **reading: Any,
) -> Fit:
    """How strongly each edge passes things on, and whether the log shows any influence at all.

    `graph` is anything that `load_graph` takes. `adoptions` is a file or a DataFrame whose rows say
    that a node took up an item at a time. `out` is a folder for the tables and a page. The other
    keywords are the graph's reading options. To choose seeds on the fit, give `solve` the same
    `adoptions`.
    """
    ReadingOptions.parse(reading)  # No other key of a problem has a meaning here.
    return find_fit(**keywords_of(locals(), "reading"))[0]


def find_fit(
    graph: Any, out: Any = None, jobs: int | None = None, **keywords: Any
) -> tuple[Fit, Findings]:
    """For `fit` and the command."""
    from im_cli.report.fit.write import claim_folder, write_fit

    with using_jobs(jobs), overheard() as heard:
        if keywords["adoptions"] is None:
            raise InputError("adoptions must be a file or a DataFrame, not None.")
        question = Question.of(keywords)
        folder = None if out is None else claim_folder(out)
        graph, model, started = question.read(graph), question.model, time.perf_counter()
        graph = question.join(graph)
        found = learn(graph, log := graph.logs[model])
    facts = {
        "items": log.item_count,
        "adoptions": len(log.times),
        "enough_data": has_enough_data(found),
        "mean_probability": float(found.probabilities.sum() / max(len(graph.indices), 1)),
        "time_unit": log.unit,
        "seconds": time.perf_counter() - started,
        "warnings": heard.warnings(graph.warnings),
    }
    result = make_record(Fit, found._asdict() | facts)
    if folder is not None:
        write_fit(folder, dict(vars(result)), model, graph, found, heard.notices)
    return result._keeping((graph, log, found)), found
