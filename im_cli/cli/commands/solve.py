"""`im solve`: good seeds now, with a certificate."""

from typing import TYPE_CHECKING, Any

from im_cli.cli.answers import (
    NoWhatIfFlag,
    OutFlag,
    print_certificate,
    print_folder,
    print_measures,
    print_model,
    print_seeds,
)
from im_cli.cli.console import out, print_json
from im_cli.cli.flags import ConfidenceFlag, JobsFlag, JsonFlag, MemoryFlag, SeedFlag, TimeLimitFlag
from im_cli.cli.graph_options import takes_graph
from im_cli.cli.problem_options import takes_problem
from im_cli.cli.progress import stages
from im_cli.wording import figure, interval

if TYPE_CHECKING:
    from im_cli.sources.source import GraphSource


@takes_graph
@takes_problem()
def command(
    source: "GraphSource",
    asked: dict[str, Any],
    time_limit: TimeLimitFlag = None,
    confidence: ConfidenceFlag = 0.99,
    memory_mb: MemoryFlag = 1024,
    seed: SeedFlag = 0,
    jobs: JobsFlag = None,
    folder: OutFlag = None,
    no_what_if: NoWhatIfFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Find near-optimal seeds, and certify how near they are.

    Example: im solve edges.csv -k 10 --model ic -p 0.05
    """
    from im_cli.api.seeds import find_seeds
    from im_cli.runtime.threads import using_jobs

    asked["confidence"] = confidence
    effort = {"seed": seed, "time_limit": time_limit, "memory_mb": memory_mb}
    with stages(), using_jobs(jobs):
        solution, answer = find_seeds(source, asked, effort, folder, not no_what_if)
    if as_json:
        print_json(answer.facts)
        return
    print_model(answer.problem.diffusion.model)
    print_seeds(solution)
    out.print(f"Spread: {figure(solution.spread)} nodes ({interval(solution.ci95)})")
    print_measures(answer.score, answer.options, solution.compared_with)
    print_certificate(answer)
    print_folder(folder)
