"""An answer in short, as a notebook shows it."""

from collections.abc import Sequence
from typing import NamedTuple

ROWS_SHOWN = 20


class Brief(NamedTuple):
    headline: str
    table: Sequence[Sequence[str]] = ()  # The headers first.
    remarks: Sequence[str] = ()
    warnings: Sequence[str] = ()


def rows_of(columns: dict[str, list[str]]) -> list[Sequence[str]]:
    """The headers first."""
    return [list(columns), *zip(*columns.values(), strict=True)]


def brief_html(brief: Brief) -> str:
    """It has no style sheet, which would reach the whole notebook."""
    from im_cli.report.pages import render_page  # The terminal needs no templates.

    return render_page(__package__, "brief.html.j2", brief=brief, most=ROWS_SHOWN)
