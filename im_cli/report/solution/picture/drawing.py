"""The picture as plain data, once lying for a wide page and once upright for a phone."""

from typing import NamedTuple

import numpy as np

from im_cli.graph.graph import NOBODY, Floats, Graph, Nodes
from im_cli.report.solution.picture.excerpt import Edge, excerpt
from im_cli.report.solution.picture.layout import lay_out
from im_cli.report.solution.picture.names import Name, Names
from im_cli.spread.estimate.arrivals import Arrivals

_CANVAS, _MARGIN = (820, 540), 40
_FONT_WIDE, _FONT_NARROW = 17, 22  # Either is about 12 pixels on the smallest page that shows it.
_ALL_NAMED = 40  # In a graph of up to so many nodes, not only the seeds.
_CORNERS = 1.3  # How far a shape's corners reach beyond the disc of the same area.


class Dot(NamedTuple):
    node: int
    label: str
    radius: float
    chance: float
    time: float
    owner: int  # A position among the seeds; -1 if the node was never reached.
    is_seed: bool


class View(NamedTuple):
    width: float
    height: float
    places: list[list[float]]  # Of the dots, around the origin.
    routes: str  # SVG paths.
    others: str
    names: list[Name]


class Drawing(NamedTuple):
    dots: list[Dot]
    wide: View
    narrow: View
    is_whole: bool


def draw_picture(graph: Graph, seeds: Nodes, found: Arrivals, marked: Nodes = NOBODY) -> Drawing:
    """The `marked` nodes are as large as seeds, and named like them."""
    part = excerpt(graph, seeds, found)
    number = {node: index for index, node in enumerate(part.nodes)}
    routes = [(number[tail], number[head]) for tail, head in part.routes]
    others = [(number[tail], number[head]) for tail, head in part.others]
    ranks = {seed: rank for rank, seed in enumerate(seeds.tolist())}
    large = [node for node in dict.fromkeys([*ranks, *marked.tolist()]) if node in number]
    radius = float(np.clip(90 / len(number) ** 0.5, 4.6, 11))
    dots = [
        Dot(
            node,
            graph.labels[node],
            radius + 5 * (node in large),
            float(found.chance[node]),
            float(found.time[node]),
            ranks.get(node, int(found.reached_by[node])),
            node in ranks,
        )
        for node in part.nodes
    ]
    radii = _CORNERS * np.array([dot.radius for dot in dots])
    is_seed = np.isin(part.nodes, large)
    room = 2 * radius * is_seed * (len(large) <= _ALL_NAMED) if part.is_whole else 0  # For a name.
    places = lay_out(routes + others, radii + 1 + room, _CANVAS)
    named = [number[node] for node in large]
    named += np.flatnonzero(~is_seed).tolist() if graph.node_count <= _ALL_NAMED else []

    def view(places: Floats, least_width: int, font: int) -> View:
        canvas = np.maximum(np.ptp(places, axis=0), [least_width, 0]) + 2 * _MARGIN
        names = Names(places, radii, is_seed, canvas)
        for index in named:
            names.add(index, dots[index].label, font if is_seed[index] else 0.85 * font)
        width, height = canvas.round().tolist()
        lines = _path(places, routes), _path(places, others)
        return View(width, height, places.round(1).tolist(), *lines, names.placed)

    wide = view(places, _CANVAS[0], _FONT_WIDE)
    return Drawing(dots, wide, view(places[:, ::-1], _CANVAS[1], _FONT_NARROW), part.is_whole)


def _path(places: Floats, edges: list[Edge]) -> str:
    return "".join("M{:.0f} {:.0f}L{:.0f} {:.0f}".format(*places[a], *places[b]) for a, b in edges)
