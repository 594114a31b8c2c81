"""Write the files that are derived from an experiment's trials."""

from pathlib import Path

from im_cli.experiment.store.records import Results
from im_cli.report.experiments.display import DisplayTable, display_table
from im_cli.report.experiments.documents import summary_latex, summary_markdown
from im_cli.report.experiments.ownership import (
    FIGURES,
    page_shows,
    remove_figures,
    remove_page,
    replace_fronts,
)
from im_cli.report.experiments.summary import Standings, summarize
from im_cli.report.experiments.tables import (
    FRONT_COLUMNS,
    fronts_csv,
    runs_csv,
    summary_csv,
    summary_json,
)
from im_cli.report.folder import PAGE
from im_cli.runtime.files import write_atomically

TABLES = ("summary.json", "runs.csv", "summary.csv", "summary.md", "summary.tex")
REPORT_FILES = (*TABLES, PAGE)


def write_report(results: Results, folder: Path, *, page: bool = True) -> None:
    """Write runs.csv and the summaries; with `page`, also report.html and figures/.

    A page or figure left from other results is removed, with or without `page`.
    """
    problems = summarize(results)
    table = display_table(results, problems)
    texts = (
        summary_json(results, problems),  # First: it marks the folder as that of a report.
        runs_csv(results),
        summary_csv(results, problems),
        summary_markdown(results, table),
        summary_latex(results, table),
    )
    for name, text in zip(TABLES, texts, strict=True):
        write_atomically(folder / name, text)
    has_fronts = any(trial.front for trial in results.trials)
    replace_fronts(folder, ",".join(FRONT_COLUMNS), fronts_csv(results) if has_fronts else None)
    if not page_shows(results, folder):
        remove_page(folder)
        remove_figures(folder)
    if page:
        _write_page(results, problems, table, folder)


def _write_page(
    results: Results, problems: list[Standings], table: DisplayTable, folder: Path
) -> None:
    from im_cli.report.experiments.figures import draw_figures
    from im_cli.report.experiments.page import page_html

    drawings = draw_figures(problems)
    for drawing in drawings:
        for suffix, content in drawing.files.items():
            write_atomically(folder / FIGURES / f"{drawing.name}{suffix}", content)
    remove_figures(folder, keep={drawing.name for drawing in drawings})
    write_atomically(folder / PAGE, page_html(results, problems, table, drawings))
