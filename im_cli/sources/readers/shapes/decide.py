"""Each shape says how well it fits. The clear winner is read; without one, the user chooses."""

from im_cli.sources.readers.edges import Edges
from im_cli.sources.readers.shapes import doubts
from im_cli.sources.readers.shapes.candidate import Candidate, Fit
from im_cli.sources.readers.shapes.edge_list import edge_lists
from im_cli.sources.readers.shapes.edge_rows import refuse_cut_names
from im_cli.sources.readers.shapes.lists import adjacency_lists
from im_cli.sources.readers.shapes.matrix import matrices
from im_cli.sources.readers.shapes.nominations import nominations
from im_cli.sources.readers.shapes.sif import edge_names, sif
from im_cli.sources.readers.shapes.transposed import transposed
from im_cli.sources.tables.table import Table

_SHAPES = (edge_lists, matrices, adjacency_lists, nominations, sif, edge_names, transposed)
_MOST_NAMED = 4


def read_table(table: Table) -> Edges:
    reading = table.reading
    candidates = _allowed([candidate for shape in _SHAPES for candidate in shape(table)], table)
    if not candidates:
        raise reading.fault(f"it does not have the shape {reading.options.shape}.")
    best = max(candidate.fit for candidate in candidates)
    winner, *rivals = [candidate for candidate in candidates if candidate.fit == best]
    if rivals:
        if rivals[0].shape == "edge_list":
            refuse_cut_names(table, (0, 1))
        ways = [
            f"{candidate.description} ({candidate.option or f'--shape {candidate.shape}'})"
            for candidate in [*[winner, *rivals[:-1]][: _MOST_NAMED - 1], rivals[-1]]
        ]
        raise table.undecided(
            f"cannot tell how it holds the edges. It may be {'; or '.join(ways)}."
        )
    edges = winner.read()
    if not edges.attributes:  # Which the site would be.
        reading.refuse_options(["within"], winner.description)
    if len(edges.sources) and (edges.sources == edges.targets).all():
        raise reading.fault(
            f"read as {winner.description}, it holds nothing but self-loops. Name the ends with "
            "source_column and target_column (--source-column, --target-column)."
        )
    doubts.warn_of_rounded_ids(edges, reading)
    return edges


def _allowed(candidates: list[Candidate], table: Table) -> list[Candidate]:
    """Those that the options leave."""
    options = table.reading.options
    if options.shape:
        return [candidate for candidate in candidates if candidate.shape == options.shape]
    by_rows = [candidate for candidate in candidates if candidate.shape == "edge_list"]
    if table.reading.timed:
        return by_rows
    others = [c for c in candidates if c.shape != "edge_list" and c.fit > Fit.NONE]
    lists = [c for c in others if c.shape == "adjacency_lists" and c.fit >= Fit.CLEAR]
    if options.target_column is None and options.weight_column is None:
        # Adjacency lists have a source column too.
        return by_rows + (others if options.source_column is None else lists)
    if lists:
        table.reading.warnings.append(
            "it looks like adjacency lists, of which only two columns were read. To read them "
            "whole, name no columns; or settle it with shape (--shape edge_list)."
        )
    return by_rows
