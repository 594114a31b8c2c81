"""Write a plan's folder. Its page is for a reader who is new to the subject."""

from typing import Any, cast

import numpy as np

from im_cli.problem.blocking import BlockProblem
from im_cli.report.block import display
from im_cli.report.block.scenes import scenes_of
from im_cli.report.block.tables import courses_of, plan_tables
from im_cli.report.folder import PAGE, OutputFolder
from im_cli.report.solution import charts
from im_cli.report.solution.gexf import gexf_pieces
from im_cli.report.solution.page import render_answer
from im_cli.report.solution.tables import as_csv
from im_cli.report.solution.write import record_of
from im_cli.runtime.progress import advance
from im_cli.scoring.answer import Answer
from im_cli.spread.estimate.course import Course

_FILES = "blocked.csv", "nodes.csv", "steps.csv", "network.gexf", PAGE
_AT_RISK_SHOWN = 15


def claim_folder(path: Any) -> OutputFolder:
    return OutputFolder.claim(path, "block.json", _FILES)


def write_plan(folder: OutputFolder, answer: Answer, notices: list[str]) -> None:
    graph, courses = answer.problem.graph, courses_of(answer)
    page = _page(answer, courses, notices)
    advance("Writing the files", 0)
    tables = plan_tables(answer, courses, graph.labels.of)
    contents = *map(as_csv, tables), gexf_pieces(graph, tables[1]), page
    folder.write(record_of(answer), dict(zip(_FILES, contents, strict=True)))


def _page(answer: Answer, courses: list[Course], notices: list[str]) -> str:
    problem, (before, after) = cast(BlockProblem, answer.problem), courses
    risks = after.chance * problem.outbreak.stakes
    at_risk = np.argsort(-risks, kind="stable")[: np.count_nonzero(risks)]
    means = vars(answer.score)["value_before"], answer.score.value
    return render_answer(
        __package__,
        "block.html.j2",
        answer,
        notices,
        display=display,
        headline=display.headline(answer),
        courses=courses,
        blocked=answer.seeds.tolist(),
        sources=problem.sources.tolist(),
        scenes=scenes_of(answer, courses),
        timeline=charts.timeline(problem.diffusion.clock, before.new_by_time, after.new_by_time),
        outcomes=[charts.outcomes(c.values, mean) for c, mean in zip(courses, means, strict=True)],
        at_risk=at_risk[:_AT_RISK_SHOWN].tolist(),
        at_risk_count=len(at_risk),
    )
