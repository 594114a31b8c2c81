"""From the API's plain arguments to graphs, models and spread functions."""

import logging
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from im_cli.errors import InputError
from im_cli.graph.graph import Graph
from im_cli.problem.fitness import SpreadFunction, spread_functions
from im_cli.problem.options import ModelOptions, ProblemOptions
from im_cli.problem.posing import pose, with_table
from im_cli.problem.problem import Problem
from im_cli.problem.scoring import Evaluation
from im_cli.registry import canonical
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
    """The model and the problem's options that a function's keywords ask for, checked."""

    model: Model
    options: ProblemOptions
    confidence: float
    frame: Any = None  # A node table that is no file.

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Question":
        given = {key: value for key, value in keywords.items() if value is not None}
        confidence = given.pop("confidence", 0.99)
        of_model = {key: given.pop(key) for key in ModelOptions.model_fields if key in given}
        is_file = isinstance(given.get("node_table", ""), str | os.PathLike)
        frame = None if is_file else given.pop("node_table")
        model = models.build(ModelOptions.parse(of_model).spec())
        confidence = Evaluation.parse({"confidence": confidence}).confidence
        return cls(model, ProblemOptions.parse(given), confidence, frame)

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
        return pose(graph, self.model, options, self.confidence)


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
