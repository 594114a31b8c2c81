"""Where everything in the picture stands: once lying for a wide page, once upright for a phone."""

from typing import NamedTuple

import numpy as np

from im_cli.graph.graph import NOBODY, Floats, Graph, Nodes
from im_cli.report.picture.excerpt import Arc, excerpt
from im_cli.report.picture.layout import lay_out, push_apart
from im_cli.report.picture.names import Name, Names
from im_cli.report.picture.surroundings import map_surroundings
from im_cli.spread.estimate.arrivals import Arrivals

_CANVAS, _MARGIN = (820, 540), 40
_FONT_WIDE, _FONT_NARROW = 17, 22  # Either is about 12 pixels on the smallest page that shows it.
_ALL_NAMED = 40  # In a graph of up to so many nodes, not only the seeds.
_MOST_MARKED = 20
_CORNERS = 1.3  # How far a shape's corners reach beyond the disc of the same area.


class Lines(NamedTuple):
    segments: Floats  # Each has two points.
    arrowheads: Floats  # Each has three. An undirected graph has none.


class View(NamedTuple):
    width: float
    height: float
    places: Floats  # Of the marked nodes, around the origin.
    routes: Lines
    others: Lines
    names: list[Name]


class Drawing(NamedTuple):
    nodes: list[int]  # Those that get a mark.
    radii: list[float]
    wide: View
    narrow: View  # The wide one with its axes swapped.
    is_whole: bool
    # If it is not whole, the unmarked nodes around and some of their ties, as in the wide view.
    specks: Floats
    threads: Floats

    def without_routes(self) -> "Drawing":
        """They stay, as plain edges."""

        def plain(view: View) -> View:
            every = Lines(*map(np.concatenate, zip(view.routes, view.others, strict=True)))
            return view._replace(routes=Lines(*(part[:0] for part in every)), others=every)

        return self._replace(wide=plain(self.wide), narrow=plain(self.narrow))

    @property
    def speck_width(self) -> float:
        return float(np.clip(90 / (len(self.specks) + 1) ** 0.5, 2.6, 8))


def draw_picture(
    graph: Graph, seeds: Nodes, found: Arrivals, marked: Nodes = NOBODY, wanted: Nodes = NOBODY
) -> Drawing:
    """The `marked` nodes are as large as seeds, and named like them. Even of a large graph, the
    first of them are drawn, and all that are `wanted`."""
    part = excerpt(graph, seeds, found, np.concatenate([marked[:_MOST_MARKED], wanted]))
    number = {node: index for index, node in enumerate(part.nodes)}
    routes, others = (
        [(number[tail], number[head]) for tail, head in arcs] for arcs in (part.routes, part.others)
    )
    large = [node for node in dict.fromkeys([*seeds.tolist(), *marked.tolist()]) if node in number]
    is_large = np.isin(part.nodes, large)
    radius = float(np.clip(80 / len(number) ** 0.5, 4, 11))
    radii = _CORNERS * (radius + 5 * is_large)
    specks, threads = np.zeros((0, 2)), np.zeros((0, 2, 2))
    if part.is_whole:
        room = 2 * radius * is_large * (len(large) <= _ALL_NAMED)  # For a name.
        edges = sorted({(min(arc), max(arc)) for arc in routes + others})
        places = lay_out(edges, radii + 1 + room, _CANVAS)
        size = np.ptp(places, axis=0)
    else:
        around, size = map_surroundings(graph, part, found), np.array(_CANVAS, float)
        every = (around.places - 0.5) * size
        every[: len(radii)] = push_apart(every[: len(radii)], radii, size / 2)
        places, specks, threads = every[: len(radii)], every[len(radii) :], every[around.ties]
    named = [number[node] for node in large]
    named += np.flatnonzero(~is_large).tolist() if graph.node_count <= _ALL_NAMED else []

    def view(places: Floats, size: Floats, least_width: int, font: int) -> View:
        canvas = np.maximum(size, [least_width, 0]) + 2 * _MARGIN
        arrow = min(3 + radius, 11) * graph.directed
        dark, light = (_lines(places, radii, arcs, arrow) for arcs in (routes, others))
        arrowheads = np.concatenate([dark.arrowheads, light.arrowheads]).mean(axis=1)
        names = Names(places, radii, is_large, canvas, arrowheads)
        for index in named:
            node = part.nodes[index]
            text = graph.name_of(node) or graph.labels[node]
            names.add(index, text, font if is_large[index] else 0.85 * font)
        width, height = canvas.round().tolist()
        return View(width, height, places, dark, light, names.placed)

    wide = view(places, size, _CANVAS[0], _FONT_WIDE)
    narrow = view(places[:, ::-1], size[::-1], _CANVAS[1], _FONT_NARROW)
    sizes = (radii / _CORNERS).tolist()
    return Drawing(part.nodes, sizes, wide, narrow, part.is_whole, specks, threads)


def _lines(places: Floats, radii: Floats, arcs: list[Arc], arrow: float) -> Lines:
    """An arrowhead of this length touches the rim of the node that it points to."""
    ends = np.array(arcs, int).reshape(-1, 2)
    segments = places[np.unique(np.sort(ends, axis=1), axis=0)]
    if not arrow:
        return Lines(segments, np.zeros((0, 3, 2)))
    tails, heads = places[ends[:, 0]], places[ends[:, 1]]
    back = (tails - heads) / np.maximum(np.linalg.norm(tails - heads, axis=1), 1e-9)[:, None]
    tips, across = heads + back * radii[ends[:, 1], None], 0.38 * back[:, ::-1] * [1, -1]
    corners = tips, tips + arrow * (back + across), tips + arrow * (back - across)
    return Lines(segments, np.stack(corners, axis=1))
