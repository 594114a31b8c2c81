"""A plan's three tables, column by column: for the files and for DataFrames alike."""

from itertools import accumulate
from typing import cast

import numpy as np

from im_cli.problem.blocking import BlockProblem
from im_cli.report.solution.tables import Naming, Table, node_columns, own_columns, tidy
from im_cli.runtime.fast_random import stream_keys
from im_cli.scoring.answer import Answer
from im_cli.scoring.precision import ARRIVALS, outbreaks
from im_cli.spread.estimate.course import Course, follow_outbreak


def courses_of(answer: Answer) -> list[Course]:
    outbreak = cast(BlockProblem, answer.problem).outbreak
    key = stream_keys(np.random.default_rng([answer.random_seed, 1]), 1)[0]
    return follow_outbreak(outbreak, answer.seeds, outbreaks(outbreak, ARRIVALS), key)


def plan_tables(answer: Answer, courses: list[Course], names: Naming) -> list[Table]:
    """Of the blocked nodes, of all nodes, and of the steps."""
    problem, (before, after) = cast(BlockProblem, answer.problem), courses
    blocked: Table = {
        **node_columns(problem.graph, answer.seeds, names),
        "gain": tidy(answer.gains.tolist()),
        "cost": problem.node_costs[answer.seeds].tolist(),
    }
    roles = np.full(problem.graph.node_count, None)
    roles[problem.sources], roles[problem.diffusion.immune] = "source", "immune"
    roles[answer.seeds] = "blocked"
    nodes: Table = {
        **node_columns(problem.graph, range(len(roles)), names),
        "status": roles.tolist(),
        "chance_before": before.chance.tolist(),
        "chance": after.chance.tolist(),
    }
    when = sorted(before.new_by_time | after.new_by_time)
    clock = problem.diffusion.clock
    steps: Table = {clock.name: list(map(clock.cell, when))}
    for name, course in ("total_before", before), ("total", after):
        steps[name] = tidy(accumulate(course.new_by_time.get(time, 0) for time in when))
    return [blocked, nodes | own_columns(problem.graph, taken=set(nodes)), steps]
