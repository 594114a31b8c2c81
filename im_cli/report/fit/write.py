"""The folder that `im fit --out` writes."""

from typing import Any

import numpy as np

from im_cli.experiment.store.records import GraphRecord
from im_cli.graph.graph import Graph
from im_cli.learning import verdict
from im_cli.learning.findings import Findings
from im_cli.report.fit import charts
from im_cli.report.fit import words as fit_words
from im_cli.report.fit.tables import edge_table, node_table
from im_cli.report.folder import PAGE, OutputFolder
from im_cli.report.solution.tables import as_csv
from im_cli.runtime.progress import advance
from im_cli.spread.model import Model

_FILES = "edges.csv", "nodes.csv", PAGE
_NODES_SHOWN = 15


def claim_folder(out: Any) -> OutputFolder:
    return OutputFolder.claim(out, "fit.json", _FILES)


def write_fit(
    folder: OutputFolder,
    facts: dict[str, Any],
    model: Model,
    graph: Graph,
    found: Findings,
    notices: list[str],
) -> None:
    from im_cli.report.pages import render_page

    advance("Writing the files", 0)
    log = graph.logs[model]
    nodes = node_table(graph, log, found, graph.labels.of)
    leaders = np.argsort(-found.swayed, kind="stable")[:_NODES_SHOWN]
    page = render_page(
        __package__,
        "fit.html.j2",
        subject=f"{log.name} on {graph.name}",
        headline=verdict.headline(found),
        warnings=facts["warnings"],
        fit_words=fit_words,
        verdict=verdict,
        fit=facts,
        found=found,
        graph=graph,
        log=log,
        periods=charts.periods(log, found),
        delays=charts.delays(log, found) if found.median_delay else [],
        leaders=[
            {key: nodes[key][at] for key in nodes} for at in leaders if found.swayed[at] >= 0.05
        ],
        notices=notices,
    )
    contents = as_csv(edge_table(graph, found, graph.labels.of)), as_csv(nodes), page
    facts = facts | {"model": model.spec(), "graph": GraphRecord.of(graph).model_dump()}
    folder.write(facts, dict(zip(_FILES, contents, strict=True)))
