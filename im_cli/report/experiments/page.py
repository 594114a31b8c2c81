"""report.html: one file that holds its own styles and figures, and asks the network for nothing."""

from typing import Any

from im_cli.experiment.store.records import ConditionRecord, Results
from im_cli.report.experiments.display import DisplayTable
from im_cli.report.experiments.figures import Drawing, crowded_settings
from im_cli.report.experiments.findings import findings, overall
from im_cli.report.experiments.missing import missing_heading, missing_lines
from im_cli.report.experiments.ownership import FIGURES, page_mark
from im_cli.report.experiments.summary import Standings
from im_cli.report.pages import render_page
from im_cli.report.settings import setting_text
from im_cli.wording import one_line


def page_html(
    results: Results, problems: list[Standings], table: DisplayTable, drawings: list[Drawing]
) -> str:
    shared, own = _shared_and_own_settings(results.experiment.conditions)
    return render_page(
        __package__,
        "report.html.j2",
        mark=page_mark(results),
        results=results,
        missing=(missing_heading(results), missing_lines(results)),
        subject=results.experiment.name,
        headline=overall(problems),
        warnings=table.warnings,
        methods=len({row.label for problem in problems for row in problem.rows}),
        problems=problems,
        findings=findings(problems),
        table=table,
        drawings=drawings,
        main_drawings={drawing.setting: drawing for drawing in reversed(drawings)},
        figures_folder=FIGURES,
        graphs={problem.graph_name: problem.graph for problem in problems},
        shared=shared,
        own=own,
        crowded=crowded_settings(problems),
    )


def _shared_and_own_settings(
    conditions: list[ConditionRecord],
) -> tuple[dict[str, str], dict[str, dict[str, str]]]:
    """The settings that all conditions have in common, and the rest by condition."""
    shared = {
        key: value
        for key, value in (conditions[0].settings if conditions else {}).items()
        if all(other.settings.get(key) == value for other in conditions)
    }
    own = {
        condition.name: _texts({k: v for k, v in condition.settings.items() if k not in shared})
        for condition in conditions
    }
    return _texts(shared), {name: texts for name, texts in own.items() if texts}


def _texts(settings: dict[str, Any]) -> dict[str, str]:
    return {
        key: one_line(setting_text(value, key))
        for key, value in settings.items()
        if value is not None and value is not False
    }
