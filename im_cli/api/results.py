"""What results can do beside holding figures: show themselves, and give tables and a figure."""

from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from im_cli.errors import InputError
from im_cli.runtime.threads import using_jobs
from im_cli.scoring.answer import Answer

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from im_cli.report.brief import Brief


class Result:
    """A result is plain data. What its tables and figures need is no field of it, and so is
    neither compared, nor listed, nor pickled."""

    __slots__ = ("_source",)
    _source: Any

    def _repr_html_(self) -> str:
        from im_cli.report.brief import Brief, brief_html

        return brief_html(self._brief() if hasattr(self, "_source") else Brief(repr(self)))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)

    def _brief(self) -> "Brief":
        raise NotImplementedError

    def _keeping(self, source: Any) -> Self:
        object.__setattr__(self, "_source", source)
        return self

    def _kept(self) -> Any:
        if not hasattr(self, "_source"):
            raise InputError(
                "This result has no tables or figure: it is a copy, which leaves the graph behind."
            )
        return self._source


class AnswerResult(Result):
    __slots__ = ()

    def _of(self, answer: Answer) -> Self:
        """It keeps the graph's arrays, but none of the simulators and samples made from them."""
        problem = answer.problem.alone[0]
        rest = _rest(problem), _rest(replace(answer, rivals={}))
        return self._keeping((type(problem), problem.diffusion.copy(), *rest))

    def _answer(self) -> Answer:
        kind, diffusion, of_problem, of_answer = self._kept()
        return Answer(kind(diffusion.copy(), **of_problem), **of_answer)


class Tables(NamedTuple):
    seeds: Any  # node, gain, credit, cost
    nodes: Any  # node, chance, step, reached_by, and the nodes' own columns
    steps: Any  # step, new, total


class SeedsResult(AnswerResult):
    __slots__ = ()

    def tables(self, jobs: int | None = None) -> Tables:
        """Who is reached, when, and by which seed. Each call simulates, with the same outcome."""
        import pandas as pd

        from im_cli.report.solution.tables import node_table, seed_table, step_table

        names = (answer := self._answer()).problem.graph.labels.objects_of
        with using_jobs(jobs):
            tables = seed_table(answer, names), node_table(answer, names), step_table(answer)
        # As objects, or a gap would turn the user's integer nodes into floats.
        tables[1]["reached_by"] = pd.Series(tables[1]["reached_by"], dtype=object)
        return Tables(*map(pd.DataFrame, tables))

    def plot(self) -> "Figure":
        """The picture of the page: the network, and who in it is reached."""
        from im_cli.report.picture.plot import scenes_figure
        from im_cli.report.solution.scene import scene_of
        from im_cli.report.style import standalone

        return standalone(scenes_figure, [scene_of(self._answer())])

    def _brief(self) -> "Brief":
        from im_cli.report.solution.display import brief

        return brief(self._answer())


def _rest(record: Any) -> dict[str, Any]:
    """All fields but the first."""
    return {field.name: getattr(record, field.name) for field in fields(record)[1:]}
