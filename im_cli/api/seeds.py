"""Score seeds, and find them."""

import logging
import os
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from im_cli.api.arguments import Question, spread_function_of
from im_cli.api.tables import WithTables
from im_cli.errors import InputError
from im_cli.problem.answer import Answer
from im_cli.problem.claims import target
from im_cli.problem.fitness import MonteCarlo
from im_cli.problem.posing import nodes_named
from im_cli.problem.problem import Objective
from im_cli.problem.reaching import ReachCheck
from im_cli.problem.scoring import Score, shared_bound
from im_cli.runtime.notices import Heard, overheard
from im_cli.runtime.progress import advance
from im_cli.runtime.threads import using_jobs

if TYPE_CHECKING:
    from im_cli.search.solver import Solved

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Solution(WithTables):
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
    objective: Objective = "spread"
    cost: float | None = None
    value: float | None = None  # The spread, unless nodes have values.
    worst_group: float | None = None  # The least share. These two are None without groups.
    groups: dict[str, dict[str, Any]] | None = None  # By name: its `size`, and its `share`.
    # Other seeds to compare with, by name: their `seeds`, and the measures above.
    compared_with: dict[str, dict[str, Any]] = field(default_factory=dict)
    value_ci95: tuple[float, float] | None = None
    model: dict[str, Any] = field(default_factory=dict)  # As a config spells it.
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class ScoredSeeds(Score, WithTables):
    model: dict[str, Any] = field(hash=False)
    warnings: list[str] = field(hash=False)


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
    **problem: Any,
) -> ScoredSeeds:
    """The expected number of nodes that `seeds` reach, themselves included.

    `graph` is anything that `load_graph` takes. The model is wc, or ic if `p` is given.
    `simulations` defaults to 10,000. The other keywords are those of `solve`; seeds that break
    its limits are refused. `certify` compares them with the best within those limits, or else with
    the best of as many seeds. `out` implies it.
    """
    is_text = isinstance(seeds, str)
    if not isinstance(seeds, Iterable) or (is_text and not str(seeds).startswith("@")):
        raise InputError(f"seeds must be a list of nodes, such as [{seeds!r}].")
    keywords = {"model": model, "p": p, "max_hop": max_hop, "confidence": confidence, **problem}
    with using_jobs(jobs):
        return evaluate(graph, seeds, keywords, spread, simulations, certify, seed, out, what_if)[0]


def evaluate(
    graph: Any,
    seeds: Iterable[Any],
    keywords: Mapping[str, Any],
    spread: str,
    simulations: int | None,
    certify: bool,
    seed: int,
    out: Any,
    what_if: bool,
) -> tuple[ScoredSeeds, Answer]:
    """For `estimate_spread` and the command, whose seeds may be labels between commas."""
    with overheard() as heard:
        asked = Question.of(keywords)
        function = spread_function_of(spread, asked.options.max_hop, simulations)
        if not isinstance(seed, int | np.integer) or seed < 0:
            raise InputError(f"seed must be a whole number from 0, not {seed!r}.")
        if out is not None and not isinstance(function, MonteCarlo):
            raise InputError(f"out (--out) shows simulated cascades. Use mc, not {function.name}.")
        save = _saver(out, what_if, {"seed": int(seed)}, heard)
        graph, rng = asked.graph(graph), np.random.default_rng(seed)
        given = nodes_named(graph, seeds)
        started, nodes = time.perf_counter(), np.sort(given)
        if not len(nodes):
            raise InputError("Give at least one seed.")
        posed = asked.problem(graph, or_k=len(nodes)).within(function.hop_limit)
        if fault := posed.violation(nodes) or function.objection(posed):
            raise InputError(fault)
        advance("Scoring", 0)
        certify = certify or out is not None
        falls_short = posed.reach is not None and not ReachCheck(posed, rng).passes(nodes)
        if falls_short:
            wanted = target(dict(asked.options, max_hop=posed.max_hop))
            log.warning("The seeds cannot be shown to reach %s.", wanted)
        bound = shared_bound(posed) if certify and not falls_short else None
        found = function.score(posed, nodes, rng, bound)
        warnings = heard.warnings(graph.warnings)
        scored = ScoredSeeds(**vars(found), model=asked.model.spec(), warnings=warnings)
        facts = {**asdict(scored), "seconds": time.perf_counter() - started}
        answer = Answer(
            posed, asked.options, given, found, facts, int(seed), falls_short=falls_short
        )
        save(answer)
    return scored._of(answer) if isinstance(function, MonteCarlo) else scored, answer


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
    **problem: Any,
) -> Solution:
    """Near-optimal seeds, and a certificate of how near they are.

    `graph` is anything that `load_graph` takes. The model is wc, or ic if `p` is given.
    The other keywords are the keys of the problem, as in a config: node_table (also a DataFrame),
    id_column, cost, budget, value, require, exclude, eligible, acceptance, reach, groups and fair.
    `out` is a folder for the tables and the page, whose what-if section `what_if` turns off.
    Without `time_limit` (seconds), the same arguments always give the same solution.
    """
    keywords = {"k": k, "model": model, "p": p, "max_hop": max_hop, "confidence": confidence}
    effort = {"seed": seed, "time_limit": time_limit, "memory_mb": memory_mb}
    with using_jobs(jobs):
        return find_seeds(graph, keywords | problem, effort, out, what_if)[0]


def find_seeds(
    graph: Any, keywords: Mapping[str, Any], effort: Mapping[str, Any], out: Any, what_if: bool
) -> tuple[Solution, Answer]:
    """For `solve` and the command. `effort` has the keys of a `Solver`."""
    from im_cli.search.solver import Solver

    with overheard() as heard:
        asked, solver = Question.of(keywords), Solver.parse(effort)
        if not asked.options.limits_the_seeds:
            raise InputError("Say how many seeds to find: give k (-k), a budget or a reach.")
        save = _saver(out, what_if, effort, heard)
        graph = asked.graph(graph)
        started = time.perf_counter()
        advance("Searching", 0)
        solved = solver.solve(posed := asked.problem(graph))
        more = {"seconds": time.perf_counter() - started, "model": asked.model.spec()}
        more["warnings"] = heard.warnings(graph.warnings)
        for note in solved.notes:
            log.info("%s", note)
        facts = vars(_solution(solved, graph.labels.of, more))
        rivals = {name: score for name, (_, score) in solved.rivals.items()}
        seeds = np.array(solved.seeds, np.int32)
        answer = Answer(
            posed, asked.options, seeds, solved.score, facts, solver.seed, solved.gains, rivals
        )
        save(answer)
    return _solution(solved, graph.labels.objects_of, more)._of(answer), answer


def _solution(
    solved: "Solved", names: Callable[[Any], list[Any]], more: Mapping[str, Any]
) -> Solution:
    measures = "spread", "cost", "value", "worst_group", "groups"
    return Solution(
        seeds=names(solved.seeds),
        gains=solved.gains,
        **asdict(solved.score),
        search_seconds=solved.search_seconds,
        compared_with={
            name: {"seeds": names(nodes)} | {m: getattr(score, m) for m in measures}
            for name, (nodes, score) in solved.rivals.items()
        },
        **more,
    )


def _saver(
    out: Any, what_if: bool, effort: Mapping[str, Any], heard: Heard
) -> Callable[[Answer], None]:
    """Call it before the work, since it refuses an unfit folder."""
    if out is None:
        return lambda answer: None
    from im_cli.report.solution.write import claim_folder, write_solution
    from im_cli.search.solver import Solver
    from im_cli.search.what_if import what_if_cases

    def save(answer: Answer) -> None:
        asked = answer.problem, answer.seeds, answer.score, Solver.parse(effort)
        cases = what_if_cases(*asked, answer.was_searched, answer.falls_short) if what_if else []
        write_solution(folder, answer, cases, heard.notices)

    folder = claim_folder(out)
    return save
