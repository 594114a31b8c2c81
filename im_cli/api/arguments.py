"""From the API's plain arguments to graphs, models and spread functions."""

import logging
import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from im_cli.errors import InputError
from im_cli.graph.graph import Graph
from im_cli.problem.build import build_problem, nodes_named, with_table
from im_cli.problem.options import Evaluation, ModelOptions, ProblemOptions, SolveOptions
from im_cli.problem.problem import Problem
from im_cli.registry import canonical
from im_cli.search.spread_functions import SpreadFunction, spread_functions
from im_cli.sources.source import GraphSource
from im_cli.spread.model import Model
from im_cli.spread.models import models

_SIMULATIONS = 10_000

log = logging.getLogger(__name__)


def load_graph(source: Any, *, weighted: bool = False, **options: Any) -> Graph:
    """Read a graph once, to use it many times.

    `source` is a path, a dataset name, a networkx graph, a SciPy sparse matrix or a DataFrame of
    edges. `weighted` keeps its weights, for `p="weights"`. The options are those of a config's
    `graph` key, such as `directed=False`.
    """
    if isinstance(source, Graph):
        if options:
            raise InputError(f"A loaded graph takes no reading options: {', '.join(options)}.")
        return source
    if isinstance(source, str | os.PathLike):
        return GraphSource.named(source, **options).load(weighted)
    from im_cli.sources.objects import to_graph

    return to_graph(source, weighted=weighted, **options)


class Question(NamedTuple):
    """What a function's keywords ask for, checked."""

    model: Model
    options: ProblemOptions
    confidence: float
    frame: Any  # A node table that is no file.
    effort: SolveOptions

    @classmethod
    def of(
        cls, keywords: Mapping[str, Any], effort: Iterable[str] = SolveOptions.model_fields
    ) -> "Question":
        """`effort` names those of the `SolveOptions` that the function takes."""
        of_effort = {key: keywords[key] for key in effort if key in keywords}
        given = {k: v for k, v in keywords.items() if v is not None and k not in of_effort}
        confidence = given.pop("confidence", 0.99)
        of_model = {key: given.pop(key) for key in ModelOptions.model_fields if key in given}
        is_file = isinstance(given.get("node_table", ""), str | os.PathLike)
        frame = None if is_file else given.pop("node_table")
        model = models.build(ModelOptions.parse(of_model).spec())
        confidence = Evaluation.parse({"confidence": confidence}).confidence
        return cls(
            model, ProblemOptions.parse(given), confidence, frame, SolveOptions.parse(of_effort)
        )

    def graph(self, source: Any) -> Graph:
        """With its node table."""
        weighted = self.model.uses_weights
        is_named = isinstance(source, GraphSource)
        graph = source.load(weighted) if is_named else load_graph(source, weighted=weighted)
        return with_table(graph, self.options, self.frame)

    def problem(self, graph: Graph, or_k: int | None = None) -> Problem:
        """`or_k` serves where the options do not limit the seeds."""
        options = self.options
        if not options.limits_the_seeds:
            options = options.model_copy(update={"k": or_k})
        return build_problem(graph, self.model, options, self.confidence)

    def settings(self, problem: Problem) -> dict[str, Any]:
        """In a config's words. Nodes are the labels that they were found to mean."""
        graph = problem.graph
        lists = {key: getattr(self.options, key) for key in ("require", "exclude")}
        return {
            "model": self.model.spec(),
            **self.options.model_dump(mode="json", exclude_defaults=True, exclude=set(lists)),
            **{
                key: graph.labels.of(nodes_named(graph, nodes))
                for key, nodes in lists.items()
                if nodes
            },
            **({"max_hop": problem.max_hop} if problem.max_hop else {}),
            "confidence": self.confidence,
            "seed": self.effort.seed,
        }


def keywords_of(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """A public function's `locals()`, with the keys of the problem among the others."""
    named = dict(arguments)
    problem = named.pop("problem")
    return {**named, **problem}


def spread_function_of(name: str, max_hop: int | None, simulations: int | None) -> SpreadFunction:
    if max_hop is not None and canonical(str(name)) == "mc":
        name = "mc_max_hop"
    plain = spread_functions.build(name)
    takes, options = type(plain).model_fields, plain.spec()
    if "simulations" in takes:
        if simulations == 1:
            raise InputError("One simulation gives no interval; simulations must be at least 2.")
        options["simulations"] = _SIMULATIONS if simulations is None else simulations
    elif simulations is not None:
        log.warning("The spread function %s takes no number of simulations.", plain.name)
    if max_hop is not None and max_hop != plain.hop_limit:
        if "max_hop" not in takes:
            raise InputError(f"The spread function {plain.name} cannot stop at {max_hop} hops.")
        options["max_hop"] = max_hop
    return spread_functions.build(options)
