"""`im init`: a commented config to start from."""

import json
import os
import re
import shlex
from enum import StrEnum
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from im_cli.cli.console import out
from im_cli.errors import InputError, StorageError


class Template(StrEnum):
    basic = "basic"
    compare = "compare"


def command(
    config: Annotated[Path, typer.Argument(metavar="FILE", help="The config to write.")] = Path(
        "experiment.yaml"
    ),
    graph: Annotated[
        str | None,
        typer.Option(
            "--graph", metavar="GRAPH", help="A file or a dataset. [default: a synthetic graph]"
        ),
    ] = None,
    template: Annotated[
        Template, typer.Option(help="One method with its main settings, or several compared.")
    ] = Template.basic,
) -> None:
    """Write a config to start an experiment from. No file is ever replaced.

    Example: im init study.yaml --graph edges.csv --template compare
    """
    if config.suffix.lower() not in (".yaml", ".yml"):
        hint = f" To use it as the graph: im init --graph {shlex.quote(str(config))}"
        raise InputError(
            f"The name of a config ends in .yaml, and {config} does not."
            + (hint if config.is_file() else "")
        )
    text = (resources.files("im_cli.cli") / "templates" / f"{template}.yaml").read_text("utf-8")
    if graph is not None:
        line = f"graph: {_graph_setting(graph, config.parent)}"
        text = re.sub(r"(?m)^graph: .*$", lambda _: line, text)
    _create(config, text.encode())
    out.print(f"Wrote {config}. Run it with: im run {shlex.quote(str(config))}")


def _graph_setting(graph: str, folder: Path) -> str:
    from im_cli.sources.source import GraphSource

    source = GraphSource.named(graph)
    if source.path is None:
        return f"{{dataset: {source.dataset}}}"
    if not source.path.is_file():
        raise InputError("A config needs a graph that can be read again: save it to a file first.")
    absolute = source.path.parent.resolve() / source.path.name
    path = os.path.relpath(absolute, folder.resolve())
    if source.path.is_absolute() or path.startswith("~"):  # A leading ~ means a home folder.
        path = str(absolute)
    return f"{{path: {json.dumps(path, ensure_ascii=not path.isprintable())}}}"


def _create(path: Path, content: bytes) -> None:
    """Exclusive creation, unlike a rename, cannot replace a file that has just appeared."""
    created = False
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as stream:
            created = True
            stream.write(content)
    except (FileExistsError, NotADirectoryError):
        problem = "already exists" if path.parent.is_dir() else "has a file in place of a folder"
        raise InputError(f"{path} {problem}. Choose another name: im init NAME.yaml") from None
    except OSError as error:
        if created:
            path.unlink(missing_ok=True)
        raise StorageError(f"Cannot write {path}: {error.strerror}.") from None
