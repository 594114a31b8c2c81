"""A drawing with what it says of each node. Pages show it as SVG, and `plot()` with Matplotlib."""

from collections.abc import Callable
from typing import NamedTuple

from im_cli.report.picture.drawing import Drawing
from im_cli.report.words import percent

GREY = -1

# Around the origin, each with the area of the unit disc, which is the first shape.
POLYGONS = (
    "-.88,-.88 .88,-.88 .88,.88 -.88,.88",
    "0,-1.3 1.15,.8 -1.15,.8",
    "0,-1.25 1.25,0 0,1.25 -1.25,0",
    "-.42,-1.15 .42,-1.15 .42,-.42 1.15,-.42 1.15,.42 .42,.42 .42,1.15 -.42,1.15 -.42,.42 "
    "-1.15,.42 -1.15,-.42 -.42,-.42",
    "0,1.3 1.15,-.8 -1.15,-.8",
    "0,-1.3 .41,-.57 1.24,-.4 .67,.22 .76,1.05 0,.7 -.76,1.05 -.67,.22 -1.24,-.4 -.41,-.57",
)


class Mark(NamedTuple):
    """Kinds differ in colour and in shape, so that they are told apart without colour too."""

    kind: int
    fullness: float = 1
    outlined: bool = False

    @property
    def shape(self) -> int:
        return max(self.kind, 0) % (1 + len(POLYGONS))

    @property
    def colour(self) -> int | None:
        return None if self.kind == GREY else self.kind % 6


class Scene(NamedTuple):
    drawing: Drawing
    title: str
    marks: list[Mark]  # Of the drawing's nodes.
    tips: list[str]  # What hovering over each shows.
    key: list[tuple[Mark, str]]


def chance_key(
    mark: Callable[[float], Mark], is_certain: bool, fullest: float = 1
) -> list[tuple[Mark, str]]:
    """What the shading means. The `fullest` mark stands for this chance."""
    if is_certain:
        return [(mark(1), "reached")]
    faint, half, full = (percent(share * fullest) for share in (0.1, 0.5, 1))
    return [(mark(0.1), f"reached in {faint}"), (mark(0.5), half), (mark(1), f"{full} of runs")]
