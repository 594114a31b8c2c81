"""Score seeds, and find them."""

import logging
import os
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from im_cli.api.arguments import Question, keywords_of, spread_function_of
from im_cli.api.results import SeedsResult
from im_cli.errors import InputError
from im_cli.problem.build import nodes_named
from im_cli.problem.options import SolveOptions
from im_cli.runtime.notices import Heard, overheard
from im_cli.runtime.progress import advance
from im_cli.runtime.threads import using_jobs
from im_cli.scoring.answer import Answer
from im_cli.scoring.claims import target
from im_cli.scoring.reach_check import ReachCheck
from im_cli.scoring.score import Score, make_record, score_backwards
from im_cli.search.shared_bounds import shared_bound, with_shared_optima
from im_cli.search.spread_functions import MonteCarlo
from im_cli.wording import short_repr

log = logging.getLogger(__name__)


@dataclass(frozen=True, repr=False)
class Solution(SeedsResult):
    seeds: list[Any]  # The user's own nodes: any required, then each adds most to those before it.
    gains: list[float]  # The value that each adds, on further simulations.
    spread: float  # From simulations that the search never saw.
    std: float
    ci95: tuple[float, float]
    simulations: int
    # The optimum of the objective lies between the bounds, and these seeds stand at one of them.
    # The four are None where the model allows no certificate.
    lower_bound: float | None
    upper_bound: float | None
    certified_ratio: float | None
    confidence: float | None  # The chance that both bounds hold.
    search_seconds: float  # From a loaded graph to the seeds, less the loading of kernels.
    seconds: float  # All but loading the graph.
    objective: str = "spread"
    cost: float | None = None
    value: float | None = None  # The spread, unless nodes have values.
    worst_group: float | None = None  # The least share. These two are None without groups.
    groups: dict[str, dict[str, Any]] | None = None  # By name: its `size`, and its `share`.
    # Other seeds to compare with, by name: their `seeds`, and the measures above.
    compared_with: dict[str, dict[str, Any]] = field(default_factory=dict)
    value_ci95: tuple[float, float] | None = None
    model: dict[str, Any] = field(default_factory=dict)  # As a config spells it.
    warnings: list[str] = field(default_factory=list)
    # With scenarios: the least share, and each one's `model`, `value`, `best` and `share`.
    worst_scenario: float | None = None
    scenarios: list[dict[str, Any]] | None = None
    # Where cascades are huge, the spread is from so many reverse-reachable sets instead, and the
    # simulations give only `std`.
    reverse_sets: int | None = None

    def __repr__(self) -> str:
        return short_repr("Solution", self, ["seeds", *_main_figures(self)])


@dataclass(frozen=True, kw_only=True, repr=False)
class ScoredSeeds(SeedsResult, Score):
    model: dict[str, Any] = field(hash=False)
    warnings: list[str] = field(hash=False)
    worst_scenario: float | None = None
    scenarios: list[dict[str, Any]] | None = field(default=None, hash=False)
    reverse_sets: int | None = None
    compared_with: dict[str, dict[str, Any]] = field(default_factory=dict, hash=False)

    def __repr__(self) -> str:
        return short_repr("Estimate", self, _main_figures(self))


def _main_figures(result: Solution | ScoredSeeds) -> list[str]:
    return list(dict.fromkeys(["spread", result.objective, "certified_ratio"]))


def estimate_spread(
    graph: Any,
    seeds: Iterable[Any],
    *,
    model: str | None = None,
    p: float | str | None = None,
    max_hop: int | None = None,
    spread: str = "mc",
    simulations: int | None = None,
    certify: bool = False,
    confidence: float = 0.99,
    seed: int = 0,
    jobs: int | None = None,
    out: str | os.PathLike[str] | None = None,
    what_if: bool = True,
    compare: bool = False,
    **problem: Any,
) -> ScoredSeeds:
    """The expected number of nodes that `seeds` reach, themselves included.

    `graph` is anything that `load_graph` takes. The model is wc, or ic if `p` is given.
    `simulations` defaults to 10,000, or where those are huge to reverse-reachable sets in their
    place. The other keywords are those of `solve`; seeds that break its limits are refused.
    `certify` compares them with the best within those limits, or else with the best of as many
    seeds. `out` implies it, and `compare`.
    """
    seed = int(seed) if isinstance(seed, bool) else seed
    keywords = keywords_of(locals())
    if not isinstance(seeds, Iterable) or (isinstance(seeds, str) and not seeds.startswith("@")):
        raise InputError(f"seeds must be a list of nodes, such as [{seeds!r}].")
    return evaluate(**keywords)[0]


def evaluate(
    graph: Any,
    seeds: Iterable[Any],
    spread: str,
    simulations: int | None,
    certify: bool,
    out: Any,
    what_if: bool,
    compare: bool,
    jobs: int | None = None,
    **keywords: Any,
) -> tuple[ScoredSeeds, Answer]:
    """For `estimate_spread` and the command, whose seeds may be labels between commas."""
    with using_jobs(jobs), overheard() as heard:
        question = Question.of(keywords, effort=["seed"])
        function = spread_function_of(spread, question.options.max_hop, simulations)
        if (compare or out is not None) and not isinstance(function, MonteCarlo):
            key = "compare" if out is None else "out"
            raise InputError(f"{key} (--{key}) simulates cascades. Use mc, not {function.name}.")
        save = _prepare_to_save(out, what_if, question.effort, heard)
        graph, rng = question.graph(graph), np.random.default_rng(seed := question.effort.seed)
        given = nodes_named(graph, seeds)
        started, nodes = time.perf_counter(), np.sort(given)
        if not len(nodes):
            raise InputError("Give at least one seed.")
        problem = question.problem(graph, or_k=len(nodes)).within(function.hop_limit)
        if fault := problem.violation(nodes) or function.objection(problem):
            raise InputError(fault)
        problem = with_shared_optima(problem)
        advance("Scoring", 0)
        settings, bound = question.settings(problem), None
        if falls_short := not ReachCheck(problem, rng).passes(nodes):
            log.warning("The seeds cannot be shown to reach %s.", target(settings))
        elif certify or out is not None:
            bound = shared_bound(problem)
        found = None
        if simulations is None and isinstance(function, MonteCarlo):
            found = score_backwards(problem, nodes, rng, bound, function.simulations)
        found = found or function.score(problem, nodes, rng, bound)
        answer = Answer(problem, given, found, seed, falls_short=falls_short)
        answer = _compare(answer, question.effort) if compare or out is not None else answer
        facts = dict(vars(found), model=settings["model"], warnings=heard.warnings(graph.warnings))
        facts["compared_with"] = _rivals(answer, graph.labels.of)
        facts["seconds"] = time.perf_counter() - started
        save(answer := replace(answer, settings=settings, facts=facts))
    own_nodes = {"compared_with": _rivals(answer, graph.labels.objects_of)}
    return make_record(ScoredSeeds, facts | own_nodes)._of(answer), answer


def solve(
    graph: Any,
    k: int | None = None,
    *,
    model: str | None = None,
    p: float | str | None = None,
    max_hop: int | None = None,
    time_limit: float | None = None,
    confidence: float = 0.99,
    memory_mb: float = 1024,
    seed: int = 0,
    jobs: int | None = None,
    out: str | os.PathLike[str] | None = None,
    what_if: bool = True,
    compare: bool = False,
    **problem: Any,
) -> Solution:
    """Near-optimal seeds, and a certificate of how near they are.

    `graph` is anything that `load_graph` takes. The model is wc, or ic if `p` is given.
    The other keywords are the command's flags: the reading options, such as directed; node_table
    (also a DataFrame), node_sheet, id_column, label, cost, budget, value, require, exclude,
    eligible, immune, acceptance, reach, groups, fair and scenarios; and a model's own, such as
    adoptions (also a DataFrame). `compare` also scores the best-connected nodes and random ones.
    `out` implies it, and is a folder for the tables and the page, whose what-if section `what_if`
    turns off.
    Without `time_limit` (seconds), the same arguments always give the same solution.
    """
    return find_seeds(**keywords_of(locals()))[0]


def find_seeds(
    graph: Any,
    out: Any = None,
    what_if: bool = True,
    compare: bool = False,
    jobs: int | None = None,
    **keywords: Any,
) -> tuple[Solution, Answer]:
    """For `solve` and the command."""
    from im_cli.search.solve import solve

    with using_jobs(jobs), overheard() as heard:
        question = Question.of(keywords)
        if not question.options.limits_the_seeds:
            raise InputError("Say how many seeds to find: give k (-k), a budget or a reach.")
        save = _prepare_to_save(out, what_if, question.effort, heard)
        graph, started = question.graph(graph), time.perf_counter()
        advance("Searching", 0)
        answer = solve(problem := question.problem(graph), question.effort)
        answer = _compare(answer, question.effort) if compare or out is not None else answer
        more = {"seconds": time.perf_counter() - started, "model": question.model_spec}
        more["warnings"] = heard.warnings(graph.warnings)
        for note in answer.notes:
            log.info("%s", note)
        facts = vars(_solution(answer, graph.labels.of, more))
        save(answer := replace(answer, settings=question.settings(problem), facts=facts))
    return _solution(answer, graph.labels.objects_of, more)._of(answer), answer


def _compare(answer: Answer, effort: SolveOptions) -> Answer:
    from im_cli.search.comparison import with_obvious_rivals

    return with_obvious_rivals(answer, effort)


def _rivals(answer: Answer, names: Callable[[Any], list[Any]]) -> dict[str, dict[str, Any]]:
    measures = ["spread", "cost", "value", "worst_group", "groups", answer.score.objective]
    measures += ["scenarios"] * bool(answer.problem.scenarios)
    return {
        name: {"seeds": names(rival.seeds)}
        | {key: getattr(rival.score, key) for key in measures}
        | ({"draws": rival.draws} if rival.draws else {})
        for name, rival in answer.rivals.items()
    }


def _solution(answer: Answer, names: Callable[[Any], list[Any]], more: dict[str, Any]) -> Solution:
    rivals = _rivals(answer, names)
    own = {"seeds": names(answer.seeds), "gains": answer.gains.tolist(), "compared_with": rivals}
    return make_record(
        Solution, vars(answer.score) | own | more | {"search_seconds": answer.search_seconds}
    )


def _prepare_to_save(
    out: Any, what_if: bool, effort: SolveOptions, heard: Heard
) -> Callable[[Answer], None]:
    """Call it before the work, since it refuses an unfit folder."""
    if out is None:
        return lambda answer: None
    from im_cli.report.solution.write import claim_folder, write_solution
    from im_cli.search.what_if import what_if_cases

    def save(answer: Answer) -> None:
        cases = what_if_cases(answer, effort) if what_if and not answer.problem.scenarios else []
        write_solution(folder, answer, cases, heard.notices)

    folder = claim_folder(out)
    return save
