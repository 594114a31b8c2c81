"""The tables of a solution's folder as DataFrames, computed only on request."""

from dataclasses import fields, replace
from typing import Any, NamedTuple, Self

from im_cli.errors import InputError
from im_cli.runtime.threads import using_jobs
from im_cli.scoring.answer import Answer


class Tables(NamedTuple):
    seeds: Any  # node, gain, credit, cost
    nodes: Any  # node, chance, step, reached_by, and the nodes' own columns
    steps: Any  # step, new, total


class KeepsAnswer:
    """For a result that is plain data: what the tables need is no field of it, and so is neither
    compared, nor listed, nor pickled."""

    __slots__ = ("_recipe",)
    _recipe: Any

    def _of(self, answer: Answer) -> Self:
        """It keeps the graph's arrays, but none of the simulators and samples made from them."""
        problem = answer.problem.alone[0]
        rest = _rest(problem), _rest(replace(answer, rivals={}))
        object.__setattr__(self, "_recipe", (type(problem), problem.diffusion.copy(), *rest))
        return self

    def _answer(self) -> Answer | None:
        if not hasattr(self, "_recipe"):
            return None
        kind, diffusion, of_problem, of_answer = self._recipe
        return Answer(kind(diffusion.copy(), **of_problem), **of_answer)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)


class WithTables(KeepsAnswer):
    __slots__ = ()

    def tables(self, jobs: int | None = None) -> Tables:
        """Who is reached, when, and by which seed. Each call simulates, with the same outcome."""
        import pandas as pd

        from im_cli.report.solution.tables import node_table, seed_table, step_table

        if (answer := self._answer()) is None:
            raise InputError(
                "This result has no tables: it is a copy, which leaves the graph behind, or not "
                "from simulations. Use estimate_spread(graph, seeds, spread='mc').tables()."
            )
        names = answer.problem.graph.labels.objects_of
        with using_jobs(jobs):
            tables = seed_table(answer, names), node_table(answer, names), step_table(answer)
        # As objects, or a gap would turn the user's integer nodes into floats.
        tables[1]["reached_by"] = pd.Series(tables[1]["reached_by"], dtype=object)
        return Tables(*map(pd.DataFrame, tables))


def _rest(record: Any) -> dict[str, Any]:
    """All fields but the first."""
    return {field.name: getattr(record, field.name) for field in fields(record)[1:]}
