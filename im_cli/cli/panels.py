"""`--help` with its flags under headings. A flag names its panel with `rich_help_panel`."""

import re
from typing import Any

from typer.core import TyperCommand

SEEDS = "Seeds"
BLOCKED = "Whom to block"
AIM = "What counts"
NODES = "Facts about the nodes"
MODEL = "How influence spreads"
LOG = "Learning from a log"
OUTPUT = "Output"
EFFORT = "Precision and effort"
READING = "Reading the graph"
_ARGUMENTS, _OWN, _OTHER = "Arguments", "Options", "Other"
_ORDER = _ARGUMENTS, _OWN, SEEDS, BLOCKED, AIM, NODES, MODEL, LOG, OUTPUT, EFFORT, READING, _OTHER
_TYPE = re.compile(r" <(str|path|list\[\w+\])>$")  # Typer shows an argument's Python type.
_FEW = 12  # So many flags are easier to read as one list.


class Panelled(TyperCommand):
    """Typer draws panels only with Rich, which is slow to load and cuts long flags short."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        records = {p: record for p in self.get_params(ctx) if (record := p.get_help_record(ctx))}
        panels: dict[str, list[tuple[str, str]]] = {name: [] for name in _ORDER}
        for parameter, record in records.items():
            panel = getattr(parameter, "rich_help_panel", None) if len(records) > _FEW else None
            is_argument = parameter.param_type_name == "argument"
            panels[_ARGUMENTS if is_argument else panel or _OWN].append(
                (_TYPE.sub("", record[0]), record[1])
            )
        if len(records) > _FEW and len(panels[_OWN]) == 1:  # --help alone need not lead.
            panels[_OTHER], panels[_OWN] = panels[_OWN], []
        for name in filter(panels.get, panels):
            with formatter.section(name):
                formatter.write_dl(panels[name])
