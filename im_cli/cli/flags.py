"""The flags that several commands share."""

from typing import Annotated

import typer

ModelFlag = Annotated[
    str | None,
    typer.Option("--model", metavar="NAME", help="wc, ic or lt. [default: wc; ic if -p is given]"),
]
ProbabilityFlag = Annotated[
    str | None,
    typer.Option(
        "-p", metavar="P", help="ic's probability (default 0.01), or `weights` for the file's own."
    ),
]
MaxHopFlag = Annotated[
    int | None, typer.Option("--max-hop", metavar="H", help="Stop cascades after H hops.")
]
SeedFlag = Annotated[int, typer.Option("--seed", metavar="N", help="Of the random numbers.")]
JobsFlag = Annotated[
    int | None, typer.Option("--jobs", min=1, metavar="N", help="Threads. [default: all cores]")
]
SetFlag = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a config key; repeatable."),
]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON.")]
