"""Write a solution's folder."""

from typing import Any

from im_cli.experiment.store.records import GraphRecord
from im_cli.report.folder import PAGE, OutputFolder
from im_cli.report.solution.gexf import gexf_pieces
from im_cli.report.solution.page import page_html
from im_cli.report.solution.tables import as_csv, node_table, seed_table, step_table
from im_cli.runtime.progress import advance
from im_cli.scoring.answer import Answer
from im_cli.search.what_if import Case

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
    facts = {"seeds": graph.labels.of(answer.seeds), "gains": answer.gains.tolist()}
    folder.write(facts | record_of(answer), dict(zip(_FILES, contents, strict=True)))


def record_of(answer: Answer) -> dict[str, Any]:
    graph = GraphRecord.of(answer.problem.graph).model_dump()
    return answer.facts | {"problem": answer.settings, "graph": graph}
