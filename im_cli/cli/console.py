"""Results go to standard output; progress, notices and errors to standard error."""

import json
import logging
import sys
import warnings
from collections.abc import Sequence
from functools import cached_property
from itertools import starmap
from typing import Any

from im_cli.runtime.doubts import ReadingWarning
from im_cli.wording import harmless, one_line


class _Output:
    """Rich's console, which is slow to import and which JSON does not need."""

    @cached_property
    def _console(self) -> Any:
        from rich.console import Console

        # Markup is off, so that a label such as `[bold]` or `:smile:` is printed as typed.
        return Console(markup=False, highlight=False, emoji=False, soft_wrap=True)

    def print(self, shown: Any = "", **how: Any) -> None:
        """Text from a file must not drive the terminal."""
        self._console.print(harmless(shown) if isinstance(shown, str) else shown, **how)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._console, name)


out = _Output()


def say(text: str) -> None:
    """Write a line to standard error, above any progress bar."""
    text = harmless(text)
    if "tqdm" in sys.modules:  # It is slow to import, and without it there is no bar.
        from tqdm import tqdm

        tqdm.write(text, file=sys.stderr)
    else:
        sys.stderr.write(text + "\n")


def print_json(value: Any) -> None:
    sys.stdout.write(json.dumps(value, indent=2, allow_nan=False) + "\n")


class _Notices(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._warned: set[str] = set()  # An experiment's conditions and trials repeat a warning.

    def emit(self, record: logging.LogRecord) -> None:
        text = one_line(record.getMessage())
        if record.levelno < logging.WARNING:
            say(text)
        elif text not in self._warned:
            self._warned.add(text)
            say(f"Warning: {text}")


def show_notices() -> None:
    log = logging.getLogger("im_cli")
    log.setLevel(logging.INFO)
    log.propagate = False
    log.addHandler(_Notices())
    warnings.simplefilter("ignore", ReadingWarning)  # They are logged as well.


def align(rows: Sequence[Sequence[str]], text_column: int | None = None) -> list[str]:
    """A table's lines, with numbers to the right. A rich table would cut digits off to fit a narrow
    terminal or a log file."""
    from rich.cells import cell_len

    rows = [list(map(one_line, row)) for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def pad(column: int, cell: str) -> str:
        room = " " * (widths[column] - cell_len(cell))
        return cell + room if column == text_column else room + cell

    return ["  ".join(starmap(pad, enumerate(row))) for row in rows]


def print_table(header: list[str], rows: Sequence[Sequence[str]], text_column: int | None) -> None:
    for number, line in enumerate(align([header, *rows], text_column)):
        out.print(line, style=None if number else "dim")
    out.print()
