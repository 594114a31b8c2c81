"""A trial: a pure function of a condition on its graph, and a run number."""

import math
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from im_cli.errors import ImError
from im_cli.experiment.config.keys import Condition
from im_cli.experiment.config.plan import PlannedCondition
from im_cli.experiment.execution.goals import BestSeeds, Goal, WholeFront
from im_cli.experiment.store.differences import NO_IDENTITY
from im_cli.experiment.store.files import Finished
from im_cli.experiment.store.records import ConditionRecord, FailureRecord, GraphRecord, TrialRecord
from im_cli.graph.graph import Graph
from im_cli.problem.build import build_problem, models_of, with_table
from im_cli.problem.problem import Problem
from im_cli.runtime.cache import digest
from im_cli.runtime.clocks import working_clock
from im_cli.runtime.files import remembering_digests
from im_cli.runtime.notices import overheard
from im_cli.spread.model import needs_of

_SEARCH_STREAM, _EVALUATION_STREAM = 0, 1


@dataclass(frozen=True)
class Task:
    """A condition bound to its graph: all that its trials need, wherever they run."""

    record: ConditionRecord
    condition: Condition
    problem: Problem
    entropy: int
    file_digests: dict[Path, str]
    _warnings: list[str] = field(default_factory=list)  # From preparing. Each trial repeats them.

    @property
    def graph(self) -> Graph:
        return self.problem.graph

    def prepare(self) -> None:
        """Check that the condition fits the graph, and compute what its runs share."""
        with remembering_digests(self.file_digests), overheard() as heard:
            self._goal.prepare()
        self._warnings.extend(heard.warnings())

    @property
    def _goal(self) -> Goal[Any]:
        return (WholeFront if self.condition.objectives else BestSeeds)(
            self.condition, self.problem
        )

    def run(self, run: int) -> Finished | FailureRecord:
        try:
            with remembering_digests(self.file_digests):
                return self._search_and_score(run)
        except (Exception, SystemExit) as error:
            return self.failure(run, error)

    def failure(self, run: int, error: BaseException) -> FailureRecord:
        kind = "" if isinstance(error, ImError) else f"{type(error).__name__}: "
        return FailureRecord(
            condition=self.record.name,
            identity=self.record.identity,
            run=run,
            error=f"{kind}{error}".removesuffix(": "),
            traceback="".join(traceback.format_exception(error)),
        )

    def _generator(self, run: int, stream: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.entropy, spawn_key=(run, stream)))

    def _search_and_score(self, run: int) -> Finished:
        goal, start = self._goal, working_clock()
        with overheard() as heard:
            found = goal.search(self._generator(run, _SEARCH_STREAM))
            search_seconds = working_clock() - start
            score = goal.score(found.seeds, self._generator(run, _EVALUATION_STREAM))
        numbers = [found.fitness, *(value for row in found.history for value in row.values())]
        if not all(map(math.isfinite, numbers)):
            raise ImError("The search gave a fitness that is not a finite number.")
        record = TrialRecord(
            condition=self.record.name,
            identity=self.record.identity,
            run=run,
            fitness=found.fitness,
            **score,
            evaluations=found.evaluations,
            generations=int(found.history[-1]["generation"]) if found.history else 0,
            stop_reason=found.stop_reason,
            notes=[*found.notes, *goal.notes],
            warnings=heard.warnings(self._warnings),
            search_seconds=search_seconds,
            seconds=working_clock() - start,
        )
        return Finished(record, found.history)


def bind(conditions: Sequence[PlannedCondition]) -> dict[str, Task]:
    """The task of each condition, by name. Each graph is read once and shared."""
    digests: dict[Path, str] = {}
    graphs = zip(conditions, graphs_of(planned.condition for planned in conditions), strict=True)
    return {planned.name: _task(planned, graph, digests) for planned, graph in graphs}


def graphs_of(conditions: Iterable[Condition]) -> Iterator[Graph]:
    """Each one's graph, with its node table and its logs. What they share is read once."""
    known: dict[tuple[object, ...], Graph] = {}

    def once(make: Callable[..., Graph], *arguments: Any, key: tuple[object, ...]) -> Graph:
        if key not in known:
            known[key] = make(*arguments)
        return known[key]

    for asked in conditions:
        models = models_of(asked.model, asked)
        needs = needs_of(models)
        graph = once(asked.graph.load, *needs, key=(asked.graph.model_dump_json(), needs))
        table = asked.node_table, asked.id_column, asked.node_sheet, asked.label
        graph = once(with_table, graph, asked, key=(graph, *table))
        for model in models:
            graph = once(model.join, graph, key=(graph, model))
        yield graph


def _task(planned: PlannedCondition, graph: Graph, digests: dict[Path, str]) -> Task:
    condition = planned.condition
    with overheard() as heard:
        problem = build_problem(graph, condition.model, condition, condition.evaluation.confidence)
    with remembering_digests(digests):
        settings = condition.model_dump(
            mode="json", exclude=NO_IDENTITY, exclude_defaults=True, context="identity"
        )
    identity = settings | {"graph": graph.fingerprint}
    if problem.fingerprint:  # Columns may come with the graph, whose fingerprint omits them.
        identity["columns"] = problem.fingerprint
    record = ConditionRecord(
        name=planned.name,
        variant=planned.variant,
        swept=planned.swept,
        runs=condition.runs,
        identity=digest(identity)[:32],
        graph=GraphRecord.of(graph),
        settings=condition.model_dump(mode="json", exclude={"runs"}),
        warnings=heard.warnings(graph.warnings),
    )
    identity.pop("evaluation", None)  # Scoring in another way must not change the seeds found.
    return Task(record, condition, problem, int(digest(identity), 16), digests)
