from typing import Annotated

import typer

from im_cli.cli.console import out


def command(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="NAME", help="Datasets to check, and download if absent."),
    ] = None,
) -> None:
    """List the named datasets, or download some for use offline.

    Example: im datasets wiki-vote
    """
    from im_cli.sources.datasets import DATASETS, dataset_named
    from im_cli.sources.source import GraphSource

    asked = [dataset_named(name) for name in names or []]
    for dataset in asked:
        GraphSource(dataset=dataset.name).load()
    out.print(f"{'name':<15}{'kind':<11}{'nodes':>8}{'edges':>11}  {'credit':<33}file")
    for each in asked or DATASETS.values():
        kind = "directed" if each.directed else "undirected"
        size = f"{each.nodes:>8,}{each.edges:>11,}"
        out.print(f"{each.name:<15}{kind:<11}{size}  {each.credit:<33}{each.place}")
