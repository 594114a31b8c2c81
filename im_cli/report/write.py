"""Write the files that are derived from an experiment's trials."""

from pathlib import Path

from im_cli.experiment.records import Results
from im_cli.report.display import display_table
from im_cli.report.documents import summary_latex, summary_markdown
from im_cli.report.summary import summarize
from im_cli.report.tables import runs_csv, summary_csv, summary_json
from im_cli.runtime.files import write_atomically

TABLES = ("runs.csv", "summary.csv", "summary.json", "summary.md", "summary.tex")
PAGE = "report.html"
REPORT_FILES = (*TABLES, PAGE)


def write_report(results: Results, folder: Path, *, page: bool = True) -> None:
    """Write runs.csv and the summaries; with `page`, also report.html and figures/."""
    problems = summarize(results)
    table = display_table(problems)
    texts = (
        runs_csv(results),
        summary_csv(results, problems),
        summary_json(results, problems),
        summary_markdown(results, table),
        summary_latex(results, table),
    )
    for name, text in zip(TABLES, texts, strict=True):
        write_atomically(folder / name, text)
