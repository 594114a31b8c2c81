"""The look of every figure: the width of a paper's page, and legible without colour vision.

Draw and save inside `with plot_style():`, and pass users' text through `plain`.
"""

import io
import math
import textwrap
import threading
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.textpath import text_to_path
from matplotlib.ticker import NullFormatter

from im_cli.runtime.files import write_atomically
from im_cli.wording import one_line

WIDTH = 6.5  # Inches.
DPI, _NOTEBOOK_DPI = 200, 120
_HANDLE_INCHES = 0.58  # What a legend entry takes besides its text.

# Okabe and Ito's palette, less its yellow, which is faint on white. The three lengths share no
# factor, so series of one colour differ in both marker and dashes.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "os^DvPX*<"
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1.5, 1, 1.5)), (0, (8, 2)))

# STIX matches the Times of most papers, and is much quicker to embed than DejaVu.
_BUNDLED_FONTS = ("STIXGeneral", "DejaVu Sans")
_FALLBACK_FONTS = (
    *("WenQuanYi Zen Hei", "WenQuanYi Micro Hei", "Microsoft YaHei", "Arial Unicode MS"),
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "Source Han Sans", "Droid Sans Fallback"),
)

_SETTINGS = {
    "font.size": 9,
    "figure.titlesize": 10,
    "axes.titlesize": 9.5,
    "axes.titley": 1.0,  # Fixed, since finding it takes a layout pass.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.handlelength": 3,
    "legend.columnspacing": 1.5,
    "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
}

_one_at_a_time = threading.RLock()  # Matplotlib's settings are global.


@contextmanager
def plot_style() -> Iterator[None]:
    """These settings, whatever the user's own are; theirs come back afterwards."""
    settings: Any = _defaults() | _SETTINGS | {"font.family": _fonts()}
    with _one_at_a_time, matplotlib.rc_context(settings):
        yield


def series_style(index: int) -> dict[str, Any]:
    """Keywords for `plot` that tell the index-th series from hundreds of others."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index % len(_DASHES)],
    }


def plain(text: str, width: int = 52, lines: int = 4) -> str:
    """Users' text, wrapped, never read as mathematics, and with code points for the characters
    that no installed font has (empty boxes would all look alike)."""
    known = (c if c.isascii() or _has_glyph(c) else ascii(c)[1:-1] for c in one_line(text))
    shown = "".join(known)
    if any(unicodedata.east_asian_width(character) == "W" for character in shown):
        width //= 2
    room = width * lines
    if len(shown) > room:  # Long names tend to differ at one end or the other.
        shown = f"{shown[: room // 2]}…{shown[1 - room // 2 :]}"
    return textwrap.fill(shown, width).replace("$", r"\$")


class _ShownFigure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been used."""
        png = io.BytesIO()
        with plot_style():
            self.savefig(png, format="png", dpi=_NOTEBOOK_DPI)
        return png.getvalue()


def standalone(draw: Callable[[Any], Figure], subject: Any) -> Figure:
    """A figure for the user to show, change or save. It lays itself out whenever it is drawn."""
    with plot_style():
        figure = draw(subject)
        figure.set_layout_engine(ConstrainedLayoutEngine(w_pad=0.06))
        figure.draw_without_rendering()  # Its ticks take this style, and not the user's later.
    return figure


def panel_grid(
    count: int, height: float = 2.8, columns: int | None = None, **options: Any
) -> tuple[Figure, list[Axes]]:
    """A figure with `count` panels of this height, by default up to three across."""
    columns = columns or (2 if count == 4 else min(count, 3))
    rows = math.ceil(count / columns)
    figure = _ShownFigure(figsize=(WIDTH, 0.4 + rows * height), dpi=DPI)
    FigureCanvasAgg(figure)
    panels = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count]


def add_legend(figure: Figure, entries: Mapping[str, Artist]) -> None:
    """A legend below the panels. The figure grows by its height, so it never hides the data."""
    labels = [plain(label) for label in entries]
    blanks, columns = [" "] * len(labels), _legend_columns(labels)
    legend = figure.legend(entries.values(), blanks, loc="outside lower center", ncols=columns)
    # Set afterwards, as older versions drop a label that starts with an underscore.
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    figure.set_figheight(figure.get_figheight() + legend.get_window_extent().height / DPI)


def add_title(figure: Figure, text: str) -> None:
    """A title over all panels; that of a single panel is joined to it."""
    title = plain(text, 90)
    if len(figure.axes) == 1 and (own := figure.axes[0].get_title()):
        title += (", " if len(title) + len(own) < 90 else "\n") + own
        figure.axes[0].set_title("")
    figure.suptitle(title)


def plain_log_ticks(axis: Axis) -> None:
    """Label a logarithmic axis 0.01, 0.1, 1, 10."""
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def render(figure: Figure, creator: str = "im-cli") -> dict[str, bytes]:
    """The content of the figure's files, by suffix. Equal figures give equal bytes."""
    ConstrainedLayoutEngine(w_pad=0.06).execute(figure)  # Once, for both formats.
    png, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", metadata={"Software": creator})
    figure.savefig(pdf, format="pdf", metadata={"Creator": creator, "CreationDate": None})
    return {".png": png.getvalue(), ".pdf": pdf.getvalue()}


def save_figure(figure: Figure, stem: Path) -> None:
    """Write `<stem>.png` and `<stem>.pdf`."""
    for suffix, content in render(figure).items():
        write_atomically(stem.with_name(stem.name + suffix), content)


def _legend_columns(labels: list[str]) -> int:
    """The columns of the lowest legend that fits the page."""
    widths = np.array([_inches(label) for label in labels])
    for rows in range(1, len(labels)):
        columns = np.array_split(widths, math.ceil(len(labels) / rows))
        if sum(_HANDLE_INCHES + column.max() for column in columns) <= WIDTH:
            return len(columns)
    return 1


def _inches(text: str) -> float:
    measure, font = text_to_path.get_text_width_height_descent, FontProperties(size=8)
    return max(measure(line, font, False)[0] for line in text.split("\n")) / 72


def _defaults() -> dict[Any, Any]:
    defaults = matplotlib.rcParamsDefault
    return {key: defaults[key] for key in defaults if key != "backend"}


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [*_BUNDLED_FONTS, *[name for name in _FALLBACK_FONTS if name in installed][:1]]


@cache
def _has_glyph(character: str) -> bool:
    files = (font_manager.findfont(FontProperties(family=[name])) for name in _fonts())
    return any(font_manager.get_font(file).get_char_index(ord(character)) for file in files)
