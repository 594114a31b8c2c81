"""The distinct filters of a plan, for computing ahead of its trials."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path

from im_cli.errors import InputError
from im_cli.experiment.config.plan import Plan
from im_cli.experiment.execution.trial import graphs_of
from im_cli.problem.build import build_problem
from im_cli.search.evolution.filters import NoFilter
from im_cli.search.evolution.filters.best_spread import BestSpread
from im_cli.search.method import Method
from im_cli.search.parts import Filter
from im_cli.spread.diffusion import Diffusion

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class FilterJob:
    filter: Filter
    diffusion: Diffusion
    k: int
    path: Path


def filter_jobs(plan: Plan, path: Path) -> list[FilterJob]:
    """Each is checked and computed. Of several, each file is named after its first condition."""
    if path.suffix.lower() not in (".csv", ".json"):
        raise InputError(f"The filter file's name must end in .csv or .json: {path}")
    filtered = [c for c in plan.conditions if not isinstance(c.condition.filter, NoFilter)]
    if not filtered:
        log.info("The config has no filter; using best_spread.")
    jobs: dict[object, FilterJob] = {}
    conditions = filtered or plan.conditions
    for planned, graph in zip(conditions, graphs_of(c.condition for c in conditions), strict=True):
        c = planned.condition
        chosen = c.filter if filtered else BestSpread()
        problem = build_problem(graph, c.model, c)
        Method(filter=chosen).pool(problem)
        diffusion, k = problem.diffusion, len(problem.required) + problem.limits.most
        own_path = path.with_name(f"{path.stem}-{planned.name}{path.suffix}")
        key = chosen, diffusion.graph.fingerprint, c.model, k, diffusion.immune.tobytes()
        jobs.setdefault(key, FilterJob(chosen, diffusion, k, own_path))
    return [replace(job, path=path) if len(jobs) == 1 else job for job in jobs.values()]
