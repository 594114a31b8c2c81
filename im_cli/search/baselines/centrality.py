"""The most central nodes of a pool."""

from typing import Literal

import numpy as np

from im_cli.graph.centrality import centrality
from im_cli.problem.limits import Seeds
from im_cli.search.context import Search

CentralityName = Literal["degree", "betweenness", "closeness", "eigenvector", "katz", "pagerank"]


def most_central(name: CentralityName, search: Search) -> Seeds:
    """The top k, or the most central that the budget allows. Ties go to the first label."""
    measure = centrality(search.graph, name)
    if measure.sampled:
        search.notes.append(f"The {name} centrality was estimated from a sample.")
    if not measure.converged:
        search.notes.append(f"The {name} centrality did not converge.")
    order = np.argsort(-measure.scores[search.pool], kind="stable")
    return search.limits.fit(search.pool[order].tolist())
