"""docs/reference.md, from the declarations: `python -m im_cli.cli.reference > docs/reference.md`"""

import sys

from im_cli.cli.catalog import KINDS, Option, options_of, summary_of
from im_cli.experiment.config import Condition, Layout
from im_cli.graph.source import GraphSource
from im_cli.search.evaluation import Evaluation

_INTRODUCTION = """\
# Config reference

<!-- Generated: python -m im_cli.cli.reference > docs/reference.md -->

Every key of a config, and every built-in part. A part is written as a bare name (`model: wc`) or
with options (`model: {name: ic, p: 0.05}`). An unknown key is an error.

`im list` shows the parts in the terminal, plugins included. For completion in an editor that uses
the YAML language server, run `im list --schema > im.schema.json` and begin the config with
`# yaml-language-server: $schema=im.schema.json`.
"""
_GRAPH = """\
Give one of `dataset`, `path` and `generator`; a bare string is a file or a dataset. A generator's
options stand beside its name: `{generator: barabasi_albert, nodes: 500}`. The other keys say how to
read a file; left at `null`, they are taken from its content.
"""


def reference_markdown() -> str:
    sections = ["graph", "evaluation", *KINDS]
    blocks = [
        _INTRODUCTION,
        f"Sections: {', '.join(f'[{name}](#{name})' for name in sections)}.\n",
        "## Top-level keys\n",
        _table(_first(["graph", "model", "k"], options_of(Condition) + options_of(Layout))),
        "## graph\n",
        _GRAPH,
        _table(_first(["dataset", "path", "generator"], options_of(GraphSource))),
        "## evaluation\n",
        _table(options_of(Evaluation)),
    ]
    for kind, registry in KINDS.items():
        blocks.append(f"## {kind}\n")
        for name, part in registry.parts.items():
            blocks.append(f"### `{name}`\n\n{summary_of(part)}\n")
            if options := options_of(part):
                blocks.append(_table(options))
    return "\n".join(blocks)


def _first(keys: list[str], options: list[Option]) -> list[Option]:
    return sorted(options, key=lambda option: option.key not in keys)


def _table(options: list[Option]) -> str:
    rows = [["Key", "Default", "Values", "Meaning"], ["---"] * 4]
    for option in options:
        default = "required" if option.default is None else f"`{option.default}`"
        meaning = option.description.replace("|", r"\|")
        rows.append([f"`{option.key}`", default, option.accepts, meaning])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


if __name__ == "__main__":
    sys.stdout.write(reference_markdown())
