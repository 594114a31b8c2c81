"""Choose whom to block, so that an outbreak reaches least."""

import logging
import os
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from im_cli.api.arguments import Question, keywords_of
from im_cli.api.results import AnswerResult
from im_cli.errors import InputError
from im_cli.problem.blocking import BlockProblem
from im_cli.problem.build import build_problem, nodes_named
from im_cli.problem.options import NOT_FOR_BLOCKING
from im_cli.runtime.notices import overheard
from im_cli.runtime.threads import using_jobs
from im_cli.scoring.answer import Answer
from im_cli.scoring.score import make_record
from im_cli.wording import short_repr

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from im_cli.report.brief import Brief

log = logging.getLogger(__name__)


class BlockingTables(NamedTuple):
    blocked: Any  # node, gain, cost
    nodes: Any  # node, status, chance_before, chance, and the nodes' own columns
    steps: Any  # step, total_before, total


@dataclass(frozen=True, repr=False)
class Blocking(AnswerResult):
    blocked: list[Any]  # The user's own nodes: any required, then each saves most after those.
    gains: list[float]  # The value that each saves after those before it, on further simulations.
    sources: list[Any] | None  # None for one at random.
    # These are all from the same simulations, which the search never saw.
    spread_before: float
    spread: float
    ci95: tuple[float, float]
    value_before: float  # The spread, unless nodes have values.
    value: float
    saved: float  # In value.
    saved_ci95: tuple[float, float]
    simulations: int
    cost: float
    # The plan saves the lower bound, and no allowed plan saves more than the upper. The four are
    # None where the model allows no certificate.
    lower_bound: float | None
    upper_bound: float | None
    certified_ratio: float | None
    confidence: float | None  # The chance that both bounds hold.
    groups: dict[str, dict[str, Any]] | None  # By name: its `size`, `share_before` and `share`.
    # `top_degree`, and the mean of `random` plans: their `spread`, `value`, `saved` and `cost`.
    compared_with: dict[str, dict[str, Any]]
    model: dict[str, Any]  # As a config spells it.
    warnings: list[str]
    search_seconds: float  # From a loaded graph to the plan, less the loading of kernels.
    seconds: float  # All but loading the graph.

    def tables(self) -> BlockingTables:
        """As in the folder of `out`. Each call simulates, with the same outcome."""
        import pandas as pd

        from im_cli.report.block.tables import courses_of, plan_tables

        answer = self._answer()
        tables = plan_tables(answer, courses_of(answer), answer.problem.graph.labels.objects_of)
        return BlockingTables(*map(pd.DataFrame, tables))

    def plot(self) -> "Figure":
        """The pictures of the page: who is reached without the plan, and with it."""
        from im_cli.report.block.scenes import scenes_of
        from im_cli.report.block.tables import courses_of
        from im_cli.report.picture.plot import scenes_figure
        from im_cli.report.style import standalone

        answer = self._answer()
        return standalone(scenes_figure, scenes_of(answer, courses_of(answer)))

    def __repr__(self) -> str:
        keys = "blocked", "spread_before", "spread", "saved", "certified_ratio"
        return short_repr("Blocking", self, keys)

    def _brief(self) -> "Brief":
        from im_cli.report.block.display import brief

        return brief(self._answer())


def block(
    graph: Any,
    k: int | None = None,
    *,
    sources: Iterable[Any] | None = None,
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
) -> Blocking:
    """Up to k nodes to vaccinate, suspend or warn, and a certificate of how much they save.

    The outbreak starts from all of `sources`, or else from one node drawn at random. `out` is a
    folder for the tables and a page. The other keywords are those of `solve`, less acceptance,
    reach, fair and scenarios. Costs and limits are those of the blocked nodes.
    """
    return find_plan(**keywords_of(locals()))[0]


def find_plan(
    graph: Any, sources: Any = None, out: Any = None, jobs: int | None = None, **keywords: Any
) -> tuple[Blocking, Answer]:
    """For `block` and the command."""
    from im_cli.search.block import block

    with using_jobs(jobs), overheard() as heard:
        for key in NOT_FOR_BLOCKING:
            if (value := keywords.get(key)) is not None and value is not False:
                raise InputError(f"{key} is about seeds, and block does not take it.")
        question = Question.of(keywords)
        if not question.options.limits_the_seeds:
            raise InputError("Say how many nodes may be blocked: give k (-k) or a budget.")
        if out is not None:
            from im_cli.report.block.write import claim_folder, write_plan

            folder = claim_folder(out)
        graph, started = question.graph(graph), time.perf_counter()
        is_one = sources is not None and not isinstance(sources, Iterable)
        given = nodes_named(graph, [sources] if is_one else sources, "sources")
        if sources is not None and not len(given):
            raise InputError("sources lists no node. Leave it out for one source at random.")
        kind = partial(BlockProblem, sources=given)
        problem = build_problem(graph, question.model, question.options, question.confidence, kind)
        answer, at_random = block(cast(BlockProblem, problem), question.effort)
        for note in answer.notes:
            log.info("%s", note)
        more = {"seconds": time.perf_counter() - started, "model": question.model_spec}
        more["warnings"] = heard.warnings(graph.warnings)

        def result(names: Callable[[Any], list[Any]]) -> Blocking:
            rival = answer.rivals["top_degree"]
            theirs = {key: getattr(rival.score, key) for key in at_random if key != "draws"}
            rivals = {"top_degree": {"blocked": names(rival.seeds)} | theirs, "random": at_random}
            own: dict[str, Any] = {"blocked": names(answer.seeds), "sources": names(given) or None}
            own |= {"gains": answer.gains.tolist(), "compared_with": rivals}
            facts = vars(answer.score) | own | more | {"search_seconds": answer.search_seconds}
            return make_record(Blocking, facts)

        facts = vars(result(graph.labels.of))
        answer = replace(answer, settings=question.settings(problem), facts=facts)
        if out is not None:
            write_plan(folder, answer, heard.notices)
    return result(graph.labels.objects_of)._of(answer), answer
