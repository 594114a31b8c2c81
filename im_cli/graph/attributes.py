"""A column of the nodes' attributes as numbers, flags or categories."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from im_cli.errors import InputError, did_you_mean
from im_cli.graph.graph import Column, Floats, Graph
from im_cli.graph.names import is_missing, look_alikes
from im_cli.graph.numerals import Numeral, decimal_marks, numeral
from im_cli.runtime.doubts import warn

_FLAGS = {
    **dict.fromkeys(["yes", "y", "true", "1", "1.0", "x"], True),
    **dict.fromkeys(["no", "n", "false", "0", "0.0"], False),
}
NO_GROUP = "(none)"
_Value = TypeVar("_Value")


class _Unfit(Exception):
    """Why a cell cannot be used."""


def column_named(graph: Graph, name: str, by_number: bool = True) -> str | None:
    """The one column of that name; case, spaces and underscores count only to tell two apart."""
    if name in graph.attributes:
        return name
    alike = [column for column in graph.attributes if _plain(column) == _plain(name)]
    if not alike and by_number:
        alike = [
            column
            for column, cells in graph.attributes.items()
            if isinstance(cells, Column) and cells.number and str(cells.number) == name
        ]
    return alike[0] if len(alike) == 1 else None


def with_names(graph: Graph, column: str | None) -> Graph:
    return graph if column is None else replace(graph, name_column=_column(graph, column)[0])


def texts_of(graph: Graph, column: str) -> list[str]:
    return [(cell or "").strip() for cell in _column(graph, column)[1]]


def numbers(graph: Graph, column: str, gaps: bool = False, signed: bool = False) -> Floats:
    """Each node's finite number. 20% is 0.2, and yes and no are 1 and 0.

    With `gaps`, a blank or NA is NaN. Unless `signed`, none is negative.
    """
    column, cells, texts = _column(graph, column)
    numerals = {text: numeral(text) for text in texts if not is_missing(text)}
    words = {text.lower() for text, given in numerals.items() if given is None}
    if words & _FLAGS.keys() and all(text in _FLAGS for text in numerals if numerals[text]):
        return flags(graph, column, gaps)
    found = [each for each in numerals.values() if each]
    marks = decimal_marks(found)
    currency = next((each.currency for each in found if each.currency), "")
    decimal, thousands = Column.marks_of(cells)

    def has_decimals(doubtful: Numeral) -> bool:
        mark = doubtful.doubtful_mark
        if len(marks) == 1:
            return mark in marks
        if not marks:
            if thousands:
                return mark == decimal
            # Prices have no third decimal, unless the mark is the usual one for their currency.
            if currency and not mark == decimal == ("," if currency == "€" else "."):
                return False
            if mark == decimal:
                return True
        raise _Unfit(
            f"which may be {doubtful.value(False):g} or {doubtful.value(True):g}. "
            "Write it without a thousands separator, or with a fourth decimal"
        )

    def read(text: str) -> float:
        if gaps and is_missing(text):
            return math.nan
        if (given := numerals.get(text)) is None:
            raise _Unfit("which is not a number")
        if given.currency not in ("", currency):
            raise _Unfit(f"and other cells are in {currency}. Use one currency")
        value = given.value(not given.doubtful_mark or has_decimals(given))
        if (value < 0 and not signed) or math.isinf(value):
            raise _Unfit("which is negative" if value < 0 else "which is too large")
        return value + 0.0  # Not -0.0.

    return np.array(_each(graph, column, read), np.float64)


def flags(graph: Graph, column: str, gaps: bool = False) -> Floats:
    """1 for yes and 0 for no. In a column of x marks, a blank is a no."""
    column, _, texts = _column(graph, column)
    crosses = {text.lower() for text in texts if text} == {"x"}

    def read(text: str) -> float:
        if is_missing(text) and (crosses or gaps):
            return 0 if crosses else math.nan
        if text.lower() not in _FLAGS:
            raise _Unfit("which is none of yes, no, true, false, 1, 0 and x")
        return _FLAGS[text.lower()]

    return np.array(_each(graph, column, read), np.float64)


def categories(graph: Graph, column: str) -> tuple[list[str], NDArray[np.int32]]:
    """The column's distinct texts, sorted, and each node's position among them."""
    column, _, texts = _column(graph, column)
    names = sorted({text or NO_GROUP for text in texts})
    if twins := look_alikes(names):
        warn(f"In the column '{column}', {twins}, but count as two groups.")
    for name in {"NA", "N/A", "#N/A", "NaN", "nan", "NULL", "null"}.intersection(names):
        warn(
            f"In the column '{column}', '{name}' counts as a group. If it means unknown, "
            "empty its cells."
        )
    positions = {name: position for position, name in enumerate(names)}
    return names, np.array(_each(graph, column, lambda text: positions[text or NO_GROUP]), np.int32)


def _plain(name: str) -> str:
    return "".join(name.casefold().replace("_", " ").split())


def _column(graph: Graph, name: str) -> tuple[str, Sequence[str | None], list[str]]:
    """The column's own name, its cells, and their distinct texts."""
    column = column_named(graph, name)
    if column is None:
        known = ", ".join(f"'{column}'" for column in graph.attributes)
        advice = f"Their columns are: {known}." if known else "Give a node table (--node-table)."
        hint = did_you_mean(name, graph.attributes)
        raise InputError(f"The nodes have no column '{name}'.{hint} {advice}")
    cells = graph.attributes[column]
    return column, cells, list(dict.fromkeys((cell or "").strip() for cell in dict.fromkeys(cells)))


def _each(graph: Graph, column: str, read: Callable[[str], _Value]) -> list[_Value]:
    """Each node's value. A text is read once, however many nodes have it."""
    cells = graph.attributes[column]
    values: dict[str | None, _Value] = {}
    for cell in dict.fromkeys(cells):
        try:
            values[cell] = read(text := (cell or "").strip())
        except _Unfit as reason:
            node, others = graph.labels[cells.index(cell)], cells.count(cell) - 1
            fault = f"has '{text}', {reason}" if text else "has no value"
            more = f" The same holds for {others:,} more." if others else ""
            raise InputError(f"In the column '{column}', node '{node}' {fault}.{more}") from None
    return [values[cell] for cell in cells]
