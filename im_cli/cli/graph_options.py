"""The GRAPH argument and the flags that say how to read it, for every command that takes one.

@takes_graph
def command(source: "GraphSource", k: Annotated[int, typer.Option("-k")]) -> None: ...
"""

from typing import Annotated, Any

import typer

from im_cli.cli.flags import Command, option, with_flags
from im_cli.cli.panels import READING


def _text(flag: str, metavar: str, help: str) -> Any:
    return Annotated[str | None, option(flag, metavar, help, READING)]


def _switch(flags: str, help: str) -> Any:
    return Annotated[bool | None, option(flags, None, help, READING, show_default=False)]


_GRAPH = Annotated[
    str, typer.Argument(metavar="GRAPH", help="A file, a dataset name, or - for standard input.")
]
_FLAGS = {
    "directed": _switch(
        "--directed/--undirected",
        "Whether influence runs one way along a tie, or both. [default: what the file says, or "
        "else directed]",
    ),
    "reverse": _switch("--reverse", "Influence runs from target to source, as in follower lists."),
    "format": _text(
        "--format",
        "NAME",
        "edge_list, xlsx, parquet, matrix_market, metis, graphml, gexf, gml, pajek, json, dl, npz "
        "or mat.",
    ),
    "sheet": _text(
        "--sheet", "SHEET", "A workbook's sheet, or one of several matrices: a name, or a number."
    ),
    "shape": _text(
        "--shape",
        "NAME",
        "How a table holds the edges: edge_list, two_mode_list, matrix, two_mode_matrix, "
        "adjacency_lists, sif or transposed.",
    ),
    "delimiter": _text("--delimiter", "CHAR", "A character, or tab, comma, semicolon or space."),
    "header": _switch("--header/--no-header", "Whether the first row is a header, and no tie."),
    "encoding": _text("--encoding", "NAME", "The file's encoding, such as cp1252."),
    "source_column": _text(
        "--source-column", "COLUMN", "Where ties start: a column's name, or its number from 1."
    ),
    "target_column": _text(
        "--target-column",
        "COLUMN",
        "Where ties end. It may be several columns, such as to,cc,bcc or 'friend*'.",
    ),
    "weight_column": _text("--weight-column", "COLUMN", "The ties' weights, for -p weights."),
    "time_column": _text(
        "--time-column",
        "COLUMN",
        "When each contact was, for --model contacts: a number or a date.",
    ),
    "within": _text(
        "--within",
        "COLUMN",
        "Ids are unique only within this column, as pupils' numbers are within a school.",
    ),
    "normalize": _text(
        "--normalize",
        "max|incoming",
        "Divide weights by the largest, or by each target's incoming sum.",
    ),
    "where": Annotated[
        list[str] | None,
        option(
            "--where",
            "COLUMN=VALUE",
            "Read only the rows that meet this. It may also use !=, > or <, and be repeated.",
            READING,
        ),
    ],
    "repeats": _text(
        "--repeats",
        "max|sum",
        "An edge that is listed several times gets its largest weight, or their sum. Without "
        "weights, sum counts the rows.",
    ),
}


def takes_graph(command: Command) -> Command:
    """Give the command, as `source`, the GraphSource that the user described."""

    def source(graph: str, **options: Any) -> Any:
        from im_cli.sources.source import GraphSource

        return GraphSource.named(graph, **options)

    return with_flags(command, "source", {"graph": _GRAPH, **_FLAGS}, source)
