"""Scenes as a Matplotlib figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from im_cli.graph.graph import Floats
from im_cli.report.picture.scene import POLYGONS, Mark, Scene
from im_cli.report.style import COLOURS, WIDTH, add_legend, panel_grid, plain

_TURN = np.linspace(0, 2 * np.pi, 25)
_SHAPES = [
    np.column_stack([np.cos(_TURN), np.sin(_TURN)]),
    *(np.array([corner.split(",") for corner in each.split()], float) for each in POLYGONS),
]


def scenes_figure(scenes: Sequence[Scene]) -> Figure:
    """One below the other. They share a drawing."""
    view = scenes[0].drawing.wide
    figure, panels = panel_grid(len(scenes), WIDTH * view.height / view.width, columns=1)
    for panel, scene in zip(panels, scenes, strict=True):
        _draw(panel, scene)
    add_legend(figure, {text: _handle(mark) for scene in scenes for mark, text in scene.key})
    return figure


def _draw(panel: Axes, scene: Scene) -> None:
    drawing, view = scene.drawing, scene.drawing.wide
    points = 72 * WIDTH / view.width  # To a unit of the drawing.
    panel.add_collection(LineCollection(list(drawing.threads), color="#e6e6e6", linewidth=0.3))
    panel.scatter(
        drawing.specks[:, 0],
        drawing.specks[:, 1],
        s=(points * drawing.speck_width) ** 2,
        color="#c4c4c4",
        linewidths=0,
        zorder=2,
    )
    for lines, grey in (view.others, "#d0d0d0"), (view.routes, "#8c8c8c"):
        panel.add_collection(LineCollection(list(lines.segments), color=grey, linewidth=0.6))
        panel.add_collection(PolyCollection(list(lines.arrowheads), color=grey, lw=0, zorder=2))
    dots = zip(scene.marks, drawing.radii, view.places, strict=True)
    outlines = [radius * _SHAPES[mark.shape] + place for mark, radius, place in dots]
    fills, edges, widths = zip(*map(_look, scene.marks), strict=True)
    panel.add_collection(PolyCollection(outlines, fc=fills, ec=edges, lw=widths, zorder=3))
    for name in view.names:
        if name.lead:
            panel.plot(name.lead[::2], name.lead[1::2], color="#111111", linewidth=0.7)
        size, weight = points * name.size, "bold" if name.is_seed else "normal"
        text = panel.text(name.x, name.y, plain(name.text), size=size, weight=weight, zorder=4)
        text.set(ha="center", va="center", path_effects=[withStroke(linewidth=2, foreground="w")])
    panel.set(xlim=(-view.width / 2, view.width / 2), ylim=(view.height / 2, -view.height / 2))
    panel.set(aspect=1, title=scene.title)
    panel.set_axis_off()


def _look(mark: Mark) -> tuple[Floats, Any, float]:
    """The fill, and the colour and width of the edge."""
    colour = np.array(to_rgb("#8c8c8c" if mark.colour is None else COLOURS[mark.colour]))
    fill = 1 - min(mark.fullness, 1) * (1 - colour)
    return (fill, "#111111", 1.0) if mark.outlined else (fill, colour, 0.5)


def _handle(mark: Mark) -> Line2D:
    fill, edge, width = _look(mark)
    marker: Any = (_SHAPES[mark.shape] * [1, -1])[[*range(len(_SHAPES[mark.shape])), 0]]
    return Line2D([], [], ls="", marker=marker, ms=7, mfc=fill, mec=edge, mew=width)
