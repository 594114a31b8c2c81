"""report.html: one seed set, for a reader who has never heard of influence maximization."""

from typing import Any

from im_cli.report.pages import render_page
from im_cli.report.solution import charts, display
from im_cli.report.solution.scenarios import hedge_against, scenario_rows
from im_cli.report.solution.scene import kinds_of, scene_of
from im_cli.scoring.answer import Answer
from im_cli.search.what_if import Case


def page_html(answer: Answer, cases: list[Case], notices: list[str]) -> str:
    problem, found, seeds = answer.problem, answer.arrivals, answer.seeds.tolist()
    chosen = [set(case.chosen) for case in cases if case.chosen is not None]
    return render_answer(
        __package__,
        "solution.html.j2",
        answer,
        notices,
        display=display,
        headline=display.headline(answer),
        seeds=seeds,
        kinds=dict(zip(seeds, kinds_of(answer)[seeds].tolist(), strict=True)),
        scene=scene_of(answer),
        timeline=charts.timeline(problem.diffusion.clock, found.new_by_time),
        outcomes=charts.outcomes(found.values, answer.score.value),
        cases=cases,
        hedge=hedge_against(answer, cases),
        scenarios=scenario_rows(answer),
        steady=[seed for seed in seeds if all(seed in each for each in chosen)],
    )


def render_answer(
    package: str, template: str, answer: Answer, notices: list[str], **values: Any
) -> str:
    """With what the page of any answer shows."""
    problem = answer.problem
    return render_page(
        package,
        template,
        subject=problem.graph.name,
        warnings=answer.facts["warnings"],
        answer=answer,
        settings=answer.settings,
        problem=problem,
        graph=problem.graph,
        score=answer.score,
        clock=problem.diffusion.clock,
        valued=problem.audience.values is not None,
        priced=problem.costs is not None,
        notices=notices,
        **values,
    )
