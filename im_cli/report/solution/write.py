"""Write a solution's folder."""

from typing import Any

from im_cli.problem.answer import Answer
from im_cli.report.folder import OutputFolder
from im_cli.report.solution.gexf import gexf_pieces
from im_cli.report.solution.page import page_html
from im_cli.report.solution.tables import as_csv, node_table, seed_table, step_table
from im_cli.runtime.progress import advance
from im_cli.search.what_if import Case

PAGE = "report.html"
_RECORD = "solution.json"
_FILES = ("seeds.csv", "nodes.csv", "steps.csv", "network.gexf", PAGE)


def claim_folder(path: Any) -> OutputFolder:
    return OutputFolder.claim(path, _RECORD, _FILES)


def write_solution(
    folder: OutputFolder, answer: Answer, cases: list[Case], notices: list[str]
) -> None:
    graph = answer.problem.graph
    nodes = node_table(answer, graph.labels.of)
    advance("Writing the files", 0)
    tables = seed_table(answer, graph.labels.of), nodes, step_table(answer)
    contents = *map(as_csv, tables), gexf_pieces(graph, nodes), page_html(answer, cases, notices)
    advance("Writing the files", 0.5)
    folder.write(_record(answer), dict(zip(_FILES, contents, strict=True)))


def _record(answer: Answer) -> dict[str, Any]:
    graph = answer.problem.graph
    return {
        "seeds": graph.labels.of(answer.seeds),
        "gains": answer.gains.tolist(),
        **answer.facts,
        "problem": answer.settings,
        "graph": {
            "name": graph.name,
            "nodes": graph.node_count,
            "edges": graph.edge_count,
            "directed": graph.directed,
            "fingerprint": graph.fingerprint,
        },
    }
