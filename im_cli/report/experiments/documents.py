"""The summary table as Markdown and as LaTeX. Users' text is escaped, so it stays text."""

import re

from im_cli.experiment.store.records import Results
from im_cli.report.experiments.display import DisplayTable
from im_cli.report.experiments.missing import missing_heading, missing_lines
from im_cli.wording import one_line

# An underscore between letters or digits is never emphasis, and names are full of them.
_MARKDOWN_MARKS = re.compile(r"[\\`*\[\]|$~#]|(?<![^\W_])_|_(?![^\W_])")
_MARKDOWN_ENTITIES = str.maketrans({"<": "&lt;", ">": "&gt;", "&": "&amp;"})

_LATEX = str.maketrans(
    {mark: f"\\{mark}" for mark in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "±": r"$\pm$"}
    | {"`": r"\textasciigrave{}"}
)


def summary_markdown(results: Results, table: DisplayTable) -> str:
    lines = [f"# {_markdown(results.experiment.name)}", ""]
    if results.missing:
        lines += [f"**{missing_heading(results)}:**", ""]
        lines += [*(f"- {_markdown(line)}" for line in missing_lines(results)), ""]
    for warning in table.warnings:
        lines += [f"**Warning.** {_markdown(warning)}", ""]
    rule = [":--", *["--:"] * (len(table.headers) - 1)]
    for title, rows in table.groups:
        cells = [table.headers, rule, *([_markdown(row[0]), *row[1:]] for row in rows)]
        lines += [f"## {_markdown(title)}", "", *(f"| {' | '.join(row)} |" for row in cells), ""]
    notes = [*table.notes, *map(_markdown, table.models + table.remarks)]
    return "\n".join([*lines, *(f"- {note}" for note in notes), ""])


def summary_latex(results: Results, table: DisplayTable) -> str:
    """A bare tabular, to be \\input into a table that has the author's caption."""
    width = len(table.headers)
    comments = [r"Needs \usepackage{booktabs}.", *(n.replace("±", "+-") for n in table.notes)]
    comments += [
        *table.models,
        *table.remarks,
        *(f"Warning: {warning}" for warning in table.warnings),
    ]
    lines = [f"% {comment}" for comment in comments]
    lines.append(r"\begingroup\small\setlength{\tabcolsep}{4pt}%")  # To fit a page.
    lines += [rf"\begin{{tabular}}{{l{'r' * (width - 1)}}}", r"\toprule", _latex_row(table.headers)]
    for title, rows in table.groups:
        lines += [r"\midrule", rf"\multicolumn{{{width}}}{{l}}{{\textit{{{_latex(title)}}}}} \\"]
        lines += map(_latex_row, rows)
    lines.append(r"\bottomrule")
    if results.missing:
        lines.append(rf"\multicolumn{{{width}}}{{l}}{{{missing_heading(results)}.}} \\")
    return "\n".join([*lines, r"\end{tabular}\endgroup", ""])


def _markdown(text: str) -> str:
    return _MARKDOWN_MARKS.sub(r"\\\g<0>", one_line(text)).translate(_MARKDOWN_ENTITIES)


def _latex(text: str) -> str:
    return re.sub("-(?=-)", "-{}", text.translate(_LATEX))  # Two hyphens would be a dash.


def _latex_row(cells: list[str]) -> str:
    # The command that ends the line before would take these as its argument.
    guard = "{}" if cells[0].lstrip().startswith(("[", "*")) else ""
    return guard + " & ".join(map(_latex, cells)) + r" \\"
