"""What happens around the kernel: threads, and the EA's own work.

Usage: python benchmarks/overheads.py
"""

import tempfile
import time
from statistics import median
from unittest.mock import patch

import numpy as np
from common import ROOT, header, im, line, timed

from im_cli.api.arguments import Question, load_graph
from im_cli.runtime.threads import using_jobs
from im_cli.search.method import Method
from im_cli.spread.models.cascade import simulator as cascades

TURNS = 7
EVALUATE = ["evaluate", "wiki-vote", "--seeds", "6,11,457,766,1133,1151,1166,1549,2565,2688"]


def fresh_run(config, *flags):
    with tempfile.TemporaryDirectory() as out:
        return im("run", ROOT / "configs" / config, "--out", out, *flags)


def speedup(command):
    """One and two threads take turns, so that both meet the same noise."""
    ratios = [command(1).seconds / command(2).seconds for _ in range(TURNS)]
    return f"{median(ratios):.2f} times ({min(ratios):.2f} to {max(ratios):.2f})"


def share_outside_kernel():
    inside, kernel = 0.0, cascades._sizes

    def clocked(*arguments):
        nonlocal inside
        started = time.perf_counter()
        kernel(*arguments)
        inside += time.perf_counter() - started

    with patch.object(cascades, "_sizes", clocked), using_jobs(1):
        problem = Question.of({"k": 10}).problem(load_graph("wiki-vote"))
        Method().search(problem, np.random.default_rng(0))  # Compiles.
        inside = 0.0
        runs = [timed(Method().search, problem, np.random.default_rng(n)) for n in range(10)]
    return 1 - inside / sum(seconds for _, seconds in runs)


def main():
    header("what", "measured")
    fresh_run("wiki_wc.yaml", "--set", "runs=1")
    for config in ("basic_ea.yaml", "wiki_wc.yaml"):
        line(f"`im run configs/{config}`, with its report", f"{fresh_run(config).seconds:.1f} s")
    for runs in (10, 30):
        flags = ["basic_ea.yaml", "--no-report", "--set", f"runs={runs}", "--jobs"]
        ratio = speedup(lambda jobs, flags=flags: fresh_run(*flags, jobs))
        line(f"two threads against one: `im run`, {runs} basic runs", ratio)
    ratio = speedup(lambda jobs: im(*EVALUATE, "--simulations", 3 * 10**6, "--jobs", jobs))
    line("two threads against one: `im evaluate`, 3 million cascades", ratio)
    line("share of a basic run outside the kernel", f"{share_outside_kernel():.1%}")


if __name__ == "__main__":
    main()
