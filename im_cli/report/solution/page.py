"""report.html: one seed set, for a reader who has never heard of influence maximization."""

from typing import Any

from im_cli.report.pages import render_page
from im_cli.report.solution import charts, words
from im_cli.report.solution.picture.drawing import draw_picture
from im_cli.report.solution.scenarios import hedge_against, scenario_rows
from im_cli.scoring import claims
from im_cli.scoring.answer import Answer
from im_cli.search.what_if import Case
from im_cli.version import __version__


def page_html(answer: Answer, cases: list[Case], notices: list[str]) -> str:
    problem, found, seeds = answer.problem, answer.arrivals, answer.seeds.tolist()
    chosen = [set(case.chosen) for case in cases if case.chosen is not None]
    required = set(problem.required.tolist())
    return render_answer(
        "im_cli.report.solution",
        "report.html.j2",
        answer,
        notices,
        names=problem.graph.labels.of(seeds),
        required=[rank for rank, seed in enumerate(seeds) if seed in required],
        picture=draw_picture(problem.graph, answer.seeds, found),
        timeline=charts.timeline(problem.diffusion.clock, found.new_by_time),
        outcomes=charts.outcomes(found.values, answer.score.value),
        cases=cases,
        hedge=hedge_against(answer, cases),
        scenarios=scenario_rows(answer),
        steady=[rank for rank, seed in enumerate(seeds) if all(seed in each for each in chosen)],
    )


def render_answer(
    package: str, template: str, answer: Answer, notices: list[str], **values: Any
) -> str:
    """With what the page of any answer shows."""
    return render_page(
        package,
        template,
        words=words,
        claims=claims,
        version=__version__,
        answer=answer,
        settings=answer.settings,
        problem=answer.problem,
        graph=answer.problem.graph,
        score=answer.score,
        clock=answer.problem.diffusion.clock,
        notices=notices,
        **values,
    )
