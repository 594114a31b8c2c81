"""What a cell holds.

Every cell is a text. One from a workbook or a DataFrame is spelt from its type, in one way: a whole
number without a point, a date as in ISO 8601, a missing value as nothing.
"""

import re
from typing import Any

import numpy as np

NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
YES_OR_NO = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}

_NUMBER = re.compile(NUMBER)
_MIDNIGHT = re.compile(r"[ T]0?0:00(?::00(?:\.0+)?)?$")
# Gephi's words for an edge's type, in the languages that it speaks, and arrows.
_ONE_WAY = (
    "directed,orienté,dirigé,gerichtet,dirigida,dirigido,direcionada,direcionado,diretto,orientato,"
    "ориентированное,有向,有向的,->,-->,=>,→"
)
_BOTH_WAYS = (
    "undirected,mutual,non orienté,non dirigé,ungerichtet,no dirigida,no dirigido,não dirigida,"
    "não dirigido,não direcionada,não direcionado,non diretto,non orientato,неориентированное,"
    "无向,无向的,無向,--,<->"
)
_UNDIRECTED = dict.fromkeys(_ONE_WAY.split(","), False) | dict.fromkeys(_BOTH_WAYS.split(","), True)


class Fraction(str):
    """A number by its type, so that the point in 1.234 is no thousands mark."""


def cell_text(value: Any) -> str:
    if isinstance(value, float | np.floating):
        text = "" if np.isnan(value) else str(value).removesuffix(".0")
        return Fraction(text) if "." in text else text
    return "" if value is None else str(value)


def without_midnight(cell: str) -> str:
    return _MIDNIGHT.sub("", cell)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def to_number(value: Any) -> float:
    """The number in a cell, with a decimal point or comma; NaN if there is none."""
    try:
        return float(value.replace(",", ".") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        return float("nan")


def to_tie(value: Any) -> float:
    """As `to_number`, with yes as 1 and no as 0."""
    answer = YES_OR_NO.get(value.lower()) if isinstance(value, str) else None
    return to_number(value) if answer is None else answer


def is_undirected(kind: str) -> bool | None:
    """What an edge's type, as Gephi words it, says about its direction."""
    return _UNDIRECTED.get(kind.lower())


def attribute_in(attributes: str, key: str) -> str:
    """From networkx's `{'weight': 1}`. NumPy 2 prints its numbers as np.float64(0.5)."""
    found = re.search(
        rf"""['"]{re.escape(key)}['"]: *(?:np\.\w+\()?['"]?([^,'")}}]*)""", attributes
    )
    return found[1] if found else ""
