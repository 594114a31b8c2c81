"""Names beside their nodes, where they cover no other name."""

import unicodedata
from typing import NamedTuple

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.wording import one_line

_LONGEST = 22  # Characters.
_ANGLES = np.radians([90, 270, 0, 180, 45, 135, 315, 225, 20, 160, 340, 200, 70, 110, 250, 290])
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), -np.sin(_ANGLES)]).round(9)
_LEADS = np.array([0, 0.8, 1.6, 2.6, 4])  # How far off a seed's name may stand, in font sizes.


class Name(NamedTuple):
    text: str
    size: float
    x: float  # Of its centre.
    y: float
    is_seed: bool
    lead: tuple[float, ...] | None  # The ends of a line to its node, if that is not next to it.


class Names:
    """The nodes are discs around the origin, on a canvas of this size. Names keep off the
    `arrowheads`, which are points, where they can."""

    def __init__(
        self, places: Floats, radii: Floats, is_seed: np.ndarray, canvas: Floats, arrowheads: Floats
    ) -> None:
        self._arrowheads = arrowheads
        self._places, self._radii, self._is_seed, self._canvas = places, radii, is_seed, canvas
        self._boxes = np.zeros((0, 4))  # Centres and half sizes.
        self.placed: list[Name] = []

    def add(self, node: int, label: str, size: float) -> None:
        """Unless there is no room. Only a seed's name may cover nodes, and never a seed."""
        text, is_seed, place = _shorten(label), bool(self._is_seed[node]), self._places[node]
        half = size * np.array([sum(map(_width, text)) / 2 + 0.1, 0.65])
        leads = np.repeat(_LEADS if is_seed else _LEADS[:1], len(_DIRECTIONS))
        directions = np.resize(_DIRECTIONS, (len(leads), 2))
        tips = place + directions * (self._radii[node] + 1 + size * leads)[:, None]
        centres = tips + half * (1.5 * directions).clip(-1, 1)
        gaps = (np.abs(centres[:, None] - self._places) - half).clip(0)
        covers = np.linalg.norm(gaps, axis=2) < self._radii
        clashes = np.abs(centres[:, None] - self._boxes[:, :2]) < half + self._boxes[:, 2:]
        unfit = covers[:, self._is_seed | (not is_seed)].any(axis=1)
        unfit |= clashes.all(axis=2).any(axis=1)
        unfit |= (np.abs(centres) + half > self._canvas / 2).any(axis=1)
        hidden = (np.abs(centres[:, None] - self._arrowheads) < half + 3).all(axis=2).sum(axis=1)
        harm = covers.sum(axis=1) + 0.9 * leads + 0.4 * hidden
        best = int(np.where(unfit, np.inf, harm).argmin())
        if not unfit[best]:
            self._boxes = np.vstack([self._boxes, [*centres[best], *half]])
            lead = (*place.tolist(), *tips[best].tolist()) if leads[best] else None
            x, y = centres[best].tolist()
            self.placed.append(Name(text, size, x, y, is_seed, lead))


def _shorten(label: str) -> str:
    """Long names tend to differ at one end or the other."""
    text = one_line(label)
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 8]}…{text[-7:]}"


def _width(character: str) -> float:
    """In font sizes, and generous, since the reader's font is not known."""
    if character in "iljI.,:;'| ":
        return 0.38
    if character.isascii() and character not in "mwMW@%":
        return 0.84 if not (character.islower() or character.isdigit()) else 0.71
    return 1.3 if unicodedata.east_asian_width(character) == "W" else 1.1
