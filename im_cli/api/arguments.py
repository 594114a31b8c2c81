"""From the API's plain arguments to graphs, models and spread functions."""

import logging
import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from im_cli.errors import InputError
from im_cli.graph.graph import Graph
from im_cli.problem.build import build_problem, models_of, names_a_column, nodes_named, with_table
from im_cli.problem.options import NODE_KEYS, Evaluation, ModelOptions, ProblemOptions, SolveOptions
from im_cli.problem.problem import Problem
from im_cli.problem.scenarios import Scenario, parse_scenarios
from im_cli.registry import canonical
from im_cli.search.spread_functions import SpreadFunction, spread_functions
from im_cli.sources.options import ReadingOptions
from im_cli.sources.source import GraphSource
from im_cli.spread.model import Model, needs_of
from im_cli.spread.models import models

_SIMULATIONS = 10_000

log = logging.getLogger(__name__)


def load_graph(
    source: Any, *, weighted: bool = False, timed: bool = False, **options: Any
) -> Graph:
    """Read a graph once, to use it many times.

    `source` is a path, a dataset name, a networkx graph, a SciPy sparse matrix or a DataFrame of
    edges. `weighted` keeps its weights, for `p="weights"`. `timed` keeps its times, for
    `model="contacts"`, and so does naming their `time_column`. The options are those of a config's
    `graph` key, such as `directed=False`.
    """
    return graph_of(source, options, weighted, timed or options.get("time_column") is not None)


def graph_of(
    source: Any, options: Mapping[str, Any], weighted: bool = False, timed: bool = False
) -> Graph:
    """Also from the `GraphSource` of a command."""
    if isinstance(source, Graph):
        if options:
            raise InputError(f"A loaded graph takes no reading options: {', '.join(options)}.")
        return source
    if isinstance(source, GraphSource):
        return source.with_options(options).load(weighted, timed)
    if isinstance(source, str | os.PathLike):
        return GraphSource.named(source, **options).load(weighted, timed)
    from im_cli.sources.objects import to_graph

    return to_graph(source, weighted=weighted, timed=timed, **options)


class Question(NamedTuple):
    """What a function's keywords ask for, checked."""

    model: Model
    options: ProblemOptions
    confidence: float
    frame: Any  # A node table that is no file.
    effort: SolveOptions
    log_frame: Any  # Likewise a log of adoptions.
    reading: dict[str, Any]  # The options for reading the graph.

    @classmethod
    def of(
        cls, keywords: Mapping[str, Any], effort: Iterable[str] = SolveOptions.model_fields
    ) -> "Question":
        """`effort` names those of the `SolveOptions` that the function takes."""
        of_effort = {key: keywords[key] for key in effort if key in keywords}
        given = {k: v for k, v in keywords.items() if v is not None and k not in of_effort}
        confidence = given.pop("confidence", 0.99)
        of_model = {key: given.pop(key) for key in ModelOptions.model_fields if key in given}
        reading = {key: given.pop(key) for key in ReadingOptions.model_fields if key in given}
        frame, log_frame = take_frame(given, "node_table"), take_frame(of_model, "adoptions")
        flags = ModelOptions.parse(of_model)
        own = {} if log_frame is None else {"adoptions": None}
        if "scenarios" in given:
            given["scenarios"] = _scenarios(given["scenarios"], flags.model, flags.given | own)
            model = given["scenarios"][0].model
        else:
            model = models.build(flags.spec(**own))
        confidence = Evaluation.parse({"confidence": confidence}).confidence
        options, spent = ProblemOptions.parse(given), SolveOptions.parse(of_effort)
        if flags.date_order and needs_of(models_of(model, options)).timed:
            reading["date_order"] = flags.date_order
        return cls(model, options, confidence, frame, spent, log_frame, reading)

    @property
    def model_spec(self) -> dict[str, Any]:
        """Of the model that `spread` is about."""
        return dict((self.options.scenarios or [self.model])[0].spec())

    def graph(self, source: Any) -> Graph:
        return self.join(self.read(source))

    def read(self, source: Any) -> Graph:
        return graph_of(source, self.reading, *needs_of(models_of(self.model, self.options)))

    def join(self, graph: Graph) -> Graph:
        """With its node table and its logs."""
        graph = with_table(graph, self.options, self.frame)
        for model in models_of(self.model, self.options):
            graph = model.join(graph, self.log_frame)
        return graph

    def problem(self, graph: Graph, or_k: int | None = None) -> Problem:
        """`or_k` serves where the options do not limit the seeds."""
        options = self.options
        if not options.limits_the_seeds:
            options = options.model_copy(update={"k": or_k})
        return build_problem(graph, self.model, options, self.confidence)

    def settings(self, problem: Problem) -> dict[str, Any]:
        """In a config's words. Nodes are the labels that they were found to mean."""
        graph = problem.graph
        lists = {key: getattr(self.options, key) for key in NODE_KEYS}
        if names_a_column(graph, lists["immune"]):
            del lists["immune"]
        return {
            "model": self.model_spec,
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


def take_frame(keywords: dict[str, Any], key: str) -> Any:
    """Remove and return what stands for a file, if it is no path."""
    return None if isinstance(keywords.get(key, ""), str | os.PathLike) else keywords.pop(key)


def _scenarios(given: Any, model: Any, shared: dict[str, Any]) -> tuple[Scenario, ...]:
    """The keywords of a model, such as `p`, serve each scenario that lacks its own."""
    try:
        found = parse_scenarios(given, shared)
    except InputError as error:
        raise InputError(f"scenarios: {error}") from None
    if model is not None and canonical(str(model)) not in {each.model.name for each in found}:
        raise InputError(f"scenarios take the place of model. List {model} among them, or drop it.")
    return found


def keywords_of(arguments: Mapping[str, Any], rest: str = "problem") -> dict[str, Any]:
    """A public function's `locals()`, with those that it gathers in `rest` among the others."""
    named = dict(arguments)
    others = named.pop(rest)
    return {**named, **others}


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
