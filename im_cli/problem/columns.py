"""The nodes' columns as a problem uses them. They may have gaps, or be tested by a condition."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from im_cli.errors import InputError
from im_cli.graph.attributes import column_named, numbers, texts_of
from im_cli.graph.graph import Floats, Graph
from im_cli.problem.options import as_number
from im_cli.runtime.doubts import warn
from im_cli.sources.options import Condition
from im_cli.sources.readers.ties import ORDERS, cell_test
from im_cli.wording import count, some


class Gaps:
    """Which nodes have nothing in the columns that were used, and what became of them."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._said: list[str] = []
        self.barred = np.zeros(graph.node_count, np.bool_)

    def note(self, column: str, unknown: NDArray[np.bool_], outcome: str) -> None:
        if len(nodes := np.flatnonzero(unknown)):
            names = some(self._graph.labels.of(nodes[:6]))
            self._said.append(
                f"'{column}' is unknown for {count(len(nodes), 'node')} ({names}): {outcome}"
            )

    def bar(self, column: str, values: Floats) -> Floats:
        """A gap becomes 1, which no result depends on, as its node cannot be chosen."""
        self.note(column, np.isnan(values), "not eligible")
        self.barred |= np.isnan(values)
        return np.nan_to_num(values, nan=1)

    def report(self) -> None:
        if self._said:
            warn(f"{'. '.join(self._said)}.")


def column_or_condition(graph: Graph, given: str, read: Callable[[Graph, str], Floats]) -> Floats:
    """A condition gives 1 where it holds, 0 where it does not, and NaN for a gap."""
    condition = None
    with suppress(ValueError):
        condition = None if column_named(graph, given) else Condition.parse(given)
    if condition is None:
        return read(graph, given)
    column, comparison, value = condition
    number = as_number(value)
    try:
        found = numbers(graph, column, gaps=True, signed=True)
    except InputError:
        if comparison in ORDERS and number is not None:
            raise
    else:
        if comparison in ORDERS and number is None:
            raise InputError(f"The condition '{given}' must compare '{column}' with one number.")
        if number is not None and (comparison in ORDERS or abs(number) < 2**53):  # Else an id.
            holds = ORDERS.get(comparison, np.equal if comparison == "=" else np.not_equal)
            return np.where(np.isnan(found), np.nan, holds(found, number))
    test = cell_test(condition)
    return np.array(
        [test(text) if text or not value else np.nan for text in texts_of(graph, column)], float
    )
