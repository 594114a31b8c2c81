"""What every reader is given."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypedDict

from im_cli.errors import InputError
from im_cli.graph.names import position_of
from im_cli.sources.options import ReadingOptions
from im_cli.wording import some


class Glance(TypedDict, total=False):
    """What lets a person check a reading."""

    first_edges: list[list[str]]
    ignored_columns: list[str]
    reverse_rows: int  # Of the repeats in an undirected graph, those that run the other way.


@dataclass
class Reading:
    """One reading of one input: what was asked, and what there is to tell the user."""

    name: str
    options: ReadingOptions
    weighted: bool = False
    timed: bool = False
    if_empty: str = "it holds no edges."
    assumed: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    glance: Glance = field(default_factory=lambda: Glance())

    def fault(self, text: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {text}")

    def refuse_options(self, keys: Iterable[str], kind: str) -> None:
        for key in keys:
            if getattr(self.options, key) is not None:
                raise self.fault(f"{key} is not an option for {kind}.")

    def pick(self, names: Sequence[str], noun: str, key: str = "sheet") -> int | None:
        """The position of the sheet, matrix or network that the option `sheet` names, if set."""
        if (wanted := self.options.sheet) is None:
            return None
        if (position := position_of(wanted, names, len(names))) is None:
            listed = f" ({some(names, 20)})" if any(names) else ""
            raise self.fault(
                f"it has no {noun} '{wanted}'. Set {key} (--{key.replace('_', '-')}) to one of 1 "
                f"to {len(names):,}{listed}."
            )
        return position
